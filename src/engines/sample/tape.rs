//! A recording that can be read at any speed: as it is, and at each half of its rate.

use std::sync::atomic::{AtomicU64, Ordering};

use super::attacks;
use super::material::Source;
use crate::dsp::TICK;
use crate::dsp::lanes::Width;
use crate::dsp::sinc::{self, Kernel, ONE};

const OCTAVES: usize = 8;
/// The most frames that one sample of the output may step over.
pub const FASTEST: f32 = (1 << OCTAVES) as f32;
/// Frames before the start and after the end, for the kernels of the coarsest octave to reach into.
const MARGIN: usize = sinc::REACH << OCTAVES;

/// Mid and side. Left is mid minus side.
pub type Pair = [[f32; TICK]; 2];

static TAPES_MADE: AtomicU64 = AtomicU64::new(0);

pub struct Tape {
    /// No other tape has had the same.
    pub serial: u64,
    pub rate: f32,
    pub frames: usize,
    /// Each has mid and side, with margins. A mono tape's side is empty.
    octaves: Vec<[Vec<f32>; 2]>,
    /// The frames at which a sound sets in sharply, in order.
    pub attacks: Vec<usize>,
}

impl Tape {
    pub fn new(source: &Source) -> Self {
        let mid = source.mid();
        let side = match &source.channels[..] {
            [left, right] if left != right => {
                left.iter().zip(right).map(|(left, right)| (right - left) / 2.0).collect()
            }
            _ => Vec::new(),
        };
        let looped = source.looped.or(source.is_one_cycle().then_some([0, mid.len()]));
        let finest = [&mid, &side].map(|channel| with_margins(channel, looped));
        let mut octaves = vec![finest];
        while octaves.len() < OCTAVES {
            octaves.push(octaves[octaves.len() - 1].each_ref().map(|channel| sinc::halve(channel)));
        }
        let serial = TAPES_MADE.fetch_add(1, Ordering::Relaxed);
        Self { serial, rate: source.rate as f32, frames: mid.len(), octaves, attacks: attacks::find(&mid, source.rate) }
    }

    pub fn is_stereo(&self) -> bool {
        !self.octaves[0][1].is_empty()
    }

    /// The samples of mid or side as they are. A mono tape's side is empty.
    pub fn channel(&self, channel: usize) -> &[f32] {
        self.octaves[0][channel].get(MARGIN..MARGIN + self.frames).unwrap_or_default()
    }

    /// The finest octave in which a step is at most `most`.
    pub fn octave_for(step: f32, most: f32) -> usize {
        (0..OCTAVES).find(|&octave| step <= most * (1 << octave) as f32).unwrap_or(OCTAVES - 1)
    }

    /// Reads at these places, which are `step` frames apart at most.
    pub fn read(&self, width: Width, step: f32, places: &[i64; TICK]) -> Pair {
        let octave = Self::octave_for(step, 2.0);
        let [mid, side] = &self.octaves[octave];
        let places = places.map(|place| (place + MARGIN as i64 * ONE) >> octave);
        Kernel::for_step(step / (1 << octave) as f32).read(width, [mid, side], &places)
    }

    /// Fills `out` with one octave's samples of a channel from `first` on, counted in that octave and, if `is_reversed`,
    /// from the end.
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

/// Where a loop touches an end of the file, the margin there goes on with the loop, so that its seam is exact.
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
