//! The phaser: a chain of first-order all-passes, whose sum with the input has notches. Its feedback is solved without
//! a delay.

use std::f32::consts::TAU;

use super::insert::Insert;
use super::{EffectContext, EffectLevels, ring_time};
use crate::dsp::TICK;
use crate::dsp::fade::smooth_step;
use crate::dsp::frames::*;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, sin_pi, tan_pi};
use crate::params::effects::MOST_NOTCHES;
use crate::params::modulation::Division;
use crate::params::{Switch, Values, params};

/// At full depth the sweep goes this many octaves each way.
const OCTAVES: f32 = 3.0;
/// The sweep stays above `LOWEST` hertz, and below the fraction `HIGHEST` of the sample rate.
const LOWEST: f32 = 20.0;
const HIGHEST: f32 = 0.45;
/// When the host's position jumps, the sweep follows over this many seconds.
const FOLLOW_TIME: f32 = 0.004;
/// When the sweep is synced to the tempo, or its division changes, it takes this many seconds to get in step.
const CATCH_UP_TIME: f32 = 0.1;

#[derive(Default)]
pub struct Phaser {
    /// The sweep's phase, in turns.
    phase: f64,
    /// The length of a sweep, if the last tick's was locked to the tempo.
    division: Option<Division>,
    /// How far the sweep was out of step when its sync changed, in turns. It makes that up within `seconds_left`.
    lag: f64,
    seconds_left: f32,
    coefficient: FrameRamp,
    feedback: FrameRamp,
    dry: FrameRamp,
    wet: FrameRamp,
    states: [[Frame; 2]; MOST_NOTCHES],
}

/// Returns the frequency at which each all-pass shifts the phase by 90 degrees. `phase` is the sweep's, in turns.
#[inline(always)]
pub fn corner<S: Simd>(values: &Values, phase: Floats<S>) -> Floats<S> {
    let ids = &params().phaser;
    (exp2(sin_pi(phase * 2.0) * (OCTAVES * values[ids.depth])) * values[ids.center]).max(LOWEST)
}

/// Returns the dry and wet gains. The wet gain keeps the chain's mean power the same at any feedback.
pub fn gains(values: &Values) -> [f32; 2] {
    let ids = &params().phaser;
    [1.0 - values[ids.mix], values[ids.mix] * (1.0 - values[ids.feedback].powi(2)).sqrt()]
}

impl Phaser {
    fn advance(&mut self, context: &EffectContext, is_fresh: bool) {
        let ids = &params().phaser;
        let hertz = f64::from(context.values[ids.rate]);
        let seconds = TICK as f32 / context.rate;
        let is_locked = context.values.choice(ids.sync) == Switch::On;
        let division = is_locked.then(|| context.values.choice(ids.division));
        let has_jumped = std::mem::replace(&mut self.division, division) != division;
        self.seconds_left = if is_fresh { 0.0 } else { (self.seconds_left - seconds).max(0.0) };
        let turns = if let Some(division) = division {
            let place = context.beats / division.beats();
            if has_jumped && !is_fresh {
                self.lag = (self.phase - place + 0.5).rem_euclid(1.0) - 0.5;
                self.seconds_left = CATCH_UP_TIME;
            }
            place + self.lag * f64::from(smooth_step(self.seconds_left / CATCH_UP_TIME))
        } else {
            (if is_fresh { hertz * context.seconds } else { self.phase })
                + hertz * TICK as f64 / f64::from(context.rate)
        };
        self.phase = turns.fract();
    }
}

impl Insert for Phaser {
    const KEEPS_SOUND: bool = true;

    fn layout(context: &EffectContext) -> Option<usize> {
        let ids = &params().phaser;
        context.is_on(ids.mix, 0.0).then(|| context.values[ids.notches] as usize)
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        context: &EffectContext,
        notches: usize,
        is_fresh: bool,
        frames: &mut Frames,
    ) {
        let ids = &params().phaser;
        let values = context.values;
        if is_fresh {
            self.states = Default::default();
        }
        self.advance(context, is_fresh);
        let phases = Floats::block_splat(quad(simd, SIDES[1])).mul_add(values[ids.spread] / 360.0, self.phase as f32);
        let warp = tan_pi((corner(values, phases) / context.rate).min(HIGHEST));
        let coefficients = ((warp - 1.0) / (warp + 1.0)).to_array();
        let follow = (TICK as f32 / (FOLLOW_TIME * context.rate)).min(1.0);
        let mut coefficient =
            self.coefficient.towards(simd, quad(simd, coefficients.as_chunks().0[0]), follow, is_fresh);
        let mut feedback = self.feedback.to(simd, values[ids.feedback], is_fresh);
        let [dry, wet] = gains(values);
        let mut dry = self.dry.to(simd, dry, is_fresh);
        let mut wet = self.wet.to(simd, wet, is_fresh);
        let has_feedback = !feedback.is_zero();
        let states = &mut self.states[..notches];
        for frame in frames {
            let input = quad(simd, *frame);
            let a = coefficient.step();
            let mut signal = input;
            if has_feedback {
                // The chain puts out `direct` times its input, plus what it holds.
                let mut direct = Quad::splat(simd, 1.0);
                let mut held = Quad::splat(simd, 0.0);
                for [first, second] in states.iter() {
                    held = held.mul_add(a * a, quad(simd, *first).mul_add(a, quad(simd, *second)));
                    direct *= a * a;
                }
                let feedback = feedback.step();
                signal = held.mul_add(feedback, input) * (-feedback).mul_add(direct, 1.0).recip();
            }
            for state in states.as_flattened_mut() {
                let output = signal.mul_add(a, quad(simd, *state));
                *state = output.mul_add(-a, signal).to_array();
                signal = output;
            }
            *frame = signal.mul_add(wet.step(), input * dry.step()).to_array();
        }
    }

    fn tail(context: &EffectContext) -> f32 {
        let ids = &params().phaser;
        let values = context.values;
        let lowest = (values[ids.center] / (OCTAVES * values[ids.depth]).exp2()).clamp(LOWEST, 0.04 * context.rate);
        // A trip round the loop takes at most this many time constants of one stage, and each trip multiplies the sound
        // by the feedback.
        let trip = 4.0 * values[ids.notches];
        ring_time(TAU * lowest) * (2.0 + trip / -values[ids.feedback].abs().max(0.01).ln())
    }

    fn report(&self, levels: &mut EffectLevels) {
        levels.phaser_phase = Some(self.phase as f32);
    }
}
