//! Converts between hertz and keys in equal temperament. A key is a fractional MIDI note number, and 69 is the A above
//! middle C.
//!
//! The `f32`, `f64` and vector forms round differently, so a caller that changes from one to another changes its sound.

use super::lanes::*;
use super::math::exp2;

/// The frequency of the A above middle C at concert pitch, in hertz.
pub const CONCERT_A: f32 = 440.0;
/// The key of that A.
pub const A_KEY: f32 = 69.0;

pub fn hertz_to_key(hertz: f32) -> f32 {
    A_KEY + 12.0 * (hertz / CONCERT_A).log2()
}

pub fn hertz_to_key_f64(hertz: f64) -> f64 {
    f64::from(A_KEY) + 12.0 * (hertz / f64::from(CONCERT_A)).log2()
}

pub fn key_to_hertz(key: f32) -> f32 {
    octaves_to_hertz((key - A_KEY) / 12.0)
}

pub fn key_to_hertz_f64(key: f64) -> f64 {
    f64::from(CONCERT_A) * ((key - f64::from(A_KEY)) / 12.0).exp2()
}

/// Returns the frequency that lies this many octaves above concert A.
pub fn octaves_to_hertz(octaves: f32) -> f32 {
    CONCERT_A * octaves.exp2()
}

/// Converts a key in each lane, with the A tuned to `reference` hertz.
#[inline(always)]
pub fn keys_to_hertz<S: Span>(keys: Floats<S>, reference: f32) -> Floats<S> {
    exp2((keys - A_KEY) * (1.0 / 12.0)) * reference
}

#[test]
fn every_form_agrees_with_known_pitches() {
    for (key, hertz) in [(21.0, 27.5), (60.0, 261.625_565_3), (69.0, 440.0), (69.5, 452.892_984_1), (117.0, 7040.0)] {
        assert!((key_to_hertz_f64(key) - hertz).abs() < 1e-6 && (hertz_to_key_f64(hertz) - key).abs() < 1e-6);
        let (key, hertz) = (key as f32, hertz as f32);
        assert!((key_to_hertz(key) / hertz - 1.0).abs() < 1e-6 && (hertz_to_key(hertz) - key).abs() < 1e-4);
        let lanes: Lanes = vectorized!(Width::detect(), simd => keys_to_hertz(splat(simd, key), 220.0).into());
        assert!((2.0 * lanes[0] / hertz - 1.0).abs() < 1e-5);
    }
}
