//! Picks out the controls of a candidate's engine that set its level, and those that change its timbre.

use super::candidate::{Adjustable, Candidate, Variable};
use crate::engines::fm::Algorithm;
use crate::params::voice::EngineKind;
use crate::params::{Id, params};

/// Harmonics up to this one lie in bands of their own, and so can each be moved separately.
const RESOLVED: usize = 8;

/// Returns the controls that together set the engine's level, if it has any.
pub fn levels(candidate: &Candidate) -> Vec<Id> {
    if candidate.engine() == EngineKind::Fm { fm_carrier_levels(candidate) } else { harmonics(candidate, usize::MAX) }
}

/// Returns the controls that a drawn function may move to follow the note's changes of timbre. Each comes with its
/// starting amount in the matrix, which is 0 for a level.
pub fn timbre_controls(candidate: &Candidate) -> Vec<(Id, f32)> {
    match candidate.engine() {
        EngineKind::Fm => fm_timbre_controls(candidate),
        EngineKind::Dsf => vec![(params().engines.dsf.ratio, 0.03)],
        EngineKind::Additive => {
            [(params().engines.additive.slope, 0.05)].into_iter().chain(low_harmonics(candidate)).collect()
        }
        EngineKind::Chebyshev => low_harmonics(candidate).collect(),
        EngineKind::String | EngineKind::Iteration => Vec::new(),
    }
}

fn harmonics(candidate: &Candidate, highest: usize) -> Vec<Id> {
    let harmonic = |variable: &Variable| match variable.setting {
        Adjustable::Harmonic(id, number) if number <= highest => Some(id),
        _ => None,
    };
    candidate.variables.iter().filter_map(harmonic).collect()
}

fn low_harmonics(candidate: &Candidate) -> impl Iterator<Item = (Id, f32)> {
    harmonics(candidate, RESOLVED).into_iter().map(|id| (id, 0.0))
}

fn fm_timbre_controls(candidate: &Candidate) -> Vec<(Id, f32)> {
    let values = &candidate.patch.values;
    let levels =
        params().engines.fm.operators.iter().map(|operator| operator.level).filter(|level| values[*level] > 0.0);
    levels.map(|level| (level, 0.0)).collect()
}

fn fm_carrier_levels(candidate: &Candidate) -> Vec<Id> {
    let ids = &params().engines.fm;
    Algorithm::numbered(candidate.patch.values[ids.algorithm])
        .carriers()
        .map(|index| ids.operators[index].level)
        .collect()
}
