//! One boxed value on its way between threads.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// A newer value replaces one that was never collected. Collecting neither waits nor frees.
pub struct Mailbox<T: Send> {
    value: AtomicPtr<T>,
    owns: PhantomData<std::sync::Mutex<Box<T>>>,
}

impl<T: Send> Default for Mailbox<T> {
    fn default() -> Self {
        Self { value: AtomicPtr::default(), owns: PhantomData }
    }
}

impl<T: Send> Mailbox<T> {
    pub fn post(&self, value: Box<T>) {
        self.swap(Box::into_raw(value));
    }

    pub fn is_empty(&self) -> bool {
        self.value.load(Ordering::Relaxed).is_null()
    }

    pub fn collect(&self) -> Option<Box<T>> {
        if self.is_empty() { None } else { self.swap(ptr::null_mut()) }
    }

    fn swap(&self, new: *mut T) -> Option<Box<T>> {
        let old = self.value.swap(new, Ordering::AcqRel);
        // SAFETY: the pointer came from `Box::into_raw` in `post`, and the swap has given it to this thread alone.
        (!old.is_null()).then(|| unsafe { Box::from_raw(old) })
    }
}

impl<T: Send> Drop for Mailbox<T> {
    fn drop(&mut self) {
        self.collect();
    }
}
