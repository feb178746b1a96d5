//! Six-operator FM: each operator is a sine whose phase other operators move.

mod algorithm;
mod envelope;
mod kernel;
mod lfo;
mod operator;
mod outline;
mod pitch;
mod scaling;
mod solo;

use std::f32::consts::TAU;

pub use algorithm::Algorithm;
use algorithm::OUTPUT_BUS;
pub use envelope::{FALL_OCTAVES, RISE_TIME_CONSTANTS};
use kernel::{Oscillator, run_loop};
use lfo::FmLfo;
use operator::{NoteScaling, Operator, is_stepped};
pub use outline::{Outline, key_gains, operator_outline, pitch_outline};
use pitch::PitchEnvelope;
pub use scaling::{MIDDLE_GROUP, SLOWEST_RATE};

use super::{Engine, EngineResources, PatchedInput, Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::decimator::{Decimator, Oversampled};
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::math::{only, unit};
use crate::dsp::ramp::{Line, Ramp};
use crate::params::fm::OPERATORS;

/// A modulator's index at full level, 4 pi, in half turns.
const FULL_INDEX: f32 = 4.0;
/// An operator fades out over this fraction of its sample rate, just below Nyquist, so that its own frequency never
/// aliases.
const NYQUIST_FADE: f32 = 0.05;

#[derive(Default)]
pub struct Fm {
    operators: [Operator; OPERATORS],
    pitch: PitchEnvelope,
    lfo: FmLfo,
    feedback: Ramp,
    history: [Lanes; 2],
    interpolator: Interpolator,
    decimator: Decimator,
    /// The keys and velocities that the operators were prepared for. A slur changes them within a note.
    prepared_for: [Lanes; 2],
}

impl Engine for Fm {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let ids = &tick.engines.fm;
        let algorithm = Algorithm::numbered(tick.values[ids.algorithm]);
        let factor = tick.choice(tick.params.main.oversampling).factor();
        self.prepare(simd, tick);
        let oscillators = self.advance(simd, tick, algorithm, factor);
        if tick.is_muted {
            self.feedback = Ramp::default();
            self.history = [Lanes::ZERO; 2];
            self.decimator = Decimator::default();
            return;
        }
        let input = &mut *resources.input;
        if input.is_patched {
            let raised = self.interpolator.raise(simd, factor, tick.notes.fresh, &input.sound, &mut input.raised);
            raised.iter_mut().for_each(|sample| *sample = (sample.load(simd) * FULL_INDEX).into());
        }
        self.sound(tick, algorithm, &oscillators, &mut resources.scratch, input, TICK * factor);

        let samples = &mut resources.scratch[OUTPUT_BUS];
        tick.silence_before_onset(simd, &mut samples[..TICK * factor]);
        self.decimator.process(simd, factor, tick.fresh(simd), samples, &mut out.mid);

        out.finished = tick.notes.live.without(tick.notes.held);
        for index in 0..OPERATORS {
            if !out.finished.is_empty() && algorithm.is_carrier(index) {
                out.finished = out.finished.and(self.operators[index].ended(simd, tick, &ids.operators[index]));
            }
        }
    }
}

impl Fm {
    #[inline(always)]
    fn prepare<S: Span>(&mut self, simd: S, tick: &Tick) {
        let ids = &tick.engines.fm;
        let notes = tick.notes;
        let [key, velocity] = &self.prepared_for;
        let slurred =
            key.load(simd).simd_ne(notes.key.load(simd)) | velocity.load(simd).simd_ne(notes.velocity.load(simd));
        if tick.changed(ids.section) || tick.any(slurred) {
            let note_scaling = NoteScaling::of(simd, tick);
            for (operator, ids) in self.operators.iter_mut().zip(&ids.operators) {
                operator.prepare(simd, tick, ids, &note_scaling);
            }
            self.pitch.prepare(simd, tick);
            self.prepared_for = [notes.key, notes.velocity];
        }
    }

