//! Reads the `.wt` wavetables of Surge and Bitwig, which are a header of twelve bytes followed by the frames.

use super::byte_order::Order;
use super::chunks::Chunks;
use super::decoded::Audio;
use super::error::Cause;
use super::layout::Layout;
use super::marks::{Loop, LoopKind, Marks};
use super::pcm::{Coding, Encoding};

const HEADER: u64 = 12;
/// The flags in the header.
const IS_SAMPLE: u64 = 1;
const IS_LOOPED: u64 = 2;
const HAS_INTEGERS: u64 = 4;
/// Without this flag, full scale is half of what sixteen bits hold.
const USES_ALL_BITS: u64 = 8;
/// The format states no sample rate, so this one is assumed.
const RATE: u32 = 44_100;

pub fn read(mut chunks: Chunks, most_seconds: usize) -> Result<Audio, Cause> {
    let header: [u8; HEADER as usize] = chunks.head(chunks.chunk(0, HEADER))?;
    let [cycle, count, flags] = [4..8, 8..10, 10..12].map(|bytes| Order::Little.number(&header[bytes]));
    let (coding, bytes) = if flags & HAS_INTEGERS == 0 { (Coding::Float, 4) } else { (Coding::Signed, 2) };
    let data = chunks.chunk(HEADER, cycle * count * bytes as u64);
    // Text about the table may follow the samples, and must not be reported as samples that were left out.
    chunks.length = data.start + data.size;
    let encoding = Encoding { coding, order: Order::Little, bytes };
    let mut audio = encoding.read(chunks, data, Layout { rate: RATE, channels: 1 }, most_seconds)?;
    if flags & (HAS_INTEGERS | USES_ALL_BITS) == HAS_INTEGERS {
        audio.channels[0].iter_mut().for_each(|sample| *sample *= 2.0);
    }
    let whole = Loop { start: 0, end: audio.channels[0].len(), kind: LoopKind::Forward };
    let marks = match flags & IS_SAMPLE {
        0 => Marks { cycle: Some(cycle as usize), ..Marks::default() },
        _ => Marks { looped: (flags & IS_LOOPED != 0).then_some(whole), ..Marks::default() },
    };
    Ok(Audio { marks, ..audio })
}
