//! One boxed value on its way to the audio thread.

use std::sync::atomic::{AtomicBool, Ordering};

use atomic_refcell::AtomicRefCell;

/// A newer value replaces one that was never received. Receiving neither waits nor frees.
pub struct Mailbox<T> {
    // Not a mutex, since even unlocking one can call the system.
    slot: AtomicRefCell<Option<Box<T>>>,
    has_new: AtomicBool,
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self { slot: AtomicRefCell::new(None), has_new: AtomicBool::new(false) }
    }
}

impl<T> Mailbox<T> {
    /// Frees whatever was in the mailbox, and so is not for the audio thread.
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

    /// If there is a new value, calls `swap` with it. What that leaves in its place is freed by the next post.
    pub fn exchange(&self, swap: impl FnOnce(&mut Box<T>)) {
        self.receive(|slot| slot.as_mut().map(swap));
    }

    /// The new value, if there is one. The audio thread must pass it on to [`super::Preparer::free`].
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
