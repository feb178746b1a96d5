//! Tests of the standards that every factory preset must meet.

mod catalogue;
mod gestures;
mod levels;

use std::path::Path;
use std::sync::LazyLock;

use super::Preset;
use super::library::{Origin, factory};
use crate::dsp::lanes::Width;
use crate::synth::patch::Patch;
use crate::synth::testing::Player;

/// This sample rate is low enough to be quick, and high enough for the hi-hat.
const RATE: f64 = 24_000.0;
const MIDDLE_C: u8 = 60;
const FIRM: f32 = 100.0 / 127.0;
/// How many macros each preset names for itself. The macros for the effects come after these.
const OWN_MACROS: usize = 4;

/// Every factory preset but Init, with its path within `presets/`.
static FILES: LazyLock<Vec<(&'static Path, Preset)>> = LazyLock::new(|| {
    let mut files = Vec::new();
    for entry in factory().into_iter().filter(|entry| entry.name != "Init") {
        let loaded = entry.load().unwrap();
        assert!(loaded.warnings.is_empty(), "{:?}", loaded.warnings);
        let Origin::Factory(path) = entry.origin else { panic!("{} is not built in", entry.name) };
        files.push((path, loaded.preset));
    }
    files
});

fn sounds() -> impl Iterator<Item = &'static Preset> {
    FILES.iter().map(|(_, sound)| sound)
}

fn player(patch: &Patch) -> Player {
    Player::with(Width::detect(), RATE, patch)
}
