//! Checks a file's sample rate, channel count and length against the limits.

use super::error::{AudioError, MOST_CHANNELS, RATES};
use crate::effects::reverb::Response;

/// The sample rate and channel count that a header states. They are checked before any sample is read.
#[derive(Clone, Copy)]
pub struct Layout {
    pub rate: u32,
    pub channels: usize,
}

impl Layout {
    /// Refuses a file with this many frames if its channel count, sample rate or length is past a limit.
    pub fn check_limits(self, frames: u64, most_seconds: usize) -> Result<(), AudioError> {
        if !(1..=MOST_CHANNELS).contains(&self.channels) {
            return Err(AudioError::Channels(self.channels));
        }
        if !RATES.contains(&self.rate) {
            return Err(AudioError::Rate(self.rate));
        }
        let most = (most_seconds * self.rate as usize).min(Response::MOST_SAMPLES / self.channels);
        if frames > most as u64 { Err(AudioError::TooLong(most / self.rate as usize)) } else { Ok(()) }
    }
}
