//! Tests of the built plugin in CLAP and VST3 hosts, and of the built command.

mod allocations;
mod browser;
mod command;
mod compatibility;
mod expression;
mod identity;
mod install;
mod matching;
mod measure;
mod names;
mod parameters;
mod setup;
mod state;
mod stress;
mod timing;
mod vst3;
mod vst3_facts;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;
use xtask::host::{Audio, ClapEvent, Frame, Instance, built_library};

const RATE: f64 = 48_000.0;

/// The folder in which the plugin looks for the user's presets and default set-up, so that a developer's own play no
/// part.
fn user_folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = std::path::absolute(env!("CARGO_TARGET_TMPDIR")).unwrap().join("user-presets");
        std::fs::create_dir_all(&folder).unwrap();
        // SAFETY: only the plugin reads the environment without Rust's lock, and no test loads it before this is done.
        unsafe { std::env::set_var("SESTINA_PRESETS", &folder) };
        folder
    })
}

const COMMAND: &str = env!("CARGO_BIN_EXE_sestina");

/// Starts a program of this build through the emulator that Cargo has been given for these tests, if there is one.
fn program(path: impl AsRef<Path>) -> Command {
    let variable = format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_RUNNER", std::env::consts::ARCH.to_uppercase());
    let runner = std::env::var(variable).ok().filter(|_| cfg!(target_os = "linux")).unwrap_or_default();
    let words: Vec<_> = runner.split_whitespace().map(Path::new).chain([path.as_ref()]).collect();
    let mut command = Command::new(words[0]);
    command.args(&words[1..]);
    command
}

fn instance() -> Instance {
    user_folder();
    Instance::new(&built_library()).unwrap()
}

/// An instance on Init with these parameters changed.
fn instance_with(params: Value) -> Instance {
    let mut instance = instance();
    instance.load_params(params).unwrap();
    instance
}

/// Keeps the instance active while `work` runs.
fn while_active<T>(instance: &mut Instance, work: impl FnOnce(&mut Instance, &mut Audio) -> T) -> T {
    let mut audio = instance.activate(RATE, 256).unwrap();
    let result = work(instance, &mut audio);
    instance.deactivate(audio);
    result
}

fn play(instance: &mut Instance, seconds: f64, events: &[(f64, ClapEvent)]) -> Vec<Frame> {
    while_active(instance, |_, audio| audio.play(seconds, events).unwrap())
}
