//! Fades and gain ramps, which change a level without a click.

use super::lanes::*;
use super::{StereoTick, TICK};

/// The fade-out takes this many seconds, and so does the fade-in.
const DIP_TIME: f32 = 0.004;

/// A short fade out and back in, which hides a change that would click. The manual and the comments call this a dip.
pub struct DeclickFade {
    ticks: u16,
    /// Counts from 0, when the sound is fully faded out, up to `ticks`, when it is at full level.
    height: u16,
}

impl DeclickFade {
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

    /// Returns the height from 0 (faded out) to 1 (full level), before the gain curve is applied.
    pub fn progress(&self) -> f32 {
        f32::from(self.height) / f32::from(self.ticks)
    }

    pub fn gain(&self) -> f32 {
        smooth_step(self.progress())
    }
}

/// An S-shaped curve from 0 to 1, with zero slope at both ends. Inputs outside that range are clamped.
#[inline(always)]
pub fn smooth_step(progress: f32) -> f32 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}

/// Returns the gain for each sample of a tick in which a fade's progress goes from `from` to `to`. The gains follow the
/// curve sample by sample, since the corners of straight lines between ticks can be heard on a pure tone.
pub fn fade_gains([from, to]: [f32; 2]) -> [f32; TICK] {
    std::array::from_fn(|index| smooth_step(from + (to - from) * index as f32 / TICK as f32))
}

/// Applies a dip whose progress goes from `dip[0]` to `dip[1]` during the tick.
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

/// A gain that ramps to its new value over each tick.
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
