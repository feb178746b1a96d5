//! Envelopes and key scaling as curves to draw, from the code that plays them.

use super::envelope::RateLevelEnvelope;
use super::operator::{NoteScaling, Operator};
use super::pitch::PitchEnvelope;
use super::scaling::MIDDLE_C_KEY;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::engines::{NO_EDITS, Notes, Overrides, Tick};
use crate::params::{Sections, Values, params};

const FIRST_STEP: f32 = 1e-4;
/// Each step lasts this fraction of the stage's time so far, so that a stage of any length takes a few hundred points
/// at most.
const STEP_GROWTH: f32 = 0.02;
const MOST_STEPS: usize = 4000;

/// An envelope at middle C, as points of seconds and value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// The points from key-down until the envelope rests on its third level.
    pub held: Vec<[f32; 2]>,
    /// The points from key-up until it rests on its fourth level. Their seconds start again from 0.
    pub released: Vec<[f32; 2]>,
    /// Where each stage ends.
    pub corners: [[f32; 2]; 4],
}

/// An operator's envelope, as amplitude from 0 to 1. Operators count from 0.
pub fn operator_outline(values: &Values, operator: usize) -> Outline {
    let ids = &params().engines.fm.operators[operator];
    let mut state = Operator::default();
    let mut outline = trace(values, |tick| {
        vectorized!(tick.width, simd => {
            if tick.changed != Sections::NONE {
                state.prepare(simd, tick, ids, &NoteScaling::of(simd, tick));
            }
            state.advance(simd, tick, ids, None);
        });
        (state.envelope, state.envelope.level[0].exp2())
    });
    outline.held.insert(0, [0.0, 0.0]);
    outline
}

/// The pitch envelope, in semitones.
pub fn pitch_outline(values: &Values) -> Outline {
    let mut state = PitchEnvelope::default();
    let mut outline = trace(values, |tick| {
        vectorized!(tick.width, simd => {
            if tick.changed != Sections::NONE {
                state.prepare(simd, tick);
            }
            state.advance(simd, tick, None);
        });
        (state.envelope, state.envelope.level[0] * 12.0)
    });
    outline.held.insert(0, [0.0, values[params().engines.fm.pitch_envelope.levels[3]]]);
    outline
}

/// What key scaling multiplies an operator's level by, for each MIDI key.
pub fn key_gains(values: &Values, operator: usize) -> [f32; 128] {
    let ids = &params().engines.fm.operators[operator];
    let overrides = Overrides::default();
    let mut gains = [0.0; 128];
    let level = values[ids.level].max(1e-6);
    for (chunk, gains) in gains.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let notes = Notes { key: Lanes(std::array::from_fn(|lane| (chunk * LANES + lane) as f32)), ..Notes::default() };
        let tick = &tick_of(values, &overrides, &notes);
        vectorized!(tick.width, simd => {
            (NoteScaling::of(simd, tick).scaled_level(tick, ids, splat(simd, level)) / level).store_array(gains);
        });
    }
    gains
}

fn tick_of<'a>(values: &'a Values, overrides: &'a Overrides, notes: &'a Notes) -> Tick<'a> {
    let (width, changed, frequency) = (Width::available()[0], Sections::ALL, &Lanes::ZERO);
    Tick {
        width,
        rate: 1.0,
        clock: 0,
        params: params(),
        engines: &params().engines,
        values,
        overrides,
        changed,
        edits: &NO_EDITS,
        notes,
        frequency,
        is_muted: false,
    }
}

/// Plays one note through `advance`, which returns the envelope and its value, in ticks of growing length.
fn trace(values: &Values, mut advance: impl FnMut(&Tick) -> (RateLevelEnvelope, f32)) -> Outline {
    let (overrides, mut outline, one) = (Overrides::default(), Outline::default(), LaneSet(1));
    let key = Lanes([MIDDLE_C_KEY; LANES]);
    let velocity = Lanes([100.0 / 127.0; LANES]);
    let first = Notes { live: one, fresh: one, held: one, key, velocity, ..Notes::default() };
    let held = Notes { fresh: LaneSet::NONE, ..first };
    let released = Notes { held: LaneSet::NONE, ..held };
    let mut tick = tick_of(values, &overrides, &first);
    let mut now = 0.0;
    for stage in 0..4 {
        if stage == 3 {
            (tick.notes, now) = (&released, 0.0);
            outline.released.push([0.0, outline.corners[2][1]]);
        }
        let start = now;
        for _ in 0..MOST_STEPS {
            let step = FIRST_STEP + (now - start) * STEP_GROWTH;
            (tick.rate, now) = (TICK as f32 / step, now + step);
            let (envelope, value) = advance(&tick);
            (tick.notes, tick.changed) = (if stage == 3 { &released } else { &held }, Sections::NONE);
            outline.corners[stage] = [now, value];
            if stage == 3 { &mut outline.released } else { &mut outline.held }.push([now, value]);
            if envelope.progress(0) > stage {
                break;
            }
        }
    }
    outline
}
