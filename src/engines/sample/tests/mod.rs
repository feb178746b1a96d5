mod files;
mod grains;
mod guess;
mod loops;
mod offset;
mod patching;
mod play;
mod stretch;
mod wavetable;

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{DecodedSample, Sample};
use crate::dsp::lanes::Width;
use crate::synth::patch::Patch;
use crate::synth::testing::*;

const ALONE: &str = "engine.level=0 sample.level=1";
/// The amplitude on each side of a full-scale sample at full velocity.
const FULL: f64 = 0.25 * std::f64::consts::FRAC_1_SQRT_2;

fn wave(rate: u32, seconds: f64, mut at: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(seconds * f64::from(rate)).round() as u32).map(|index| at(f64::from(index) / f64::from(rate)) as f32).collect()
}

fn tones(frequencies: &[f64]) -> impl Fn(f64) -> f64 {
    move |time| frequencies.iter().map(|hertz| (TAU * hertz * time).sin()).sum::<f64>() / frequencies.len() as f64
}

fn noise(seed: u64, seconds: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    wave(48_000, seconds, |_| random.f64() - 0.5)
}

fn file(rate: u32, channels: Vec<Vec<f32>>) -> DecodedSample {
    DecodedSample { rate, channels, ..DecodedSample::default() }
}

fn with_sample(settings: &str, decoded: DecodedSample) -> Patch {
    Patch { sample: Some(Arc::new(Sample::new("Test", decoded).unwrap().0)), ..patch(settings) }
}

/// The sample alone, from one channel at 48 kHz.
fn player(settings: &str, samples: &[f32]) -> Player {
    let patch = with_sample(&format!("{ALONE} {settings}"), file(48_000, vec![samples.to_vec()]));
    Player::with(Width::detect(), RATE, &patch)
}

fn signal(samples: &[f32]) -> Signal {
    Signal { samples: samples.iter().map(|&sample| sample.into()).collect(), rate: RATE }
}
