//! Renaming, deleting and restoring the user's presets. None of them loses a file.

use std::fs;
use std::path::{Path, PathBuf};

use super::Preset;
use super::library::{Entry, Library, Origin, SaveError, safe_stem, unused_path};
use crate::formats::file::{self, FileError, Overwrite};
use crate::formats::in_use::when_free;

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
            // A refusal must not leave the preset there twice.
            when_free(path, || fs::remove_file(path)).inspect_err(|_| drop(fs::remove_file(&renamed)))?;
        }
        Ok(renamed)
    }
}

/// Moves a file from below one folder to the same place below another, where it replaces nothing.
fn move_between(path: &Path, from: &Path, to: &Path) -> Result<(), FileError> {
    let within = path.strip_prefix(from).map_err(|_| FileError::new(path, "it is not in the preset folder"))?;
    let folder = to.join(within.parent().unwrap_or(Path::new("")));
    fs::create_dir_all(&folder).map_err(|error| FileError::io(&folder, error))?;
    when_free(path, || fs::rename(path, unused_path(&folder, &file::stem(path))))
}

#[cfg(windows)]
#[test]
fn a_preset_that_stays_open_is_left_as_it_was() {
    use std::os::windows::fs::OpenOptionsExt;

    const SHARE_READING: u32 = 1;
    let folder = tempfile::tempdir().unwrap();
    let library = Library { folder: folder.path().to_owned() };
    let path = folder.path().join("Held.json");
    Preset { name: "Held".into(), ..Preset::default() }.write(&path, Overwrite::No).unwrap();
    let reader = fs::File::options().read(true).share_mode(SHARE_READING).open(&path).unwrap();
    assert!(library.delete(&path).unwrap_err().cause.contains("open in another program"));
    assert!(library.rename(&path, "Other").unwrap_err().to_string().contains("open in another program"));
    assert_eq!(library.user().into_iter().map(|entry| entry.name).collect::<Vec<_>>(), ["Held"]);
    drop(reader);
    library.delete(&path).unwrap();
    assert_eq!((library.user().len(), library.deleted().len()), (0, 1));
}
