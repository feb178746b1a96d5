//! Runs the search's jobs in parallel, with progress and cancelling. The number of threads cannot change the result.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;

use crate::dsp::denormals::FlushToZero;
use crate::parallel::{self, Progress};

#[derive(Debug)]
pub struct Cancelled;

pub struct Workers<'a> {
    threads: usize,
    progress: Progress<'a>,
    /// The fraction of the whole search that is done.
    done: f32,
    jobs_started: u64,
}

/// What the work on one candidate is given.
pub struct SearchJob<'a> {
    /// The generator is seeded by the job's number in the whole search, so that every run is the same.
    pub random: Rng,
    /// How many threads this job may use itself, when there are fewer jobs than threads.
    threads: usize,
    is_cancelled: &'a AtomicBool,
}

impl SearchJob<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    pub fn map<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        if self.threads.min(items.len()) < 2 {
            return items.into_iter().map(work).collect();
        }
        map_flushed(self.threads, items, work, |_| ())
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
        time_fraction: f32,
        items: Vec<T>,
        work: impl Fn(T, &mut SearchJob) -> R + Sync,
    ) -> Result<Vec<R>, Cancelled> {
        let count = items.len().max(1);
        let threads = self.threads.div_ceil(count);
        let is_cancelled = AtomicBool::new(false);
        let seeded = items.into_iter().zip(self.jobs_started..).collect();
        let work = |(item, seed)| {
            let mut job = SearchJob { random: Rng::with_seed(seed), threads, is_cancelled: &is_cancelled };
            (!job.is_cancelled()).then(|| work(item, &mut job))
        };
        let results = map_flushed(self.threads, seeded, work, |done_here| {
            if (self.progress)((self.done + time_fraction * done_here).min(1.0)).is_break() {
                is_cancelled.store(true, Relaxed);
            }
        });
        self.jobs_started += count as u64;
        self.done += time_fraction;
        results.into_iter().collect::<Option<_>>().filter(|_| !is_cancelled.into_inner()).ok_or(Cancelled)
    }
}

/// Runs `work` on the items with subnormal numbers flushed to zero, as they are when the synth plays.
fn map_flushed<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
    watch: impl FnMut(f32),
) -> Vec<R> {
    let flushed = |item, _: &dyn Fn(f32)| {
        let _flushing = FlushToZero::enable();
        work(item)
    };
    parallel::map(threads, items, flushed, watch)
}
