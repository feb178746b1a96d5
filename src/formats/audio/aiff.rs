//! Reads AIFF files, and the uncompressed forms of AIFF-C.

use super::byte_order::Order;
use super::chunks::{Chunk, Chunks};
use super::decoded::Audio;
use super::error::Cause;
use super::layout::Layout;
use super::marks::Marks;
use super::pcm::{Coding, Encoding};

pub fn read(mut chunks: Chunks, most_seconds: usize) -> Result<Audio, Cause> {
    let common = chunks.find(b"COMM")?.ok_or_else(|| Cause::damaged("it has no common chunk"))?;
    let common: [u8; 22] = chunks.head(common)?;
    let field = |at: usize, bytes: usize| Order::Big.number(&common[at..at + bytes]);
    // The rate is an 80-bit float, whose mantissa has 63 bits after the point.
    let rate = field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16383 - 63);
    let layout = Layout { rate: rate.round() as u32, channels: field(0, 2) as usize };
    let stated = (field(6, 2) as usize).div_ceil(8);
    let (coding, order, bytes) = match &common[18..].to_ascii_lowercase()[..] {
        [0, 0, 0, 0] | b"none" | b"twos" | b"in24" | b"in32" => (Coding::Signed, Order::Big, stated),
        b"sowt" | b"42ni" | b"42n1" | b"23ni" => (Coding::Signed, Order::Little, stated),
        b"raw " => (Coding::Unsigned, Order::Big, stated),
        b"fl32" => (Coding::Float, Order::Big, 4),
        b"fl64" => (Coding::Float, Order::Big, 8),
        b"alaw" => (Coding::ALaw, Order::Big, 1),
        b"ulaw" => (Coding::MuLaw, Order::Big, 1),
        other => return Err(Cause::Encoding(format!("compressed AIFF of type \"{}\"", other.escape_ascii()))),
    };

    let sound = chunks.find(b"SSND")?.ok_or(Cause::Empty)?;
    let skipped = 8 + Order::Big.number(&chunks.head::<4>(sound)?);
    let mut data = chunks.samples(sound.start + skipped, sound.stated_size.saturating_sub(skipped))?;
    let counted = field(2, 4) * (bytes * layout.channels) as u64;
    if counted > 0 {
        let stated = chunks.samples(data.start, counted)?;
        data = Chunk { size: stated.size.min(data.size), ..stated };
    }
    let marks = Marks::of_aiff(&mut chunks)?;
    Ok(Audio { marks, ..Encoding { coding, order, bytes }.read(chunks, data, layout, most_seconds)? })
}
