//! A thread that sleeps until there is slow work to do.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle, Thread};

pub struct Worker {
    thread: Thread,
    /// This is `None` only after the thread has been joined.
    handle: Option<JoinHandle<()>>,
    is_stopped: Arc<AtomicBool>,
}

impl Worker {
    /// Starts a thread that calls `work` at once, and again whenever it is unparked. The audio thread may unpark it.
    pub fn start(name: &str, mut work: impl FnMut() + Send + 'static) -> std::io::Result<Self> {
        let is_stopped = Arc::<AtomicBool>::default();
        let seen = is_stopped.clone();
        let handle = thread::Builder::new().name(name.into()).spawn(move || {
            while !seen.load(SeqCst) {
                work();
                // If `work` parked the thread itself, it may have consumed the unpark that was meant to stop it.
                if !seen.load(SeqCst) {
                    thread::park();
                }
            }
        })?;
        Ok(Self { thread: handle.thread().clone(), handle: Some(handle), is_stopped })
    }

    pub fn thread(&self) -> &Thread {
        &self.thread
    }

    /// Returns false if `work` has panicked.
    pub fn is_running(&self) -> bool {
        self.handle.as_ref().is_some_and(|handle| !handle.is_finished())
    }
}

impl Drop for Worker {
    /// The host may unload the plugin's code next, so no thread may outlive the instance.
    fn drop(&mut self) {
        self.is_stopped.store(true, SeqCst);
        self.thread.unpark();
        if let Some(handle) = self.handle.take() {
            // A worker that panicked has nothing more to clean up.
            handle.join().ok();
        }
    }
}
