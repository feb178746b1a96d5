//! Spreads slow work, such as analysis and matching, over several threads. It is not for the audio thread.
//!
//! The threads live only for one call, so none is left running when the host unloads the plugin.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

/// The caller hears of the progress at least this often, so that it can cancel even while no item reports any.
const POLL: Duration = Duration::from_millis(100);

/// A callback that is told how far some work is, from 0 to 1, and returns `Break` to cancel it.
pub type Progress<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;

/// Returns how many threads this machine can run at once.
pub fn available_threads() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// What a thread tells the caller about the item with an index.
enum Message<R> {
    Progress(usize, f32),
    Finished(usize, R),
}

/// Runs `work` on every item with up to `threads` threads, and returns the results in the order of the items.
///
/// Items are started in order. `work` is given a function through which it may report its item's progress, as a
/// fraction. Meanwhile `watch` is called on the calling thread with the mean progress of all the items. A panic in
/// `work` is passed on to the caller.
pub fn map<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T, &dyn Fn(f32)) -> R + Sync,
    mut watch: impl FnMut(f32),
) -> Vec<R> {
    let count = items.len();
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let run = |sender: Sender<Message<R>>| {
        while let Some((index, item)) = next() {
            let result = work(item, &|progress| _ = sender.send(Message::Progress(index, progress)));
            _ = sender.send(Message::Finished(index, result));
        }
    };

    let (sender, receiver) = channel();
    let mut progresses = vec![0.0; count];
    let mut results = Vec::with_capacity(count);
    thread::scope(|scope| {
        let spawn = |_| {
            let sender = sender.clone();
            thread::Builder::new().name("sestina-parallel".into()).spawn_scoped(scope, move || run(sender)).ok()
        };
        let handles: Vec<_> = (0..threads.min(count)).filter_map(spawn).collect();
        if handles.is_empty() {
            // The system may refuse to start any thread, and the work must still be done.
            run(sender);
        } else {
            drop(sender);
        }
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(Message::Progress(index, progress)) => progresses[index] = progress,
                Ok(Message::Finished(index, result)) => {
                    progresses[index] = 1.0;
                    results.push((index, result));
                }
                Err(RecvTimeoutError::Timeout) => {}
                // Every thread has dropped its sender, by finishing or by panicking.
                Err(RecvTimeoutError::Disconnected) => break,
            }
            watch(progresses.iter().sum::<f32>() / count as f32);
        }
        // The scope alone would not wait until the threads have left the plugin's code.
        for handle in handles {
            handle.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::map;

    #[test]
    fn results_keep_their_order_and_progress_rises_to_one_on_any_number_of_threads() {
        for threads in [0, 1, 3, 50] {
            let square = |number: u32, report: &dyn Fn(f32)| {
                report(0.5);
                number * number
            };
            let mut seen = Vec::new();
            let squares = map(threads, (0..8).collect(), square, |progress| seen.push(progress));
            assert_eq!(squares, [0, 1, 4, 9, 16, 25, 36, 49]);
            assert!(seen.is_sorted() && seen.contains(&(0.5 / 8.0)) && seen.last() == Some(&1.0), "{seen:?}");
        }
    }

    #[test]
    fn no_items_give_no_results_and_no_progress() {
        let results: Vec<u8> = map(4, Vec::new(), |item, _| item, |progress| panic!("told of {progress}"));
        assert!(results.is_empty());
    }

    #[test]
    #[should_panic(expected = "the third item")]
    fn a_panic_reaches_the_caller() {
        map(2, (1..=5).collect(), |number: u32, _| assert!(number != 3, "the third item"), |_| ());
    }
}
