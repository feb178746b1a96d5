//! Runs the search's jobs in parallel, with progress and cancelling. The number of threads cannot change the result.

use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use fastrand::Rng;

use crate::dsp::denormals::FlushToZero;

/// How often the caller is asked whether to go on.
const POLL: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub struct Cancelled;

pub type Progress<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;

pub struct Workers<'a> {
    threads: usize,
    progress: Progress<'a>,
    /// The fraction of the whole search that is done.
    done: f32,
    jobs_started: u64,
}

/// What the work on one candidate is given.
pub struct Job<'a> {
    /// The generator is seeded by the job's number in the whole search, so that every run is the same.
    pub random: Rng,
    /// How many threads this job may use itself, when there are fewer jobs than threads.
    threads: usize,
    is_cancelled: &'a AtomicBool,
}

impl Job<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        if self.threads.min(items.len()) < 2 {
            return items.into_iter().map(work).collect();
        }
        spread(self.threads, items, work, |_| ())
    }
}

impl<'a> Workers<'a> {
    pub fn new(threads: usize, progress: Progress<'a>) -> Self {
        Self { threads: threads.max(1), progress, done: 0.0, jobs_started: 0 }
    }

    /// Runs `work` on every item, and returns the results in order. The items together take `time_fraction` of the
    /// whole search.
    pub fn map<T: Send, R: Send>(
        &mut self,
        share: f32,
        items: Vec<T>,
        work: impl Fn(T, &mut Job) -> R + Sync,
    ) -> Result<Vec<R>, Cancelled> {
        let count = items.len().max(1);
        let threads = self.threads.div_ceil(count);
        let is_cancelled = AtomicBool::new(false);
        let seeded = items.into_iter().zip(self.jobs_started..).collect();
        let work = |(item, seed)| {
            let mut job = Job { random: Rng::with_seed(seed), threads, is_cancelled: &is_cancelled };
            (!job.is_cancelled()).then(|| work(item, &mut job))
        };
        let results = spread(self.threads, seeded, work, |finished| {
            if (self.progress)((self.done + share * finished as f32 / count as f32).min(1.0)).is_break() {
                is_cancelled.store(true, Relaxed);
            }
        });
        self.jobs_started += count as u64;
        self.done += share;
        results.into_iter().collect::<Option<_>>().filter(|_| !is_cancelled.into_inner()).ok_or(Cancelled)
    }
}

/// The results are in the order of the items. Meanwhile the calling thread tells `watch` how many are finished.
fn spread<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
    mut watch: impl FnMut(usize),
) -> Vec<R> {
    let threads = threads.min(items.len());
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let (sender, receiver) = channel();
    let worker = || {
        let _flushing = FlushToZero::enable();
        while let Some((index, item)) = next() {
            sender.send(Some((index, work(item)))).ok();
        }
        sender.send(None).ok();
    };
    let mut results = Vec::new();
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().name("sestina-match".into()).spawn_scoped(scope, worker).ok();
        let handles: Vec<_> = (0..threads).filter_map(spawn).collect();
        let mut running = handles.len().max(1);
        if handles.is_empty() {
            worker();
        }
        while running > 0 {
            match receiver.recv_timeout(POLL) {
                Ok(Some(result)) => results.push(result),
                Ok(None) => running -= 1,
                // A thread that has panicked sends no last word.
                Err(RecvTimeoutError::Timeout) if !handles.iter().all(|handle| handle.is_finished()) => {}
                Err(_) => break,
            }
            watch(results.len());
        }
        // The scope alone would not wait until the threads have left the plugin's code.
        handles.into_iter().for_each(|handle| handle.join().unwrap_or_else(|panic| resume_unwind(panic)));
    });
    results.extend(receiver.try_iter().flatten());
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
