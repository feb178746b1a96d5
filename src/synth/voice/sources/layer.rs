//! A second engine, which is mixed with the first or modulates it.

use std::f32::consts::SQRT_2;

use super::{SoundSource, SourceResources, add, is_heard};
use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only};
use crate::dsp::ramp::Ramp;
use crate::engines::{EngineSet, Notes, Sound, Tick};
use crate::params::Sections;
use crate::params::voice::LayerMode;
use crate::synth::voice::pitch;

/// Keeps the layer's random numbers apart from the engine's.
const SEED: i32 = 0x2545_f491;

pub struct LayerSource {
    engines: EngineSet,
    envelope: Adsr,
    level: Ramp,
    /// Lanes that have waited out the delay.
    started: LaneSet,
}

impl SoundSource for LayerSource {
    fn new(rate: f32) -> Self {
        Self {
            engines: EngineSet::new(rate),
            envelope: Adsr::default(),
            level: Ramp::default(),
            started: LaneSet::NONE,
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound) {
        if tick.choice(tick.params.layer.engine).kind().is_some() {
            self.started = self.started.without(tick.notes.fresh);
            self.play(tick, age, resources, out);
        } else {
            self.started = LaneSet::NONE;
        }
    }
}

impl LayerSource {
    /// The layer is a note of its own, which begins when its delay is over.
    #[inline(never)]
    fn play<S: Simd>(&mut self, tick: &Tick, age: Floats<S>, resources: &mut SourceResources, out: &mut Sound) {
        outlined!(age.simd, {
            let simd = age.simd;
            let ids = &tick.params.layer;
            let notes = tick.notes;
            let delay = tick.get(simd, ids.delay);
            let overdue = (age - delay) * tick.rate;
            let fresh = LaneSet::of(overdue.simd_gt(0.5)).and(notes.live).without(self.started);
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

            let envelope = own.envelope(simd, &mut self.envelope, &ids.envelope);
            let target = only(notes.live.mask(simd), envelope * tick.get(simd, ids.level));
            self.level.0 = only(notes.live.without(fresh).mask(simd), self.level.0.load(simd)).into();
            let mut level = self.level.to(target, LaneSet::NONE.mask(simd));
            let mode = tick.choice(ids.mode);
            if mode == LayerMode::Mix {
                out.finished = out.finished.and(self.envelope.finished(simd)).and(notes.live);
            }
            let is_muted = !is_heard(&own, &level);
            let may_return = own.in_use(ids.envelope.sustain) && !notes.live.and(notes.held).is_empty();
            let is_over = is_muted && !may_return && !own.any(envelope.simd_gt(0.0));
            let Some(kind) = tick.choice(ids.engine).kind().filter(|_| !is_over) else {
                return self.engines.skip(fresh);
            };
            let layer = &mut resources.scratch;
            self.engines.render(kind, &Tick { is_muted, ..own }, &mut resources.engines, layer);
            if is_muted {
                return;
            }
            own.silence_before_onset(simd, &mut layer.mid);

            if mode == LayerMode::Mix {
                add(level, &layer.mid, &mut out.mid);
                if layer.has_side {
                    if !std::mem::replace(&mut out.has_side, true) {
                        out.side = SILENT_BLOCK;
                    }
                    own.silence_before_onset(simd, &mut layer.side);
                    add(level, &layer.side, &mut out.side);
                }
                return;
            }
            for ((mid, side), modulator) in out.mid.iter_mut().zip(&mut out.side).zip(&layer.mid) {
                // Ring modulation trades the carrier for its sidebands at equal power; amplitude modulation keeps it.
                let swing = if mode == LayerMode::Ring {
                    modulator.load(simd).mul_sub(SQRT_2, 1.0)
                } else {
                    modulator.load(simd)
                };
                let gain = swing.mul_add(level.step(), 1.0);
                *mid = (mid.load(simd) * gain).into();
                if out.has_side {
                    *side = (side.load(simd) * gain).into();
                }
            }
        })
    }
}
