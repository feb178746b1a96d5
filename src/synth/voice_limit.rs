//! A limit on the voices, for a caller that finds that it cannot afford them all. Each unison copy counts as one.

use super::Synth;

impl Synth {
    pub fn sounding_voices(&self) -> usize {
        self.keyboard.pool.sounding_count()
    }

    /// From the next tick on, voices past the limit fade out, whether they sound already or start later.
    pub fn limit_voices(&mut self, most: Option<usize>) {
        self.keyboard.most_voices = most;
    }

    /// Whether the limit has cost a voice since the last call.
    pub fn take_has_shed(&mut self) -> bool {
        std::mem::take(&mut self.keyboard.has_shed)
    }
}
