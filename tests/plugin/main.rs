//! The built plugin in a CLAP host, and the command beside it.

mod allocations;
mod command;
mod compatibility;
mod expression;
mod identity;
mod measure;
mod parameters;
mod state;
mod stress;
mod timing;

use serde_json::Value;
use xtask::host::{Audio, Cue, Frame, Instance, built_library};

const RATE: f64 = 48_000.0;

fn instance() -> Instance {
    Instance::new(&built_library()).unwrap()
}

/// An instance on Init with these parameters changed.
fn instance_with(params: Value) -> Instance {
    let mut instance = instance();
    instance.load_params(params).unwrap();
    instance
}

/// Activates the instance for the length of `work`.
fn while_active<T>(instance: &mut Instance, work: impl FnOnce(&mut Instance, &mut Audio) -> T) -> T {
    let mut audio = instance.activate(RATE, 256).unwrap();
    let result = work(instance, &mut audio);
    instance.deactivate(audio);
    result
}

fn play(instance: &mut Instance, seconds: f64, cues: &[(f64, Cue)]) -> Vec<Frame> {
    while_active(instance, |_, audio| audio.play(seconds, cues).unwrap())
}
