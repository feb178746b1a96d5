//! Writes the presets of an import, with a folder for each bank. Either all the new files are written, or none.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::bank::Dx7Bank;
use super::import::Import;
use crate::formats::file::{FileError, Overwrite};
use crate::formats::pending_file::{self, PendingFile};
use crate::preset::Preset;
use crate::preset::library::{Library, is_preset, safe_stem};

#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// A single bank goes straight into this folder. Several banks each get a sub-folder.
    Folder(&'a Path),
    /// The presets go into the user's library, in a folder named after the bank, or after the folder or zip that holds
    /// several banks.
    Library(&'a Library),
}

/// What to do about an earlier import of the same bank, which may have been edited since.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
    /// Leave the earlier import alone, and write to a new folder.
    Keep,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// This file is in the way, so nothing was written.
    #[error("{}: it exists already", .0.display())]
    Exists(PathBuf),
    #[error("the import was stopped, and nothing of it is left")]
    Stopped,
    #[error(transparent)]
    File(#[from] FileError),
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

impl Import {
    /// Writes one file a voice, calling `progress` after each, and returns the folder that holds them all. After a
    /// failure, or if `progress` breaks off, no new file or folder is left.
    pub fn write(
        &self,
        destination: Destination,
        existing: Existing,
        progress: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<PathBuf, WriteError> {
        let root = match (destination, &self.collection) {
            (Destination::Folder(folder), _) => folder.to_owned(),
            (Destination::Library(library), Some(name)) if self.banks.len() > 1 => library.folder.join(safe_stem(name)),
            (Destination::Library(library), _) => library.folder.clone(),
        };
        if exists(&root) && !root.is_dir() {
            return Err(FileError::new(&root, "it is a file, not a folder").into());
        }
        let mut folders = match (destination, self.banks.len()) {
            (Destination::Folder(_), 1) => vec![root.clone()],
            _ => self.folders_in(&root, existing),
        };
        for (bank, folder) in self.banks.iter().zip(&folders) {
            for path in bank.file_names().map(|name| folder.join(name)).filter(|path| exists(path)) {
                self.inputs.refuse_as_output(&path)?;
                if existing != Existing::Replace {
                    return Err(WriteError::Exists(path));
                }
                pending_file::refuse_if_write_protected(&path)?;
            }
        }
        let mut new = NewFiles::default();
        self.write_all(&folders, &mut new, progress).inspect_err(|_| new.remove())?;
        Ok(if folders.len() == 1 { folders.swap_remove(0) } else { root })
    }

    fn write_all(
        &self,
        folders: &[PathBuf],
        new: &mut NewFiles,
        progress: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<(), WriteError> {
        // The existing files to replace, by the bank's index and then by the voice's.
        let mut replacements = BTreeMap::<usize, HashMap<usize, PathBuf>>::new();
        for (number, (bank, folder)) in self.banks.iter().zip(folders).enumerate() {
            new.create_folder(folder)?;
            for (index, (preset, name)) in bank.presets().zip(bank.file_names()).enumerate() {
                let path = folder.join(name);
                if exists(&path) {
                    replacements.entry(number).or_default().insert(index, path);
                } else {
                    new.create_file(path, &preset)?;
                    if progress().is_break() {
                        return Err(WriteError::Stopped);
                    }
                }
            }
        }
        // Files are replaced last, and with no way to stop, because replacing a file cannot be undone.
        for (number, paths) in replacements {
            for (index, preset) in self.banks[number].presets().enumerate() {
                if let Some(path) = paths.get(&index) {
                    preset.write(path, Overwrite::Yes)?;
                    _ = progress();
                }
            }
        }
        Ok(())
    }

    /// Picks a folder for each bank, named after it. Banks of the same name add the name of the folder that they came
    /// from, or a number.
    fn folders_in(&self, root: &Path, existing: Existing) -> Vec<PathBuf> {
        // Some file systems do not tell letter cases apart.
        let folded = |bank: &Dx7Bank| safe_stem(&bank.name()).to_lowercase();
        let mut parents = HashMap::<_, HashSet<_>>::new();
        for bank in &self.banks {
            parents.entry(folded(bank)).or_default().insert(parent_name(bank));
        }
        let mut taken = HashSet::new();
        let mut counts = HashMap::new();
        let folder = |bank: &Dx7Bank| {
            let stem = match parent_name(bank) {
                Some(parent) if parents[&folded(bank)].len() > 1 => safe_stem(&format!("{} ({parent})", bank.name())),
                _ => safe_stem(&bank.name()),
            };
            // The count carries on from the last bank of this name, so that a thousand such banks do not each try a
            // thousand numbers.
            let count = counts.entry(stem.to_lowercase()).or_insert(0_u64);
            loop {
                *count += 1;
                let name = if *count == 1 { stem.clone() } else { format!("{stem} {count}") };
                if may_hold(&root.join(&name), bank, existing) && taken.insert(name.to_lowercase()) {
                    return root.join(name);
                }
            }
        };
        self.banks.iter().map(folder).collect()
    }
}

fn parent_name(bank: &Dx7Bank) -> Option<String> {
    Some(bank.path.parent()?.file_name()?.to_string_lossy().into_owned())
}

/// Whether a bank can go into this folder without being mixed up with another bank of its name.
fn may_hold(folder: &Path, bank: &Dx7Bank, existing: Existing) -> bool {
    if !folder.is_dir() {
        return !exists(folder);
    }
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|item| item.file_name());
    let is_voice = |name: &String| is_preset(name.as_ref()) && name.bytes().take(2).all(|byte| byte.is_ascii_digit());
    let there: HashSet<_> = names.map(|name| name.to_string_lossy().to_lowercase()).filter(is_voice).collect();
    let shared = bank.file_names().filter(|name| there.contains(&name.to_lowercase())).count();
    there.is_empty() || (existing != Existing::Keep && 2 * shared > there.len().min(bank.voices.len()))
}

/// The files and folders that an import has created so far, which are removed if it fails.
#[derive(Default)]
struct NewFiles {
    files: Vec<PathBuf>,
    /// A folder is listed before the folders inside it.
    folders: Vec<PathBuf>,
}

impl NewFiles {
    fn create_folder(&mut self, folder: &Path) -> Result<(), FileError> {
        let missing: Vec<_> = folder.ancestors().take_while(|folder| !exists(folder)).map(Path::to_owned).collect();
        self.folders.extend(missing.into_iter().rev());
        fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error))
    }

    /// Writes a preset without syncing it to disk. No older file is at stake, and a collection may have a hundred
    /// thousand voices.
    fn create_file(&mut self, path: PathBuf, preset: &Preset) -> Result<(), FileError> {
        let mut pending = PendingFile::create(&path)?;
        pending.edit(|file| file.write_all(preset.to_json().as_bytes()))?;
        pending.commit(Overwrite::No)?;
        self.files.push(path);
        Ok(())
    }

    fn remove(&self) {
        self.files.iter().for_each(|path| drop(fs::remove_file(path)));
        self.folders.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
