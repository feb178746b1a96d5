//! Renaming, deleting and restoring the user's presets. None of them loses a file.

use std::fs;
use std::path::{Path, PathBuf};

use super::Preset;
use super::library::{Entry, Library, Origin, SaveError, safe_stem, unused_path};
use crate::formats::file::{self, FileError, Overwrite};

/// Within the user's folder. It is hidden, and so is no part of the library.
const DELETED: &str = ".deleted";

impl Library {
    fn bin(&self) -> Self {
        Self { folder: self.folder.join(DELETED) }
    }

    pub fn deleted(&self) -> Vec<Entry> {
        self.bin().user()
    }

    pub fn delete(&self, path: &Path) -> Result<(), FileError> {
        move_between(path, &self.folder, &self.bin().folder)
    }

    /// Puts a deleted preset back in the folder that it came from.
    pub fn restore(&self, path: &Path) -> Result<(), FileError> {
        move_between(path, &self.bin().folder, &self.folder)
    }

    /// Returns the preset's new file, which is in the same folder.
    pub fn rename(&self, path: &Path, name: &str) -> Result<PathBuf, SaveError> {
        if name.trim().is_empty() {
            return Err(SaveError::Nameless);
        }
        let folder = path.parent().unwrap_or(&self.folder);
        let is_beside = |entry: &Entry| matches!(&entry.origin, Origin::User(other) if other != path && other.parent() == Some(folder));
        if let Some(namesake) = self.user().into_iter().find(|entry| entry.is_called(name) && is_beside(entry)) {
            return Err(SaveError::Exists(namesake.name));
        }
        let loaded = Preset::read(path)?;
        let preset = Preset { name: name.to_owned(), ..loaded.preset };
        let stem = safe_stem(name);
        // On some systems a name that differs only in case is the same file.
        let keeps_file = stem.to_lowercase() == file::stem(path).to_lowercase();
        let renamed = if keeps_file { path.to_owned() } else { unused_path(folder, &stem) };
        // Writing it again would drop whatever could not be read, so the original is kept.
        if !loaded.warnings.is_empty() {
            self.delete(path)?;
        }
        preset.write(&renamed, if keeps_file { Overwrite::Yes } else { Overwrite::No })?;
        if loaded.warnings.is_empty() && !keeps_file {
            fs::remove_file(path).map_err(|error| FileError::io(path, error))?;
        }
        Ok(renamed)
    }
}

/// Moves a file from below one folder to the same place below another, where it replaces nothing.
fn move_between(path: &Path, from: &Path, to: &Path) -> Result<(), FileError> {
    let within = path.strip_prefix(from).map_err(|_| FileError::new(path, "it is not in the preset folder"))?;
    let folder = to.join(within.parent().unwrap_or(Path::new("")));
    fs::create_dir_all(&folder).map_err(|error| FileError::io(&folder, error))?;
    fs::rename(path, unused_path(&folder, &file::stem(path))).map_err(|error| FileError::io(path, error))
}
