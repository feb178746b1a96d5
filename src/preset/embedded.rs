//! Data that a preset carries inside itself, and the kinds of file that it comes from.
//!
//! An entry of [`ALL`] gives a field of [`Patch`] its place in the preset's JSON, and so in a host's state, in the
//! size limit and in undo. Each of its [`FileKind`]s gets a flag of `render` and `save`, and a dialog in the editor.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::formats::file::{FileError, MEGABYTE, Parsed};
use crate::formats::{audio, scala};
use crate::params::voice::EngineInput;
use crate::params::{Id, params};
use crate::synth::patch::Patch;

/// Every kind of embedded data, in the order in which it is written and its flags are applied. The longest comes last.
pub static ALL: [Embedded; 4] = [
    Embedded {
        name: "tuning",
        field: &Field(|patch| &patch.tuning, |patch| &mut patch.tuning),
        optional_parts: &["name", "mapping"],
        most_bytes: 16 * MEGABYTE,
        files: &[&SCALE, &MAPPING],
    },
    Embedded {
        name: "recording",
        field: &Field(|patch| &patch.recording, |patch| &mut patch.recording),
        optional_parts: &[],
        most_bytes: 32 * MEGABYTE,
        // A recording is not loaded from a file into a patch. It comes from an analysis, which makes a whole preset.
        files: &[],
    },
    Embedded {
        name: "sample",
        field: &Field(|patch| &patch.sample, |patch| &mut patch.sample),
        optional_parts: &["name", "cycle", "guessed", "loop"],
        most_bytes: 128 * MEGABYTE,
        files: &[&SAMPLE],
    },
    Embedded {
        name: "response",
        field: &Field(|patch| &patch.response, |patch| &mut patch.response),
        optional_parts: &["name", "layout"],
        most_bytes: 192 * MEGABYTE,
        files: &[&RESPONSE],
    },
];

pub static SCALE: FileKind = FileKind {
    flag: "scl",
    help: "A Scala or Ableton scale, with its first degree on middle C unless it or --kbm says otherwise",
    dialog_title: "Load a scale",
    dialog_filter: "Scala and Ableton scales",
    extensions: &["scl", "ascl"],
    level_control: None,
    read: |path, patch| Ok(store(scala::read_scale(path)?, &mut patch.tuning)),
};

pub static MAPPING: FileKind = FileKind {
    flag: "kbm",
    help: "A Scala keyboard mapping",
    dialog_title: "Load a keyboard mapping",
    dialog_filter: "Scala keyboard mappings",
    extensions: &["kbm"],
    level_control: None,
    read: |path, patch| Ok(store(scala::read_mapping(path, patch.tuning.as_deref())?, &mut patch.tuning)),
};

pub static SAMPLE: FileKind = FileKind {
    flag: "sample",
    help: "A sample or a wavetable, of up to 2 minutes. Its root and loop are followed unless --set gives them",
    dialog_title: "Load a sample or a wavetable",
    dialog_filter: "Audio files and wavetables",
    extensions: audio::SAMPLE_EXTENSIONS,
    level_control: Some(LevelControl {
        what: "sample",
        id: || params().sample.level,
        audible: 1.0,
        is_bypassed: |patch| patch.values.choice(params().main.input) == EngineInput::Sample,
    }),
    read: super::sample::load,
};

pub static RESPONSE: FileKind = FileKind {
    flag: "ir",
    help: "An impulse response for the reverb: WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF",
    dialog_title: "Load an impulse response",
    dialog_filter: "Audio files",
    extensions: audio::EXTENSIONS,
    level_control: Some(LevelControl {
        what: "response",
        id: || params().reverb.mix,
        audible: 0.3,
        is_bypassed: |_| false,
    }),
    read: |path, patch| Ok(store(audio::read_response(path)?, &mut patch.response)),
};

/// One kind of data that a preset can carry.
pub struct Embedded {
    /// The name of its field in a preset's JSON.
    pub name: &'static str,
    pub field: &'static dyn AnyField,
    /// The names of its optional inner fields. A misspelt one is only an unknown field, so the warning suggests these.
    pub optional_parts: &'static [&'static str],
    /// How much this data adds to the size limit of a preset's file, in bytes.
    pub most_bytes: u64,
    pub files: &'static [&'static FileKind],
}

