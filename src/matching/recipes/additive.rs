//! Starting points for the additive engine: the note's own harmonics as the drawn spectrum, or a reshaped built-in
//! spectrum.

use crate::matching::candidate::{Adjustable, Candidate, from_zero, linear, logarithmic};
use crate::matching::recipe_input::RecipeInput;
use crate::matching::voice;
use crate::params::engines::{DRAWN_PARTIALS, Spectrum};
use crate::params::params;

/// The amplitude of the strongest harmonic. It is below 1 since the engine turns down a spectrum with more than a
/// sine's power.
const DRAWN_PEAK: f32 = 0.5;
const INHARMONIC: [Spectrum; 3] = [Spectrum::Bar, Spectrum::Bell, Spectrum::Membrane];
const MOST_PARTIALS: usize = 128;

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let ids = &params().engines.additive;
    let note = input.note;
    match number % 3 {
        1 if !note.is_harmonic => {
            candidate.choose(ids.spectrum, INHARMONIC[number / 3 % INHARMONIC.len()]);
            candidate.set(ids.partials, 16.0);
            candidate.explore(ids.stretch, linear(0.7, 1.5));
            reshaped(candidate, input);
        }
        1 if number == 1 => {
            candidate.set(ids.partials, input.harmonics().min(MOST_PARTIALS) as f32);
            reshaped(candidate, input);
        }
        _ => drawn(candidate, input),
    }
    if !note.is_held {
        candidate.free(ids.decay, 0.5 * note.hertz / 261.0, from_zero(200.0));
    }
    if number > 0 {
        voice::vary_filters(candidate, input, number);
    }
}

fn drawn(candidate: &mut Candidate, input: &RecipeInput) {
    let ids = &params().engines.additive;
    let count = input.harmonics().min(DRAWN_PARTIALS);
    candidate.choose(ids.spectrum, Spectrum::Drawn);
    candidate.set(ids.partials, count as f32);
    for (index, amplitude) in input.note.harmonics(count).into_iter().enumerate() {
        let setting = Adjustable::Harmonic(ids.drawn[index], index + 1);
        candidate.add_variable(setting, DRAWN_PEAK * amplitude, logarithmic(1e-4, 1.0));
    }
}

fn reshaped(candidate: &mut Candidate, input: &RecipeInput) {
    let ids = &params().engines.additive;
    candidate.explore(ids.slope, linear(-24.0, 6.0));
    candidate.explore(ids.odd_even, linear(-1.0, 0.8));
    candidate.explore(ids.formant, logarithmic(input.note.hertz.max(50.0), 12_000.0));
    candidate.explore(ids.formant_gain, linear(-18.0, 18.0));
    candidate.explore(ids.formant_width, logarithmic(5.0, 48.0));
}
