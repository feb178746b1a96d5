//! Sets the loop so that the fundamental has exactly its pitch and its decay, whatever the filters in it do.

use std::f32::consts::{LN_2, PI, TAU};

use crate::dsp::adsr::SIXTY_DECIBELS;
use crate::dsp::lanes::*;
use crate::dsp::math::{atan, cos_pi_exact, exp2, lerp, log2, sin_pi, sin_pi_exact};
use crate::engines::Tick;

pub const STIFF_STAGES: usize = 4;
/// The tuning all-pass's delay lies between this many samples and one more, the range in which it is flattest.
const LEAST_FRACTION: f32 = 0.3;
pub const SHORTEST_DELAY: f32 = 1.0 + LEAST_FRACTION;
/// At full damping a partial at 1 kHz loses this many nepers a second more than one at 0 Hz.
const FULL_DAMPING: f32 = 40.0;
/// The low-pass may cause at most this fraction of the fundamental's loss. It is opened up for high notes, which would
/// otherwise decay too soon.
const MOST_DAMPED: f32 = 0.7;
/// At full stiffness each all-pass stage delays low frequencies by this fraction of the period.
const FULL_STIFFNESS: f32 = 0.1;
/// At the least stiffness each stage delays them by this many samples.
pub const LEAST_HELD_BACK: f32 = 0.25;
/// Outside this range of sample rates, the drum's decay is corrected to match the nearer end of the range.
const DRUM_RATES: (f32, f32) = (44_100.0, 48_000.0);

/// The delay, filter coefficients and gain of the string's loop, for each lane.
#[derive(Clone, Copy, Default)]
pub struct LoopTuning {
    /// The fundamental's frequency, in half turns per sample.
    pub half_turns: Lanes,
    /// What is left of the period for the line and the tuning all-pass, in samples.
    pub delay: Lanes,
    /// The low-pass's coefficient.
    pub lowpass_coefficient: Lanes,
    /// The stiffness all-passes' coefficient.
    pub stiffness: Lanes,
    pub is_stiff: bool,
    pub gain: Lanes,
    /// A further gain that corrects the drum's decay for the sample rate. It differs from 1 only while the signs are
    /// random.
    pub drum_gain: Lanes,
}

/// Splits a delay into whole samples and the coefficient of an all-pass that gives exactly the rest at the fundamental.
#[inline(always)]
pub fn split_delay<S: Span>(delay: Floats<S>, half_turns: Floats<S>) -> (Floats<S>, Floats<S>) {
    let whole = (delay - LEAST_FRACTION).floor().max(1.0);
    let (rest, half) = (delay - whole, half_turns * 0.5);
    (whole, sin_pi((-rest).mul_add(half, half)) / sin_pi(rest.mul_add(half, half)))
}

/// Returns the group delay of the all-pass with this coefficient, at the frequency w for which `half_sine` is sin(w/2).
#[inline(always)]
fn all_pass_delay<S: Span>(coefficient: Floats<S>, half_sine: Floats<S>) -> Floats<S> {
    let (sum, difference) = (coefficient + 1.0, -coefficient + 1.0);
    sum * difference / (sum * sum - coefficient * half_sine * half_sine * 4.0)
}

/// Returns the gain that makes the drum decay alike at every sample rate. Random signs whiten the wave, and the
/// low-pass keeps 1 / sqrt(1 + 4 dullness) of white noise's power. That depends on the rate, since the dullness grows
/// with the rate's square.
#[inline(always)]
fn drum_gain<S: Span>(tick: &Tick, dullness: Floats<S>) -> Floats<S> {
    let simd = dullness.simd;
    let scale = tick.rate.clamp(DRUM_RATES.0, DRUM_RATES.1) / tick.rate;
    if scale == 1.0 {
        return splat(simd, 1.0);
    }
    let make_up = (dullness.mul_add(4.0, 1.0) / dullness.mul_add(4.0 * scale * scale, 1.0)).sqrt();
    let blend = tick.get(simd, tick.engines.string.blend);
    let whitened = blend * (-blend + 1.0) * 4.0;
    lerp(splat(simd, 1.0), make_up, whitened).sqrt()
}

