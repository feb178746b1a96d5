//! Reads files within a size limit, writes them atomically, and keeps a command from writing over its own input.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use super::error::FileError;
pub use super::pending_file::Overwrite;
use super::pending_file::PendingFile;

pub const MEGABYTE: u64 = 1 << 20;

/// A value that was read from a file, with warnings about whatever had to be left out or guessed.
#[derive(Clone, Debug, PartialEq)]
pub struct Parsed<T> {
    pub value: T,
    pub warnings: Vec<String>,
}

impl<T> Parsed<T> {
    /// Names the file in the error, or in each warning.
    pub fn from_file(path: &Path, result: Result<Self, impl Display>) -> Result<Self, FileError> {
        let Self { value, warnings } = result.map_err(|cause| FileError::new(path, cause))?;
        Ok(Self { value, warnings: prefix_with_path(path, &warnings) })
    }
}

/// Puts the file's path before each warning.
pub fn prefix_with_path(path: &Path, warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| format!("{}: {warning}", path.display())).collect()
}

/// Whether the name ends in one of these extensions, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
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

/// The files that a command reads, and so must not write.
#[derive(Debug, Default)]
pub struct Inputs {
    /// The paths, grouped by file length. Only files of equal length can be the same file, so an import need not
    /// compare thousands of outputs with thousands of inputs.
    by_length: HashMap<u64, Vec<PathBuf>>,
}

/// Returns the length of a regular file. It is `None` for a pipe or a device, which opening could disturb and which no
/// output replaces.
fn regular_file_length(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len())
}

impl FromIterator<PathBuf> for Inputs {
    fn from_iter<I: IntoIterator<Item = PathBuf>>(paths: I) -> Self {
        let mut inputs = Self::default();
        for (length, path) in paths.into_iter().filter_map(|path| Some((regular_file_length(&path)?, path))) {
            inputs.by_length.entry(length).or_default().push(path);
        }
        inputs
    }
}

impl Inputs {
    /// Refuses an output that is one of the inputs. The file system is asked, so links and letter case cannot hide a
    /// match.
    pub fn refuse_as_output(&self, output: &Path) -> Result<(), FileError> {
        let alike = regular_file_length(output).and_then(|length| self.by_length.get(&length));
        match alike.into_iter().flatten().find(|input| same_file::is_same_file(input, output).unwrap_or(false)) {
            Some(input) => {
                let cause = format!("the output would replace the input {}; choose another name", input.display());
                Err(FileError::new(output, cause))
            }
            None => Ok(()),
        }
    }
}

/// Writes the whole file or nothing.
pub fn write(path: &Path, bytes: &[u8], overwrite: Overwrite) -> Result<(), FileError> {
    let mut pending = PendingFile::create(path)?;
    pending.edit(|file| file.write_all(bytes).and_then(|()| file.sync_all()))?;
    pending.commit(overwrite)
}
