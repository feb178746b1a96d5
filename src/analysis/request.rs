//! What the user asks an analysis to do: which files to take, and any pitch or ending that is already known.

use std::path::PathBuf;

/// The file of one note.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NoteFile {
    pub path: PathBuf,
    /// The note's pitch in hertz, if the user gives it. Otherwise the analysis finds it.
    pub pitch: Option<f32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnalysisRequest {
    pub files: Vec<NoteFile>,
    /// The ending that the user chose. Otherwise the instrument ends as most of its notes do.
    pub ending: Option<Ending>,
}

/// Whether a note sustains for as long as its key is held, or dies away by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Hold,
    Decay,
}

impl Ending {
    pub fn other(self) -> Self {
        if self == Self::Hold { Self::Decay } else { Self::Hold }
    }
}
