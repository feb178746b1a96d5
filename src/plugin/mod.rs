//! CLAP and VST3 glue: host events in, sound and state out.
//!
//! The framework describes the plugin, its ports and its parameters to a host, and stores its state. [`clap`] and
//! [`vst3`] each wrap its wrapper, and take over the calls in which it has faults: blocks, edits and the window.

mod clap;
mod feed;
mod framework;
mod id_set;
mod input;
mod instance;
mod learn;
mod monitor;
mod mts;
mod outbox;
mod parameters;
mod player;
mod programs;
mod resident;
mod shared;
mod state;
#[cfg(test)]
mod tests;
mod vst3;
#[cfg(feature = "editor")]
mod window;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(feature = "standalone")]
pub use framework::run_standalone;

/// Every value under a lock here is whole at all times, so a panic elsewhere need not spread to the host.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
