//! The limits on pitch that several steps of the analysis keep to.

use std::ops::RangeInclusive;

/// The fundamentals that can be analysed, in hertz.
pub const PITCHES: RangeInclusive<f32> = 24.0..=5000.0;
/// The highest harmonic that is ever suspected of having been mistaken for the fundamental.
pub const MOST_DIVISIONS: usize = 16;
/// The knock reaches up to this ratio of the fundamental's frequency.
pub const KNOCK_TOP_RATIO: f32 = 0.8;
