//! Finds and reads the chunks of WAV, AIFF and CAF files. A stated size is never trusted past the end of the file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::byte_order::ByteOrder;

const FILE_HEADER: u64 = 12;
const CHUNK_HEADER: u64 = 8;
/// Real files have about a dozen chunks. The limit keeps a large damaged file from being read eight bytes at a time.
const MOST_CHUNKS: usize = 4096;
/// Programs write one of these sizes when they cannot seek back to fill in the true one, as when they write into a
/// pipe. SoX's are the lowest.
const PLACEHOLDERS: std::ops::RangeInclusive<u64> = 0x7e00_0000..=0xffff_ffff;
/// Fewer stray bytes than this are not worth a warning.
const MOST_STRAY_BYTES: usize = 256;

/// The position and size of a chunk's content, in bytes.
#[derive(Clone, Copy)]
pub struct Chunk {
    pub start: u64,
    /// The stated size, or less if the file ends sooner.
    pub size: u64,
    pub stated_size: u64,
}

pub struct Chunks {
    pub file: File,
    pub length: u64,
    pub order: ByteOrder,
    first_chunk: u64,
}

impl Chunks {
    /// `start` is the offset of the file's own header, after any tags.
    pub fn new(file: File, start: u64, order: ByteOrder) -> io::Result<Self> {
        Ok(Self { length: file.metadata()?.len(), file, order, first_chunk: start + FILE_HEADER })
    }

    pub fn chunk(&self, start: u64, stated_size: u64) -> Chunk {
        Chunk { start, size: stated_size.min(self.length.saturating_sub(start)), stated_size }
    }

    /// Returns the chunk that holds the samples. It runs to the end of the file if the writer never filled in its size.
    pub fn samples(&mut self, start: u64, stated_size: u64) -> io::Result<Chunk> {
        let is_size_unknown = stated_size == 0 && !self.starts_chunk(start)? || PLACEHOLDERS.contains(&stated_size);
        let rest = self.length.saturating_sub(start);
        Ok(self.chunk(start, if is_size_unknown { rest } else { stated_size }))
    }

    /// Counts the bytes after a chunk if they are not another chunk, a tag or padding. They may be samples that the
    /// chunk's size leaves out.
    pub fn unaccounted_after(&mut self, chunk: Chunk) -> io::Result<u64> {
        let end = chunk.start + chunk.size;
        let next: [u8; MOST_STRAY_BYTES] = self.head(self.chunk(end, MOST_STRAY_BYTES as u64))?;
        let is_tag = |at: usize| [&b"ID3"[..], b"TAG", b"APETAGEX"].iter().any(|mark| next[at..].starts_with(mark));
        // The ids of CAF's chunks are followed by sizes of 64 bits, whose upper half reads as a size of 0.
        let is_known = self.starts_chunk(end)? || self.starts_chunk(end + 1)? || is_tag(0) || is_tag(1);
        let rest = self.length.saturating_sub(end);
        Ok(if is_known || rest < MOST_STRAY_BYTES as u64 || next == [0; MOST_STRAY_BYTES] { 0 } else { rest })
    }

    /// Finds the first chunk with this id.
    pub fn find(&mut self, wanted: &[u8; 4]) -> io::Result<Option<Chunk>> {
        let mut at = self.first_chunk;
        for _ in 0..MOST_CHUNKS {
            if at + CHUNK_HEADER > self.length {
                break;
            }
            let header: [u8; 8] = self.head(self.chunk(at, CHUNK_HEADER))?;
            let chunk = self.chunk(at + CHUNK_HEADER, self.order.number(&header[4..]));
            if header.starts_with(wanted) {
                return Ok(Some(chunk));
            }
            at = chunk.start + chunk.size;
            // A chunk of odd size is followed by a spare byte, which some programs forget.
            if chunk.size % 2 == 1 && !self.starts_chunk(at)? {
                at += 1;
            }
        }
        Ok(None)
    }

    /// Whether a plausible chunk header starts at this offset: one with a printable id, and a size that fits in the
    /// file.
    pub fn starts_chunk(&mut self, at: u64) -> io::Result<bool> {
        let header: [u8; 8] = self.head(self.chunk(at, CHUNK_HEADER))?;
        let printable = header[0].is_ascii_graphic() && header[1..4].iter().all(|byte| (b' '..=b'~').contains(byte));
        Ok(printable && at + CHUNK_HEADER + self.order.number(&header[4..]) <= self.length)
    }

    /// Reads the first `N` bytes of a chunk, padded with zeros if the chunk is shorter.
    pub fn head<const N: usize>(&mut self, chunk: Chunk) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.seek(SeekFrom::Start(chunk.start))?;
        io::copy(&mut (&mut self.file).take(chunk.size.min(N as u64)), &mut &mut bytes[..])?;
        Ok(bytes)
    }
}
