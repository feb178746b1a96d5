//! Streams stereo 32-bit float to a WAV file, a block at a time.

use std::io::{Seek, Write};
use std::path::Path;

use super::file::{Draft, FileError, Overwrite};

const FRAME_BYTES: u32 = 8;
const HEADER_BYTES: u32 = 58;
const BUFFER_BYTES: usize = 1 << 16;
/// The format counts its bytes in 32 bits.
pub const MOST_FRAMES: u64 = ((u32::MAX - HEADER_BYTES) / FRAME_BYTES) as u64;

pub struct WavWriter {
    draft: Draft,
    rate: u32,
    buffer: Vec<u8>,
}

impl WavWriter {
    pub fn create(path: &Path, rate: u32) -> Result<Self, FileError> {
        Ok(Self { draft: Draft::create(path)?, rate, buffer: vec![0; HEADER_BYTES as usize] })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<(), FileError> {
        let start = self.buffer.len();
        self.buffer.resize(start + left.len() * FRAME_BYTES as usize, 0);
        for ((frame, left), right) in self.buffer[start..].as_chunks_mut().0.iter_mut().zip(left).zip(right) {
            *frame = (u64::from(right.to_bits()) << 32 | u64::from(left.to_bits())).to_le_bytes();
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.draft.edit(|file| file.write_all(&self.buffer))?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Keeps the first `frames` of what was written, and gives the file its name.
    pub fn finish(mut self, frames: u64) -> Result<(), FileError> {
        let frames = frames.min(MOST_FRAMES) as u32;
        self.draft.edit(|file| {
            file.write_all(&self.buffer)?;
            file.set_len((HEADER_BYTES + frames * FRAME_BYTES).into())?;
            file.rewind()?;
            file.write_all(&header(self.rate, frames))
        })?;
        self.draft.commit(Overwrite::Yes)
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
