//! Reads Apple's Core Audio Format. Its chunks are parsed here, because Symphonia refuses a file that is cut short, was
//! written into a pipe, or has the spare bytes that libsndfile adds.

use std::collections::HashMap;
use std::io::{Read, Seek, SeekFrom};

use super::byte_order::ByteOrder;
use super::chunks::{Chunk, Chunks};
use super::compressed;
use super::container::Container;
use super::decoded::Audio;
use super::error::{AudioError, MOST_BYTES};
use super::layout::Layout;
use super::pcm::{PcmFormat, SampleType};

const FILE_HEADER: u64 = 8;
const CHUNK_HEADER: u64 = 12;
const MOST_CHUNKS: usize = 4096;
/// A data chunk that states this size runs to the end of the file.
const UNKNOWN_SIZE: u64 = u64::MAX;
/// The size in bytes of the edit count, which comes before the samples in the data chunk.
const EDIT_COUNT: u64 = 4;
const PACKET_TABLE_HEADER: usize = 24;
const B_FORMAT_LAYOUT: u64 = 107;

pub fn read(mut chunks: Chunks, start: u64, most_seconds: usize) -> Result<Audio, AudioError> {
    let found = walk(&mut chunks, start)?;
    let description = found.get(b"desc").ok_or_else(|| AudioError::damaged("it has no description chunk"))?;
    let description: [u8; 32] = chunks.head(*description)?;
    let field = |at: usize, bytes: usize| ByteOrder::Big.number(&description[at..at + bytes]);
    let layout = Layout { rate: f64::from_bits(field(0, 8)).round() as u32, channels: field(24, 4) as usize };
    let data = *found.get(b"data").ok_or_else(|| AudioError::damaged("it has no data chunk"))?;
    let sample_type = match &description[8..12] {
        b"lpcm" if field(12, 4) & 1 == 1 => SampleType::Float,
        b"lpcm" => SampleType::Signed,
        b"alaw" => SampleType::ALaw,
        b"ulaw" => SampleType::MuLaw,
        _ => return compressed::read(&rebuild_for_decoder(&mut chunks, &found)?, Container::Caf, most_seconds),
    };
    let order = if field(12, 4) & 2 == 2 { ByteOrder::Little } else { ByteOrder::Big };
    let bytes = field(16, 4) as usize / layout.channels.max(1);
    let size = if data.stated_size == UNKNOWN_SIZE { data.size } else { data.stated_size };
    let samples = chunks.chunk(data.start + EDIT_COUNT, size.saturating_sub(EDIT_COUNT));
    let channel_layout = match found.get(b"chan") {
        Some(&chunk) => ByteOrder::Big.number(&chunks.head::<2>(chunk)?),
        None => 0,
    };
    let audio = PcmFormat { sample_type, order, bytes }.read(chunks, samples, layout, most_seconds)?;
    Ok(Audio { b_format: channel_layout == B_FORMAT_LAYOUT, ..audio })
}

/// Finds the first chunk with each id.
fn walk(chunks: &mut Chunks, start: u64) -> Result<HashMap<[u8; 4], Chunk>, AudioError> {
    let mut found = HashMap::new();
    let mut at = start + FILE_HEADER;
    for _ in 0..MOST_CHUNKS {
        if at + CHUNK_HEADER > chunks.length {
            break;
        }
        let [a, b, c, d, size @ ..] = chunks.head::<12>(chunks.chunk(at, CHUNK_HEADER))?;
        let chunk = chunks.chunk(at + CHUNK_HEADER, u64::from_be_bytes(size));
        found.entry([a, b, c, d]).or_insert(chunk);
        at = chunk.start + chunk.size;
    }
    Ok(found)
}

/// Builds a copy of the file that has only the chunks that a decoder needs, each stating its true size.
fn rebuild_for_decoder(chunks: &mut Chunks, found: &HashMap<[u8; 4], Chunk>) -> Result<Vec<u8>, AudioError> {
    if chunks.length > MOST_BYTES {
        return Err(AudioError::TooLarge);
    }
    let mut file = b"caff\0\x01\0\0".to_vec();
    for id in [b"desc", b"kuki", b"pakt", b"data"] {
        let Some(chunk) = found.get(id) else { continue };
        let mut content = Vec::new();
        chunks.file.seek(SeekFrom::Start(chunk.start))?;
        (&mut chunks.file).take(chunk.size).read_to_end(&mut content)?;
        // The packet table lists sizes as variable-length numbers. No packet is empty, so a zero at the end is padding
        // unless it is the last byte of a longer number.
        while id == b"pakt" && content.len() > PACKET_TABLE_HEADER && matches!(content[..], [.., ..0x80, 0]) {
            content.pop();
        }
        file.extend(id);
        file.extend((content.len() as u64).to_be_bytes());
        file.extend(content);
    }
    Ok(file)
}
