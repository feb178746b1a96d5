//! The presets that the user has starred. All instances keep them in one file, with one preset's key on each line.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::formats::file::{self, FileError, MEGABYTE, Overwrite};

/// This lock is held while any instance in this process reads or changes the file.
static FILE: Mutex<()> = Mutex::new(());

/// For each preset's key, whether the preset is to become a favourite or to stop being one.
type Changes = BTreeMap<String, bool>;

#[derive(Default)]
pub(super) struct Favourites {
    keys: BTreeSet<String>,
    /// The changes that the reading in progress may lack, because they had not been written when it started.
    recent: Changes,
    pending: PendingChanges,
}

/// Changes that have yet to be written to the file. All jobs take them from this one map, so that the latest change
/// wins in whatever order the jobs run.
#[derive(Clone, Default)]
pub(super) struct PendingChanges(Arc<Mutex<Changes>>);

impl Favourites {
    pub fn contains(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    /// Stars or unstars a preset, in memory and at once. The caller writes the returned changes to the file in a job.
    pub fn toggle(&mut self, key: String) -> PendingChanges {
        let change = Changes::from([(key.clone(), !self.contains(&key))]);
        apply(&change, &mut self.keys);
        self.recent.extend(change.clone());
        lock(&self.pending.0).extend(change);
        self.pending.clone()
    }

    pub fn start_reading(&mut self) {
        self.recent = lock(&self.pending.0).clone();
    }

    pub fn take_reading(&mut self, keys: BTreeSet<String>) {
        self.keys = keys;
        apply(&self.recent, &mut self.keys);
    }
}

impl PendingChanges {
    pub fn write(&self, folder: &Path) -> Result<(), FileError> {
        let _alone = lock(&FILE);
        let changes = std::mem::take(&mut *lock(&self.0));
        change_file(folder, |keys| apply(&changes, keys))
    }
}

pub(super) fn read(folder: &Path) -> BTreeSet<String> {
    let _alone = lock(&FILE);
    read_file(folder)
}

/// Keeps a preset among the favourites under its new key.
pub(super) fn follow_move(folder: &Path, old: &str, new: &str) -> Result<(), FileError> {
    let _alone = lock(&FILE);
    change_file(folder, |keys| {
        if keys.remove(old) {
            keys.insert(new.to_owned());
        }
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn apply(changes: &Changes, keys: &mut BTreeSet<String>) {
    for (key, &is_favourite) in changes {
        if is_favourite {
            keys.insert(key.clone());
        } else {
            keys.remove(key);
        }
    }
}

fn file_in(folder: &Path) -> PathBuf {
    folder.join("favourites.txt")
}

fn read_file(folder: &Path) -> BTreeSet<String> {
    file::read_text(&file_in(folder), 16 * MEGABYTE).unwrap_or_default().lines().map(str::to_owned).collect()
}

/// Applies a change to the file. The file is read afresh, since another instance may have added to it.
fn change_file(folder: &Path, change: impl FnOnce(&mut BTreeSet<String>)) -> Result<(), FileError> {
    let before = read_file(folder);
    let mut keys = before.clone();
    change(&mut keys);
    if keys == before {
        return Ok(());
    }
    std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error))?;
    let text: String = keys.into_iter().map(|key| key + "\n").collect();
    file::write(&file_in(folder), text.as_bytes(), Overwrite::Yes)
}
