//! Defers Ctrl-C, for work that has to be finished or undone before the process ends.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use signal_hook::consts::{SIGINT, SIGTERM};

/// Holds the number of the signal that was caught, or 0. Once this exists, neither SIGINT nor SIGTERM ends the process
/// by itself.
pub struct Interrupt(Arc<AtomicUsize>);

impl Interrupt {
    pub fn catch() -> io::Result<Self> {
        let caught = Arc::new(AtomicUsize::new(0));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(signal, caught.clone(), signal as usize)?;
        }
        Ok(Self(caught))
    }

    pub fn is_caught(&self) -> bool {
        self.0.load(SeqCst) != 0
    }

    /// Ends the process as the signal would have, if one was caught. That is how a shell knows to stop its script too.
    pub fn exit_if_caught(&self) -> io::Result<()> {
        match self.0.load(SeqCst) {
            0 => Ok(()),
            signal => signal_hook::low_level::emulate_default_handler(signal as i32),
        }
    }
}
