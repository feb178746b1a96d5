//! The ways in which an analysis can fail.

use thiserror::Error;

use crate::engines::recording::MOST_NOTES;
use crate::formats::file::FileError;

#[derive(Debug, Error)]
pub enum AnalysisError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("an instrument is made of 1 to {MOST_NOTES} notes, not {0}")]
    NoteCount(usize),
    #[error("the analysis was cancelled")]
    Cancelled,
}

/// Why a sound cannot be analysed as a note.
#[derive(Debug, Error, PartialEq)]
pub enum NoteError {
    #[error("it is too short: a note needs at least {:.0} ms of sound", 1000.0 * .0)]
    TooShort(f32),
    #[error("it is silent")]
    Silent,
    #[error("it has no pitch to follow, as with noise; use a recording of one note")]
    NoPitch,
    #[error("it has no harmonics of {0} Hz")]
    WrongPitch(f32),
    #[error("cancelled")]
    Cancelled,
}
