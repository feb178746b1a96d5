//! What the built plugin costs in a CLAP host: `cargo bench --bench plugin [-- NAME...]`.
//!
//! Everything runs at 48 kHz in blocks of 64 frames. A percentage of a core is the processor time of all the process's
//! threads. A single block is timed by the clock, so those figures need a quiet machine.

mod hour;
mod meter;
mod resting;
mod sounds;
mod voices;

use std::process::ExitCode;

type Benchmark = (&'static str, fn());

/// `instance` is first because it measures loading the library.
const USUAL: [Benchmark; 8] = [
    ("instance", resting::instance),
    ("faults", resting::faults),
    ("voices", voices::engines),
    ("automation", voices::automation),
    ("presets", sounds::presets),
    ("sample", sounds::sample),
    ("reverb", sounds::reverb),
    ("tails", sounds::tails),
];
const ON_REQUEST: [Benchmark; 1] = [("hour", hour::run)];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let all = [&USUAL[..], &ON_REQUEST].concat();
    let names: Vec<_> = all.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("There is no benchmark \"{unknown}\", only {}.", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, run) in if wanted.is_empty() { &USUAL[..] } else { &all } {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            run();
        }
    }
    ExitCode::SUCCESS
}
