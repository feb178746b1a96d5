//! WAV in its plain, extensible, big-endian and 64-bit forms.

use std::fs::File;

use super::chunks::Chunks;
use super::pcm::{Coding, Encoding, Order};
use super::{Audio, Cause, Layout};

const EXTENSIBLE: u64 = 0xfffe;
/// The end of the sub-format's GUID in an ambisonic file.
const B_FORMAT: [u8; 8] = [0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

pub fn read(file: File, order: Order, most_seconds: usize) -> Result<Audio, Cause> {
    let mut chunks = Chunks::new(file, order)?;
    let format = chunks.find(b"fmt ")?.ok_or_else(|| Cause::damaged("it has no format chunk"))?;
    let format: [u8; 40] = chunks.head(format)?;
    let field = |at: usize, bytes: usize| order.number(&format[at..at + bytes]);
    let layout = Layout { rate: field(4, 4) as u32, channels: field(2, 2) as usize };
    let needed = (field(14, 2) as usize).div_ceil(8);
    // Samples may be padded, as 24 bits in 32, but a frame size that is too small is a mistake.
    let bytes = needed.max(field(12, 2) as usize / layout.channels.max(1));
    let coding = match if field(0, 2) == EXTENSIBLE { field(24, 4) } else { field(0, 2) } {
        1 if bytes == 1 => Coding::Unsigned,
        1 => Coding::Signed,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        other => return Err(Cause::Encoding(format!("compressed WAV of type {other}"))),
    };

    let mut data = chunks.find(b"data")?.ok_or_else(|| Cause::damaged("it has no data chunk"))?;
    let rest = chunks.length - data.start;
    if let Some(sizes) = chunks.find(b"ds64")? {
        let size = order.number(&chunks.head::<16>(sizes)?[8..]);
        data.size = if size == 0 { data.size } else { size.min(rest) };
    } else if data.size == 0 && !chunks.starts_chunk(data.start)? {
        // A recorder that was interrupted never came back to write the size.
        data.size = rest;
    }
    let channels = Encoding { coding, order, bytes }.read(chunks.file, data, layout, most_seconds)?;
    Ok(Audio { rate: layout.rate, channels, b_format: format.ends_with(&B_FORMAT) })
}
