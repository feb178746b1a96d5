//! Sestina in a window of its own, with the system's audio and MIDI.

use std::process::ExitCode;

fn main() -> ExitCode {
    sestina::run_standalone()
}
