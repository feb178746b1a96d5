//! A second engine, which is mixed with the first or modulates it.

use std::f32::consts::SQRT_2;

use super::{Played, SoundSource, SourceResources, add, is_heard};
use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only};
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{EngineSet, Notes, Tick, VoiceSound};
use crate::params::Sections;
use crate::params::voice::{EngineInput, LayerMode};
use crate::synth::voice::pitch;

/// Keeps the layer's random numbers apart from the engine's.
const SEED: i32 = 0x2545_f491;

pub struct LayerSource {
    pub engines: EngineSet,
    envelope: Adsr,
    level: Ramp,
    /// Softens the attack when an edit starts the layer in the middle of a note.
    entry: Easing,
    /// Lanes that have waited out the delay.
    started: LaneSet,
}

impl SoundSource for LayerSource {
    #[inline(always)]
    fn is_patched(tick: &Tick) -> bool {
        tick.choice(tick.params.main.input) == EngineInput::Layer
    }

    fn new(rate: f32) -> Self {
        Self {
            engines: EngineSet::new(rate),
            envelope: Adsr::default(),
            level: Ramp::default(),
            entry: Easing::default(),
            started: LaneSet::NONE,
        }
    }

    fn reset(&mut self, rate: f32) {
        self.engines.reset(rate);
        self.envelope = Adsr::default();
        self.level = Ramp::default();
        self.entry = Easing::default();
        self.started = LaneSet::NONE;
    }

    #[inline(always)]
    fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut VoiceSound,
    ) -> Played<S> {
        if tick.choice(tick.params.layer.engine).kind().is_none() {
            self.started = LaneSet::NONE;
            return Played::nothing(age.simd, LaneSet::ALL);
        }
        self.started = self.started.without(tick.notes.fresh);
        self.play(tick, age, is_patched, resources, own)
    }

    #[inline(always)]
    fn mix<S: Span>(tick: &Tick, level: Line<S>, own: &VoiceSound, out: &mut VoiceSound) {
        match tick.choice(tick.params.layer.mode) {
            LayerMode::Mix => add(level, own, out),
            mode => modulate(mode, level, &own.mid, out),
        }
    }
}

impl LayerSource {
    /// The layer is a note of its own, which begins when its delay is over.
    #[inline(never)]
    fn play<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        layer: &mut VoiceSound,
    ) -> Played<S> {
        outlined!(age.simd, {
            let simd = age.simd;
            let ids = &tick.params.layer;
            let notes = tick.notes;
            let delay = tick.get(simd, ids.delay);
            let overdue = (age - delay) * tick.rate;
            let fresh = LaneSet::of(overdue.simd_gt(0.5)).and(notes.live).without(self.started);
            let is_switched = tick.edits.has_jump(&[ids.engine.id]);
            if is_switched {
                self.entry.start_from(splat(simd, 0.0));
            }
            self.started = self.started.or(fresh);
            let semitones = tick.get(simd, ids.fine).mul_add(0.01, tick.get(simd, ids.pitch));
            let notes = Notes {
                live: notes.live.and(self.started),
                fresh,
                onset: only(
                    fresh.mask(simd),
                    (-overdue + TICK as f32).round_ties_even().max(0.0).min((TICK - 1) as f32),
                )
                .into(),
                age: (notes.age.load(simd) - delay).max(0.0).into(),
                held_for: (notes.held_for.load(simd) - delay).max(0.0).into(),
                key: (notes.key.load(simd) + semitones).into(),
                seed: (notes.seed.load(simd) ^ SEED).into(),
                ..*notes
            };
            let frequency = pitch::bounded(tick.frequency.load(simd) * exp2(semitones / 12.0)).into();
            let changed = if fresh.is_empty() { tick.changed } else { Sections::ALL };
            let own = Tick { notes: &notes, frequency: &frequency, changed, ..*tick };

            let envelope = only(notes.live.mask(simd), own.envelope(simd, &mut self.envelope, &ids.envelope));
            let envelope = tick.ease(&mut self.entry, is_switched || tick.edits.has_jump(&[ids.delay]), envelope);
            let target = only(notes.live.mask(simd), envelope * tick.get(simd, ids.level));
            self.level.0 = only(notes.live.without(fresh).mask(simd), self.level.0.load(simd)).into();
            let level = self.level.to(target, LaneSet::NONE.mask(simd));
            let is_mixed = tick.choice(ids.mode) == LayerMode::Mix;
            let finished = if is_mixed { self.envelope.finished(simd).and(notes.live) } else { LaneSet::ALL };
            let feeds_engine = is_patched && own.any(envelope.simd_gt(0.0));
            let is_muted = !is_heard(&own, &level) && !feeds_engine;
            let may_return = own.in_use(ids.envelope.sustain) && !notes.live.and(notes.held).is_empty();
            let is_over = is_muted && !may_return && !own.any(envelope.simd_gt(0.0));
            let Some(kind) = tick.choice(ids.engine).kind().filter(|_| !is_over) else {
                self.engines.skip(fresh);
                return Played::nothing(simd, finished);
            };
            self.engines.render(simd, kind, &Tick { is_muted, ..own }, &mut resources.engines, layer);
            if is_muted {
                return Played::nothing(simd, finished);
            }
            own.silence_before_onset(simd, &mut layer.mid);
            if layer.has_side {
                own.silence_before_onset(simd, &mut layer.side);
            }
            Played { level: Some(level), envelope: only(notes.live.mask(simd), envelope), finished }
        })
    }
}

#[inline(never)]
fn modulate<S: Span>(mode: LayerMode, mut level: Line<S>, modulator: &Block, out: &mut VoiceSound) {
    outlined!(level.value.simd, {
        let simd = level.value.simd;
        for ((mid, side), modulator) in out.mid.iter_mut().zip(&mut out.side).zip(modulator) {
            // Ring modulation trades the carrier for its sidebands at equal power; amplitude modulation keeps it.
            let swing =
                if mode == LayerMode::Ring { modulator.load(simd).mul_sub(SQRT_2, 1.0) } else { modulator.load(simd) };
            let gain = swing.mul_add(level.step(), 1.0);
            mid.store(mid.load(simd) * gain);
            if out.has_side {
                side.store(side.load(simd) * gain);
            }
        }
    })
}
