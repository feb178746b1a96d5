//! Analysed notes, as presets embed them and as the additive engine plays them.

mod bases;
mod instrument;
mod limits;
mod moment;
pub mod noise;
mod note;
mod pairing;
mod playable;
mod playhead;
mod stored;
#[cfg(test)]
mod tests;
mod track;

pub use instrument::Recording;
pub use limits::{GROUPS, HARMONIC_GROUPS, MOST_KNOCK, MOST_MODES, MOST_NOTES, MOST_PARTIALS, MOST_SECONDS};
pub use moment::Moment;
pub use note::{Course, KNOCK_HERTZ, Note, Partial, Tracks};
pub use playable::{Layout, Playable};
pub use playhead::Playhead;
pub use track::{Scale, Track, frame_at, seconds_at};
