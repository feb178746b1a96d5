//! Tests that the fingerprints cover every parameter, choice and modulation source.

use super::Case;
use crate::dsp::lanes::Width;
use crate::parallel;
use crate::params::{Id, Kind, Spec, params};
use crate::synth::route::ModSource;

/// The only changes that no sound can show, each with its reason.
const UNNOTICED: [&str; 2] = [
    // The stored response is true stereo, and is recognised as that.
    "reverb.channels from auto to true_stereo",
    "reverb.channels from true_stereo to auto",
];

/// The values of a parameter that picks from a list, with their names.
fn options(spec: &Spec) -> Vec<(f32, String)> {
    match spec.kind {
        Kind::Choice { ids, .. } => ids.iter().enumerate().map(|(index, id)| (index as f32, id.to_string())).collect(),
        _ if spec.id == "fm.algorithm" => (1..=32_u8).map(|number| (number.into(), number.to_string())).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn every_parameter_choice_and_source_has_a_fingerprint() {
    let cases = Case::all();
    let mut missing = Vec::new();
    for (id, spec) in params().all() {
        if cases.iter().all(|case| case.patch.values[id] == spec.default) {
            missing.push(spec.id.clone());
        }
        for (value, name) in options(spec) {
            if cases.iter().all(|case| case.patch.values[id] != value) {
                missing.push(format!("{}={name}", spec.id));
            }
        }
    }
    let routes: Vec<_> = cases.iter().flat_map(|case| case.patch.routes).flatten().collect();
    // One numbered controller stands for them all.
    for source in ModSource::all().filter(|source| !matches!(source, ModSource::Controller(number) if *number != 2)) {
        if !routes.iter().any(|route| route.source == source || route.via == Some(source)) {
            missing.push(source.name());
        }
    }
    assert!(missing.is_empty(), "tests/fixtures/fingerprints.txt needs a line for {missing:?}");
}

/// Whether any of the cases fails once the parameter has this value.
fn is_noticed(cases: &[&Case], all: &[Case], id: Id, value: f32) -> bool {
    let others = || cases.iter().copied().filter(|case| case.patch.values[id] != value);
    let with_value: Vec<_> = all.iter().filter(|case| case.patch.values[id] == value).collect();
    let changed = |case: &Case| {
        let mut changed = case.clone();
        changed.patch.values[id] = value;
        changed
    };
    let has_relative = |case: &&Case| with_value.iter().any(|other| other.preset() == case.preset());
    others().filter(has_relative).any(|case| is_known_to_fail(&changed(case), &with_value))
        || others().any(|case| changed(case).change(Width::detect()) > 1.0)
}

/// Most changes turn one case into another, whose sound is on record, and so need not be played. That case may be one
/// tolerance from its record, so the two records must be more than two apart.
fn is_known_to_fail(changed: &Case, candidates: &[&Case]) -> bool {
    let is_same = |other: &&&Case| {
        other.patch.values == changed.patch.values
            && (other.rate, other.shift, other.stretch) == (changed.rate, changed.shift, changed.stretch)
            && other.transport == changed.transport
            && other.patch == changed.patch
    };
    let same = candidates.iter().find(is_same);
    let records = same.and_then(|same| same.released.as_ref().zip(changed.released.as_ref()));
    records.is_some_and(|(sound, expected)| sound.distance(expected) > 2.0)
}

/// The jumps of a parameter to either end, and the swaps of one of its options for another, that no case notices.
fn unnoticed_changes(cases: &[Case], id: Id, spec: &Spec) -> Vec<String> {
    let mut unnoticed = Vec::new();
    let users: Vec<_> = cases.iter().filter(|case| case.patch.values[id] != spec.default).collect();
    if !matches!(spec.kind, Kind::Choice { .. }) {
        for extreme in [spec.range.min, spec.range.max] {
            if !is_noticed(&users, cases, id, extreme) {
                unnoticed.push(format!("{} to {extreme}", spec.id));
            }
        }
    }
    // Cases of a preset in which the parameter varies are the likeliest to notice, and so go first.
    let varied: Vec<_> = users.iter().map(|case| case.preset()).collect();
    for (from, from_name) in options(spec) {
        let mut users: Vec<_> = cases.iter().filter(|case| case.patch.values[id] == from).collect();
        users.sort_by_key(|case| !varied.contains(&case.preset()));
        for (to, to_name) in options(spec).into_iter().filter(|(to, _)| *to != from) {
            if !is_noticed(&users, cases, id, to) {
                unnoticed.push(format!("{} from {from_name} to {to_name}", spec.id));
            }
        }
    }
    unnoticed
}

#[test]
fn every_change_is_noticed() {
    let cases = Case::all();
    let unnoticed = parallel::map(
        parallel::available_threads(),
        params().all().collect(),
        |(id, spec), _| unnoticed_changes(&cases, id, spec),
        |_| (),
    );
    assert_eq!(unnoticed.concat(), UNNOTICED);
}
