//! Streams stereo 32-bit float to a WAV file, a block at a time.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use super::file::{FileError, Overwrite};
use super::pending_file::PendingFile;

const FRAME_BYTES: u32 = 8;
const HEADER_BYTES: u32 = 58;
const BUFFER_BYTES: usize = 1 << 16;
/// The longest file that can be written, since WAV counts its bytes in 32 bits.
pub const MOST_FRAMES: u64 = ((u32::MAX - HEADER_BYTES) / FRAME_BYTES) as u64;

pub struct WavWriter {
    path: PathBuf,
    /// Holds the samples until the end, so that an interrupted render leaves nothing behind.
    scratch: File,
    rate: u32,
    buffer: Vec<u8>,
}

impl WavWriter {
    pub fn create(path: &Path, rate: u32) -> Result<Self, FileError> {
        Ok(Self {
            path: path.to_owned(),
            scratch: PendingFile::create(path)?.into_scratch(),
            rate,
            buffer: header(rate, 0),
        })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<(), FileError> {
        let start = self.buffer.len();
        self.buffer.resize(start + left.len() * FRAME_BYTES as usize, 0);
        for ((frame, left), right) in self.buffer[start..].as_chunks_mut().0.iter_mut().zip(left).zip(right) {
            *frame = (u64::from(right.to_bits()) << 32 | u64::from(left.to_bits())).to_le_bytes();
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.scratch.write_all(&self.buffer).map_err(|error| FileError::io(&self.path, error))?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Creates the file from the first `frames` frames that were written.
    pub fn finish(mut self, frames: u64) -> Result<(), FileError> {
        let frames = frames.min(MOST_FRAMES) as u32;
        let mut complete = || {
            self.scratch.write_all(&self.buffer)?;
            self.scratch.set_len((HEADER_BYTES + frames * FRAME_BYTES).into())?;
            self.scratch.rewind()?;
            self.scratch.write_all(&header(self.rate, frames))
        };
        complete().map_err(|error| FileError::io(&self.path, error))?;
        let mut pending = PendingFile::create(&self.path)?;
        pending.set_content(self.scratch)?;
        pending.commit(Overwrite::Yes)
    }
}

fn header(rate: u32, frames: u32) -> Vec<u8> {
    const FLOAT: u16 = 3;
    let (long, short, data) = (u32::to_le_bytes, u16::to_le_bytes, frames * FRAME_BYTES);
    let chunks: [&[&[u8]]; 5] = [
        &[b"RIFF", &long(HEADER_BYTES - 8 + data), b"WAVE"],
        &[b"fmt ", &long(18), &short(FLOAT), &short(2), &long(rate), &long(rate * FRAME_BYTES)],
        &[&short(FRAME_BYTES as u16), &short(32), &short(0)],
        &[b"fact", &long(4), &long(frames)],
        &[b"data", &long(data)],
    ];
    chunks.concat().concat()
}
