//! Files that other programs write or read.

pub mod audio;
pub mod collection;
pub mod draft;
pub mod file;
pub mod guard;
pub mod in_use;
#[cfg(test)]
pub mod mangle;
pub mod midi;
pub mod scala;
pub mod sysex;
pub mod text;
pub mod wav;

#[cfg(test)]
mod tests;
