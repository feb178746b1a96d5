//! Plain measurements of a sound at [`RATE`].

use std::f64::consts::TAU;

use xtask::host::Frame;

use crate::RATE;

pub fn between(sound: &[Frame], start: f64, end: f64) -> &[Frame] {
    &sound[(start * RATE) as usize..(end * RATE) as usize]
}

pub fn peak(sound: &[Frame]) -> f32 {
    sound.as_flattened().iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// The amplitude, left and right, of the sine at a MIDI pitch.
pub fn amplitude(sound: &[Frame], pitch: f64) -> [f64; 2] {
    let (step, length) = (TAU * 440.0 * ((pitch - 69.0) / 12.0).exp2() / RATE, sound.len() as f64);
    [0, 1].map(|channel| {
        let (cosine, sine) = sound.iter().zip(0..).fold((0.0, 0.0), |(cosine, sine), (frame, index)| {
            let (time, sample) = (f64::from(index), f64::from(frame[channel]));
            let windowed = sample * (1.0 - (TAU * time / length).cos());
            (cosine + windowed * (step * time).cos(), sine + windowed * (step * time).sin())
        });
        2.0 * f64::hypot(cosine, sine) / length
    })
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.02, "{found} is not {expected}");
}
