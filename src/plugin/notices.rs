//! Guards against a fault of the framework's VST3 wrapper on Linux.
//!
//! It passes each automated change to a worker that all instances share. If an instance is destroyed while one of its
//! notices is still queued, the worker quits, and destroying the last instance then aborts the host.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nice_plug::prelude::{AsyncExecutor, PluginApi};

use super::Sestina;

pub struct Notices(pub AsyncExecutor<Sestina>);

impl Notices {
    /// Returns once the worker has passed everything queued so far, or after about a second.
    pub fn drain(&self, api: PluginApi) {
        if api != PluginApi::Vst3 || cfg!(any(windows, target_os = "macos")) {
            return;
        }
        let passed = Arc::new(AtomicBool::new(false));
        for _ in 0..1000 {
            let done = passed.load(Ordering::Acquire);
            // A full queue drops the marker, which is then sent again.
            if !done && Arc::strong_count(&passed) == 1 && !passed.load(Ordering::Acquire) {
                let passed = passed.clone();
                self.0.execute_background(Box::new(move || passed.store(true, Ordering::Release)));
            }
            // Also after the marker has passed, since the worker holds on to the instance a moment longer.
            std::thread::sleep(Duration::from_millis(1));
            if done {
                return;
            }
        }
    }
}
