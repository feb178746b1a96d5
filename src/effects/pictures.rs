//! What the editor draws of the effects, computed by the code that makes the sound, at 48 kHz.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::chorus::DelayRanges;
use super::drive::{curve, make_up};
use super::{chorus, compressor, delay, equal_power, equaliser, gain_of, limiter, phaser};
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, tan_pi};
use crate::params::effects::DriveType;
use crate::params::{Values, params};

const RATE: f32 = 48_000.0;

/// The drive's output for each input.
pub fn drive_curve(values: &Values, inputs: &[f32]) -> Vec<f32> {
    let ids = &params().drive;
    let curve = values.choice(ids.curve);
    let mix = if curve == DriveType::Off { 0.0 } else { values[ids.mix] };
    let gain = gain_of(values[ids.gain]);
    map_lanes!(inputs, |_simd, x| lerp(x, curve::point(curve, x * gain).height * make_up(gain), mix))
}

/// The equaliser's gain at each frequency.
pub fn equaliser_response(values: &Values, frequencies: &[f32]) -> Vec<f32> {
    map_lanes!(frequencies, |simd, hertz| {
        let mut gain = splat(simd, 1.0);
        for (band, ids) in params().eq.bands.iter().enumerate() {
            let coefficients = equaliser::coefficients(gain, values, RATE, band, values[ids.gain]);
            gain *= coefficients.magnitude(tan_pi((hertz / RATE).min(0.4999)));
        }
        gain
    })
}

/// The delay of each of the chorus's copies in seconds, left and right in turn, at this phase of its sweep.
pub fn chorus_delays(values: &Values, turns: f32) -> Vec<f32> {
    let ids = &params().chorus;
    let voices = values[ids.voices] as usize;
    let phases = chorus::phases_after(values, (turns / values[ids.rate]).into());
    let delays: Lanes =
        vectorized!(Width::detect(), simd => DelayRanges::of(values).delays(simd, voices, phases).into());
    delays.0[..2 * voices].to_vec()
}

/// The phaser's gain at each frequency, at this phase of its sweep.
pub fn phaser_response(values: &Values, turns: f32, frequencies: &[f32]) -> Vec<f32> {
    let ids = &params().phaser;
    let corner = map_lanes!([turns], |_simd, phase| phaser::corner(values, phase))[0];
    let warp = |hertz: f32| (PI * (hertz / RATE).min(0.4999)).tan();
    let [dry, wet] = phaser::gains(values);
    let gain = |&hertz: &f32| {
        let chain = Complex32::cis(-4.0 * values[ids.notches] * (warp(hertz) / warp(corner)).atan());
        (dry + wet * chain / (1.0 - values[ids.feedback] * chain)).norm()
    };
    frequencies.iter().map(gain).collect()
}

pub struct Echo {
    pub seconds: f32,
    /// The side is 0 for left and 1 for right.
    pub side: usize,
    pub amplitude: f32,
}

/// The first echoes of a click in the middle, before the cuts, in the order of their times.
pub fn echoes(values: &Values, tempo: f64, most: usize) -> Vec<Echo> {
    let ids = &params().delay;
    let times = delay::times(values, tempo);
    let [input_same, input_other, echo_same, echo_other] = delay::routing(values.choice(ids.mode));
    let [_, wet] = equal_power(values[ids.mix]);
    let first =
        |side: usize| Echo { seconds: times[side], side, amplitude: wet * (input_same[side] + input_other[side]) };
    let mut coming = vec![first(0), first(1)];
    let mut heard = Vec::new();
    while heard.len() < most {
        coming.retain(|echo| echo.amplitude > 1e-3);
        coming.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        let Some(echo) = coming.pop() else { break };
        for side in 0..2 {
            let seconds = echo.seconds + times[side];
            let gain = if side == echo.side { echo_same[side] } else { echo_other[side] };
            let amplitude = echo.amplitude * gain * values[ids.feedback];
            match coming.iter_mut().find(|other| other.side == side && (other.seconds - seconds).abs() < 1e-5) {
                Some(other) => other.amplitude += amplitude,
                None => coming.push(Echo { seconds, side, amplitude }),
            }
        }
        heard.push(echo);
    }
    heard
}

/// The compressor's output for a steady peak at each level, all in decibels.
pub fn compressor_curve(values: &Values, levels: &[f32]) -> Vec<f32> {
    let ids = &params().compressor;
    let mix = if values[ids.ratio] > 1.0 { values[ids.mix] } else { 0.0 };
    let reductions = map_lanes!(levels, |_simd, level| compressor::reduction(values, level));
    let output = |(level, reduction): (&f32, f32)| {
        level + 20.0 * (1.0 - mix + mix * gain_of(values[ids.gain] - reduction)).log10()
    };
    levels.iter().zip(reductions).map(output).collect()
}

/// The limiter's output for a steady peak, both in decibels.
pub fn limiter_curve(level: f32) -> f32 {
    level + 20.0 * limiter::gain_for(gain_of(level)).log10()
}
