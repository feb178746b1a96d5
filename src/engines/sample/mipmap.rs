//! A sample stored at its own rate and at successive halvings of it, called octaves, so that it can be read at any
//! speed without aliasing.

use std::sync::atomic::{AtomicU64, Ordering};

use super::attacks;
use super::decoded::DecodedSample;
use crate::dsp::TICK;
use crate::dsp::lanes::Width;
use crate::dsp::sinc::{self, Kernel, ONE};

const OCTAVES: usize = 8;
/// The most frames that one sample of the output may step over.
pub const FASTEST: f32 = (1 << OCTAVES) as f32;
/// The padding before the start and after the end, in frames. It is enough for the kernels of the coarsest octave to
/// reach into.
const MARGIN: usize = sinc::REACH << OCTAVES;

/// One tick of the mid and side channels. Left is mid minus side.
pub type MidSide = [[f32; TICK]; 2];

static MIPMAPS_MADE: AtomicU64 = AtomicU64::new(0);

pub struct Mipmap {
    /// A number that is unique to this mipmap, by which caches recognise it.
    pub serial: u64,
    pub rate: f32,
    pub frames: usize,
    /// Each octave's mid and side channels, with their margins. A mono file's side channel is empty.
    octaves: Vec<[Vec<f32>; 2]>,
    /// The frames at which a sound sets in sharply, in order.
    pub attacks: Vec<usize>,
}

impl Mipmap {
    pub fn new(decoded: &DecodedSample) -> Self {
        let mid = decoded.mid();
        let side = match &decoded.channels[..] {
            [left, right] if left != right => {
                left.iter().zip(right).map(|(left, right)| (right - left) / 2.0).collect()
            }
            _ => Vec::new(),
        };
        let looped = decoded.looped.or(decoded.is_one_cycle().then_some([0, mid.len()]));
        let finest = [&mid, &side].map(|channel| with_margins(channel, looped));
        let mut octaves = vec![finest];
        while octaves.len() < OCTAVES {
            octaves.push(octaves[octaves.len() - 1].each_ref().map(|channel| sinc::halve(channel)));
        }
        let serial = MIPMAPS_MADE.fetch_add(1, Ordering::Relaxed);
        Self {
            serial,
            rate: decoded.rate as f32,
            frames: mid.len(),
            octaves,
            attacks: attacks::find(&mid, decoded.rate),
        }
    }

    pub fn is_stereo(&self) -> bool {
        !self.octaves[0][1].is_empty()
    }

    /// Returns the mid (0) or side (1) channel at the file's own rate. A mono file's side channel is empty.
    pub fn channel(&self, channel: usize) -> &[f32] {
        self.octaves[0][channel].get(MARGIN..MARGIN + self.frames).unwrap_or_default()
    }

    /// Returns the finest octave in which a step of `step` frames is at most `most` samples.
    pub fn octave_for(step: f32, most: f32) -> usize {
        (0..OCTAVES).find(|&octave| step <= most * (1 << octave) as f32).unwrap_or(OCTAVES - 1)
    }

    /// Reads at these fixed-point positions, which are at most `step` frames apart.
    pub fn read(&self, width: Width, step: f32, positions: &[i64; TICK]) -> MidSide {
        let octave = Self::octave_for(step, 2.0);
        let [mid, side] = &self.octaves[octave];
        let positions = positions.map(|position| (position + MARGIN as i64 * ONE) >> octave);
        Kernel::for_step(step / (1 << octave) as f32).read(width, [mid, side], &positions)
    }

    /// Fills `out` with a channel's samples in one octave, starting at `first`. That index counts the octave's own
    /// samples, from the end if `is_reversed`.
    pub fn copy(&self, octave: usize, channel: usize, is_reversed: bool, first: i64, out: &mut [f32]) {
        let samples = &self.octaves[octave][channel];
        let count = out.len() as i64;
        let first = if is_reversed { (self.frames >> octave) as i64 - first - count } else { first };
        let first = first + (MARGIN >> octave) as i64;
        let [start, end] = [first, first + count].map(|index| index.clamp(0, samples.len() as i64));
        out.fill(0.0);
        if start < end {
            out[(start - first) as usize..(end - first) as usize]
                .copy_from_slice(&samples[start as usize..end as usize]);
        }
        if is_reversed {
            out.reverse();
        }
    }
}

/// Pads a channel with silence at both ends. Where a loop touches an end of the file, the padding continues the loop
/// instead, so that its seam is exact.
fn with_margins(channel: &[f32], looped: Option<[usize; 2]>) -> Vec<f32> {
    if channel.is_empty() {
        return Vec::new();
    }
    let margin = |first: i64, is_looped: bool| {
        (first..first + MARGIN as i64).map(move |index| match looped {
            Some([start, end]) if is_looped => {
                channel[start + (index - start as i64).rem_euclid((end - start) as i64) as usize]
            }
            _ => 0.0,
        })
    };
    let before = margin(-(MARGIN as i64), looped.is_some_and(|[start, _]| start == 0));
    let after = margin(channel.len() as i64, looped.is_some_and(|[_, end]| end == channel.len()));
    before.chain(channel.iter().copied()).chain(after).collect()
}
