//! Reads the `.wt` wavetables of Surge and Bitwig, which are a header of twelve bytes followed by the frames.

use super::byte_order::ByteOrder;
use super::chunks::Chunks;
use super::decoded::Audio;
use super::error::AudioError;
use super::layout::Layout;
use super::pcm::{PcmFormat, SampleType};
use super::sampler_info::{Loop, LoopKind, SamplerInfo};

const HEADER: u64 = 12;
/// The flags in the header.
const IS_SAMPLE: u64 = 1;
const IS_LOOPED: u64 = 2;
const HAS_INTEGERS: u64 = 4;
/// Without this flag, full scale is half of what sixteen bits hold.
const USES_ALL_BITS: u64 = 8;
/// The format states no sample rate, so this one is assumed.
const RATE: u32 = 44_100;

pub fn read(mut chunks: Chunks, most_seconds: usize) -> Result<Audio, AudioError> {
    let header: [u8; HEADER as usize] = chunks.head(chunks.chunk(0, HEADER))?;
    let [cycle, count, flags] = [4..8, 8..10, 10..12].map(|bytes| ByteOrder::Little.number(&header[bytes]));
    let (sample_type, bytes) = if flags & HAS_INTEGERS == 0 { (SampleType::Float, 4) } else { (SampleType::Signed, 2) };
    let data = chunks.chunk(HEADER, cycle * count * bytes as u64);
    // Text about the table may follow the samples, and must not be reported as samples that were left out.
    chunks.length = data.start + data.size;
    let format = PcmFormat { sample_type, order: ByteOrder::Little, bytes };
    let mut audio = format.read(chunks, data, Layout { rate: RATE, channels: 1 }, most_seconds)?;
    if flags & (HAS_INTEGERS | USES_ALL_BITS) == HAS_INTEGERS {
        audio.channels[0].iter_mut().for_each(|sample| *sample *= 2.0);
    }
    let whole = Loop { start: 0, end: audio.channels[0].len(), kind: LoopKind::Forward };
    let sampler_info = match flags & IS_SAMPLE {
        0 => SamplerInfo { cycle: Some(cycle as usize), ..SamplerInfo::default() },
        _ => SamplerInfo { looped: (flags & IS_LOOPED != 0).then_some(whole), ..SamplerInfo::default() },
    };
    Ok(Audio { sampler_info, ..audio })
}
