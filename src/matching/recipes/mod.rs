//! Makes the candidates from which the search starts in each engine, and says which of their controls it may adjust.

mod additive;
mod chebyshev;
mod dsf;
mod fm;
mod iteration;
mod string;

use super::candidate::Candidate;
use super::recipe_input::RecipeInput;
use crate::params::params;
use crate::params::voice::EngineKind;

/// Makes an engine's starting candidate with this number. The numbers cycle through its kinds of start, the most
/// reliable first.
pub fn start(engine: EngineKind, input: &RecipeInput, number: usize) -> Candidate {
    let mut candidate = Candidate::new(engine);
    super::voice::begin(&mut candidate, input);
    let recipe = match engine {
        EngineKind::Fm => fm::start,
        EngineKind::Dsf => dsf::start,
        EngineKind::String => string::start,
        EngineKind::Additive => additive::start,
        EngineKind::Iteration => iteration::start,
        EngineKind::Chebyshev => chebyshev::start,
    };
    recipe(&mut candidate, input, number);
    candidate
}

/// Returns how many of every hundred starts go to an engine. FM has by far the most ways to go wrong.
pub fn percent_of_starts(engine: EngineKind) -> usize {
    match engine {
        EngineKind::Fm => 52,
        EngineKind::Dsf | EngineKind::String | EngineKind::Iteration => 12,
        EngineKind::Additive | EngineKind::Chebyshev => 6,
    }
}

/// Estimates how long a candidate takes to play, relative to one of FM. It is fitted to timings on AVX2.
pub fn playing_time(candidate: &Candidate) -> f32 {
    let partials = candidate.patch.values[params().engines.additive.partials];
    if candidate.engine() == EngineKind::Additive { 1.0 + partials / 24.0 } else { 1.0 }
}
