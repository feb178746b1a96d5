//! What the sample's players are told about a note in each tick.

use super::region::PlayRegion;

/// What the sample's players need to know of one lane's note during one tick.
pub struct SamplerNote {
    pub lane: usize,
    pub region: PlayRegion,
    /// The speed, in frames of the file per output sample.
    pub step: f32,
    pub is_starting: bool,
    /// The samples from the note's start to the tick's start. This is negative for a note that starts within the tick.
    pub elapsed: f64,
}
