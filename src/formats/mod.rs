//! Reads and writes the file formats that Sestina has in common with other programs, and handles files safely.

pub mod audio;
pub mod collection;
mod error;
pub mod file;
pub mod guard;
pub mod in_use;
#[cfg(test)]
pub mod mangle;
pub mod midi;
pub mod pending_file;
pub mod scala;
pub mod sysex;
pub mod text;
pub mod wav;

#[cfg(test)]
mod tests;
