//! Preset files and the library of them.

pub mod dx7;
pub mod embedded;
#[cfg(test)]
mod factory_tests;
mod json;
mod key;
pub mod library;
mod migration;
#[cfg(test)]
mod migration_tests;
#[cfg(feature = "editor")]
pub mod mutation;
mod read;
#[cfg(feature = "editor")]
mod rename_and_delete;
pub mod sample;
pub mod setting;
pub mod setup;
pub mod sources;
#[cfg(feature = "editor")]
pub mod starting;
mod summary;
mod write;

use std::path::Path;

use crate::formats::file::{self, FileError, MEGABYTE, Overwrite};
use crate::formats::text;
use crate::params::modulation::MACROS;
use crate::synth::patch::Patch;

/// The format that is written, and the newest that is read.
pub const FORMAT: u64 = 2;

/// The size in bytes past which a file is refused. It allows for the text and parameters, and for all that may be
/// embedded.
fn size_limit() -> u64 {
    16 * MEGABYTE + embedded::ALL.iter().map(|embedded| embedded.most_bytes).sum::<u64>()
}

/// A patch, with the text that describes it. The default is Init's patch with no text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    pub name: String,
    pub category: String,
    pub author: String,
    pub description: String,
    /// A macro that has no name has an empty string.
    pub macro_names: [String; MACROS],
    /// The patch's set-up parameters are neither read from a file nor written to one.
    pub patch: Patch,
}

/// A preset, with warnings about whatever in its text could not be used as written.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    pub preset: Preset,
    pub warnings: Vec<String>,
}

/// Why a text cannot be loaded at all.
#[derive(Debug, thiserror::Error)]
pub enum PresetError {
    #[error("it is empty")]
    Empty,
    #[error("it is not a Sestina preset")]
    Foreign,
    #[error("it is not a valid preset: {0}")]
    Broken(String),
    #[error("it is in format {0}, from a newer Sestina; this one reads up to format {FORMAT}")]
    Newer(u64),
}

impl Preset {
    /// The factory preset Init.
    pub fn init() -> Self {
        Self::from_json(include_str!("../../presets/init.json")).map(|loaded| loaded.preset).unwrap_or_default()
    }

    /// Clears the name, category, author and description where they are still Init's, since they do not describe a
    /// sound that was made from it. Nothing is cleared if the description has been changed.
    pub fn without_init_metadata(mut self) -> Self {
        let init = Self::init();
        let is_described_as_init = self.description == init.description;
        let fields = [&mut self.name, &mut self.category, &mut self.author, &mut self.description];
        for (field, of_init) in fields.into_iter().zip([init.name, init.category, init.author, init.description]) {
            if is_described_as_init && *field == of_init {
                field.clear();
            }
        }
        self
    }

    /// Reads a file. Each warning starts with its path, and a preset without a name takes the file's name.
    pub fn read(path: &Path) -> Result<Loaded, FileError> {
        Self::from_file(path, &file::read(path, size_limit())?)
    }

    fn from_file(path: &Path, bytes: &[u8]) -> Result<Loaded, FileError> {
        let loaded = Self::from_json(&text::decode(bytes));
        let Loaded { mut preset, mut warnings } = loaded.map_err(|error| match error {
            // In some code pages a character's second byte is a backslash, which breaks the JSON.
            PresetError::Broken(_) if text::is_legacy(bytes) => {
                FileError::new(path, format!("{error}; it is not Unicode either, so save it as UTF-8"))
            }
            error => FileError::new(path, error),
        })?;
        if text::is_legacy(bytes) {
            warnings.push("it is not Unicode, so its letters are read as Western European; save it as UTF-8".into());
        }
        if preset.name.trim().is_empty() {
            preset.name = file::stem(path);
        }
        Ok(Loaded { preset, warnings: file::prefix_with_path(path, &warnings) })
    }

    /// Writes the whole file or nothing.
    pub fn write(&self, path: &Path, overwrite: Overwrite) -> Result<(), FileError> {
        file::write(path, self.to_json().as_bytes(), overwrite)
    }
}

#[cfg(test)]
mod tests;
