//! Reads the root key and loop of a FLAC file. An encoder may keep the chunks of the original WAV or AIFF file, each in
//! an application block.

use std::io;

use super::byte_order::ByteOrder;
use super::sampler_info::{ChunkStart, FindChunk, SamplerInfo, SoundLength};

const SIGNATURE: usize = 4;
const APPLICATION: u8 = 2;
const IS_LAST: u8 = 0x80;
const CHUNK_HEADER: usize = 8;

pub fn sampler_info(file: &[u8], length: SoundLength) -> io::Result<SamplerInfo> {
    let of_wave =
        SamplerInfo::of_wave(&mut KeptChunks { file, application: b"riff", order: ByteOrder::Little }, length)?;
    let of_aiff = SamplerInfo::of_aiff(&mut KeptChunks { file, application: b"aiff", order: ByteOrder::Big })?;
    Ok(of_wave.or(of_aiff))
}

struct KeptChunks<'a> {
    file: &'a [u8],
    application: &'static [u8; 4],
    order: ByteOrder,
}

impl FindChunk for KeptChunks<'_> {
    fn find_start(&mut self, id: &[u8; 4]) -> io::Result<Option<ChunkStart>> {
        let mut chunks = application_blocks(self.file).filter_map(|block| block.strip_prefix(self.application));
        let content = chunks.find(|chunk| chunk.starts_with(id)).and_then(|chunk| chunk.get(CHUNK_HEADER..));
        Ok(content.map(|content| ChunkStart::new(content, self.order)))
    }
}

fn application_blocks(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = file.get(SIGNATURE..);
    let blocks = std::iter::from_fn(move || {
        let ([kind, size @ ..], after_header) = rest?.split_first_chunk::<4>()?;
        let (block, after) = after_header.split_at_checked(ByteOrder::Big.number(size) as usize)?;
        rest = (kind & IS_LAST == 0).then_some(after);
        Some((kind & !IS_LAST, block))
    });
    blocks.filter(|(kind, _)| *kind == APPLICATION).map(|(_, block)| block)
}
