//! Runs work that needs more stack than a host's thread may have.
//!
//! Making a synth takes over 512 KiB. Ardour activates a plugin on its audio thread when it exports, and that thread
//! has less.

use std::panic::resume_unwind;
use std::thread;

const STACK_BYTES: usize = 8 << 20;

/// Runs the work on a thread of its own and waits for it. Returns `None` if no thread could be started. A panic is
/// passed on to the caller. The result passes through the caller's stack, so a large one should be boxed.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("sestina-start".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, work).ok()?;
        Some(thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::instance::Instance;
    use crate::plugin::processor::Block;
    use crate::preset::library::Library;

    /// Half of what macOS gives to a thread by default.
    const SMALL_STACK_BYTES: usize = 256 << 10;

    #[test]
    fn an_instance_starts_plays_and_stops_on_a_small_stack() {
        let host = || {
            let instance = Box::new(Instance::new(Library { folder: "no such folder".into() }, None));
            let tail = instance.tail_at(48_000.0);
            assert!(tail > 0);
            assert!(instance.activate(48_000.0));
            assert_eq!(instance.tail(), tail);
            instance.reset();
            let [mut left, mut right] = [[1.0; 64]; 2];
            let block = Block { output: [&mut left, &mut right], inputs: std::iter::empty(), is_offline: true };
            instance.play(block, |_, _| ());
            assert_eq!(left, [0.0; 64]);
            instance.shut_down();
        };
        thread::Builder::new().stack_size(SMALL_STACK_BYTES).spawn(host).unwrap().join().unwrap();
    }
}
