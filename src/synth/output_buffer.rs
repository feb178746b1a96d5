//! Holds the last tick's sound, and hands it out in whatever lengths the caller asks for.

use crate::dsp::TICK;
use crate::effects::Bus;

pub struct OutputBuffer {
    pub bus: Bus,
    /// Whether the tick is known to be all zeros.
    pub is_silent: bool,
    /// How many of the tick's frames have been handed out.
    position: usize,
}

impl OutputBuffer {
    pub const SILENT: Self = Self { bus: Bus::SILENT, is_silent: true, position: 0 };

    /// The sample within the coming tick at which an event that arrives now takes effect.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Copies frames up to the end of the tick at most, and returns how many. At the end, the position returns to 0.
    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let count = left.len().min(right.len()).min(TICK - self.position);
        left[..count].copy_from_slice(&self.bus.sound[0][self.position..][..count]);
        right[..count].copy_from_slice(&self.bus.sound[1][self.position..][..count]);
        self.position = (self.position + count) % TICK;
        count
    }
}
