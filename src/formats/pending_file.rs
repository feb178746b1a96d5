//! Writes a file atomically: under a temporary name first, and under its own name only once it is complete.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::FileError;
use super::in_use::retry_consuming_while_in_use;

const PREFIX: &str = ".sestina-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    No,
    Yes,
}

/// A file that is being written under a temporary name. If it is dropped before it is committed, it leaves nothing
/// behind.
pub struct PendingFile {
    path: PathBuf,
    /// The file that `path` resolves to, so that a symbolic link is written through and not replaced.
    target: PathBuf,
    file: NamedTempFile,
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let target = resolve(path).map_err(|error| FileError::io(path, error))?;
        let existing = fs::metadata(&target).ok();
        let folder = target.parent().filter(|_| existing.as_ref().is_none_or(fs::Metadata::is_file));
        let folder = folder.ok_or_else(|| FileError::new(path, "it is a folder or a device, not a file"))?;
        if !folder.is_dir() {
            return Err(FileError::new(path, "its folder does not exist"));
        }
        refuse_if_write_protected(path)?;
        // The file is opened here because `tempfile` would make it readable by its owner alone.
        let file = tempfile::Builder::new().prefix(PREFIX).make_in(folder, |name| File::create_new(name));
        let mut pending = Self { path: path.to_owned(), file: file.map_err(|e| FileError::io(path, e))?, target };
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            pending.edit(|file| file.set_permissions(existing.permissions())).ok();
        }
        Ok(pending)
    }

    pub fn edit<T>(&mut self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T, FileError> {
        work(self.file.as_file_mut()).map_err(|error| FileError::io(&self.path, error))
    }

    /// Exchanges this for a nameless file in the same folder, which the system removes however the process ends.
    pub fn into_scratch(self) -> File {
        unnamed::create(self.folder()).unwrap_or_else(|_| self.file.into_file())
    }

    /// Makes `scratch` the content of this file. It is linked into the folder where the system allows that, and copied
    /// otherwise.
    pub fn set_content(&mut self, mut scratch: File) -> Result<(), FileError> {
        let named =
            tempfile::Builder::new().prefix(PREFIX).make_in(self.folder(), |name| unnamed::link(&scratch, name));
        let Ok(named) = named else {
            return self.edit(|file| scratch.rewind().and_then(|()| io::copy(&mut scratch, file)).map(drop));
        };
        if let Ok(own) = self.file.as_file().metadata() {
            scratch.set_permissions(own.permissions()).ok();
        }
        self.file = NamedTempFile::from_parts(scratch, named.into_temp_path());
        Ok(())
    }

    fn folder(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }

    pub fn commit(self, overwrite: Overwrite) -> Result<(), FileError> {
        let Self { path, target, file } = self;
        retry_consuming_while_in_use(&path, file, |file| {
            let outcome = match overwrite {
                Overwrite::Yes => file.persist(&target),
                Overwrite::No => file.persist_noclobber(&target),
            };
            outcome.map(drop).map_err(|failure| (failure.error, failure.file))
        })
    }
}

/// Refuses to replace a write-protected file. Renaming over a file needs only the folder's permission, and so would
/// ignore the file's own. A file that is marked read-only is refused even to an administrator.
pub fn refuse_if_write_protected(path: &Path) -> Result<(), FileError> {
    let Some(metadata) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
    let is_denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
    // On Windows that error may only mean that the file is open elsewhere, and `commit` waits for it to be closed.
    let is_not_ours = || cfg!(unix) && File::options().append(true).open(path).is_err_and(is_denied);
    if metadata.permissions().readonly() || is_not_ours() {
        return Err(FileError::new(path, "it is write-protected"));
    }
    Ok(())
}

/// Returns the canonical path, even of a file that does not exist yet. On Windows only a canonical path may be longer
/// than 260 characters.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    // A device such as NUL has no folder. A name that ends in a separator is a folder's, and must stay so.
    let is_folder = absolute.to_string_lossy().ends_with(std::path::is_separator);
    let Some((folder, name)) = absolute.parent().zip(absolute.file_name()).filter(|_| !is_folder) else {
        return Ok(absolute);
    };
    let canonical = fs::canonicalize(path).or_else(|_| fs::canonicalize(folder).map(|folder| folder.join(name)));
    Ok(canonical.unwrap_or(absolute))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::*;

    pub fn create(folder: &Path) -> io::Result<File> {
        Ok(open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(folder: &Path) -> io::Result<File> {
        tempfile::tempfile_in(folder)
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
