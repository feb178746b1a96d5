//! What a voice starts from: the engine, the layer and the noise.

use std::f32::consts::SQRT_2;

use super::Scene;
use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, only};
use crate::dsp::noise::{Color, Noise};
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{Notes, Rack, Shared, Sound, Tick};
use crate::params::voice::{LayerMode, NoiseColor};
use crate::params::{Choice, Sections};

/// Keeps the layer's and the noise's random numbers apart from the engine's.
const LAYER_SEED: i32 = 0x2545_f491;
const NOISE_SEED: i32 = 0x6c07_8965;

/// A filter for each [`NoiseColor`], in its order.
pub fn noise_colors(rate: f32) -> Box<[Color]> {
    let rate = Noise::own_rate(rate);
    let sloped = |steps| Color::sloped(steps, rate);
    let design = |color: &NoiseColor| match color {
        NoiseColor::White => sloped(0),
        NoiseColor::Pink => sloped(-1),
        NoiseColor::Brown => sloped(-2),
        NoiseColor::Black => sloped(-4),
        NoiseColor::Blue => sloped(1),
        NoiseColor::Violet => sloped(2),
        NoiseColor::Grey => Color::grey(rate),
    };
    NoiseColor::ALL.iter().map(design).collect()
}

pub struct Sources {
    main: Rack,
    main_level: Ramp,
    layer: Rack,
    layer_envelope: Adsr,
    layer_level: Ramp,
    /// Lanes whose layer has waited out its delay.
    layer_started: LaneSet,
    noise: Noise,
    noise_level: Ramp,
}

#[inline(always)]
fn is_heard<S: Simd>(tick: &Tick, level: &Line<S>) -> bool {
    tick.any(level.value.simd_ne(0.0) | level.slope.simd_ne(0.0))
}

impl Sources {
    pub fn new(rate: f32) -> Self {
        Self {
            main: Rack::new(rate),
            main_level: Ramp::default(),
            layer: Rack::new(rate),
            layer_envelope: Adsr::default(),
            layer_level: Ramp::default(),
            layer_started: LaneSet::NONE,
            noise: Noise::new(rate),
            noise_level: Ramp::default(),
        }
    }

    /// `age` is each note's, in seconds, at the end of the tick. `spare` is working room.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        tick: &Tick,
        scene: &Scene,
        age: Floats<S>,
        shared: &mut Shared,
        [out, spare]: &mut [Sound; 2],
    ) {
        let (simd, ids, fresh) = (age.simd, tick.params, tick.fresh(age.simd));
        let level = self.main_level.to(tick.get(simd, ids.source.level), fresh);
        let is_muted = !is_heard(tick, &level);
        self.main.render(tick.choice(ids.source.engine), &Tick { is_muted, ..*tick }, shared, out);
        if is_muted {
            out.mid = SILENT_BLOCK;
            out.has_side = false;
            out.finished = LaneSet::NONE;
        } else if tick.any(level.value.simd_ne(1.0) | level.slope.simd_ne(0.0)) {
            scale(level, out);
        }

        self.layer_started = self.layer_started.without(tick.notes.fresh);
        if tick.choice(ids.layer.engine).kind().is_some() {
            self.add_layer(tick, age, shared, out, spare);
        } else {
            self.layer_started = LaneSet::NONE;
        }

        self.noise.restart(tick.notes.fresh);
        let level = self.noise_level.to(tick.get(simd, ids.noise.level), fresh);
        if is_heard(tick, &level) {
            let color = &scene.noise_colors[tick.choice(ids.noise.color).index()];
            self.noise.render(color, tick.notes.seed.load(simd) ^ NOISE_SEED, tick.clock, &mut spare.mid);
            add(level, &spare.mid, &mut out.mid);
            out.finished = LaneSet::NONE;
        }
        tick.silence_before_onset(simd, &mut out.mid);
        if out.has_side {
            tick.silence_before_onset(simd, &mut out.side);
        }
    }

    /// The layer is a note of its own, which begins when its delay is over.
    #[inline(never)]
    fn add_layer<S: Simd>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        shared: &mut Shared,
        out: &mut Sound,
        layer: &mut Sound,
    ) {
        outlined!(age.simd, {
            let (simd, ids, notes) = (age.simd, &tick.params.layer, tick.notes);
            let delay = tick.get(simd, ids.delay);
            let overdue = (age - delay) * tick.rate;
            let fresh = LaneSet::of(overdue.simd_gt(0.5)).and(notes.live).without(self.layer_started);
            self.layer_started = self.layer_started.or(fresh);
            let semitones = tick.get(simd, ids.fine).mul_add(0.01, tick.get(simd, ids.pitch));
            let notes = Notes {
                live: notes.live.and(self.layer_started),
                fresh,
                onset: only(
                    fresh.mask(simd),
                    (-overdue + TICK as f32).round_ties_even().max(0.0).min((TICK - 1) as f32),
                )
                .into(),
                age: (notes.age.load(simd) - delay).max(0.0).into(),
                held_for: (notes.held_for.load(simd) - delay).max(0.0).into(),
                key: (notes.key.load(simd) + semitones).into(),
                seed: (notes.seed.load(simd) ^ LAYER_SEED).into(),
                ..*notes
            };
            let frequency = super::pitch::bounded(tick.frequency.load(simd) * exp2(semitones / 12.0)).into();
            let changed = if fresh.is_empty() { tick.changed } else { Sections::ALL };
            let own = Tick { notes: &notes, frequency: &frequency, changed, ..*tick };

            let envelope = own.envelope(simd, &mut self.layer_envelope, &ids.envelope);
            let target = only(notes.live.mask(simd), envelope * tick.get(simd, ids.level));
            self.layer_level.0 = only(notes.live.without(fresh).mask(simd), self.layer_level.0.load(simd)).into();
            let mut level = self.layer_level.to(target, LaneSet::NONE.mask(simd));
            let mode = tick.choice(ids.mode);
            if mode == LayerMode::Mix {
                out.finished = out.finished.and(self.layer_envelope.finished(simd)).and(notes.live);
            }
            let is_muted = !is_heard(&own, &level);
            let may_return = own.in_use(ids.envelope.sustain) && !notes.live.and(notes.held).is_empty();
            let is_over = is_muted && !may_return && !own.any(envelope.simd_gt(0.0));
            let Some(kind) = tick.choice(ids.engine).kind().filter(|_| !is_over) else {
                return self.layer.skip(fresh);
            };
            self.layer.render(kind, &Tick { is_muted, ..own }, shared, layer);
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

#[inline(always)]
fn scale<S: Simd>(gain: Line<S>, sound: &mut Sound) {
    for block in [&mut sound.mid, &mut sound.side].into_iter().take(1 + usize::from(sound.has_side)) {
        let mut gain = gain;
        for sample in block {
            *sample = (sample.load(gain.value.simd) * gain.step()).into();
        }
    }
}

#[inline(always)]
fn add<S: Simd>(mut gain: Line<S>, from: &Block, to: &mut Block) {
    let simd = gain.value.simd;
    for (from, to) in from.iter().zip(to) {
        *to = from.load(simd).mul_add(gain.step(), to.load(simd)).into();
    }
}
