//! Gains that move without a click.

use super::lanes::*;
use super::{StereoTick, TICK};

/// A dip takes this many seconds to go down, and as long to come back.
const DIP_TIME: f32 = 0.004;

/// A short fade out and in, which hides a change that would click.
pub struct Dip {
    ticks: u16,
    /// From 0 at the bottom to `ticks`.
    height: u16,
}

impl Dip {
    pub fn new(rate: f32) -> Self {
        let ticks = (DIP_TIME * rate / TICK as f32).ceil() as u16;
        Self { ticks, height: ticks }
    }

    pub fn lower(&mut self) {
        self.height = self.height.saturating_sub(1);
    }

    pub fn raise(&mut self) {
        self.height = (self.height + 1).min(self.ticks);
    }

    pub fn open(&mut self) {
        self.height = self.ticks;
    }

    pub fn is_down(&self) -> bool {
        self.height == 0
    }

    /// From 0 at the bottom to 1, in equal steps.
    pub fn share(&self) -> f32 {
        f32::from(self.height) / f32::from(self.ticks)
    }

    pub fn gain(&self) -> f32 {
        smooth_step(self.share())
    }
}

/// A curve from 0 to 1 that starts and ends level, and stays so outside that range.
#[inline(always)]
pub fn smooth_step(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The gains of a tick in which a fade goes from one share of its way to another. They follow the curve sample by
/// sample, since the corners of straight lines between ticks can be heard on a pure tone.
pub fn fade_gains([from, to]: [f32; 2]) -> [f32; TICK] {
    std::array::from_fn(|index| smooth_step(from + (to - from) * index as f32 / TICK as f32))
}

pub fn apply_dip(dip: [f32; 2], sound: &mut StereoTick) {
    if dip != [1.0; 2] {
        let gains = fade_gains(dip);
        for channel in sound {
            channel.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}

/// Multiplies each sample of all lanes by its gain.
#[cold]
#[inline(never)]
pub fn fade_block<S: Span>(simd: S, gains: [f32; TICK], block: &mut Block) {
    outlined!(simd, {
        for (sample, gain) in block.iter_mut().zip(gains) {
            sample.store(sample.load(simd) * gain);
        }
    })
}

/// A gain that slides through each tick.
pub struct Fader(pub f32);

impl Fader {
    pub fn apply(&mut self, target: f32, sound: &mut StereoTick) {
        let start = std::mem::replace(&mut self.0, target);
        if start != 1.0 || target != 1.0 {
            let slope = (target - start) / TICK as f32;
            for channel in sound {
                channel.iter_mut().enumerate().for_each(|(index, sample)| *sample *= start + slope * index as f32);
            }
        }
    }
}
