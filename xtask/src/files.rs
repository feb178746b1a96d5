//! Removes and lists files and folders alike, since a bundle may be either.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("removing {}", path.display()))
}

/// Lists every file at or under `path`, each with the path that it would have if `path` were renamed `name`.
pub fn files(path: &Path, name: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    if !path.is_dir() {
        return Ok(vec![(path.to_owned(), name.to_owned())]);
    }
    let mut found = Vec::new();
    for item in fs::read_dir(path)? {
        let item = item?;
        found.extend(files(&item.path(), &name.join(item.file_name()))?);
    }
    found.sort();
    Ok(found)
}
