//! Keeps the parts of the preset that are not parameters, and feeds them to the synth.
//!
//! Preparing a response can take a second, so the window's changes go by way of a worker. The audio thread never
//! comes here.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

use crate::params::Values;
use crate::preset::Preset;
use crate::synth::patch::Patch;
use crate::synth::{Loader, Synth};

pub struct Feed {
    parts: Arc<Parts>,
    /// Started by the first change from the window. `None` if the system had no thread to give.
    worker: OnceLock<Option<(SyncSender<()>, JoinHandle<()>)>>,
}

struct Parts {
    preset: Mutex<Arc<Preset>>,
    loader: Mutex<Option<Loader>>,
}

/// Every value under these locks is whole at all times, so a panic elsewhere need not spread to the host.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Parts {
    fn deliver(&self) {
        // The preset is read only once the loader is held, so that an older one can never be loaded last.
        if let Some(loader) = &mut *lock(&self.loader) {
            let preset = lock(&self.preset).clone();
            loader.load(&preset.patch);
        }
    }
}

impl Feed {
    pub fn new(preset: Preset) -> Self {
        let parts = Parts { preset: Mutex::new(Arc::new(preset)), loader: Mutex::new(None) };
        Self { parts: Arc::new(parts), worker: OnceLock::new() }
    }

    /// The preset last given. Its parameter values are those of that moment.
    pub fn preset(&self) -> Arc<Preset> {
        lock(&self.parts.preset).clone()
    }

    /// Returns once the synth's next tick has the preset.
    pub fn replace_now(&self, preset: Preset) {
        *lock(&self.parts.preset) = Arc::new(preset);
        self.parts.deliver();
    }

    /// Returns at once. Of several presets given in quick succession, the synth may hear only the last.
    pub fn replace_soon(&self, preset: Preset) {
        *lock(&self.parts.preset) = Arc::new(preset);
        let worker = self.worker.get_or_init(|| {
            let ((wake, woken), parts) = (sync_channel(1), self.parts.clone());
            let work = move || woken.iter().for_each(|()| parts.deliver());
            Some((wake, thread::Builder::new().name("sestina-feed".into()).spawn(work).ok()?))
        });
        match worker {
            // A full channel means that the worker is already due to look.
            Some((wake, _)) => _ = wake.try_send(()),
            None => self.parts.deliver(),
        }
    }

    /// Makes a synth that plays the preset with these values, and feeds that synth from now on.
    pub fn connect(&self, rate: f32, values: Values) -> Synth {
        let mut slot = lock(&self.parts.loader);
        let (synth, loader) = Synth::new(rate, &Patch { values, ..self.preset().patch.clone() });
        *slot = Some(loader);
        synth
    }

    pub fn disconnect(&self) {
        *lock(&self.parts.loader) = None;
    }
}

impl Drop for Feed {
    /// The host may unload the plugin's code next, so no thread may outlive the instance.
    fn drop(&mut self) {
        if let Some((wake, thread)) = self.worker.take().flatten() {
            drop(wake);
            thread.join().ok();
        }
    }
}
