//! Reads WAV files in their plain, extensible, big-endian and 64-bit forms.

use super::chunks::Chunks;
use super::decoded::Audio;
use super::error::AudioError;
use super::layout::Layout;
use super::pcm::{PcmFormat, SampleType};
use super::sampler_info::{SamplerInfo, SoundLength};

const EXTENSIBLE: u64 = 0xfffe;
/// The end of the sub-format's GUID in an ambisonic file.
const B_FORMAT: [u8; 8] = [0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

pub fn read(mut chunks: Chunks, most_seconds: usize) -> Result<Audio, AudioError> {
    let order = chunks.order;
    let format = chunks.find(b"fmt ")?.ok_or_else(|| AudioError::damaged("it has no format chunk"))?;
    let format: [u8; 40] = chunks.head(format)?;
    let field = |at: usize, bytes: usize| order.number(&format[at..at + bytes]);
    let layout = Layout { rate: field(4, 4) as u32, channels: field(2, 2) as usize };
    let needed = (field(14, 2) as usize).div_ceil(8);
    // Samples may be padded, as 24 bits in 32, but a frame size that is too small is a mistake.
    let bytes = needed.max(field(12, 2) as usize / layout.channels.max(1));
    // Big-endian files differ over which half of the GUID's first field holds the type. The other half is zero.
    let tag = if field(0, 2) == EXTENSIBLE { field(24, 2) | field(26, 2) } else { field(0, 2) };
    let sample_type = match tag {
        1 if bytes == 1 => SampleType::Unsigned,
        1 => SampleType::Signed,
        3 => SampleType::Float,
        6 => SampleType::ALaw,
        7 => SampleType::MuLaw,
        other => return Err(AudioError::Encoding(format!("compressed WAV of type {other}"))),
    };

    let data = chunks.find(b"data")?.ok_or_else(|| AudioError::damaged("it has no data chunk"))?;
    let long_size = match chunks.find(b"ds64")? {
        Some(sizes) => order.number(&chunks.head::<16>(sizes)?[8..]),
        None => 0,
    };
    let data = chunks.samples(data.start, if long_size == 0 { data.stated_size } else { long_size })?;
    let frames = data.size as usize / (bytes * layout.channels).max(1);
    let sampler_info = SamplerInfo::of_wave(&mut chunks, SoundLength { frames, rate: layout.rate })?;
    let audio = PcmFormat { sample_type, order, bytes }.read(chunks, data, layout, most_seconds)?;
    Ok(Audio { b_format: format.ends_with(&B_FORMAT), sampler_info, ..audio })
}
