//! Plays an instance and measures it.

use std::process::Command;
use std::time::Duration;

use cpu_time::ProcessTime;
use serde_json::{Value, json};
use xtask::host::{Audio, ClapEvent, Instance, NoteAddress, built_library};

pub const RATE: f64 = 48_000.0;
pub const BLOCK: usize = 64;

/// An instance of the plugin that is activated, with its audio side.
pub struct ActiveInstance {
    pub audio: Audio,
    pub instance: Instance,
}

pub struct Measurement {
    /// The processor time divided by the length of the sound.
    pub core_load: f64,
    /// The time that each block took, the shortest first.
    blocks: Vec<Duration>,
}

impl ActiveInstance {
    pub fn new(preset: &str) -> Self {
        let mut instance = Instance::new(&built_library()).unwrap();
        instance.load_preset(preset).unwrap();
        Self { audio: instance.activate(RATE, BLOCK).unwrap(), instance }
    }

    pub fn with_params(params: Value) -> Self {
        Self::new(&json!({ "format": 1, "params": params }).to_string())
    }

    pub fn hold(&mut self, notes: impl IntoIterator<Item = NoteAddress>) {
        self.audio.block(BLOCK, notes.into_iter().map(|note| (0, ClapEvent::On(note, 0.8)))).unwrap();
    }

    pub fn measure(&mut self, seconds: f64) -> Measurement {
        self.measure_with(seconds, |_| [])
    }

    /// Measures while sending events. `events` is given each block's number, and returns that block's events.
    pub fn measure_with<C>(&mut self, seconds: f64, mut events: impl FnMut(usize) -> C) -> Measurement
    where
        C: IntoIterator<Item = (usize, ClapEvent)>,
    {
        let (count, start) = ((seconds * RATE) as usize / BLOCK, ProcessTime::now());
        let time_block = |number| {
            self.audio.block(BLOCK, events(number)).unwrap();
            self.instance.idle();
            self.audio.took
        };
        let mut blocks: Vec<_> = (0..count).map(time_block).collect();
        let core_load = start.elapsed().as_secs_f64() / seconds;
        blocks.sort();
        Measurement { core_load, blocks }
    }
}

impl Measurement {
    /// The time of the block at this percentile, as a percentage of the time that its sound lasts.
    pub fn percent_of_deadline(&self, percentile: f64) -> f64 {
        let index = ((self.blocks.len() - 1) as f64 * percentile / 100.0).round() as usize;
        100.0 * self.blocks[index].as_secs_f64() * RATE / BLOCK as f64
    }

    pub fn nanoseconds_a_frame(&self) -> f64 {
        self.core_load * 1e9 / RATE
    }
}

/// Returns the least of a few measurements, which is the truest since other programs can only add time.
pub fn least(mut measure: impl FnMut() -> f64) -> f64 {
    (0..3).map(|_| measure()).fold(f64::INFINITY, f64::min)
}

/// Returns the process's resident memory, or NaN where the system does not tell.
pub fn megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    line.unwrap_or(f64::NAN) / 1024.0
}

/// Returns this thread's minor page faults so far, or NaN where the system does not tell.
pub fn page_faults() -> f64 {
    let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap_or_default();
    let after_name = stat.rsplit(')').next().unwrap_or_default();
    after_name.split_whitespace().nth(7).and_then(|count| count.parse().ok()).unwrap_or(f64::NAN)
}

fn sestina(words: &[&str]) -> Vec<u8> {
    let output = Command::new(env!("CARGO_BIN_EXE_sestina")).args(words).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The preset that `sestina save` makes with these flags.
pub fn saved(flags: &[&str]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    sestina(&[&["save", "-o", file.to_str().unwrap()], flags].concat());
    std::fs::read_to_string(file).unwrap()
}

/// Each factory preset's name and text.
pub fn factory_presets() -> Vec<(String, String)> {
    let listed: Vec<Value> = serde_json::from_slice(&sestina(&["presets", "--json"])).unwrap();
    let names = listed.iter().filter(|preset| preset["file"].is_null()).filter_map(|preset| preset["name"].as_str());
    names.map(|name| (name.to_owned(), saved(&["--preset", name]))).collect()
}
