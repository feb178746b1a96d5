//! A recording: the analysed notes that together make one instrument.

use std::ops::Deref;
use std::sync::Arc;

use super::limits::MOST_NOTES;
use super::note::RecordedNote;

/// An instrument of one or more analysed notes. It dereferences to its lowest note.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    notes: Vec<Arc<RecordedNote>>,
}

impl Recording {
    /// Returns `None` if there are no notes or too many, or if two have the same pitch.
    pub fn of(mut notes: Vec<Arc<RecordedNote>>) -> Option<Self> {
        notes.sort_by(|a, b| a.fundamental.total_cmp(&b.fundamental));
        let are_apart = notes.array_windows().all(|[lower, higher]| !lower.has_pitch_of(higher));
        (are_apart && (1..=MOST_NOTES).contains(&notes.len())).then_some(Self { notes })
    }

    /// Returns the notes from the lowest up.
    pub fn notes(&self) -> &[Arc<RecordedNote>] {
        &self.notes
    }
}

impl Deref for Recording {
    type Target = RecordedNote;

    fn deref(&self) -> &RecordedNote {
        &self.notes[0]
    }
}
