//! Di Scipio and Prignano's functional iteration: each sample is x <- sin(r x), applied afresh a number of times.

mod map;
#[cfg(test)]
mod tests;

pub use map::iterates;
use map::{Level, iterate};

use super::{Engine, EngineResources, MIDDLE_C, Sound, Tick};
use crate::dsp::TICK;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::decimator::Decimator;
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, sin_pi};
use crate::dsp::phasor::{Phasor, Start, half_turns, phase_of};
use crate::dsp::ramp::Ramp;
use crate::dsp::random;
use crate::params::Id;
use crate::params::engines::Orbit;

/// How quickly the level follows the settings, in seconds. The measure is rough where the map is chaotic.
const LEVEL_TIME: f32 = 0.008;
/// Bounds a spike that fell between the points at which the level was measured.
const CEILING: f32 = 4.0;
/// The level is measured without the input, which can swing even a small orbit over the map's whole range.
const MOST_PATCHED_GAIN: f32 = 1.25;

/// One of the two things that the orbit sweeps.
#[derive(Default)]
struct Axis {
    phasor: Phasor,
    middle: Ramp,
    depth: Ramp,
    lead: Ramp,
    /// For the random orbit: which number of the sequence it has passed, and its phase a sample ago.
    passed: Lanes<i32>,
    last_phase: Lanes<i32>,
}

#[derive(Clone, Copy)]
struct Motion<S: Span> {
    middle: Id,
    depth: Id,
    hertz: Floats<S>,
    /// In half turns.
    lead: Floats<S>,
    start: Start<S>,
    seed: Ints<S>,
}

impl Axis {
    #[inline(never)]
    fn sweep<S: Span>(&mut self, simd: S, tick: &Tick, motion: Motion<S>, out: &mut [Lanes]) {
        outlined!(simd, {
            let steps = out.len();
            let fresh = motion.start.fresh;
            let turns = (motion.hertz / (tick.rate * (steps / TICK) as f32)).min(0.499);
            let mut phase = self.phasor.advance(turns, steps, motion.start);
            let mut middle = self.middle.over(steps, tick.get(simd, motion.middle), fresh);
            let mut depth = self.depth.over(steps, tick.get(simd, motion.depth), fresh);
            let mut lead = self.lead.over(steps, motion.lead, fresh);
            let is_random = tick.choice(tick.params.iteration.orbit) == Orbit::Random;
            if tick.is_muted && !is_random {
                return;
            }
            if !tick.any(depth.value.simd_ne(0.0) | depth.slope.simd_ne(0.0)) {
                self.last_phase = phase.phase.into();
                self.passed = fresh.select(Ints::splat(simd, 0), self.passed.load(simd)).into();
                for sample in out {
                    sample.store(middle.step());
                }
            } else if is_random {
                let mut passed = fresh.select(Ints::splat(simd, 0), self.passed.load(simd));
                let mut last = fresh.select(phase.phase, self.last_phase.load(simd));
                for sample in out {
                    let now = phase.step();
                    (passed, last) = (now.simd_lt(last).select(passed + 1, passed), now);
                    let wave = random::smooth(motion.seed, passed, half_turns(now).mul_add(0.5, 0.5));
                    sample.store(wave.mul_add(depth.step(), middle.step()));
                }
                (self.passed, self.last_phase) = (passed.into(), last.into());
            } else {
                for sample in out {
                    sample.store(sin_pi(half_turns(phase.step()) + lead.step()).mul_add(depth.step(), middle.step()));
                }
            }
        })
    }
}

#[derive(Default)]
pub struct Iteration {
    x: Axis,
    r: Axis,
    count: Ramp,
    measured: Level,
    mean: Ramp,
    gain: Ramp,
    interpolator: Interpolator,
    decimator: Decimator,
    dc_blocker: DcBlocker,
    was_muted: bool,
}

impl Engine for Iteration {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut Sound) {
        let ids = &tick.params.iteration;
        let start = tick.start(simd);
        let seed = tick.notes.seed.load(simd);
        let factor = tick.choice(tick.params.source.oversampling).factor();
        let steps = TICK * factor;
        // While muted only the orbit moves, and all that follows it starts afresh.
        let was_muted = std::mem::replace(&mut self.was_muted, tick.is_muted);
        let fresh = if was_muted { LaneSet::ALL.mask(simd) } else { start.fresh };
        let [xs, rs, spare, ..] = &mut *resources.scratch;
        if tick.changed(ids.section) && !tick.is_muted {
            self.measured = Level::measure(simd, tick, xs, rs, spare);
        }

        let pitched = tick.choice(ids.orbit) == Orbit::Pitched;
        let (note, ratio) = (tick.frequency.load(simd), tick.get(simd, ids.ratio));
        let hertz = if pitched { note } else { note * tick.get(simd, ids.rate) / MIDDLE_C };
        let x = Motion { middle: ids.x, depth: ids.x_depth, hertz, lead: splat(simd, 0.0), start, seed };
        let r = Motion {
            middle: ids.r,
            depth: ids.r_depth,
            hertz: hertz * ratio,
            lead: tick.get(simd, ids.phase) / 180.0,
            start: Start { phase: phase_of(half_turns(start.phase) * 0.5 * ratio), ..start },
            seed: !seed,
        };
        for (axis, motion, samples) in [(&mut self.x, x, &mut *xs), (&mut self.r, r, &mut *rs)] {
            axis.sweep(simd, tick, motion, &mut samples[..steps]);
        }
        if tick.is_muted {
            return;
        }
        if resources.input.is_patched {
            let raised = self.interpolator.raise(simd, factor, LaneSet::of(fresh), &resources.input.sound, spare);
            for (x, input) in xs.iter_mut().zip(raised) {
                x.store(input.load(simd).mul_add(std::f32::consts::FRAC_PI_2, x.load(simd)));
            }
        }
        let count = self.count.over(steps, tick.get(simd, ids.count), fresh);
        iterate(tick, count, &mut xs[..steps], &mut rs[..steps], &mut spare[..steps]);

        // A slow orbit is far from its mean for long, so it is measured from where it starts and left to the blocker.
        let follow = (tick.seconds(simd) / LEVEL_TIME).min(1.0);
        let last_mean = self.mean.0.load(simd);
        let mean = if pitched { self.measured.mean.load(simd) } else { fresh.select(xs[0].load(simd), last_mean) };
        let mut mean = self.mean.over(steps, fresh.select(mean, lerp(last_mean, mean, follow)), fresh);
        let gain = self.measured.gain.load(simd);
        let gain = if resources.input.is_patched { gain.min(MOST_PATCHED_GAIN) } else { gain };
        let mut gain = self.gain.over(steps, fresh.select(gain, lerp(self.gain.0.load(simd), gain, follow)), fresh);
        for sample in &mut xs[..steps] {
            sample.store(((sample.load(simd) - mean.step()) * gain.step()).max(-CEILING).min(CEILING));
        }
        tick.silence_before_onset(simd, &mut xs[..steps]);
        self.decimator.process(simd, factor, fresh, xs, &mut out.mid);
        self.dc_blocker.process(simd, if pitched { 5.0 } else { 25.0 } / tick.rate, fresh, &mut out.mid);
    }
}
