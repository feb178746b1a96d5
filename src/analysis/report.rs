//! What an analysis found, and the text in which the command and the editor show it.

use std::fmt;
use std::sync::Arc;

use super::doubt::Doubt;
use super::pitch_name::PitchName;
use super::reduce::FitError;
use super::request::{AnalysisRequest, Ending, NoteFile};
use crate::engines::recording::RecordedNote;

const BASES_SHOWN: usize = 5;

#[derive(Clone, Debug)]
pub struct Report {
    pub request: AnalysisRequest,
    /// There is one for each file, from the lowest pitch up.
    pub notes: Vec<NoteReport>,
}

#[derive(Clone, Debug)]
pub struct NoteReport {
    pub file: NoteFile,
    pub note: Arc<RecordedNote>,
    /// The ending that the note was judged to have by itself.
    pub(super) judged: Ending,
    /// The doubts about the note by itself.
    pub(super) own_doubts: Vec<Doubt>,
    /// The doubts that remain once the request and the other notes are taken into account.
    pub doubts: Vec<Doubt>,
    pub(super) warnings: Vec<String>,
    /// The seconds of silence that were cut from the start.
    pub(super) trimmed: f32,
    pub(super) release: f32,
    pub(super) error: FitError,
    /// The energy of the noise relative to that of the partials, in decibels.
    pub(super) noise: f32,
}

impl Report {
    /// Returns the ending that all the notes have.
    pub fn ending(&self) -> Ending {
        self.notes[0].ending()
    }

    /// Names the instrument by the whole words with which all the files' names start, or else by the first file's name.
    pub fn name(&self) -> String {
        let first = self.notes[0].note.name();
        let ends = first.match_indices([' ', '-', '_', '.']).map(|(end, _)| end).chain([first.len()]);
        let starts_all = |stem: &&str| {
            let rests = self.notes.iter().map(|note| note.note.name().strip_prefix(stem));
            !stem.is_empty()
                && rests.into_iter().all(|rest| rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric)))
        };
        ends.map(|end| &first[..end]).rfind(starts_all).unwrap_or(first).to_owned()
    }
}

impl NoteReport {
    pub fn ending(&self) -> Ending {
        if self.note.sustain().is_some() { Ending::Hold } else { Ending::Decay }
    }

    /// Returns the lines of the report, except those for the pitch and the bases.
    pub fn figures(&self) -> [String; 5] {
        let note = &self.note;
        let FitError { segments, tolerance, floor, remaining } = self.error;
        let modes = match note.mode_count() {
            0 => String::new(),
            modes => format!("; {modes} off the harmonics"),
        };
        let after_attack = match note.sustain() {
            Some(looped) => format!("a sustain that loops from {:.2} to {:.2} s", looped.start, looped.end),
            None => "a decay".into(),
        };
        [
            format!("Partials: {}, in {segments} line segments{modes}", note.partial_count() + note.mode_count()),
            format!(
                "Error: {remaining:.1} dB in all; at most {tolerance:.2} dB in a partial, or {floor:.0} dB of the note"
            ),
            format!("Noise: {:.1} dB", self.noise),
            format!("Length: {:.2} s, after {:.2} s of silence", note.seconds(), self.trimmed),
            format!(
                "Attack: {:.0} ms, then {after_attack}; release {:.0} ms",
                1000.0 * note.attack(),
                1000.0 * self.release
            ),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let [note] = &self.notes[..] {
            return note.fmt(f);
        }
        let notes: Vec<_> = self.notes.iter().map(|note| format!("{}\n{note}", note.file.path.display())).collect();
        f.write_str(&notes.join("\n\n"))
    }
}

impl fmt::Display for NoteReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let pitch = PitchName(self.note.fundamental());
        writeln!(f, "Pitch: {:.2} Hz, {pitch} {:+} cents", pitch.0, pitch.cents())?;
        writeln!(f, "{}", self.figures().join("\n"))?;
        let percentages =
            self.note.explained().iter().take(BASES_SHOWN).map(|fraction| format!("{:.2}%", 100.0 * fraction));
        write!(f, "Bases explain: {}", percentages.collect::<Vec<_>>().join(", "))
    }
}
