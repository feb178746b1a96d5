//! Stops a panic before it reaches the host, where it would end the whole program.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::{lock, try_lock};

/// What a panic carries.
pub type Panic = Box<dyn Any + Send>;

/// Runs `work`, and returns its panic if it has one.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    // Whatever the work leaves half done is either thrown away or whole under its lock.
    catch_unwind(AssertUnwindSafe(|| {
        #[cfg(test)]
        assert!(!IS_PANIC_FORCED.get(), "a test has forced this panic");
        work()
    }))
}

pub fn cause_of(panic: &Panic) -> String {
    let literal = panic.downcast_ref::<&str>().copied();
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    literal.or(formatted).unwrap_or("the cause is unknown").to_owned()
}

/// An instance's first panic. The instance is silent for as long as it has one.
#[derive(Default)]
pub struct Failure {
    has_happened: AtomicBool,
    panic: Mutex<Option<Panic>>,
}

impl Failure {
    /// Neither waits nor frees, so the audio thread may call it.
    pub fn record(&self, panic: Panic) {
        match try_lock(&self.panic).filter(|first| first.is_none()) {
            Some(mut first) => *first = Some(panic),
            None => std::mem::forget(panic),
        }
        self.has_happened.store(true, SeqCst);
    }

    pub fn has_happened(&self) -> bool {
        self.has_happened.load(SeqCst)
    }

    pub fn cause(&self) -> Option<String> {
        if self.has_happened() { lock(&self.panic).as_ref().map(cause_of) } else { None }
    }

    /// Lets the instance sound again, and returns why it had stopped.
    pub fn clear(&self) -> Option<String> {
        self.has_happened.store(false, SeqCst);
        lock(&self.panic).take().as_ref().map(cause_of)
    }
}

#[cfg(test)]
thread_local!(pub static IS_PANIC_FORCED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
