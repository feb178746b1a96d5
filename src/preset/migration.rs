//! Turns what an older format stored into settings that sound as it did.
//!
//! Presets, host projects and the factory's sounds all come through here. Each correction that would change a stored
//! sound has a switch that brings the old behaviour back. It is an ordinary parameter, so it is saved and undone like
//! any other, and it is only turned on in a sound that depends on it.

use std::collections::HashSet;

use crate::params::sample::{LoopMode, SampleMode};
use crate::params::{Id, Switch, params};
use crate::synth::patch::Patch;

/// Updates a patch that was stored in this format. `given` holds the parameters that the file names, which keep their
/// values.
pub fn migrate(format: u64, given: &HashSet<Id>, patch: &mut Patch) {
    if format < 2 {
        from_format_1(given, patch);
    }
}

/// A wavetable's frame length needs no migration. Format 1 never stored a guessed length, so its samples are cut into
/// frames as they were.
fn from_format_1(given: &HashSet<Id>, patch: &mut Patch) {
    let sample = &params().sample;
    let [first, second] = &params().filters;
    let switches = [
        (sample.legacy_loop, has_old_loop(patch)),
        (sample.legacy_key_track, is_moved(patch, sample.key_track)),
        (first.legacy_drive, is_moved(patch, first.drive)),
        (second.legacy_drive, is_moved(patch, second.drive)),
    ];
    for (switch, is_needed) in switches {
        if is_needed && !given.contains(&switch.id) {
            patch.values.choose(switch, Switch::On);
        }
    }
}

fn is_routed(patch: &Patch, id: Id) -> bool {
    patch.routes.iter().flatten().any(|route| route.target == id)
}

fn is_moved(patch: &Patch, id: Id) -> bool {
    patch.values[id] != params().spec(id).default || is_routed(patch, id)
}

/// Whether the patch's loop may sound different without the legacy switch. Both formats play a loop alike only if it
/// has a crossfade, and the whole crossfade fits in the file before the loop.
fn has_old_loop(patch: &Patch) -> bool {
    let ids = &params().sample;
    let values = &patch.values;
    if values.choice(ids.mode) != SampleMode::Play {
        return false;
    }
    match values.choice(ids.looping) {
        LoopMode::Off => false,
        LoopMode::PingPong => true,
        LoopMode::Forward | LoopMode::Sustain => {
            let start = values[ids.loop_start].min(values[ids.loop_end]);
            let end = values[ids.loop_start].max(values[ids.loop_end]);
            let space_before = if values.choice(ids.reverse) == Switch::On { 1.0 - end } else { start };
            let fade = values[ids.loop_fade] * (end - start);
            let may_move = [ids.loop_start, ids.loop_end, ids.loop_fade].into_iter().any(|id| is_routed(patch, id));
            fade == 0.0 || fade > space_before || may_move
        }
    }
}
