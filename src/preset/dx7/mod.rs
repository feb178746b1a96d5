//! DX7 import: each voice of a file becomes an ordinary preset for the FM engine.

mod convert;
mod curves;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::Preset;
use super::library::{Library, safe_stem};
use crate::formats::file::{self, FileError, Overwrite};
use crate::formats::sysex::{self, Voice};

/// The voices of one file.
#[derive(Clone, Debug, PartialEq)]
pub struct Bank {
    /// The file's name, without its extension.
    pub name: String,
    /// In the file's order. There is at least one, and no two share a name.
    pub presets: Vec<Preset>,
    /// Each guess that reading took. They name the file.
    pub warnings: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// Nothing was written. Ask, then write again with [`Overwrite::Yes`].
    #[error("{}: it exists already", .0.display())]
    Exists(PathBuf),
    #[error(transparent)]
    File(#[from] FileError),
}

impl Bank {
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let dump = sysex::parse(&file::read(path, sysex::LIMIT)?).map_err(|error| FileError::new(path, error))?;
        let name = file::stem(path);
        let presets = (1..).zip(&dump.voices).zip(distinct_names(&dump.voices)).map(|((number, voice), own)| Preset {
            name: own,
            category: "DX7".to_owned(),
            description: format!("Voice {number} of {name}."),
            patch: convert::patch(voice),
            ..Preset::default()
        });
        let warnings = dump.warnings.iter().map(|warning| format!("{}: {warning}", path.display())).collect();
        Ok(Self { presets: presets.collect(), warnings, name })
    }

    /// The bank's own folder among the user's presets.
    pub fn folder_in(&self, library: &Library) -> PathBuf {
        library.folder.join(safe_stem(&self.name))
    }

    /// Writes one file a voice, and returns them in order. After a failure no new file or folder is left.
    pub fn write(&self, folder: &Path, overwrite: Overwrite) -> Result<Vec<PathBuf>, WriteError> {
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        if exists(folder) && !folder.is_dir() {
            return Err(FileError::new(folder, "it is a file, not a folder").into());
        }
        let digits = self.presets.len().to_string().len().max(2);
        let stems = (1..).zip(&self.presets).map(|(number, preset)| format!("{number:0digits$} {}", preset.name));
        let paths: Vec<_> = stems.map(|stem| folder.join(safe_stem(&stem) + ".json")).collect();
        let (taken, free): (Vec<_>, Vec<_>) = paths.iter().zip(&self.presets).partition(|(path, _)| exists(path));
        if let (Some((path, _)), Overwrite::No) = (taken.first(), overwrite) {
            return Err(WriteError::Exists(path.to_path_buf()));
        }

        let new_folders: Vec<_> = folder.ancestors().take_while(|folder| !exists(folder)).collect();
        let mut written = Vec::new();
        let outcome = fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error)).and_then(|()| {
            for (path, preset) in free {
                preset.write(path, Overwrite::No)?;
                written.push(path);
            }
            // Last, because these cannot be taken back.
            taken.iter().try_for_each(|(path, preset)| preset.write(path, Overwrite::Yes))
        });
        if outcome.is_err() {
            written.iter().for_each(|path| drop(fs::remove_file(path)));
            new_folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
        }
        Ok(outcome.map(|()| paths)?)
    }
}

/// A voice without a name is called by its number, and a name that comes again is counted.
fn distinct_names(voices: &[Voice]) -> impl Iterator<Item = String> {
    let (mut taken, mut counts) = (HashSet::new(), HashMap::new());
    (1..).zip(voices).map(move |(number, voice)| {
        let own = if voice.name.is_empty() { format!("Voice {number}") } else { voice.name.clone() };
        let (count, mut name) = (counts.entry(own.to_lowercase()).or_insert(1), own.clone());
        while !taken.insert(name.to_lowercase()) {
            *count += 1;
            name = format!("{own} ({count})");
        }
        name
    })
}

#[cfg(test)]
mod tests;
