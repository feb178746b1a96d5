//! Sestina, a synthesizer with six engines. This crate is the CLAP and VST3 plugin and the `sestina` command.
#![cfg_attr(not(feature = "editor"), allow(dead_code, unused_imports, reason = "what only the editor uses"))]

mod analysis;
mod command;
mod dsp;
#[cfg(feature = "editor")]
mod editor;
mod effects;
mod engines;
mod formats;
mod handoff;
mod matching;
mod parallel;
mod params;
mod plugin;
mod preset;
mod synth;

pub use command::run_command;
#[cfg(feature = "standalone")]
pub use plugin::run_standalone;