    /// Moves the envelopes, the LFO and the phases on by one tick.
    #[inline(always)]
    fn advance<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        algorithm: &Algorithm,
        factor: usize,
    ) -> [Oscillator<S>; OPERATORS] {
        let ids = &tick.engines.fm;
        let steps = TICK * factor;
        let period = 1.0 / tick.rate;
        let movement = self.lfo.advance(simd, tick);
        let hertz = tick.frequency.load(simd) * self.pitch.advance(simd, tick, movement.map(|lfo| lfo.semitones));
        let (index, fades) = (tick.get(simd, ids.depth) * FULL_INDEX, !is_stepped(tick));
        let has_jumped = tick.edits.has_jump_in(ids.section);

        let mut oscillators = [Oscillator::silent(simd); OPERATORS];
        for (number, oscillator) in oscillators.iter_mut().enumerate() {
            let operator = &mut self.operators[number];
            let ids = &ids.operators[number];
            operator.advance(simd, tick, ids, movement.map(|lfo| lfo.attenuation));
            let turns = operator.turns(tick, ids, hertz, period);
            let turns = tick.ease(&mut operator.eased_turns, has_jumped, turns) * (1.0 / factor as f32);
            let mut gain = tick.ease(&mut operator.eased_amplitude, has_jumped, operator.amplitude.load(simd));
            if fades {
                gain *= unit(turns.mul_add(-1.0 / NYQUIST_FADE, 0.5 / NYQUIST_FADE));
            }
            if !algorithm.is_carrier(number) {
                gain *= index;
            }
            let gain = operator.gain.over(steps, gain, tick.fresh(simd));
            *oscillator = Oscillator { sweep: operator.sweep(tick, turns, steps), gain };
        }
        oscillators
    }

    /// Runs the operators that can be heard, from the highest down, and leaves their sum on the output bus.
    #[inline(always)]
    fn sound<S: Span>(
        &mut self,
        tick: &Tick,
        algorithm: &Algorithm,
        oscillators: &[Oscillator<S>; OPERATORS],
        buses: &mut [Oversampled; 6],
        patched: &mut PatchedInput,
        steps: usize,
    ) {
        let simd = oscillators[0].gain.value.simd;
        let mut heard = 0u8;
        for (number, oscillator) in oscillators.iter().enumerate() {
            heard |= u8::from(algorithm.reaches(number, heard) && is_audible(tick, &oscillator.gain)) << number;
        }
        // The factor converts radians to half turns, and halves the sum of two samples.
        let amount = tick.get(simd, tick.engines.fm.feedback) * (1.0 / TAU);
        let feedback = amount * self.operators[algorithm.loop_from].eased_amplitude.last(simd);
        let feedback = self.feedback.over(steps, feedback, tick.fresh(simd));
        let looping = heard >> algorithm.loop_from & 1 == 1 && is_audible(tick, &feedback);
        if !looping {
            self.history = [Lanes::ZERO; 2];
        }

        let solo = tick.notes.live.only_lane().filter(|_| !patched.is_patched);
        let mut filled = [false; 6];
        for number in (0..OPERATORS).rev().filter(|number| heard >> number & 1 == 1) {
            let (bus, inside_loop) = (algorithm.bus_from(number), algorithm.loop_from..=algorithm.loop_to);
            let patched_in = (patched.is_patched && algorithm.is_carrier(number)).then_some(&patched.raised[..steps]);
            if !looping || !inside_loop.contains(&number) {
                let input = algorithm.bus_into(number).filter(|&input| filled[input]);
                let (mut modulation, out) = match input.map(|input| buses.get_disjoint_mut([input, bus])) {
                    Some(Ok([input, out])) => (Some(&input[..]), out),
                    _ => (None, &mut buses[bus]),
                };
                if let Some(raised) = patched_in {
                    modulation = Some(modulation.map_or(raised, |own| sum(simd, own, raised, &mut patched.summed)));
                }
                if let Some(lane) = solo {
                    let rows = &mut out[..steps / S::LANES];
                    solo::staggered(&oscillators[number], lane).run::<true>(modulation, rows, filled[bus]);
                } else {
                    oscillators[number].run::<false>(modulation, &mut out[..steps], filled[bus]);
                }
                filled[bus] = true;
            } else if number == algorithm.loop_from {
                let (out, add) =
                    if solo.is_some() { (&mut patched.summed, false) } else { (&mut buses[bus], filled[bus]) };
                self.run_loop(tick, &oscillators[inside_loop], feedback, patched_in, &mut out[..steps], add);
                if let Some(lane) = solo {
                    solo::gather(simd, &patched.summed[..steps], lane, &mut buses[bus], filled[bus]);
                }
                filled[bus] = true;
            }
        }
        if !filled[OUTPUT_BUS] {
            silence(simd, &mut buses[OUTPUT_BUS][..steps]);
        } else if solo.is_some() {
            solo::spread(simd, &mut buses[OUTPUT_BUS][..steps]);
        }
    }

    #[inline(always)]
    fn run_loop<S: Span>(
        &mut self,
        tick: &Tick,
        stack: &[Oscillator<S>],
        feedback: Line<S>,
        input: Option<&[Lanes]>,
        out: &mut [Lanes],
        add: bool,
    ) {
        let simd = feedback.value.simd;
        let kept = !tick.fresh(simd);
        let mut history = [only(kept, self.history[0].load(simd)), only(kept, self.history[1].load(simd))];
        match *stack {
            [a] => run_loop([a], feedback, &mut history, input, out, add),
            [a, b] => run_loop([a, b], feedback, &mut history, input, out, add),
            [a, b, c, ..] => run_loop([a, b, c], feedback, &mut history, input, out, add),
            [] => {}
        }
        self.history = [history[0].into(), history[1].into()];
    }
}

#[inline(never)]
fn sum<'a, S: Span>(simd: S, one: &[Lanes], other: &[Lanes], out: &'a mut [Lanes]) -> &'a [Lanes] {
    outlined!(simd, {
        for ((out, one), other) in out.iter_mut().zip(one).zip(other) {
            out.store(one.load(simd) + other.load(simd));
        }
    });
    out
}

#[inline(always)]
fn is_audible<S: Span>(tick: &Tick, gain: &Line<S>) -> bool {
    tick.any(gain.value.simd_ne(0.0) | gain.slope.simd_ne(0.0))
}

#[cfg(test)]
mod tests;
