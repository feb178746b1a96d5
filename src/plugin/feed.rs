//! Keeps the parts of the preset that are not parameters, and feeds them to the synth.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use super::lock;
use crate::params::Values;
use crate::preset::Preset;
use crate::synth::patch::Patch;
use crate::synth::{Loader, Synth};

pub struct Feed {
    preset: Mutex<Arc<Preset>>,
    loader: Mutex<Option<Loader>>,
    /// How many whole presets have been given, and how many of those the synth has been handed.
    switches: AtomicU32,
    delivered: AtomicU32,
}

impl Feed {
    pub fn new(preset: Preset) -> Self {
        Self {
            preset: Mutex::new(Arc::new(preset)),
            loader: Mutex::new(None),
            switches: AtomicU32::new(0),
            delivered: AtomicU32::new(0),
        }
    }

    /// The preset last given. Its parameter values are those of that moment.
    pub fn preset(&self) -> Arc<Preset> {
        lock(&self.preset).clone()
    }

    /// Takes a new version of the same sound.
    pub fn edit(&self, preset: Preset) {
        *lock(&self.preset) = Arc::new(preset);
    }

    /// Takes another sound, whose values `set_parameters` gives to the parameters.
    pub fn switch(&self, preset: Preset, set_parameters: impl FnOnce(&Values)) {
        let mut slot = lock(&self.preset);
        self.switches.fetch_add(1, SeqCst);
        set_parameters(&preset.patch.values);
        *slot = Arc::new(preset);
    }

    /// While true, the audio thread leaves the parameters alone: with the old sound's routes they would be a third sound.
    pub fn is_switching(&self) -> bool {
        self.switches.load(SeqCst) != self.delivered.load(SeqCst)
    }

    /// The latest patch, and the count of switches that it includes.
    fn latest(&self, values: impl FnOnce() -> Values) -> (Patch, u32) {
        let preset = lock(&self.preset);
        (Patch { values: values(), ..preset.patch.clone() }, self.switches.load(SeqCst))
    }

    /// Returns once the synth has the latest preset, which can take a second for a long response.
    pub fn deliver(&self, values: impl FnOnce() -> Values) {
        // The preset is read only once the loader is held, so that an older one can never be loaded last.
        let mut loader = lock(&self.loader);
        let (patch, switches) = self.latest(values);
        match &mut *loader {
            Some(loader) if switches != self.delivered.load(SeqCst) => loader.switch_to(&patch),
            Some(loader) => loader.load(&patch),
            None => {}
        }
        self.delivered.store(switches, SeqCst);
    }

    /// Makes a synth that plays the preset, and feeds that synth from now on.
    pub fn connect(&self, rate: f32, values: impl FnOnce() -> Values) -> Synth {
        let mut slot = lock(&self.loader);
        let (patch, switches) = self.latest(values);
        let (synth, loader) = Synth::new(rate, &patch);
        *slot = Some(loader);
        self.delivered.store(switches, SeqCst);
        synth
    }

    pub fn disconnect(&self) {
        *lock(&self.loader) = None;
    }
}
