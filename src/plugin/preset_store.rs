//! Keeps the parts of the present preset that are not parameters, such as routes and files, and delivers them to the
//! synth.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};
use std::thread::Thread;

use super::lock;
use crate::params::Values;
use crate::preset::Preset;
use crate::synth::patch::Patch;
use crate::synth::{Loader, Synth};

pub struct PresetStore {
    preset: Mutex<Arc<Preset>>,
    loader: Mutex<Option<Loader>>,
    /// How many times the whole sound has been replaced, and how many of those sounds the synth has been handed.
    switches: AtomicU32,
    delivered: AtomicU32,
    /// The thread that makes deliveries in the background, while the plugin is active.
    worker: Mutex<Option<Thread>>,
    is_delivery_due: AtomicBool,
}

impl PresetStore {
    pub fn new(preset: Preset) -> Self {
        Self {
            preset: Mutex::new(Arc::new(preset)),
            loader: Mutex::new(None),
            switches: AtomicU32::new(0),
            delivered: AtomicU32::new(0),
            worker: Mutex::new(None),
            is_delivery_due: AtomicBool::new(false),
        }
    }

    /// The preset as it was last stored here. Its parameter values may be out of date.
    pub fn preset(&self) -> Arc<Preset> {
        lock(&self.preset).clone()
    }

    /// Takes a new version of the same sound, and returns the old one.
    pub fn edit(&self, preset: Preset) -> Arc<Preset> {
        std::mem::replace(&mut lock(&self.preset), Arc::new(preset))
    }

    /// Takes another sound, whose values `set_parameters` gives to the parameters, and returns the old one.
    pub fn switch(&self, preset: Preset, set_parameters: impl FnOnce(&Values)) -> Arc<Preset> {
        let mut slot = lock(&self.preset);
        self.switches.fetch_add(1, SeqCst);
        set_parameters(&preset.patch.values);
        std::mem::replace(&mut slot, Arc::new(preset))
    }

    /// How many whole sounds the synth has been handed.
    pub fn sounds_delivered(&self) -> u32 {
        self.delivered.load(SeqCst)
    }

    /// Whether the parameters belong to a new sound that the synth does not have yet. The audio thread then ignores
    /// them, because the new values with the old routes would be neither sound.
    pub fn is_switching(&self) -> bool {
        self.switches.load(SeqCst) != self.delivered.load(SeqCst)
    }

    /// The latest patch, and the count of switches that it includes.
    fn latest(&self, values: impl FnOnce() -> Values) -> (Patch, u32) {
        let preset = lock(&self.preset);
        (Patch { values: values(), ..preset.patch.clone() }, self.switches.load(SeqCst))
    }

    pub fn set_worker(&self, worker: Option<Thread>) {
        *lock(&self.worker) = worker;
    }

    /// Has the worker make a delivery. Of several presets given in quick succession, the synth may hear only the last.
    pub fn deliver_soon(&self) {
        self.is_delivery_due.store(true, SeqCst);
        // An inactive plugin has no synth, and will make the next from the latest preset.
        if let Some(worker) = &*lock(&self.worker) {
            worker.unpark();
        }
    }

    pub fn is_delivery_due(&self) -> bool {
        self.is_delivery_due.load(SeqCst)
    }

    /// Returns once the synth has the latest preset, which can take a second for a long response.
    pub fn deliver(&self, values: impl FnOnce() -> Values) {
        // The preset is read only once the loader is held, so that an older one can never be loaded last.
        let mut loader = lock(&self.loader);
        self.is_delivery_due.store(false, SeqCst);
        let (patch, switches) = self.latest(values);
        match &mut *loader {
            Some(loader) if switches != self.delivered.load(SeqCst) => loader.switch_to(&patch),
            Some(loader) => loader.load(&patch),
            None => {}
        }
        self.delivered.store(switches, SeqCst);
    }

    /// Makes a synth that plays the preset, and delivers to that synth from now on.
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
