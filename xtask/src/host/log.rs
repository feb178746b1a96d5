//! Records the plugin's calls to its host, in the same terms for CLAP and VST3, and whether each came on the right
//! thread.

use std::sync::{Mutex, OnceLock};

use super::ParamId;

/// The list is allocated in advance, since some calls come on the audio thread. Calls past this many are not listed.
const MOST_CALLS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    /// The start of a user's gesture on a parameter. `Value` and `End` are the rest of it.
    Begin(ParamId),
    Value(ParamId, f64),
    End(ParamId),
    /// A change that is not to be recorded as automation.
    Moved(ParamId, f64),
    /// The host is to read all values again.
    Rescan,
    /// The host is to read the parameters' names again.
    Rename,
    RenamePrograms,
    Dirty,
    Resize([u32; 2]),
    Flush,
    Restart,
    Latency,
    Tail,
    Voices,
    PresetLoaded,
    PresetFailed,
    /// A call that no test looks for.
    Other,
}

pub struct Log {
    calls: Mutex<Vec<Call>>,
    /// The first call that came on the wrong thread. A panic cannot unwind through the plugin, so the test fails later.
    on_wrong_thread: OnceLock<Call>,
}

impl Default for Log {
    fn default() -> Self {
        Self { calls: Mutex::new(Vec::with_capacity(MOST_CALLS)), on_wrong_thread: OnceLock::new() }
    }
}

impl Log {
    pub(super) fn record(&self, call: Call, is_on_right_thread: bool) {
        if !is_on_right_thread {
            self.on_wrong_thread.get_or_init(|| call);
        }
        let mut calls = self.calls.lock().unwrap();
        if calls.len() < MOST_CALLS && ![Call::Flush, Call::Other].contains(&call) {
            calls.push(call);
        }
    }

    /// Removes and returns the calls that have been recorded.
    pub fn take(&self) -> Vec<Call> {
        self.assert_threads();
        self.calls.lock().unwrap().drain(..).collect()
    }

    pub fn assert_threads(&self) {
        if let Some(call) = self.on_wrong_thread.get() {
            panic!("the plugin called the host from the wrong thread: {call:?}");
        }
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.assert_threads();
        }
    }
}
