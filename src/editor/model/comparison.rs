//! Comparing two presets, to tell whether a sound has been edited.

use crate::params::{Id, Role, params};
use crate::preset::{Preset, embedded};

/// How far a normalized value may differ after a host has stored it.
pub(super) const HOST_ROUNDING: f32 = 1e-5;

/// The parameters in which two presets differ by more than a host's rounding.
pub(super) fn differing_parameters(one: &Preset, other: &Preset) -> impl Iterator<Item = Id> {
    let (ours, theirs) = (&one.patch.values, &other.patch.values);
    let unequal = params().all().filter(|(id, spec)| ours[*id] != theirs[*id] && spec.role != Role::Setup);
    unequal
        .filter(|(id, spec)| (spec.normalize(ours[*id]) - spec.normalize(theirs[*id])).abs() > HOST_ROUNDING)
        .map(|(id, _)| id)
}

/// Makes a preset point to `other`'s copy of each embedded file that is equal in both. This is needed before they are
/// compared, because the comparison looks only at the files' addresses.
pub(super) fn with_files_of(mut preset: Preset, other: &Preset) -> Preset {
    for field in embedded::fields() {
        if field.is_equal(&other.patch, &preset.patch) {
            field.copy(&other.patch, &mut preset.patch);
        }
    }
    preset
}

/// Whether two presets have the same texts, routes, functions and embedded files.
pub(super) fn is_same_apart_from_parameters(one: &Preset, other: &Preset) -> bool {
    let Preset { name, category, author, description, macro_names, patch } = one;
    (name, category, author, description) == (&other.name, &other.category, &other.author, &other.description)
        && *macro_names == other.macro_names
        && patch.routes == other.patch.routes
        && patch.muted == other.patch.muted
        && patch.functions == other.patch.functions
        && embedded::fields().all(|field| field.is_same(patch, &other.patch))
}
