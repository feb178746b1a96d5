//! Di Scipio and Prignano's functional iteration: each sample is x <- sin(r x), applied afresh a number of times.

mod map;
#[cfg(test)]
mod tests;

pub use map::iterates;
use map::{LevelCorrection, iterate};

use super::{Engine, EngineResources, MIDDLE_C, Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::decimator::Decimator;
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, sin_pi};
use crate::dsp::phasor::{Phasor, Start, half_turns, phase_of};
use crate::dsp::ramp::{Line, Ramp};
use crate::dsp::random;
use crate::params::Id;
use crate::params::engines::Orbit;

/// The time constant, in seconds, with which the level correction follows the settings. It is smoothed because the
/// measurement is rough where the map is chaotic.
const LEVEL_TIME: f32 = 0.008;
/// The output is clamped to this, in case a spike fell between the points at which the level was measured.
const CEILING: f32 = 4.0;
/// The highest gain while a source is patched in. The level is measured without that input, which can swing even a
/// small orbit over the map's whole range.
const MOST_PATCHED_GAIN: f32 = 1.25;

/// The oscillator that sweeps one of the map's two inputs, x or r.
#[derive(Default)]
struct Axis {
    phasor: Phasor,
    middle: Ramp,
    depth: Ramp,
    lead: Ramp,
    /// The random orbit's index in its random sequence, and its phase one sample ago.
    passed: Lanes<i32>,
    last_phase: Lanes<i32>,
}

/// What an [`Axis`] needs for one tick. `middle` and `depth` are the parameters for its centre and its swing.
#[derive(Clone, Copy)]
struct AxisSettings<S: Span> {
    middle: Id,
    depth: Id,
    hertz: Floats<S>,
    /// The phase offset, in half turns.
    lead: Floats<S>,
    start: Start<S>,
    seed: Ints<S>,
    /// The lanes in which the settings are taken at once.
    unsmoothed: Mask<S>,
}

impl Axis {
    #[inline(never)]
    fn sweep<S: Span>(&mut self, simd: S, tick: &Tick, settings: AxisSettings<S>, out: &mut [Lanes]) {
        outlined!(simd, {
            let steps = out.len();
            let fresh = settings.start.fresh;
            let turns = (settings.hertz / (tick.rate * (steps / TICK) as f32)).min(0.499);
            let mut phase = self.phasor.advance(turns, steps, settings.start);
            let mut middle = self.middle.over(steps, tick.get(simd, settings.middle), settings.unsmoothed);
            let mut depth = self.depth.over(steps, tick.get(simd, settings.depth), settings.unsmoothed);
            let mut lead = self.lead.over(steps, settings.lead, settings.unsmoothed);
            let is_random = tick.choice(tick.engines.iteration.orbit) == Orbit::Random;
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
                    let wave = random::smooth(settings.seed, passed, half_turns(now).mul_add(0.5, 0.5));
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
    measured: LevelCorrection,
    mean: Ramp,
    gain: Ramp,
    interpolator: Interpolator,
    decimator: Decimator,
    dc_blocker: DcBlocker,
    was_muted: bool,
}

impl Iteration {
    /// Returns ramps for the offset to subtract from this tick's `samples`, and for the gain to apply after that.
    #[inline(always)]
    fn follow_level<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        unsmoothed: Mask<S>,
        is_patched: bool,
        samples: &[Lanes],
    ) -> [Line<S>; 2] {
        let ids = &tick.engines.iteration;
        let follow = (tick.seconds(simd) / LEVEL_TIME).min(1.0);
        let last_mean = self.mean.0.load(simd);
        // A slow orbit stays far from its mean for a long time. Its offset is therefore taken from its first sample,
        // and the rest is left to the DC blocker.
        let wanted_mean = if tick.choice(ids.orbit) == Orbit::Pitched {
            self.measured.mean.load(simd)
        } else {
            unsmoothed.select(samples[0].load(simd), last_mean)
        };
        let wanted_gain = self.measured.gain.load(simd);
        let wanted_gain = if is_patched { wanted_gain.min(MOST_PATCHED_GAIN) } else { wanted_gain };
        let mut mean = unsmoothed.select(wanted_mean, lerp(last_mean, wanted_mean, follow));
        let mut gain = unsmoothed.select(wanted_gain, lerp(self.gain.0.load(simd), wanted_gain, follow));
        // A small orbit has a high gain, which must not linger while a control is taking the orbit elsewhere.
        if tick.edits.moving.contains(ids.section) {
            mean = wanted_mean;
            gain = gain.min(wanted_gain);
        }
        [self.mean.over(samples.len(), mean, unsmoothed), self.gain.over(samples.len(), gain, unsmoothed)]
    }
}

impl Engine for Iteration {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let ids = &tick.engines.iteration;
        let start = tick.start(simd);
        let seed = tick.notes.seed.load(simd);
        let factor = tick.choice(tick.params.main.oversampling).factor();
        let steps = TICK * factor;
        // While the engine is muted only the orbit advances, so the later stages restart afterwards.
        let was_muted = std::mem::replace(&mut self.was_muted, tick.is_muted);
        let fresh = if was_muted { LaneSet::ALL.mask(simd) } else { start.fresh };
        // The level correction also restarts during a dip, since the old settings' offset and gain could be far too
        // large for the new.
        let unsmoothed = if was_muted || tick.edits.is_dipped() { LaneSet::ALL.mask(simd) } else { start.fresh };
        let [xs, rs, spare, ..] = &mut *resources.scratch;
        if tick.changed(ids.section) && !tick.is_muted {
            self.measured = LevelCorrection::measure(simd, tick, xs, rs, spare);
        }

        let pitched = tick.choice(ids.orbit) == Orbit::Pitched;
        let (note, ratio) = (tick.frequency.load(simd), tick.get(simd, ids.ratio));
        let hertz = if pitched { note } else { note * tick.get(simd, ids.rate) / MIDDLE_C };
        let x =
            AxisSettings { middle: ids.x, depth: ids.x_depth, hertz, lead: splat(simd, 0.0), start, seed, unsmoothed };
        let r = AxisSettings {
            middle: ids.r,
            depth: ids.r_depth,
            hertz: hertz * ratio,
            lead: tick.get(simd, ids.phase) / 180.0,
            start: Start { phase: phase_of(half_turns(start.phase) * 0.5 * ratio), ..start },
            seed: !seed,
            unsmoothed,
        };
        for (axis, settings, samples) in [(&mut self.x, x, &mut *xs), (&mut self.r, r, &mut *rs)] {
            axis.sweep(simd, tick, settings, &mut samples[..steps]);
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
        let count = self.count.over(steps, tick.get(simd, ids.count), unsmoothed);
        iterate(tick, count, &mut xs[..steps], &mut rs[..steps], &mut spare[..steps]);

        let [mut mean, mut gain] = self.follow_level(simd, tick, unsmoothed, resources.input.is_patched, &xs[..steps]);
        for sample in &mut xs[..steps] {
            sample.store(((sample.load(simd) - mean.step()) * gain.step()).max(-CEILING).min(CEILING));
        }
        tick.silence_before_onset(simd, &mut xs[..steps]);
        self.decimator.process(simd, factor, unsmoothed, xs, &mut out.mid);
        self.dc_blocker.process(simd, if pitched { 5.0 } else { 25.0 } / tick.rate, unsmoothed, &mut out.mid);
    }
}
