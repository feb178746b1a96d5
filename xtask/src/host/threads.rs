//! Tracks whether this thread is acting as the host's main thread or as its audio thread. One thread may be each in
//! turn.

use std::cell::Cell;

thread_local! {
    static IS_MAIN: Cell<bool> = const { Cell::new(false) };
    /// `Some` during a call on the audio thread, with the number of times that it has used the heap.
    static HEAP_USES: Cell<Option<u32>> = const { Cell::new(None) };
}

pub(super) fn become_main() {
    IS_MAIN.set(true);
}

pub(super) fn is_main() -> bool {
    IS_MAIN.get() && !is_audio()
}

pub(super) fn is_audio() -> bool {
    HEAP_USES.get().is_some()
}

/// A replacement for the system's allocator calls this on every allocation and release.
pub fn record_heap_use() {
    HEAP_USES.set(HEAP_USES.get().map(|uses| uses + 1));
}

/// Runs `call` as the audio thread, and panics if [`record_heap_use`] was called meanwhile.
pub fn as_audio<T>(call: impl FnOnce() -> T) -> T {
    HEAP_USES.set(Some(0));
    let result = call();
    assert_eq!(HEAP_USES.take(), Some(0), "the audio thread allocated or freed memory");
    result
}
