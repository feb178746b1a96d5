//! Everything of an instance that the host's threads, the worker and the window share.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::failure::{Failure, catch_panic};
use super::learn::Bindings;
use super::monitor::{KeyboardSender, Monitor};
use super::outbox::{Notice, Outbox};
use super::parameters::Parameters;
use super::preset_store::PresetStore;
use super::programs::Programs;
use super::window_messages::WindowMessages;
use super::{lock, mts};
use crate::preset::Preset;
use crate::preset::library::Library;
use crate::preset::setup::Setup;

pub struct Shared {
    pub library: Library,
    pub parameters: Parameters,
    pub preset_store: PresetStore,
    pub outbox: Outbox,
    pub bindings: Bindings,
    pub programs: Programs,
    pub mts: Option<mts::Client>,
    pub follows_mts: AtomicBool,
    pub monitor: Monitor,
    pub keyboard: KeyboardSender,
    pub failure: Failure,
    pub window: WindowMessages,
    /// In logical pixels, once the window has had one. Saved with the host's project.
    window_size: Mutex<Option<[u32; 2]>>,
}

impl Shared {
    pub fn new(library: Library, mts: Option<mts::Client>, keyboard: KeyboardSender) -> Self {
        let shared = Self {
            library,
            parameters: Parameters::new(),
            preset_store: PresetStore::new(Preset::init()),
            outbox: Outbox::new(),
            bindings: Bindings::new(),
            programs: Programs::default(),
            mts,
            follows_mts: AtomicBool::new(true),
            monitor: Monitor::new(),
            keyboard,
            failure: Failure::default(),
            window: WindowMessages::default(),
            window_size: Mutex::new(None),
        };
        let kept = Setup::read_default(&shared.library);
        shared.set_setup(kept.setup);
        // The host has yet to read any name.
        shared.outbox.take(Notice::ProgramNames);
        kept.values.into_iter().for_each(|(id, value)| shared.parameters.set(id, value));
        kept.warnings.into_iter().for_each(|warning| shared.window.post_error(warning));
        shared
    }

    /// Runs the work of one call from the host. If that panics, the instance falls silent and this returns `None`.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let record = |panic| {
            self.failure.record(panic);
            self.window.wake();
        };
        catch_panic(work).map_err(record).ok()
    }

    /// Tells the host that the project needs saving. Not for the audio thread.
    pub fn mark_dirty(&self) {
        self.outbox.post(Notice::Dirty);
        self.outbox.wake_host();
    }

    pub fn setup(&self) -> Setup {
        Setup {
            controllers: self.bindings.all(),
            encoders: self.bindings.encoders(),
            soft_takeover: self.bindings.soft_takeover.load(SeqCst),
            programs: self.programs.list(),
            follows_mts: self.follows_mts.load(SeqCst),
        }
    }

    pub fn set_setup(&self, setup: Setup) {
        self.bindings.replace(&setup.controllers, &setup.encoders);
        self.bindings.soft_takeover.store(setup.soft_takeover, SeqCst);
        self.follows_mts.store(setup.follows_mts, SeqCst);
        if setup.programs != self.programs.list() {
            self.programs.set_list(setup.programs);
            self.outbox.post(Notice::ProgramNames);
        }
    }

    pub fn window_size(&self) -> Option<[u32; 2]> {
        *lock(&self.window_size)
    }

    pub fn set_window_size(&self, size: Option<[u32; 2]>) {
        *lock(&self.window_size) = size;
    }
}