impl LoopTuning {
    /// `is_stiff` says whether the stiffness stages are in the loop.
    #[inline(never)]
    pub fn new<S: Span>(tick: &Tick, hertz: Floats<S>, is_stiff: bool) -> Self {
        outlined!(hertz.simd, {
            let simd = hertz.simd;
            let ids = &tick.engines.string;
            let period = splat(simd, tick.rate) / hertz;
            // The bottle's loop inverts, so its fundamental takes two trips.
            let half_turns =
                tick.get(simd, ids.blend).simd_lt(0.25).select(splat(simd, 1.0), splat(simd, 2.0)) / period;
            let (sine, cosine) = (sin_pi_exact(half_turns * 0.5), cos_pi_exact(half_turns * 0.5));
            let fall = splat(simd, SIXTY_DECIBELS / tick.rate) / tick.get(simd, ids.decay);

            // The low-pass's power gain is 1 / (1 + 4 dullness sin^2(w/2)).
            let damping = tick.get(simd, ids.damping);
            let wanted =
                damping * damping * damping * period * (2.0 * FULL_DAMPING * tick.rate / (TAU * 1000.0).powi(2));
            let dullness = wanted.min(fall * period * (0.5 * LN_2 * MOST_DAMPED) / (sine * sine));
            let lowpass_coefficient = splat(simd, 2.0) / (dullness.mul_add(4.0, 1.0).sqrt() + 1.0);
            let (pole, bend) = (-lowpass_coefficient + 1.0, sine * sine * 2.0);
            let mut lag = atan(pole * sine * cosine * 2.0 / pole.mul_add(bend, lowpass_coefficient));
            let mut group_delay =
                pole * (lowpass_coefficient - bend) / (lowpass_coefficient * lowpass_coefficient + pole * bend * 2.0);

            let held_back = (tick.get(simd, ids.stiffness) * period * FULL_STIFFNESS).max(LEAST_HELD_BACK);
            let stiffness = (-held_back + 1.0) / (held_back + 1.0);
            if is_stiff {
                lag += atan(held_back * sine / cosine) * (2 * STIFF_STAGES) as f32;
                group_delay += all_pass_delay(stiffness, sine) * STIFF_STAGES as f32;
            }

            // Pitch is set by the loop's phase delay, but decay by its group delay.
            let delay = (period - lag / (half_turns * PI)).max(SHORTEST_DELAY);
            let (whole, coefficient) = split_delay(delay, half_turns);
            group_delay += whole + all_pass_delay(coefficient, sine);
            let gain = exp2(-fall * group_delay) * (dullness * bend).mul_add(2.0, 1.0).sqrt();
            Self {
                half_turns: half_turns.into(),
                delay: delay.into(),
                lowpass_coefficient: lowpass_coefficient.into(),
                stiffness: stiffness.into(),
                is_stiff,
                gain: gain.min(0.999_999).into(),
                drum_gain: drum_gain(tick, dullness).into(),
            }
        })
    }
}

/// The time in which each of the first lane's first `count` harmonics falls 60 dB, as far as they fit below Nyquist.
pub fn decay_times(tick: &Tick, count: usize) -> Vec<f32> {
    #[inline(always)]
    fn time<S: Span>(simd: S, tick: &Tick, harmonic: f32) -> f32 {
        let tuning = LoopTuning::new(tick, tick.frequency.load(simd), tick.in_use(tick.engines.string.stiffness));
        let (lowpass_coefficient, sine) =
            (tuning.lowpass_coefficient.load(simd), sin_pi(tick.frequency.load(simd) * (harmonic / tick.rate)));
        let kept = tuning.gain.load(simd) * lowpass_coefficient
            / (lowpass_coefficient * lowpass_coefficient + (-lowpass_coefficient + 1.0) * sine * sine * 4.0).sqrt();
        SIXTY_DECIBELS / (-log2(kept)[0] * tick.frequency[0]).max(1e-3)
    }
    let harmonics = (1..=count).map(|k| k as f32).take_while(|k| k * tick.frequency[0] < tick.rate / 2.0);
    harmonics.map(|harmonic| vectorized!(tick.width, simd => time(simd, tick, harmonic))).collect()
}
