//! The whole synth, played and measured.

mod automation;
mod every_parameter;
mod figures;
mod fingerprints;
mod finite;
mod half_banks;
mod matrix;
mod memory;
mod properties;
mod rates;
mod sources;
mod switching;
mod unused;
mod voice;
