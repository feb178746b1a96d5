//! Packs samples into few bytes: quantised, predicted from the two before, and Rice coded.
//!
//! Each block states its step as a power of two, the order of its predictor and its Rice parameter. Presets hold
//! these bytes, so unpacking must never change.

const BLOCK: usize = 256;
const EXPONENT_BITS: u32 = 6;
const ORDER_BITS: u32 = 2;
const RICE_BITS: u32 = 5;

/// The rounding noise stays at least `WHOLE_DECIBELS` below the whole sound, and `BLOCK_DECIBELS` below each block.
const WHOLE_DECIBELS: f64 = 90.0;
const BLOCK_DECIBELS: f64 = 54.0;

/// Packs channels of equal length, whose samples lie between -2 and 2.
pub fn pack(channels: &[Vec<f32>]) -> Vec<u8> {
    let whole = channels.iter().map(|channel| power(channel)).sum::<f64>() / channels.len() as f64;
    let mut bits = Writer::default();
    let mut numbers = Vec::with_capacity(BLOCK + 2);
    for channel in channels {
        let mut last = [0.0; 2];
        for block in channel.chunks(BLOCK) {
            let exponent = exponent_for(block, whole);
            let scale = 2f32.powi(exponent as i32);
            numbers.clear();
            numbers.extend(last.iter().chain(block).map(|sample| quantised(*sample, scale)));
            let residuals =
                |order| numbers.windows(3).map(move |n| zigzag(n[2].wrapping_sub(predict(order, n[0], n[1]))));
            let totals = [0, 1, 2].map(|order| (residuals(order).map(u64::from).sum::<u64>(), order));
            let (total, order) = totals.into_iter().min().unwrap_or_default();
            let rice = (total / block.len() as u64).max(1).ilog2();
            bits.put(exponent, EXPONENT_BITS);
            bits.put(order, ORDER_BITS);
            bits.put(rice, RICE_BITS);
            for residual in residuals(order) {
                bits.put_unary(residual >> rice);
                bits.put(residual & ((1 << rice) - 1), rice);
            }
            last = [numbers[block.len()], numbers[block.len() + 1]].map(|number| number as f32 / scale);
        }
    }
    bits.put(0, 7);
    bits.bytes
}

/// Unpacks the channels, or returns `None` if the bytes run out. Even damaged bytes give finite samples, and never more
/// than eight for each byte.
pub fn unpack(bytes: &[u8], channels: usize, frames: usize) -> Option<Vec<Vec<f32>>> {
    let mut bits = Reader { bytes, position: 0 };
    let mut channel = || {
        let (mut samples, mut last) = (Vec::with_capacity(frames.min(8 * bytes.len())), [0.0; 2]);
        while samples.len() < frames {
            let scale = 2f32.powi(bits.take(EXPONENT_BITS)? as i32);
            let (order, rice) = (bits.take(ORDER_BITS)?, bits.take(RICE_BITS)?);
            let mut numbers = last.map(|sample| quantised(sample, scale));
            for _ in 0..BLOCK.min(frames - samples.len()) {
                let folded = bits.take_unary()? << rice | bits.take(rice)?;
                let residual = (folded >> 1) as i32 ^ -((folded & 1) as i32);
                numbers = [numbers[1], predict(order, numbers[0], numbers[1]).wrapping_add(residual)];
                samples.push(numbers[1] as f32 / scale);
            }
            last = numbers.map(|number| number as f32 / scale);
        }
        Some(samples)
    };
    (0..channels).map(|_| channel()).collect()
}

fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64
}

/// Returns the exponent of the coarsest quantisation step that is fine enough. The step is coarser still if that loses
/// nothing, as with a 16-bit file.
fn exponent_for(block: &[f32], whole_power: f64) -> u32 {
    let noise = (whole_power / 10f64.powf(WHOLE_DECIBELS / 10.0)).min(power(block) / 10f64.powf(BLOCK_DECIBELS / 10.0));
    let exponent = ((-0.5 * (12.0 * noise).log2()).ceil() as u32).min((1 << EXPONENT_BITS) - 1);
    let scale = 2f32.powi(exponent as i32);
    let used_bits = block.iter().fold(0, |bits, sample| bits | quantised(*sample, scale));
    exponent.saturating_sub(used_bits.trailing_zeros())
}

fn quantised(sample: f32, scale: f32) -> i32 {
    (f64::from(sample * scale) + 0.5f64.copysign(sample.into())) as i32
}

fn predict(order: u32, older: i32, newer: i32) -> i32 {
    match order {
        0 => 0,
        1 => newer,
        _ => newer.wrapping_mul(2).wrapping_sub(older),
    }
}

/// Maps signed numbers to unsigned ones, so that 0, -1, 1, -2 become 0, 1, 2, 3.
fn zigzag(number: i32) -> u32 {
    (number << 1 ^ number >> 31) as u32
}

/// Writes the lowest bit first.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl Writer {
    fn put(&mut self, value: u32, bits: u32) {
        self.pending |= u64::from(value) << self.count;
        self.count += bits;
        while self.count >= 8 {
            self.bytes.push(self.pending as u8);
            (self.pending, self.count) = (self.pending >> 8, self.count - 8);
        }
    }

    /// Writes `value` zeros and then a one.
    fn put_unary(&mut self, value: u32) {
        (0..value / 16).for_each(|_| self.put(0, 16));
        self.put(1 << (value % 16), value % 16 + 1);
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Reader<'_> {
    /// The next 32 bits, with zeros past the end.
    fn peek(&self) -> u32 {
        let rest = &self.bytes[self.position / 8..];
        let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        (u64::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(padded)) >> (self.position % 8)) as u32
    }

    fn skip(&mut self, bits: u32) -> Option<()> {
        self.position += bits as usize;
        (self.position <= 8 * self.bytes.len()).then_some(())
    }

    fn take(&mut self, bits: u32) -> Option<u32> {
        let value = self.peek() & ((1 << bits) - 1);
        self.skip(bits).map(|()| value)
    }

    fn take_unary(&mut self) -> Option<u32> {
        let start = self.position;
        while self.peek() == 0 {
            self.skip(32)?;
        }
        self.skip(self.peek().trailing_zeros() + 1).map(|()| (self.position - start - 1) as u32)
    }
}
