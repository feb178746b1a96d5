//! The thread that does an active instance's slow work: delivering the window's changes, and loading programs.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle, Thread};

pub struct Worker {
    thread: Option<JoinHandle<()>>,
    is_stopped: Arc<AtomicBool>,
}

impl Worker {
    /// Calls `work` at once, and again whenever its thread is unparked, which the audio thread may do too.
    pub fn start(work: impl Fn() + Send + 'static) -> std::io::Result<(Self, Thread)> {
        let is_stopped = Arc::<AtomicBool>::default();
        let seen = is_stopped.clone();
        let thread = thread::Builder::new().name("sestina-worker".into()).spawn(move || {
            while !seen.load(SeqCst) {
                work();
                // The work's own waiting may have used up the unparking that was meant to stop it.
                if !seen.load(SeqCst) {
                    thread::park();
                }
            }
        })?;
        let handle = thread.thread().clone();
        Ok((Self { thread: Some(thread), is_stopped }, handle))
    }
}

impl Drop for Worker {
    /// The host may unload the plugin's code next, so no thread may outlive the instance.
    fn drop(&mut self) {
        self.is_stopped.store(true, SeqCst);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}
