//! Moorer's discrete summation: a geometric series of sidebands for the price of a few sines.

mod plan;
#[cfg(test)]
mod tests;

pub use plan::sidebands;
use plan::{DsfSettings, SidebandPlan, SidebandRun};

use super::{Engine, EngineResources, Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::lanes::*;
use crate::dsp::math::{flip_sign, sin_cos_pi, sin_pi};
use crate::dsp::phasor::{Phasor, Start, Sweep, half_turns, phase_of, sin_cos_to_a_sign};
use crate::dsp::ramp::{Ramp, cross_fade};

#[derive(Default)]
pub struct Dsf {
    center: Phasor,
    spacing: Phasor,
    envelope: Adsr,
    settings: DsfSettings,
    plan: SidebandPlan,
    overlap_gain: Ramp,
}

impl Engine for Dsf {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let ids = &tick.engines.dsf;
        let settings =
            DsfSettings::read(tick, tick.scaled_envelope(simd, &mut self.envelope, &ids.envelope, ids.env_amount));
        let (start, per_sample) = (tick.start(simd), 1.0 / tick.rate);
        // Each oscillator starts a unison copy at its own multiple of the note's phase, which keeps them aligned.
        let offset = half_turns(start.phase) * 0.5;
        let center_start = Start { phase: phase_of(offset * tick.get(simd, ids.center)), ..start };
        let spacing_start = Start { phase: phase_of(offset * tick.get(simd, ids.spacing)), ..start };
        let center = self.center.advance(settings.center.load(simd) * per_sample, TICK, center_start);
        let spacing = self.spacing.advance(settings.spacing.load(simd) * per_sample, TICK, spacing_start);
        if tick.is_muted {
            // A new note must not fade in from the last one's sidebands.
            if !tick.notes.fresh.is_empty() {
                self.settings = DsfSettings::default();
                self.plan = SidebandPlan::default();
                self.overlap_gain = Ramp::default();
            }
            return;
        }

        let mut old = None;
        if !tick.notes.fresh.is_empty() || settings.differ(simd, &self.settings) {
            let plan = SidebandPlan::new(simd, &settings);
            if plan.runs != self.plan.runs {
                old = Some(self.plan.runs);
            }
            (self.settings, self.plan) = (settings, plan);
        }
        let input = resources.input.is_patched.then_some(&resources.input.sound);
        sum(simd, tick, &self.plan.runs, center, spacing, input, &mut out.mid);
        if let Some(runs) = old {
            let mut before = SILENT_BLOCK;
            sum(simd, tick, &runs, center, spacing, input, &mut before);
            cross_fade(simd, &before, &mut out.mid, start.fresh);
        }

        let target = self.plan.overlap_gain(center.phase, spacing.phase);
        let mut gain = self.overlap_gain.to(target, start.fresh);
        if tick.any(gain.value.simd_ne(1.0) | target.simd_ne(1.0)) {
            for sample in &mut out.mid {
                sample.store(sample.load(simd) * gain.step());
            }
        }
    }
}

#[inline(never)]
fn sum<S: Span>(
    simd: S,
    tick: &Tick,
    runs: &[SidebandRun; 2],
    center: Sweep<S>,
    spacing: Sweep<S>,
    input: Option<&Block>,
    out: &mut Block,
) {
    outlined!(simd, {
        silence(simd, out);
        for run in runs {
            if !tick.any(run.count.load(simd).simd_gt(0)) {
                continue;
            }
            let center = Sweep { phase: center.phase + run.phase.load(simd), ..center };
            add_series(simd, run, center, spacing, input, out);
            for (index, amplitude) in &run.corrections {
                let amplitude = amplitude.load(simd);
                if tick.any(amplitude.simd_ne(0.0)) {
                    let mut partial = center.plus(spacing, index.load(simd));
                    for (at, sample) in out.iter_mut().enumerate() {
                        sample.store(
                            sin_pi(half_turns(moved(partial.step(), input, at))).mul_add(amplitude, sample.load(simd)),
                        );
                    }
                }
            }
        }
    })
}

/// Applies the patched input as phase modulation. A full-scale input moves the centre's phase by two turns.
#[inline(always)]
fn moved<S: Span>(phase: Ints<S>, input: Option<&Block>, at: usize) -> Ints<S> {
    match input {
        Some(input) => phase + phase_of(input[at].load(phase.simd) * 2.0),
        None => phase,
    }
}

/// Moorer's sum, about the run's middle. With h half the spacing's angle, M partials and a ratio b of at most 1, it is
/// the imaginary part of e^(i middle) [(1 - b^M) cos Mh - i (1 + b^M) sin Mh] / [(1 - b) cos h - i (1 + b) sin h].
/// No term is a difference of near equals, so it stays exact where the usual denominator vanishes.
#[inline(always)]
fn add_series<S: Span>(
    simd: S,
    run: &SidebandRun,
    mut center: Sweep<S>,
    mut spacing: Sweep<S>,
    input: Option<&Block>,
    out: &mut Block,
) {
    let count = run.count.load(simd);
    let ends = run.ends.load(simd);
    for (at, sample) in out.iter_mut().enumerate() {
        let half = spacing.step() >> 1;
        let [half_sine, half_cosine] = sin_cos_pi(half_turns(half));
        let ([whole_sine, whole_cosine], whole_sign) = sin_cos_to_a_sign(half * count);
        let ([sine, cosine], sign) = sin_cos_to_a_sign(moved(center.step(), input, at) + half * ends);
        let top_real = whole_cosine * run.numerator[0].load(simd);
        let top_imaginary = whole_sine * run.numerator[1].load(simd);
        let bottom_real = half_cosine * run.denominator[0].load(simd);
        let bottom_imaginary = half_sine * run.denominator[1].load(simd);
        let real = top_real.mul_add(bottom_real, top_imaginary * bottom_imaginary);
        let imaginary = top_real.mul_sub(bottom_imaginary, top_imaginary * bottom_real);
        let turned = sine.mul_add(real, cosine * imaginary);
        let size = bottom_real.mul_add(bottom_real, bottom_imaginary * bottom_imaginary);
        sample.store(sample.load(simd) + flip_sign(turned / size, (sign ^ whole_sign) & i32::MIN));
    }
}
