//! Work that is done off the window's thread, which on some platforms is the host's main thread.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use crate::editor::host::Waker;

/// The last step of a job, which runs on the window's thread and applies the job's result.
type Completion<Owner> = Box<dyn FnOnce(&mut Owner) + Send>;

/// Runs jobs on threads of their own. Each job ends with a change to the `Owner`, which is made during a frame.
pub struct Jobs<Owner> {
    sender: Sender<Completion<Owner>>,
    completions: Receiver<Completion<Owner>>,
    waker: Waker,
    threads: Vec<JoinHandle<()>>,
    unfinished: usize,
    /// The progress of the one long job that has a bar in the window.
    pub shown_progress: Option<Arc<JobProgress>>,
    pub is_dialog_open: bool,
}

/// Sends a job's completion to the window when it is dropped, so that even a job that panics is completed.
struct CompletionGuard<Owner> {
    finish: Option<Completion<Owner>>,
    completions: Sender<Completion<Owner>>,
    waker: Waker,
}

impl<Owner> Drop for CompletionGuard<Owner> {
    fn drop(&mut self) {
        // Nobody is left to tell if the editor has gone.
        self.finish.take().map(|finish| self.completions.send(finish));
        (self.waker)();
    }
}

pub struct JobProgress {
    pub title: String,
    percent: AtomicU8,
    is_cancelled: AtomicBool,
    waker: Waker,
}

impl JobProgress {
    /// Records the progress, from 0 to 1, and tells the job whether to go on.
    pub fn report(&self, fraction: f32) -> ControlFlow<()> {
        self.percent.store((fraction * 100.0) as u8, Relaxed);
        (self.waker)();
        if self.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn fraction(&self) -> f32 {
        f32::from(self.percent.load(Relaxed)) / 100.0
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

impl<Owner: 'static> Jobs<Owner> {
    pub fn new(waker: Waker) -> Self {
        let (sender, completions) = channel();
        Self {
            sender,
            completions,
            waker,
            threads: Vec::new(),
            unfinished: 0,
            shown_progress: None,
            is_dialog_open: false,
        }
    }

    /// Runs `work` on a thread, and then `finish` during a frame. An error is a message for the user.
    pub fn start<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        finish: impl FnOnce(&mut Owner, Result<T, String>) + Send + 'static,
    ) {
        let thread = self.start_detached(work, finish);
        self.threads.retain(|thread| !thread.is_finished());
        self.threads.extend(thread);
    }

    /// Works like [`Jobs::start`], but closing the plugin does not wait for the thread. This is for work that waits on
    /// the user, such as a file dialog.
    pub fn start_detached<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        finish: impl FnOnce(&mut Owner, Result<T, String>) + Send + 'static,
    ) -> Option<JoinHandle<()>> {
        self.unfinished += 1;
        let (to_owner, from_work) = channel();
        let finish: Completion<Owner> = Box::new(move |owner| {
            // With no answer, the work has panicked or has had no thread to run on.
            finish(owner, from_work.try_recv().unwrap_or_else(|_| Err("Sestina failed at this.".into())));
        });
        let guard =
            CompletionGuard { finish: Some(finish), completions: self.sender.clone(), waker: self.waker.clone() };
        let run = move || {
            let _guard = guard;
            to_owner.send(work()).ok();
        };
        thread::Builder::new().name("sestina-editor".into()).spawn(run).ok()
    }

    /// Shows a new long job in place of any other, which is cancelled.
    pub fn show_progress(&mut self, title: String) -> Arc<JobProgress> {
        self.cancel();
        let progress = JobProgress { title, percent: 0.into(), is_cancelled: false.into(), waker: self.waker.clone() };
        self.shown_progress.insert(Arc::new(progress)).clone()
    }

    pub fn cancel(&mut self) {
        if let Some(progress) = self.shown_progress.take() {
            progress.is_cancelled.store(true, Relaxed);
        }
    }

    pub fn next_completion(&mut self) -> Option<Completion<Owner>> {
        self.completions.try_recv().ok().inspect(|_| self.unfinished -= 1)
    }

    pub fn is_busy(&self) -> bool {
        self.unfinished > 0
    }
}

impl<Owner> Drop for Jobs<Owner> {
    /// The host may unload the plugin's code next, so no thread may still be running it.
    fn drop(&mut self) {
        self.shown_progress.iter().for_each(|progress| progress.is_cancelled.store(true, Relaxed));
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}
