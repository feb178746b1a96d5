//! Starting points for the Chebyshev engine, with the note's own harmonics as the weights.

use crate::matching::candidate::{Adjustable, Candidate, linear, logarithmic};
use crate::matching::recipe_input::RecipeInput;
use crate::matching::voice;
use crate::params::engines::CHEBYSHEV_TERMS;
use crate::params::{Range, Unit, params};

/// The value of the strongest weight. It is below 1 since the engine turns down a curve with more than a sine's power.
const PEAK: f32 = 0.5;
/// When the drive moves, each weight needs a lane to measure its slope, so no more than this many are used.
const MOST_DRIVEN: usize = 14;

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let ids = &params().engines.chebyshev;
    let is_driven = number % 3 == 2;
    let count = input.harmonics().min(if is_driven { MOST_DRIVEN } else { CHEBYSHEV_TERMS });
    for (index, amplitude) in input.note.harmonics(count).into_iter().enumerate() {
        if is_driven {
            // Signs that alternate in pairs make the tone change evenly with the drive.
            let sign = if index % 4 < 2 { 1.0 } else { -1.0 };
            candidate.free(ids.weights[index], sign * PEAK * amplitude, Range::centred(1.0, Unit::Plain));
        } else {
            let setting = Adjustable::Harmonic(ids.weights[index], index + 1);
            candidate.add_variable(setting, PEAK * amplitude, logarithmic(1e-4, 1.0));
        }
    }
    if is_driven {
        candidate.free(ids.drive, 0.9, linear(0.05, 1.0));
        candidate.free(ids.env_amount, 0.08, linear(0.0, 1.0));
        voice::free_envelope(candidate, input.note, &ids.envelope);
        if !input.note.is_harmonic {
            candidate.pick(ids.ring_ratio, &input.spacings());
            candidate.explore(ids.ring, linear(0.0, 1.0));
        }
    } else if number > 0 {
        voice::vary_filters(candidate, input, number);
    }
}
