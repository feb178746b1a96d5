//! The six ways of making a tone, behind one trait.

pub mod additive;
pub mod chebyshev;
pub mod dsf;
mod edits;
mod engine;
mod engine_set;
pub mod fm;
pub mod iteration;
pub mod lfo;
mod overrides;
pub mod recording;
pub mod sample;
mod spectrum;
pub mod string;
#[cfg(test)]
mod tests;
mod tick;

pub use edits::{Edits, NO_EDITS};
pub use engine::{Engine, EngineResources, PatchedInput, VoiceSound};
pub use engine_set::{EngineMemory, EngineSet};
pub use overrides::Overrides;
use spectrum::{BAND_EDGE, BAND_FADE, band_fade};
pub use spectrum::{MIDDLE_C, Partial};
pub use tick::{Notes, Tick};
