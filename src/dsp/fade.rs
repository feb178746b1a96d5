//! Gains that move without a click.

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

    pub fn gain(&self) -> f32 {
        let share = f32::from(self.height) / f32::from(self.ticks);
        share * share * (3.0 - 2.0 * share)
    }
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
