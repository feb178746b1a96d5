//! Starting points for the summation engine: one series of sidebands, whose ratio follows an envelope.

use crate::matching::candidate::{Candidate, linear};
use crate::matching::recipe_input::RecipeInput;
use crate::matching::voice;
use crate::params::engines::Sides;
use crate::params::params;

const SIDEBANDS: [f32; 11] = [128.0, 128.0, 128.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 32.0];

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let ids = &params().engines.dsf;
    candidate.pick(ids.spacing, &input.spacings());
    candidate.pick(ids.sidebands, &SIDEBANDS);
    candidate.explore(ids.ratio, linear(0.02, 1.2));
    if number % 3 == 2 {
        candidate.choose(ids.sides, Sides::Two);
        candidate.pick(ids.center, &input.ratios());
        candidate.explore(ids.phase, linear(0.0, 90.0));
    }
    // The first start is left plain, in case that is all there is to the note.
    if number > 0 {
        voice::explore_filters(candidate, input);
        candidate.free(ids.env_amount, 0.02, linear(-0.6, 0.9));
        voice::free_envelope(candidate, input.note, &ids.envelope);
    }
}
