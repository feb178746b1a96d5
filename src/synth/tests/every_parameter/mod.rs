//! What must hold for every parameter, in a sound in which it is heard. `sounds.txt` gives those sounds.
//!
//! `SESTINA_PARAMS=filter1,amp.gain` limits these tests to the ids that start with one of those prefixes.

mod bounces;
mod jumps;
mod measure;
mod sounds;

use crate::params::{Id, Kind, Spec, params};

/// Lists up to this length are tried from every choice to every other.
const SHORT_LIST: usize = 8;

fn chosen_parameters() -> impl Iterator<Item = (Id, &'static Spec)> {
    let prefixes = std::env::var("SESTINA_PARAMS").unwrap_or_default();
    params().all().filter(move |(_, spec)| prefixes.split(',').any(|prefix| spec.id.starts_with(prefix)))
}

/// Returns the values to test: the ends of a range, or every choice of a list.
fn stops(spec: &Spec) -> Vec<f32> {
    match spec.kind {
        Kind::Choice { ids, .. } => (0..ids.len()).map(|index| index as f32).collect(),
        _ => vec![spec.range.min, spec.range.max],
    }
}

/// Returns the pairs of values, by index, between which a parameter jumps. A long list goes only from each choice to
/// the next, and from its last back to its first.
fn pairs(count: usize) -> Vec<(usize, usize)> {
    let all = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    all.filter(|&(from, to)| if count <= SHORT_LIST { from != to } else { to == (from + 1) % count }).collect()
}
