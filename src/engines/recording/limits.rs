//! How many notes and partials a recording may have, and how many groups of lanes those fill.

use crate::dsp::lanes::LANES;

/// A note has at most this many harmonics.
pub const MOST_PARTIALS: usize = 128;
/// A note has at most this many modes, which are partials that are not harmonics.
pub const MOST_MODES: usize = 48;
/// A note's knock has at most this many partials.
pub const MOST_KNOCK: usize = 32;
pub const MOST_SECONDS: usize = 60;
/// An instrument has at most this many notes, which is enough for a piano in minor thirds.
pub const MOST_NOTES: usize = 32;
/// A group is sixteen partials, one in each lane. The harmonics fill up to this many.
pub const HARMONIC_GROUPS: usize = MOST_PARTIALS / LANES;
/// The most groups that a voice plays. Modes and the knock count twice, since two blended notes may have none in
/// common.
pub const GROUPS: usize = HARMONIC_GROUPS + 2 * (MOST_MODES + MOST_KNOCK) / LANES;
