//! Measures a held note's vibrato, which bands a third of an octave wide would hardly show.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::preprocess::RATE;
use super::spectrum::FineSpectrum;

const STEP: f32 = 0.01;
/// The attack is skipped, since its pitch has not settled. At least `LEAST_STEPS` must follow it.
const SKIPPED_SECONDS: f32 = 0.15;
const LEAST_STEPS: usize = 50;
/// The rates that are tried, in tenths of a hertz.
const RATES: std::ops::RangeInclusive<u8> = 35..=90;
/// A player's rate wanders, so the depth is measured over stretches of this many steps.
const STRETCH: usize = 50;
/// A vibrato must explain this fraction of the pitch's variance, and have a depth within `DEPTHS`, in semitones.
const LEAST_EXPLAINED: f32 = 0.5;
const DEPTHS: std::ops::RangeInclusive<f32> = 0.04..=2.0;

#[derive(Clone, Copy, Debug)]
pub struct MeasuredVibrato {
    pub hertz: f32,
    /// The depth in semitones each way.
    pub depth: f32,
    /// The phase at the start of the note, in degrees of a sine.
    pub phase: f32,
}

impl MeasuredVibrato {
    pub fn find(samples: &[f32], fundamental: f32, spectrum: &FineSpectrum) -> Option<Self> {
        let pitches = follow(samples, fundamental, spectrum);
        if pitches.len() < LEAST_STEPS {
            return None;
        }
        let stretches = || pitches.chunks_exact(STRETCH).map(centred);
        let swing = |hertz: f32| stretches().map(|stretch| component(&stretch, hertz).norm_sqr()).sum::<f32>();
        let rates = RATES.map(|tenths| f32::from(tenths) / 10.0);
        let whole = centred(&pitches);
        let hertz = rates.max_by(|a, b| component(&whole, *a).norm().total_cmp(&component(&whole, *b).norm()))?;
        let variance: f32 = stretches().flatten().map(|pitch| pitch * pitch / STRETCH as f32).sum();
        let depth = (swing(hertz) / stretches().len() as f32).sqrt();
        let phase = component(&whole, hertz) * Complex32::cis(TAU * (0.25 - hertz * SKIPPED_SECONDS));
        let is_vibrato = swing(hertz) / 2.0 > LEAST_EXPLAINED * variance && DEPTHS.contains(&depth);
        is_vibrato.then(|| Self { hertz, depth, phase: phase.arg().to_degrees() })
    }
}

/// Returns the pitch at each step in semitones, from the change of phase of the strongest low harmonic.
fn follow(samples: &[f32], fundamental: f32, spectrum: &FineSpectrum) -> Vec<f32> {
    let power = |k: f32| spectrum.power((k - 0.5) * fundamental, (k + 0.5) * fundamental);
    let harmonic = [1.0, 2.0, 3.0].into_iter().max_by(|a, b| power(*a).total_cmp(&power(*b))).unwrap_or(1.0);
    let turn = TAU * harmonic * fundamental / RATE;
    // A Hann window of whole periods has its zeros on the other harmonics.
    let length = (4.0 * RATE / fundamental).round() as usize;
    let window = |at: usize| 1.0 - (TAU * at as f32 / length as f32).cos();
    let kernel: Vec<_> = (0..length).map(|at| Complex32::from_polar(window(at), -turn * at as f32)).collect();
    let phasor = |frame: &[f32]| frame.iter().zip(&kernel).map(|(sample, tap)| tap * sample).sum::<Complex32>();
    let lag = length / 4;
    let pitch = |frame: &[f32]| {
        let ahead = phasor(&frame[lag..]) * phasor(frame).conj() * Complex32::cis(-turn * lag as f32);
        12.0 * (1.0 + ahead.arg() / (turn * lag as f32)).max(0.5).log2()
    };
    let first = ((SKIPPED_SECONDS * RATE) as usize).saturating_sub((length + lag) / 2);
    samples.windows(length + lag).skip(first).step_by((STEP * RATE).round() as usize).map(pitch).collect()
}

fn centred(pitches: &[f32]) -> Vec<f32> {
    let mean = pitches.iter().sum::<f32>() / pitches.len() as f32;
    pitches.iter().map(|pitch| pitch - mean).collect()
}

/// Returns the amplitude and the phase of the pitch's movement at one rate, as a cosine.
fn component(pitches: &[f32], hertz: f32) -> Complex32 {
    let turned = pitches.iter().enumerate().map(|(at, pitch)| Complex32::cis(-TAU * hertz * STEP * at as f32) * pitch);
    turned.sum::<Complex32>() * (2.0 / pitches.len() as f32)
}