/// A kind of file that can be loaded into a patch.
pub struct FileKind {
    /// The command-line flag that loads such a file, without its dashes.
    pub flag: &'static str,
    pub help: &'static str,
    pub dialog_title: &'static str,
    pub dialog_filter: &'static str,
    pub extensions: &'static [&'static str],
    pub level_control: Option<LevelControl>,
    /// Reads a file into a patch, within the limits of its format, and returns the warnings.
    pub read: fn(&Path, &mut Patch) -> Result<Vec<String>, FileError>,
}

/// A parameter that silences what was loaded while it is 0.
pub struct LevelControl {
    /// What messages call the loaded file.
    pub what: &'static str,
    pub id: fn() -> Id,
    /// A value at which the file can be heard. The editor sets it, and the command suggests it.
    pub audible: f32,
    /// Whether the patch lets the file be heard even while this parameter is 0.
    pub is_bypassed: fn(&Patch) -> bool,
}

impl FileKind {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        ALL.iter().flat_map(|embedded| embedded.files).copied()
    }

    /// Returns the level that would have to be raised for such a file to be heard in this patch, if there is one.
    pub fn silencing_level(&self, patch: &Patch) -> Option<&LevelControl> {
        let is_routed = |id| patch.routes.iter().flatten().any(|route| route.target == id);
        let is_off = |id| patch.values[id] == 0.0 && !is_routed(id);
        self.level_control.as_ref().filter(|level| is_off((level.id)()) && !(level.is_bypassed)(patch))
    }
}

fn store<T>(parsed: Parsed<T>, field: &mut Option<Arc<T>>) -> Vec<String> {
    *field = Some(Arc::new(parsed.value));
    parsed.warnings
}

/// Gives access to one embedded field of a patch, whatever the field's type.
pub trait AnyField: Sync {
    /// Reads the field from JSON into the patch. It calls `unknown` with the path of each inner field, at any depth,
    /// that it does not know.
    fn read(&self, json: Value, patch: &mut Patch, unknown: &mut dyn FnMut(String)) -> serde_json::Result<()>;
    fn to_json(&self, patch: &Patch) -> Option<String>;
    /// Compares by address, which is quick enough for every frame of the editor.
    fn is_same(&self, one: &Patch, other: &Patch) -> bool;
    fn is_equal(&self, one: &Patch, other: &Patch) -> bool;
    fn copy(&self, from: &Patch, to: &mut Patch);
}

struct Field<T>(fn(&Patch) -> &Option<Arc<T>>, fn(&mut Patch) -> &mut Option<Arc<T>>);

impl<T: Serialize + DeserializeOwned + PartialEq> AnyField for Field<T> {
    fn read(&self, json: Value, patch: &mut Patch, unknown: &mut dyn FnMut(String)) -> serde_json::Result<()> {
        // `serde_ignored` writes an `Option` into the path as a question mark, which is removed.
        let value = serde_ignored::deserialize(json, |path| unknown(path.to_string().replace("?.", "")))?;
        *self.1(patch) = Some(Arc::new(value));
        Ok(())
    }

    fn to_json(&self, patch: &Patch) -> Option<String> {
        serde_json::to_string(self.0(patch).as_deref()?).ok()
    }

    fn is_same(&self, one: &Patch, other: &Patch) -> bool {
        self.0(one).as_ref().map(Arc::as_ptr) == self.0(other).as_ref().map(Arc::as_ptr)
    }

    fn is_equal(&self, one: &Patch, other: &Patch) -> bool {
        self.0(one) == self.0(other)
    }

    fn copy(&self, from: &Patch, to: &mut Patch) {
        self.1(to).clone_from(self.0(from));
    }
}

/// Every embedded field.
pub fn fields() -> impl Iterator<Item = &'static dyn AnyField> {
    ALL.iter().map(|embedded| embedded.field)
}
