//! The whole synth, played and measured.

mod automation;
mod figures;
mod fingerprints;
mod matrix;
mod properties;
mod sources;
mod voice;
