//! Decodes uncompressed samples, in the forms that WAV, AIFF and CAF have in common.

use std::io::{Read, Seek, SeekFrom};

use super::byte_order::ByteOrder;
use super::chunks::{Chunk, Chunks};
use super::decoded::{Audio, cut_short_warning};
use super::error::AudioError;
use super::layout::Layout;

const FRAMES_A_READ: usize = 4096;

#[derive(Clone, Copy)]
pub enum SampleType {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
pub struct PcmFormat {
    pub sample_type: SampleType,
    pub order: ByteOrder,
    /// The size of one sample. If some of its bits are unused, they are the lowest.
    pub bytes: usize,
}

impl PcmFormat {
    /// Reads interleaved frames into one vector a channel.
    pub fn read(
        self,
        mut chunks: Chunks,
        data: Chunk,
        layout: Layout,
        most_seconds: usize,
    ) -> Result<Audio, AudioError> {
        use SampleType::*;
        if !matches!((self.sample_type, self.bytes), (Signed | Unsigned, 1..=8) | (Float, 4 | 8) | (ALaw | MuLaw, 1)) {
            return Err(AudioError::Encoding(format!("samples of {} bytes", self.bytes)));
        }
        let frame = self.bytes * layout.channels;
        let frames = data.size / frame.max(1) as u64;
        layout.check_limits(frames, most_seconds)?;
        let stated = data.stated_size / frame as u64;
        let mut warnings = Vec::from_iter((frames < stated).then(|| cut_short_warning(frames, stated, layout.rate)));
        if let count @ 1.. = chunks.unaccounted_after(data)? {
            warnings.push(format!("it has {count} bytes after the length that its header gives, which are left out"));
        }
        let frames = frames as usize;
        let mut channels: Vec<_> = (0..layout.channels).map(|_| Vec::with_capacity(frames)).collect();
        let mut buffer = vec![0; FRAMES_A_READ * frame];
        chunks.file.seek(SeekFrom::Start(data.start))?;
        for first in (0..frames).step_by(FRAMES_A_READ) {
            let buffer = &mut buffer[..FRAMES_A_READ.min(frames - first) * frame];
            chunks.file.read_exact(buffer)?;
            for (index, channel) in channels.iter_mut().enumerate() {
                channel
                    .extend(buffer.chunks(frame).map(|frame| self.sample(&frame[index * self.bytes..][..self.bytes])));
            }
        }
        Ok(Audio { rate: layout.rate, channels, warnings, ..Audio::default() })
    }

    fn sample(self, bytes: &[u8]) -> f32 {
        let number = self.order.number(bytes);
        let fraction = |bits: u64| bits as i64 as f32 / -(i64::MIN as f32);
        let spare_bits = 64 - 8 * self.bytes;
        match self.sample_type {
            SampleType::Signed => fraction(number << spare_bits),
            SampleType::Unsigned => fraction(number << spare_bits ^ 1 << 63),
            SampleType::Float if self.bytes == 4 => f32::from_bits(number as u32),
            SampleType::Float => f64::from_bits(number) as f32,
            // G.711: a sign, three bits of exponent and four of mantissa, with some or all bits inverted.
            SampleType::ALaw => {
                let (exponent, mantissa) = ((number ^ 0x55) >> 4 & 7, (number ^ 0x55) << 4 & 0xf0 | 8);
                let size = if exponent == 0 { mantissa } else { (mantissa + 0x100) << (exponent - 1) };
                size as f32 / if number & 0x80 == 0 { -32768.0 } else { 32768.0 }
            }
            SampleType::MuLaw => {
                let size = (((!number << 3 & 0x78) + 0x84) << (!number >> 4 & 7)) - 0x84;
                size as f32 / if number & 0x80 == 0 { -32768.0 } else { 32768.0 }
            }
        }
    }
}
