//! Reading within a size limit, writing all or nothing, and errors that name the file.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub const MEGABYTE: u64 = 1 << 20;

/// What is wrong with a file, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub cause: String,
}

impl FileError {
    pub fn new(path: &Path, cause: impl Display) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }

    pub fn io(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new(path, "there is no such file or folder"),
            ErrorKind::AlreadyExists => Self::new(path, "it exists already"),
            _ => Self::new(path, error),
        }
    }
}

/// Reads a whole file, unless it is longer than `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let too_long = || FileError::new(path, format!("it is larger than the limit of {} MB", limit / MEGABYTE));
    let metadata = fs::metadata(path).map_err(|error| FileError::io(path, error))?;
    if metadata.is_dir() {
        return Err(FileError::new(path, "it is a folder, not a file"));
    }
    if metadata.len() > limit {
        return Err(too_long());
    }
    // A pipe has no length to ask for, so the read itself is bounded too.
    let bytes = read_start(path, limit + 1)?;
    if bytes.len() as u64 > limit { Err(too_long()) } else { Ok(bytes) }
}

/// Reads at most the first `count` bytes.
pub fn read_start(path: &Path, count: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::with_capacity(4096);
    File::open(path).and_then(|file| file.take(count).read_to_end(&mut bytes)).map_err(|e| FileError::io(path, e))?;
    Ok(bytes)
}

/// Reads a text file in any common encoding.
pub fn read_text(path: &Path, limit: u64) -> Result<String, FileError> {
    read(path, limit).map(|bytes| super::text::decode(&bytes))
}

/// The file's name without folder or extension, as a name for what it holds.
pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    No,
    Yes,
}

/// Writes the whole file or nothing.
pub fn write(path: &Path, bytes: &[u8], overwrite: Overwrite) -> Result<(), FileError> {
    let mut draft = Draft::create(path)?;
    draft.edit(|file| file.write_all(bytes).and_then(|()| file.sync_all()))?;
    draft.commit(overwrite)
}

/// A file that takes its name only once it is complete. Dropped before that, it leaves nothing behind.
pub struct Draft {
    path: PathBuf,
    /// Where `path` leads, so that a link is written through and not replaced.
    target: PathBuf,
    file: NamedTempFile,
}

impl Draft {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let target = target.map_err(|error| FileError::io(path, error))?;
        let existing = fs::metadata(&target).ok();
        let folder = target.parent().filter(|_| existing.as_ref().is_none_or(fs::Metadata::is_file));
        let folder = folder.ok_or_else(|| FileError::new(path, "it is a folder or a device, not a file"))?;
        if !folder.is_dir() {
            return Err(FileError::new(path, "its folder does not exist"));
        }
        // Opened here because a temporary file is otherwise readable by its owner alone.
        let file = tempfile::Builder::new().prefix(".sestina-").make_in(folder, |name| File::create_new(name));
        let mut draft = Self { path: path.to_owned(), file: file.map_err(|e| FileError::io(path, e))?, target };
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            draft.edit(|file| file.set_permissions(existing.permissions())).ok();
        }
        Ok(draft)
    }

    pub fn edit<T>(&mut self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T, FileError> {
        work(self.file.as_file_mut()).map_err(|error| FileError::io(&self.path, error))
    }

    /// The same file without a name, which the system clears away however the process ends.
    pub fn into_scratch(self) -> File {
        self.file.into_file()
    }

    pub fn commit(self, overwrite: Overwrite) -> Result<(), FileError> {
        match overwrite {
            Overwrite::Yes => self.file.persist(&self.target),
            Overwrite::No => self.file.persist_noclobber(&self.target),
        }
        .map(drop)
        .map_err(|failure| FileError::io(&self.path, failure.error))
    }
}
