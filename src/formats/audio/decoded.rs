//! The result that the reader of each audio format returns.

use super::sampler_info::{SamplerInfo, SoundLength};

/// A decoded audio file. Once [`read`](super::read) returns it, its samples are finite and not all zero.
#[derive(Default)]
pub struct Audio {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
    /// Whether the header says that this is ambisonic B-format.
    pub b_format: bool,
    pub sampler_info: SamplerInfo,
    /// Messages for the user about whatever was left out or guessed.
    pub warnings: Vec<String>,
}

impl Audio {
    pub(super) fn length(&self) -> SoundLength {
        SoundLength { frames: self.channels.first().map_or(0, Vec::len), rate: self.rate }
    }
}

/// The warning for a file that has fewer frames than its header states.
pub fn cut_short_warning(frames: u64, stated: u64, rate: u32) -> String {
    let milliseconds = 1000.0 * (stated - frames) as f64 / f64::from(rate);
    let seconds = stated as f64 / f64::from(rate);
    format!("it is cut short or damaged: {milliseconds:.2} ms of its {seconds:.3} s are missing")
}
