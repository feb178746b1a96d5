//! Analysed notes, as presets embed them and as the additive engine plays them.

mod bases;
mod instrument;
mod limits;
pub mod noise;
mod note;
mod pairing;
mod playhead;
mod spectrum;
mod stored;
mod tables;
#[cfg(test)]
mod tests;
mod track;

pub use instrument::Recording;
pub use limits::{GROUPS, HARMONIC_GROUPS, MOST_KNOCK, MOST_MODES, MOST_NOTES, MOST_PARTIALS, MOST_SECONDS};
pub use note::{KNOCK_HERTZ, NoteTiming, NoteTracks, RecordedNote, RecordedPartial};
pub use playhead::RecordingPlayhead;
pub use spectrum::InstantSpectrum;
pub use tables::{GroupLayout, PreparedRecording};
pub use track::{Track, TrackScale, frame_at, seconds_at};
