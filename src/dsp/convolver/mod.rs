//! Stereo convolution with no latency, at about the same cost in every tick.
//!
//! The response is cut into levels of ever longer partitions. The first level's are one tick long and are convolved at
//! once. Every other level starts two of its partitions into the response, which leaves it a whole block in which to do
//! a block's work.

mod filter;
mod job;
mod level;
mod transform;

use std::mem;

pub use filter::{PartitionPlan, PartitionedFilter, Segment, StereoResponse};
use level::PartitionLevel;

use super::lanes::*;
use super::{StereoTick, TICK};

/// A tick whose magnitudes add up to less than this, which is 180 dB down, counts as silence.
const SILENCE: f32 = 1e-9;

/// Only `new` and dropping it allocate or free. Segments that are no longer needed go to the caller's `discard`.
pub struct Convolver {
    width: Width,
    levels: Vec<PartitionLevel>,
    /// The length of the latest response, in samples.
    frames: usize,
    /// The length of the longest response that may still be heard, in samples.
    tail_frames: usize,
    /// The samples since the input last sounded, or `None` while asleep.
    quiet: Option<usize>,
}

impl Convolver {
    /// The most segments that are discarded from one call of [`Self::install`] to the next.
    pub const MOST_DISCARDS: usize = 24;

    /// Starts with a silent response.
    pub fn new(plan: &PartitionPlan) -> Self {
        let levels = plan.levels.iter().map(|level| PartitionLevel::new(level, plan.rate)).collect();
        Self { width: plan.width, levels, frames: 0, tail_frames: 0, quiet: None }
    }

    /// Changes to a filter made by the same plan: at once if asleep, and otherwise by a cross-fade in each level.
    pub fn install(&mut self, filter: &mut PartitionedFilter, discard: &mut impl FnMut(Segment)) {
        let asleep = self.is_asleep();
        if let Some(last) = self.levels.last_mut() {
            last.grow_history(&mut filter.history, asleep);
        }
        for (level, segment) in self.levels.iter_mut().zip(&mut filter.segments) {
            level.queue(mem::take(segment), discard);
            if asleep {
                level.settle(discard);
            }
        }
        self.frames = filter.frames;
        self.tail_frames = if asleep { self.frames } else { self.tail_frames.max(self.frames) };
    }

    /// Replaces one tick with its convolution. A tick that is not finite counts as silence.
    pub fn process(&mut self, sound: &mut StereoTick, discard: &mut impl FnMut(Segment)) {
        vectorized!(self.width, simd => self.convolve(simd, sound, discard));
    }

    #[inline(always)]
    fn convolve<S: Simd>(&mut self, simd: S, sound: &mut StereoTick, discard: &mut impl FnMut(Segment)) {
        let mut input = mem::take(sound);
        let mut magnitude = splat(simd, 0.0);
        for samples in input.as_flattened().as_chunks().0 {
            magnitude += Floats::load_array(simd, samples).abs();
        }
        let sounding = (SILENCE..1.0 / SILENCE).contains(&magnitude.reduce_sum());
        if sounding {
            self.quiet = Some(0);
        } else {
            let Some(quiet) = self.quiet else { return };
            if quiet >= self.tail_frames {
                return self.reset(discard);
            }
            (self.quiet, input) = (Some(quiet + TICK), StereoTick::default());
        }
        for level in &mut self.levels {
            level.process(simd, &input, sounding, sound, discard);
        }
        if self.tail_frames > self.frames && !self.levels.iter().any(PartitionLevel::is_changing) {
            self.tail_frames = self.frames;
        }
    }

    /// Forgets all input, and falls asleep.
    pub fn reset(&mut self, discard: &mut impl FnMut(Segment)) {
        if self.quiet.take().is_some() {
            for level in &mut self.levels {
                level.clear();
                level.settle(discard);
            }
            self.tail_frames = self.frames;
        }
    }

    /// Whether the output will be zero until the input sounds.
    pub fn is_asleep(&self) -> bool {
        self.quiet.is_none()
    }

    /// How many samples the output may go on after the input has stopped.
    pub fn tail(&self) -> usize {
        self.tail_frames
    }
}

#[cfg(test)]
mod tests;
