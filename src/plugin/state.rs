//! What a host saves in its project.
//!
//! Each parameter is stored as the host sees it, in the framework's layout. Beside those go the whole preset, which
//! gives the exact values and all that is not a parameter, the player's set-up and the window's size. Loading a state
//! leaves nothing of what was before.
//!
//! The framework's own saving and loading are not used, because it refuses to load some states that it has saved, and
//! lets the synth hear the new values before the rest of the preset.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use super::parameters::Parameters;
use super::shared::Shared;
use crate::params::{Id, Kind, params};
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};

/// The size limit for saving and for loading alike. VST3 counts a stream's bytes in a signed 32-bit number.
pub const MOST_BYTES: usize = i32::MAX as usize;
/// A state is read in parts of this size, so that a wrong length cannot claim memory that the stream does not fill.
const PART_BYTES: usize = 1 << 20;

const PRESET: &str = "preset";
/// Without these, a lane that returns to a stored value would play a last digit that differs once the project is
/// reopened. In a pitch or a ratio, that drifts into another waveform within seconds.
const DISPLACED_VALUES: &str = "displaced_values";
const SETUP: &str = "setup";
const WINDOW: &str = "window";
const WINDOW_SIDES: std::ops::RangeInclusive<u32> = 100..=16_384;

/// Returns `None` for a state that could not be loaded again.
pub fn save(shared: &Shared) -> Option<Vec<u8>> {
    let mut fields = BTreeMap::from([(PRESET.to_owned(), shared.preset().to_json())]);
    if let Some([width, height]) = shared.window_size() {
        fields.insert(WINDOW.to_owned(), format!("[{width},{height}]"));
    }
    let setup = shared.setup();
    if setup != Setup::default() {
        fields.insert(SETUP.to_owned(), setup.to_json());
    }
    let displaced = params().all().filter_map(|(id, spec)| Some((&spec.id, shared.parameters.displaced_value(id)?)));
    let displaced = BTreeMap::from_iter(displaced);
    if !displaced.is_empty() {
        fields.insert(DISPLACED_VALUES.to_owned(), serde_json::to_string(&displaced).ok()?);
    }
    let values = params().all().map(|(id, spec)| (spec.id.clone(), stored_value(&shared.parameters, id)));
    let state = PluginState { version: env!("CARGO_PKG_VERSION").to_owned(), params: values.collect(), fields };
    let bytes = serde_json::to_vec(&state).ok().filter(|bytes| bytes.len() <= MOST_BYTES);
    if bytes.is_none() {
        shared.window.post_error("The sound was not saved with the project, because it is larger than 2 GiB.".into());
    }
    bytes
}

fn stored_value(parameters: &Parameters, id: Id) -> ParamValue {
    match params().spec(id).kind {
        Kind::Real => ParamValue::F32(parameters.normalized(id)),
        _ => ParamValue::I32(parameters.value(id) as i32),
    }
}

/// Returns whether the bytes were a state. If they were not, nothing has changed.
pub fn load(shared: &Shared, bytes: &[u8]) -> bool {
    let Ok(state) = serde_json::from_slice::<PluginState>(bytes) else { return false };
    let Loaded { preset, mut warnings } = preset_in(&state.fields);
    let displaced = state.fields.get(DISPLACED_VALUES).and_then(|text| serde_json::from_str(text).ok());
    let displaced: BTreeMap<String, f32> = displaced.unwrap_or_default();
    shared.programs.cancel();
    let before = shared.preset_store.switch(preset, |values| {
        for (id, spec) in params().all() {
            restore_value(&shared.parameters, id, values[id], state.params.get(&spec.id));
            if let Some(&value) = displaced.get(&spec.id) {
                shared.parameters.remember(id, value);
            }
        }
    });
    shared.notice_macro_names(&before);
    shared.deliver();
    let setup = state.fields.get(SETUP).map(|text| Setup::from_json(text, &mut warnings));
    shared.set_setup(setup.unwrap_or_default());
    let size = state.fields.get(WINDOW).and_then(|text| serde_json::from_str::<[u32; 2]>(text).ok());
    shared.set_window_size(size.filter(|size| size.iter().all(|side| WINDOW_SIDES.contains(side))));
    shared.window.post_project(warnings);
    true
}

