//! Passes one boxed value at a time to the audio thread.

use std::sync::atomic::{AtomicBool, Ordering};

use atomic_refcell::AtomicRefCell;

/// Holds one value. A newer value replaces one that was never received, and receiving neither waits nor frees memory.
pub struct Mailbox<T> {
    // This is not a mutex, since even unlocking one can make a system call.
    slot: AtomicRefCell<Option<Box<T>>>,
    has_new: AtomicBool,
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self { slot: AtomicRefCell::new(None), has_new: AtomicBool::new(false) }
    }
}

impl<T> Mailbox<T> {
    /// Posts a value and frees whatever was in the mailbox. The audio thread must therefore not call this.
    pub fn post(&self, value: Box<T>) {
        loop {
            // The audio thread holds the slot only for the length of a swap.
            if let Ok(mut slot) = self.slot.try_borrow_mut() {
                let old = slot.replace(value);
                self.has_new.store(true, Ordering::Release);
                drop(slot);
                return drop(old);
            }
            std::thread::yield_now();
        }
    }

    #[inline]
    pub fn has_new(&self) -> bool {
        self.has_new.load(Ordering::Acquire)
    }

    /// Calls `swap` with the new value, if there is one. Whatever `swap` leaves in its place is freed by the next post.
    pub fn exchange(&self, swap: impl FnOnce(&mut Box<T>)) {
        self.receive(|slot| slot.as_mut().map(swap));
    }

    /// Takes the new value, if there is one. The audio thread must later hand it to [`super::Preparer::free`].
    #[inline]
    pub fn take(&self) -> Option<Box<T>> {
        self.receive(Option::take)
    }

    #[inline]
    fn receive<R>(&self, receive: impl FnOnce(&mut Option<Box<T>>) -> Option<R>) -> Option<R> {
        if !self.has_new() {
            return None;
        }
        // If the slot is held, a newer value is being posted, and a later call finds that.
        let mut slot = self.slot.try_borrow_mut().ok()?;
        let received = receive(&mut slot);
        self.has_new.store(false, Ordering::Release);
        received
    }
}
