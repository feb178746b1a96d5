//! Small CLAP and VST3 hosts, through which the demo, the tests and the benchmarks play the built plugin.

pub mod host;
