//! Tunings from Scala files.

use serde::{Deserialize, Serialize};

/// Each key's pitch as a fractional MIDI note number, where 69 is 440 Hz. Keys without one are silent.
pub type KeyMap = [Option<f32>; 128];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    pub name: String,
}

impl Tuning {
    pub fn key_map(&self) -> KeyMap {
        std::array::from_fn(|key| Some(key as f32))
    }
}