/// The host's own record of a parameter wins over the preset's value, if it is there and of the right kind.
fn restore_value(parameters: &Parameters, id: Id, in_preset: f32, stored: Option<&ParamValue>) {
    parameters.set(id, in_preset);
    match (params().spec(id).kind, stored) {
        (Kind::Real, Some(&ParamValue::F32(normalized))) => parameters.set_normalized(id, normalized),
        (Kind::Whole | Kind::Choice { .. }, Some(&ParamValue::I32(value))) => parameters.set(id, value as f32),
        _ => {}
    }
}

fn preset_in(fields: &BTreeMap<String, String>) -> Loaded {
    Preset::from_json(fields.get(PRESET).map_or("", String::as_str)).unwrap_or_else(|cause| Loaded {
        preset: Preset { name: "Recovered".into(), ..Preset::default() },
        warnings: vec![format!("only the parameters of the sound in this project could be loaded: {cause}")],
    })
}

/// Reads `length` bytes from a host's stream. `read` fills the start of a buffer, and returns how many bytes it gave.
pub fn read_bytes(length: u64, mut read: impl FnMut(&mut [u8]) -> i64) -> Option<Vec<u8>> {
    let length = usize::try_from(length).ok().filter(|length| *length <= MOST_BYTES)?;
    let mut bytes = Vec::new();
    while bytes.len() < length {
        let mut filled = bytes.len();
        let part = PART_BYTES.min(length - filled);
        bytes.try_reserve(part).ok()?;
        bytes.resize(filled + part, 0);
        while filled < bytes.len() {
            let room = &mut bytes[filled..];
            filled += bytes_moved(read(room), room.len())?;
        }
    }
    Some(bytes)
}

/// Writes all the bytes to a host's stream. `write` returns how many of those it was given it has taken.
pub fn write_bytes(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> i64) -> Option<()> {
    while !bytes.is_empty() {
        bytes = &bytes[bytes_moved(write(bytes), bytes.len())?..];
    }
    Some(())
}

/// `None` if the stream has ended or failed, or claims more than it was offered.
fn bytes_moved(answer: i64, offered: usize) -> Option<usize> {
    usize::try_from(answer).ok().filter(|count| (1..=offered).contains(count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::embedded;

    #[test]
    fn the_largest_files_that_a_sound_can_hold_fit_in_a_state() {
        let files: u64 = embedded::ALL.iter().map(|embedded| embedded.most_bytes).sum();
        // The preset is a string within the state, and escaping can double it. As much again is left for its words.
        assert!(4 * files < MOST_BYTES as u64);
    }

    #[test]
    fn a_stream_may_move_a_few_bytes_at_a_time_but_not_end_early() {
        let state = Vec::from_iter((0..PART_BYTES + 1000).map(|index| index as u8));
        let mut written = Vec::new();
        let write_some =
            |bytes: &[u8]| std::io::Write::write(&mut written, &bytes[..bytes.len().min(7)]).unwrap() as i64;
        assert_eq!(write_bytes(&state, write_some), Some(()));
        let read = |length: usize| {
            let mut left = &written[..];
            read_bytes(length as u64, |room| {
                let count = room.len().min(11);
                std::io::Read::read(&mut left, &mut room[..count]).unwrap() as i64
            })
        };
        assert!(read(state.len()).is_some_and(|bytes| bytes == state));
        assert!(read(state.len() + 1).is_none() && read(MOST_BYTES + 1).is_none());
        assert_eq!(write_bytes(&state, |_| -1), None);
    }
}
