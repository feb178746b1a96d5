//! A thread that sleeps until there is slow work to do.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle, Thread};

pub struct Worker {
    thread: Thread,
    /// Present until it is joined.
    handle: Option<JoinHandle<()>>,
    is_stopped: Arc<AtomicBool>,
}

impl Worker {
    /// Calls `work` at once, and again whenever its thread is unparked, which the audio thread may do too.
    pub fn start(name: &str, mut work: impl FnMut() + Send + 'static) -> std::io::Result<Self> {
        let is_stopped = Arc::<AtomicBool>::default();
        let seen = is_stopped.clone();
        let handle = thread::Builder::new().name(name.into()).spawn(move || {
            while !seen.load(SeqCst) {
                work();
                // The work's own waiting may have used up the unparking that was meant to stop it.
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

    /// False if the work has panicked.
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
