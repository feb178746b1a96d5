//! The data that the editor draws, computed by the code that makes the sound. Each picture is of a held note at full
//! velocity, at 48 kHz.

pub use super::clock::lfo_ids;
pub use super::keyboard::arpeggio::order::note_at as arpeggio_note;
use super::keyboard::{curved_velocity, unison_place};
use super::scale::{KeyMap, Tuning};
use super::status::NoteStatus;
use super::temperament::key_pitch;
use super::voice::filter;
use crate::dsp::adsr::{attack_level, remaining};
use crate::dsp::lanes::*;
use crate::dsp::math::to_ints;
pub use crate::engines::Partial;
use crate::engines::lfo::wave;
use crate::engines::sample::grain_window;
use crate::engines::{MIDDLE_C, NO_EDITS, Notes, Overrides, Tick, additive, chebyshev, dsf, iteration, string};
use crate::params::modulation::{Envelope, LfoShape};
use crate::params::sample::GrainWindow;
use crate::params::{Id, Sections, Values, params};

const RATE: f32 = 48_000.0;

fn probe<T>(values: &Values, hertz: f32, look: impl FnOnce(&Tick) -> T) -> T {
    let (all, frequency) = (LaneSet::ALL, Lanes([hertz; LANES]));
    let notes = Notes { live: all, fresh: all, held: all, velocity: Lanes([1.0; LANES]), ..Notes::default() };
    look(&Tick {
        width: Width::detect(),
        rate: RATE,
        clock: 0,
        params: params(),
        engines: &params().engines,
        values,
        overrides: &Overrides::default(),
        changed: Sections::ALL,
        edits: &NO_EDITS,
        notes: &notes,
        frequency: &frequency,
        is_muted: false,
    })
}

/// The summation's sidebands. Reflected ones have negative frequencies.
pub fn sidebands(values: &Values, hertz: f32) -> Vec<Partial> {
    probe(values, hertz, dsf::sidebands)
}

/// The additive engine's partials, in the order of the base spectrum.
pub fn partials(values: &Values, hertz: f32) -> Vec<Partial> {
    probe(values, hertz, additive::partials)
}

/// The seconds in which each of the string's first harmonics falls 60 dB.
pub fn string_decays(values: &Values, hertz: f32, harmonics: usize) -> Vec<f32> {
    probe(values, hertz, |tick| string::decay_times(tick, harmonics))
}

/// One period of the wave that the excitation puts on the string.
pub fn string_excitation(values: &Values, hertz: f32) -> Vec<f32> {
    probe(values, hertz, string::pluck_shape)
}

/// The Chebyshev engine's sustained drive, and its transfer curve at each input from -1 to 1.
pub fn transfer_curve(values: &Values, inputs: &[f32]) -> (f32, Vec<f32>) {
    probe(values, MIDDLE_C, |tick| chebyshev::transfer(tick, inputs))
}

/// The sine map's `count`th iterate from each `[x, r]`.
pub fn iterates(count: f32, points: &[[f32; 2]]) -> Vec<f32> {
    probe(&Values::default(), MIDDLE_C, |tick| iteration::iterates(tick, count, points))
}

/// The gain of a filter, counted from 0, at each frequency, with its cutoff moved by `semitones`.
pub fn filter_response(values: &Values, number: usize, semitones: f32, frequencies: &[f32]) -> Vec<f32> {
    probe(values, MIDDLE_C, |tick| {
        map_lanes!(frequencies, |simd, hertz| {
            filter::FilterResponse::of(tick, &tick.params.filters[number], splat(simd, semitones))
                .magnitude(tick, hertz)
        })
    })
}

/// The level that an envelope has reached in a note.
pub fn envelope_level(values: &Values, ids: &Envelope, note: NoteStatus) -> f32 {
    let progress = |time: f32, id: Id| [time / values[id].max(1e-6)];
    let sustain = values[ids.sustain];
    let held = match note.held_for - values[ids.attack] {
        ..0.0 => attack_shape(values[ids.attack_curve], &progress(note.held_for, ids.attack))[0],
        time => {
            sustain
                + (1.0 - sustain)
                    * fall_shape(values[ids.decay_curve], &progress(time, ids.decay).map(|x| x.min(64.0)))[0]
        }
    };
    held * fall_shape(values[ids.release_curve], &progress(note.age - note.held_for, ids.release).map(|x| x.min(64.0)))
        [0]
}

/// Returns a grain's window at each fraction of its length.
pub fn grain_shape(shape: GrainWindow, progress: &[f32]) -> Vec<f32> {
    map_lanes!(progress, |_simd, x| grain_window(shape, x))
}

/// Returns an attack's level at each fraction of its time.
pub fn attack_shape(curve: f32, progress: &[f32]) -> Vec<f32> {
    map_lanes!(progress, |simd, x| attack_level(x, splat(simd, curve)))
}

/// Returns what is left of a decay or a release at each fraction of its time.
pub fn fall_shape(curve: f32, progress: &[f32]) -> Vec<f32> {
    map_lanes!(progress, |simd, x| remaining(x, splat(simd, curve)))
}

/// An LFO's value after each number of cycles.
pub fn lfo_shape(shape: LfoShape, cycles: &[f32]) -> Vec<f32> {
    map_lanes!(cycles, |simd, x| wave(shape, Ints::splat(simd, 7), to_ints(x.floor()), x - x.floor()))
}

pub fn key_pitches(values: &Values, tuning: Option<&Tuning>) -> KeyMap {
    let key_map = tuning.map(Tuning::key_map);
    std::array::from_fn(|key| key_pitch(key as u8, values, key_map.as_ref()))
}

pub fn velocity(values: &Values, played: f32) -> f32 {
    curved_velocity(played, values[params().keys.velocity_curve])
}

/// Each unison copy's detuning in cents, and its pan.
pub fn unison_copies(values: &Values) -> Vec<(f32, f32)> {
    let ids = &params().unison;
    let count = values[params().unison.count] as usize;
    let places = (0..count).map(|copy| unison_place(copy, count));
    places.map(|(pitch, pan)| (pitch * values[ids.detune], pan * values[ids.width])).collect()
}
