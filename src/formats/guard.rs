//! Keeps a library's panic on a damaged file from taking the host with it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and returns `None` if it panics. Whatever it was changing must then be thrown away.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work)).ok();
    IS_GUARDED.set(was_guarded);
    outcome
}

/// Stops guarded panics from being printed, since they are reported as errors. This changes the whole process, so it
/// is for a program and not for a plugin.
pub fn silence_guarded_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_GUARDED.get() {
            print(info);
        }
    }));
}

#[test]
fn a_panic_becomes_none() {
    assert_eq!(guarded(|| "3".parse::<u8>().unwrap()), Some(3));
    assert_eq!(guarded(|| "x".parse::<u8>().unwrap()), None);
    assert!(!IS_GUARDED.get());
}
