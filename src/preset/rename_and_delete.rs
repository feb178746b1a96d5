//! Renames, deletes and restores the user's presets. None of these operations can lose a file.

use std::fs;
use std::path::{Path, PathBuf};

use super::Preset;
use super::library::{Entry, Library, Origin, SaveError, safe_stem, unused_path};
use crate::formats::file::{self, FileError, Overwrite};
use crate::formats::in_use::retry_while_in_use;

/// The sub-folder of the user's folder that deleted presets are moved to. It is hidden, so the library does not list
/// it.
const DELETED: &str = ".deleted";

impl Library {
    fn trash(&self) -> Self {
        Self { folder: self.folder.join(DELETED) }
    }

    pub fn deleted(&self) -> Vec<Entry> {
        self.trash().user()
    }

    /// Moves a preset to the folder of deleted presets, and returns its new path.
    pub fn delete(&self, path: &Path) -> Result<PathBuf, FileError> {
        move_between(path, &self.folder, &self.trash().folder)
    }

    /// Puts a deleted preset back in the folder that it came from.
    pub fn restore(&self, path: &Path) -> Result<PathBuf, FileError> {
        move_between(path, &self.trash().folder, &self.folder)
    }

    /// Renames a preset and its file, and returns the new path, which is in the same folder.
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
        // Rewriting the preset would drop whatever could not be read, so a copy of the original is kept with the
        // deleted presets.
        if !loaded.warnings.is_empty() {
            let copy = unused_path_below(&self.trash().folder, path, &self.folder)?;
            fs::copy(path, &copy).map_err(|error| FileError::io(&copy, error))?;
        }
        // The file is first moved and then replaced atomically, so that there is exactly one copy whichever step fails.
        if !keeps_file {
            retry_while_in_use(path, || fs::rename(path, &renamed))?;
        }
        if let Err(error) = preset.write(&renamed, Overwrite::Yes) {
            let is_back = keeps_file || fs::rename(&renamed, path).is_ok();
            return Err(if is_back { FileError::new(path, error.cause) } else { error }.into());
        }
        Ok(renamed)
    }
}

/// Moves a file from below one folder to the same place below another, where it replaces nothing.
fn move_between(path: &Path, from: &Path, to: &Path) -> Result<PathBuf, FileError> {
    let moved = unused_path_below(to, path, from)?;
    retry_while_in_use(path, || fs::rename(path, &moved))?;
    Ok(moved)
}

/// Returns an unused path that lies below `top` as `path` lies below `own_top`, and creates its folder.
fn unused_path_below(top: &Path, path: &Path, own_top: &Path) -> Result<PathBuf, FileError> {
    let within = path.strip_prefix(own_top).map_err(|_| FileError::new(path, "it is not in the preset folder"))?;
    let folder = within.parent().into_iter().flatten().fold(top.to_owned(), |folder, name| folder.join(name));
    fs::create_dir_all(&folder).map_err(|error| FileError::io(&folder, error))?;
    Ok(unused_path(&folder, &file::stem(path)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn library_with(text: &str) -> (tempfile::TempDir, Library, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let library = Library { folder: folder.path().to_owned() };
        let path = folder.path().join("First.json");
        fs::write(&path, text).unwrap();
        (folder, library, path)
    }

    const CLEAN: &str = r#"{ "format": 1, "name": "First", "params": {} }"#;
    const FAULTY: &str = r#"{ "format": 1, "name": "First", "params": { "of.the.future": 1 } }"#;

    #[test]
    fn a_rename_that_fails_leaves_the_file_where_it_was() {
        for (text, name) in [(CLEAN, "Second"), (CLEAN, "FIRST"), (FAULTY, "Second"), (FAULTY, "FIRST")] {
            let (_folder, library, path) = library_with(text);
            let mut permissions = fs::metadata(&path).unwrap().permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).unwrap();
            let error = library.rename(&path, name).unwrap_err().to_string();
            assert!(error.contains("First.json: it is write-protected"), "{error}");
            assert_eq!((fs::read_to_string(&path).unwrap().as_str(), library.user().len()), (text, 1));
        }
    }

    #[test]
    fn what_a_rename_cannot_read_is_kept_under_deleted() {
        let (_folder, library, path) = library_with(FAULTY);
        let renamed = library.rename(&path, "Second").unwrap();
        assert_eq!(library.user(), [Entry::of_file(renamed)]);
        assert_eq!(fs::read_to_string(library.trash().folder.join("First.json")).unwrap(), FAULTY);
    }

    #[test]
    fn instances_that_rename_one_preset_at_once_leave_it_there_once() {
        for _ in 0..20 {
            let (_folder, library, path) = library_with(CLEAN);
            std::thread::scope(|scope| {
                for name in ["Second", "Second", "Third"] {
                    let (library, path) = (&library, &path);
                    scope.spawn(move || library.rename(path, name));
                }
            });
            assert_eq!(library.user().len(), 1);
        }
    }
}

#[cfg(windows)]
#[test]
fn a_preset_that_stays_open_is_left_as_it_was() {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    let folder = tempfile::tempdir().unwrap();
    let library = Library { folder: folder.path().to_owned() };
    let path = folder.path().join("Held.json");
    Preset { name: "Held".into(), ..Preset::default() }.write(&path, Overwrite::No).unwrap();
    let reader = fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(&path).unwrap();
    assert!(library.delete(&path).unwrap_err().cause.contains("open in another program"));
    assert!(library.rename(&path, "Other").unwrap_err().to_string().contains("open in another program"));
    assert_eq!(library.user().into_iter().map(|entry| entry.name).collect::<Vec<_>>(), ["Held"]);
    drop(reader);
    library.delete(&path).unwrap();
    assert_eq!((library.user().len(), library.deleted().len()), (0, 1));
}
