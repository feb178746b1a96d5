//! MIDI learn: controllers that turn parameters.

mod bindings;
mod detection;
mod faders;
#[cfg(test)]
mod tests;

pub use bindings::Bindings;
pub use faders::{Faders, Outcome};
