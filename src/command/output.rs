//! Checks that an output file's extension agrees with what will be written to it.

use std::path::Path;

use super::{CommandResult, warn};
use crate::formats::audio;
use crate::formats::file::{self, FileError};

/// Extensions that stand for some particular content, in addition to those in `audio::EXTENSIONS`.
const KNOWN_EXTENSIONS: &[&str] = &[
    "opus",
    "wma",
    "wv",
    "w64",
    "au",
    "raw",
    "webm",
    "mid",
    "midi",
    "json",
    "scl",
    "ascl",
    "kbm",
    "syx",
    "zip",
    "fxp",
    "vstpreset",
    "sfz",
    "sf2",
];

#[derive(Clone, Copy)]
pub enum OutputKind {
    Wav,
    Preset,
}

impl OutputKind {
    /// Refuses an extension that belongs to another kind of file, and warns of one that is unknown.
    pub fn check_name(self, path: &Path) -> CommandResult {
        let (what, own): (_, &[_]) = match self {
            Self::Wav => ("a WAV file", &["wav", "wave"]),
            Self::Preset => ("a JSON preset", &["json"]),
        };
        if path.extension().is_none() || file::has_extension(path, own) {
            return Ok(());
        }
        if file::has_extension(path, KNOWN_EXTENSIONS) || file::has_extension(path, audio::EXTENSIONS) {
            let cause = format!("the output would be {what}, not what its name says; end the name in .{}", own[0]);
            return Err(FileError::new(path, cause).into());
        }
        warn(FileError::new(path, format!("the output is {what}, though its name does not end in .{}", own[0])));
        Ok(())
    }
}
