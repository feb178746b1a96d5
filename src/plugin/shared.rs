//! Everything of an instance that the host's threads, the worker and the window share.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::Thread;

use super::feed::Feed;
use super::learn::Bindings;
use super::monitor::{Keyboard, Monitor};
use super::outbox::{Notice, Outbox};
use super::parameters::Parameters;
use super::programs::Programs;
use super::{lock, mts};
use crate::params::{Role, params};
use crate::preset::library::Library;
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};

pub struct Shared {
    pub library: Library,
    pub parameters: Parameters,
    pub feed: Feed,
    pub outbox: Outbox,
    pub bindings: Bindings,
    pub programs: Programs,
    pub mts: Option<mts::Client>,
    pub follows_mts: AtomicBool,
    pub monitor: Monitor,
    pub keyboard: Keyboard,
    /// While the plugin is active.
    worker: Mutex<Option<Thread>>,
    is_delivery_due: AtomicBool,
    /// In logical pixels, once the window has had one. Saved with the host's project.
    window_size: Mutex<Option<[u32; 2]>>,
    /// Set when the sound is replaced from outside the window, with whatever in it could not be used.
    restored: Mutex<Option<Vec<String>>>,
    /// What went wrong away from the window, for it to show.
    errors: Mutex<Vec<String>>,
    #[cfg(feature = "editor")]
    pub repaint: nice_plug_egui::RepaintNotifier,
}

impl Shared {
    pub fn new(library: Library, mts: Option<mts::Client>, keyboard: Keyboard) -> Self {
        let shared = Self {
            library,
            parameters: Parameters::new(),
            feed: Feed::new(Preset::init()),
            outbox: Outbox::new(),
            bindings: Bindings::new(),
            programs: Programs::default(),
            mts,
            follows_mts: AtomicBool::new(true),
            monitor: Monitor::new(),
            keyboard,
            worker: Mutex::new(None),
            is_delivery_due: AtomicBool::new(false),
            window_size: Mutex::new(None),
            restored: Mutex::new(None),
            errors: Mutex::default(),
            #[cfg(feature = "editor")]
            repaint: nice_plug_egui::RepaintNotifier::new(),
        };
        let kept = Setup::read_default(&shared.library);
        shared.set_setup(kept.setup);
        kept.values.into_iter().for_each(|(id, value)| shared.parameters.set(id, value));
        *lock(&shared.errors) = kept.warnings;
        shared
    }

    /// The whole sound as it stands.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset::clone(&self.feed.preset());
        preset.patch.values = self.parameters.values();
        preset
    }

    /// Takes all of the preset but its parameters' values. The synth hears it soon.
    pub fn edit(&self, preset: Preset) {
        self.feed.edit(preset);
        self.deliver_soon();
        self.mark_dirty();
    }

    /// Replaces the sound, but not what describes the player's controller. A delivery must follow.
    pub fn switch(&self, preset: Preset) {
        self.feed.switch(preset, |values| {
            for (id, _) in params().all().filter(|(_, spec)| spec.role != Role::Setup) {
                if self.parameters.value(id) != values[id] {
                    self.parameters.set(id, values[id]);
                    self.outbox.loaded.insert(id);
                }
            }
        });
        self.mark_dirty();
    }

    /// Loads a preset that was chosen outside the window. Returns once the synth has it.
    pub fn load(&self, loaded: Loaded) {
        self.switch(loaded.preset);
        self.deliver();
        self.announce_restored(loaded.warnings);
    }

    pub fn deliver(&self) {
        self.feed.deliver(|| self.parameters.modulated_values());
    }

    /// Of several presets given in quick succession, the synth may hear only the last.
    pub fn deliver_soon(&self) {
        self.is_delivery_due.store(true, SeqCst);
        // An inactive plugin has no synth, and will make the next from the latest preset.
        if let Some(worker) = &*lock(&self.worker) {
            worker.unpark();
        }
    }

    pub fn set_worker(&self, worker: Option<Thread>) {
        *lock(&self.worker) = worker;
    }

    /// The worker's task. It looks again before it rests, since waiting for the loader can swallow a wake-up.
    pub fn work(&self) {
        while self.programs.is_pending() || self.is_delivery_due.load(SeqCst) {
            self.programs.serve(|program| match self.library.load_key(&program.key) {
                Ok(loaded) => self.load(loaded),
                Err(error) => self.report(format!("The program “{}” was not loaded: {error}", program.name)),
            });
            if self.is_delivery_due.swap(false, SeqCst) {
                self.deliver();
            }
        }
    }

    /// Not for the audio thread.
    pub fn mark_dirty(&self) {
        self.outbox.post(Notice::Dirty);
        self.outbox.wake_host();
    }

    pub fn setup(&self) -> Setup {
        Setup {
            controllers: self.bindings.all(),
            soft_takeover: self.bindings.soft_takeover.load(SeqCst),
            programs: self.programs.list(),
            follows_mts: self.follows_mts.load(SeqCst),
        }
    }

    pub fn set_setup(&self, setup: Setup) {
        self.bindings.replace(&setup.controllers);
        self.bindings.soft_takeover.store(setup.soft_takeover, SeqCst);
        self.programs.set_list(setup.programs);
        self.follows_mts.store(setup.follows_mts, SeqCst);
    }

    pub fn window_size(&self) -> Option<[u32; 2]> {
        *lock(&self.window_size)
    }

    pub fn set_window_size(&self, size: Option<[u32; 2]>) {
        *lock(&self.window_size) = size;
    }

    pub fn announce_restored(&self, warnings: Vec<String>) {
        *lock(&self.restored) = Some(warnings);
        self.wake_window();
    }

    /// `Some` once after each time that the sound was replaced from outside the window, with its warnings.
    pub fn take_restored(&self) -> Option<Vec<String>> {
        lock(&self.restored).take()
    }

    fn report(&self, error: String) {
        let mut errors = lock(&self.errors);
        // A song may ask for the same missing preset in every bar.
        if !errors.contains(&error) {
            errors.push(error);
        }
        self.wake_window();
    }

    pub fn take_errors(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.errors))
    }

    /// Safe on the audio thread.
    pub fn wake_window(&self) {
        #[cfg(feature = "editor")]
        self.repaint.request_repaint();
        #[cfg(test)]
        WAS_WINDOW_WOKEN.set(true);
    }
}

#[cfg(test)]
thread_local!(pub static WAS_WINDOW_WOKEN: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
