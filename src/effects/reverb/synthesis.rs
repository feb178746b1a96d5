//! The sample rate, the noise and the fade-out with which responses are computed.

use std::f32::consts::PI;

use crate::dsp::random;

/// Spaces are computed at one rate and resampled, so that they are the same room at every rate.
pub const RATE: u32 = 48_000;

/// Returns a hash of the counter that is uniform from -1 to 1.
pub fn noise(counter: u32) -> f32 {
    random::seed(counter) as f32 / -(i32::MIN as f32)
}

/// Takes the last `count` samples down along half a cosine.
pub fn fade_out(samples: &mut [f32], count: usize) {
    for (index, sample) in samples.iter_mut().rev().take(count).enumerate() {
        *sample *= 0.5 - 0.5 * (PI * (index + 1) as f32 / (count + 1) as f32).cos();
    }
}
