//! Readers for files that other programs write.

pub mod audio;
pub mod file;
pub mod midi;
pub mod scala;
pub mod sysex;
pub mod text;
pub mod wav;
