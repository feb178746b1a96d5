//! Starting points for the string engine: plucked or struck for a note that decays, and blown for one that is held.

use crate::matching::candidate::{Candidate, linear, logarithmic};
use crate::matching::recipe_input::RecipeInput;
use crate::matching::voice;
use crate::params::engines::Excitation;
use crate::params::params;

const STRIKES: [Excitation; 4] = [Excitation::Pluck, Excitation::Pluck, Excitation::Hammer, Excitation::Noise];
/// The string's velocity sensitivity, which makes soft notes duller.
const VELOCITY: f32 = 0.2;
const LONGEST_DECAY: f32 = 30.0;

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let ids = &params().engines.string;
    let note = input.note;
    candidate.set(ids.velocity, VELOCITY);
    candidate.explore(ids.brightness, linear(0.0, 1.0));
    if note.is_held {
        candidate.choose(ids.excitation, Excitation::Breath);
        // With a shorter decay there is more breath than tone.
        candidate.free(ids.decay, 4.0, logarithmic(1.0, 20.0));
    } else {
        candidate.choose(ids.excitation, STRIKES[number % STRIKES.len()]);
        candidate.explore(ids.pick, linear(0.0, 0.5));
        candidate.free(ids.decay, note.decay, logarithmic(0.05, 60.0));
        // The string dies away by itself, so the amp envelope is kept out of its way.
        candidate.set(params().amp.envelope.decay, LONGEST_DECAY);
    }
    candidate.free(ids.damping, 0.4, linear(0.0, 1.0));
    if !note.is_harmonic {
        candidate.explore(ids.stiffness, linear(0.01, 1.0));
    }
    if !number.is_multiple_of(3) {
        voice::explore_filters(candidate, input);
    }
    if number % 3 == 2 && !note.is_held {
        candidate.free(ids.second, 0.3, linear(0.01, 1.0));
        candidate.free(ids.detune, 1.0, logarithmic(0.1, 8.0));
        candidate.free(ids.coupling, 0.3, linear(0.0, 1.0));
    }
}
