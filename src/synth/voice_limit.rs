//! A limit on the number of voices, with which the plugin lowers the processor's load when its blocks run late. Each
//! unison copy counts as one voice. `keyboard/shedding.rs` picks those that go: released notes, then unison copies,
//! then the oldest held notes.

use super::Synth;

impl Synth {
    pub fn sounding_voices(&self) -> usize {
        self.keyboard.pool.sounding_count()
    }

    /// From the next tick on, voices past the limit fade out, whether they sound already or start later.
    pub fn limit_voices(&mut self, most: Option<usize>) {
        self.keyboard.most_voices = most;
    }

    /// Returns whether a voice has been dropped to keep within the limit since the last call.
    pub fn take_has_shed(&mut self) -> bool {
        std::mem::take(&mut self.keyboard.has_shed)
    }
}
