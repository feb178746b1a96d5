//! A sample's audio as it comes from a file, before it is packed or prepared for playing.

use super::frames;

/// A sample's audio as plain floats, with what its file says about cycles and loops.
#[derive(Default)]
pub struct DecodedSample {
    pub rate: u32,
    /// One channel, or left and right.
    pub channels: Vec<Vec<f32>>,
    /// The length of a wavetable's frames, if the file states it or its sound shows it.
    pub cycle: Option<usize>,
    pub is_cycle_guessed: bool,
    /// The file's own loop: its first frame, and the one after its last.
    pub looped: Option<[usize; 2]>,
}

impl DecodedSample {
    pub const LONGEST_CYCLE: usize = frames::LONGEST;

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The mean of the channels.
    pub fn mid(&self) -> Vec<f32> {
        let last = &self.channels[self.channels.len() - 1];
        self.channels[0].iter().zip(last).map(|(left, right)| (left + right) / 2.0).collect()
    }

    pub fn is_one_cycle(&self) -> bool {
        frames::is_one_cycle(self.frames(), self.cycle)
    }
}
