//! The chunks of which WAV and AIFF files are made. No stated size is trusted past the end of the file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::pcm::Order;

const FILE_HEADER: u64 = 12;
const CHUNK_HEADER: u64 = 8;
/// Real files have a dozen. A limit keeps a large damaged file from being walked eight bytes at a time.
const MOST_CHUNKS: usize = 4096;

/// Where a chunk's content lies.
#[derive(Clone, Copy)]
pub struct Chunk {
    pub start: u64,
    pub size: u64,
}

pub struct Chunks {
    pub file: File,
    pub length: u64,
    order: Order,
}

impl Chunks {
    pub fn new(file: File, order: Order) -> io::Result<Self> {
        Ok(Self { length: file.metadata()?.len(), file, order })
    }

    /// The first chunk with this id.
    pub fn find(&mut self, wanted: &[u8; 4]) -> io::Result<Option<Chunk>> {
        let mut at = FILE_HEADER;
        for _ in 0..MOST_CHUNKS {
            if at + CHUNK_HEADER > self.length {
                break;
            }
            let header: [u8; 8] = self.head(Chunk { start: at, size: CHUNK_HEADER })?;
            let start = at + CHUNK_HEADER;
            let chunk = Chunk { start, size: self.order.number(&header[4..]).min(self.length - start) };
            if header.starts_with(wanted) {
                return Ok(Some(chunk));
            }
            at = start + chunk.size;
            // A chunk of odd size is followed by a spare byte, which some programs forget.
            if chunk.size % 2 == 1 && !self.starts_chunk(at)? {
                at += 1;
            }
        }
        Ok(None)
    }

    /// Whether a plausible header lies here: a printable id, and a size that fits.
    pub fn starts_chunk(&mut self, at: u64) -> io::Result<bool> {
        let header: [u8; 8] = self.head(Chunk { start: at, size: CHUNK_HEADER })?;
        let printable = header[0].is_ascii_graphic() && header[1..4].iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(printable && at + CHUNK_HEADER + self.order.number(&header[4..]) <= self.length)
    }

    /// The first bytes of a chunk, and zeros for any that it lacks.
    pub fn head<const N: usize>(&mut self, chunk: Chunk) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.seek(SeekFrom::Start(chunk.start))?;
        io::copy(&mut (&mut self.file).take(chunk.size.min(N as u64)), &mut &mut bytes[..])?;
        Ok(bytes)
    }
}
