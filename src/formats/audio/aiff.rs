//! Reads AIFF files, and the uncompressed forms of AIFF-C.

use super::byte_order::ByteOrder;
use super::chunks::{Chunk, Chunks};
use super::decoded::Audio;
use super::error::AudioError;
use super::layout::Layout;
use super::pcm::{PcmFormat, SampleType};
use super::sampler_info::SamplerInfo;

pub fn read(mut chunks: Chunks, most_seconds: usize) -> Result<Audio, AudioError> {
    let common = chunks.find(b"COMM")?.ok_or_else(|| AudioError::damaged("it has no common chunk"))?;
    let common: [u8; 22] = chunks.head(common)?;
    let field = |at: usize, bytes: usize| ByteOrder::Big.number(&common[at..at + bytes]);
    // The rate is an 80-bit float, whose mantissa has 63 bits after the point.
    let rate = field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16383 - 63);
    let layout = Layout { rate: rate.round() as u32, channels: field(0, 2) as usize };
    let stated = (field(6, 2) as usize).div_ceil(8);
    let (sample_type, order, bytes) = match &common[18..].to_ascii_lowercase()[..] {
        [0, 0, 0, 0] | b"none" | b"twos" | b"in24" | b"in32" => (SampleType::Signed, ByteOrder::Big, stated),
        b"sowt" | b"42ni" | b"42n1" | b"23ni" => (SampleType::Signed, ByteOrder::Little, stated),
        b"raw " => (SampleType::Unsigned, ByteOrder::Big, stated),
        b"fl32" => (SampleType::Float, ByteOrder::Big, 4),
        b"fl64" => (SampleType::Float, ByteOrder::Big, 8),
        b"alaw" => (SampleType::ALaw, ByteOrder::Big, 1),
        b"ulaw" => (SampleType::MuLaw, ByteOrder::Big, 1),
        other => return Err(AudioError::Encoding(format!("compressed AIFF of type \"{}\"", other.escape_ascii()))),
    };

    let sound = chunks.find(b"SSND")?.ok_or(AudioError::Empty)?;
    let skipped = 8 + ByteOrder::Big.number(&chunks.head::<4>(sound)?);
    let mut data = chunks.samples(sound.start + skipped, sound.stated_size.saturating_sub(skipped))?;
    let counted = field(2, 4) * (bytes * layout.channels) as u64;
    if counted > 0 {
        let stated = chunks.samples(data.start, counted)?;
        data = Chunk { size: stated.size.min(data.size), ..stated };
    }
    let sampler_info = SamplerInfo::of_aiff(&mut chunks)?;
    Ok(Audio { sampler_info, ..PcmFormat { sample_type, order, bytes }.read(chunks, data, layout, most_seconds)? })
}
