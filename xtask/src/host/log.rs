//! What the plugin has told its host, in terms that both formats share, and whether it kept to the right threads.

use std::sync::{Mutex, OnceLock};

use super::ParamId;

/// Room is set aside, since some calls come on the audio thread. Past this many, the rest are not listed.
const MOST_CALLS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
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
    /// One that no test looks for.
    Other,
}

pub struct Log {
    calls: Mutex<Vec<Call>>,
    /// A panic cannot unwind through the plugin, so the first offence is kept until it can.
    on_wrong_thread: OnceLock<Call>,
}

impl Default for Log {
    fn default() -> Self {
        Self { calls: Mutex::new(Vec::with_capacity(MOST_CALLS)), on_wrong_thread: OnceLock::new() }
    }
}

impl Log {
    pub(super) fn note(&self, call: Call, is_on_right_thread: bool) {
        if !is_on_right_thread {
            self.on_wrong_thread.get_or_init(|| call);
        }
        let mut calls = self.calls.lock().unwrap();
        if calls.len() < MOST_CALLS && ![Call::Flush, Call::Other].contains(&call) {
            calls.push(call);
        }
    }

    /// The calls since the last time.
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
