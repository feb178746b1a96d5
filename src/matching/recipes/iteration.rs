//! Starting points for the iteration engine, with settings that stop short of chaos.

use std::f32::consts::FRAC_PI_2;

use crate::matching::candidate::{Candidate, linear};
use crate::matching::recipe_input::RecipeInput;
use crate::matching::voice;
use crate::params::params;

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let ids = &params().engines.iteration;
    candidate.explore(ids.r, linear(0.5, 3.3));
    candidate.explore(ids.x_depth, linear(0.03, FRAC_PI_2));
    // An orbit about zero has only odd harmonics, and few enough controls to be searched through.
    if number.is_multiple_of(3) {
        candidate.pick(ids.count, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        return;
    }
    candidate.explore(ids.count, linear(1.0, 7.0));
    candidate.explore(ids.x, linear(0.0, FRAC_PI_2));
    if number % 3 == 2 {
        candidate.pick(ids.ratio, &input.spacings());
        candidate.explore(ids.r_depth, linear(0.0, 2.0));
        candidate.explore(ids.phase, linear(-180.0, 180.0));
    }
    voice::explore_filters(candidate, input);
}
