//! CLAP and VST3 glue: host events in, sound and state out.
//!
//! The framework describes the plugin and its ports to a host. [`clap`] and [`vst3`] each wrap its wrapper, and take
//! over the calls in which it has faults: blocks, parameters, the state and the window. Every call that can panic runs
//! under [`shared::Shared::guard`].

mod clap;
mod failure;
mod framework;
mod id_set;
mod input;
mod instance;
mod keep_loaded;
mod learn;
mod loading;
mod monitor;
mod mts;
mod names;
mod outbox;
mod overload;
mod parameters;
mod preset_store;
mod processor;
mod programs;
mod shared;
mod stack;
mod state;
#[cfg(test)]
mod tests;
mod vst3;
#[cfg(feature = "editor")]
mod window;
mod window_messages;

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

#[cfg(feature = "standalone")]
pub use framework::run_standalone;

/// Every value under a lock here is whole at all times, so a panic elsewhere need not spread to the host.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As [`lock`], for the audio thread. It gives `None` rather than wait.
fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}
