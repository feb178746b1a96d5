//! Small CLAP and VST3 hosts, through which the demo, the tests and the benchmarks play the built plugin; and
//! the name of its bundles.

pub mod bundle_name;
pub mod host;
