//! Everything of an instance that the host's threads and the window share.

use std::sync::Mutex;

use super::feed::{Feed, lock};
use super::monitor::{Inbox, Keyboard, Monitor};
use super::parameters::Parameters;
use crate::preset::Preset;

pub struct Shared {
    pub parameters: Parameters,
    pub feed: Feed,
    pub monitor: Monitor,
    pub keyboard: Keyboard,
    /// In logical pixels, once the window has had one. Saved with the host's project.
    window_size: Mutex<Option<[u32; 2]>>,
    /// Set when the host loads a state, with whatever in it could not be used.
    restored: Mutex<Option<Vec<String>>>,
    #[cfg(feature = "editor")]
    pub repaint: nice_plug_egui::RepaintNotifier,
}

impl Shared {
    pub fn new() -> (Self, Inbox) {
        let (keyboard, inbox) = Keyboard::new();
        let shared = Self {
            parameters: Parameters::new(),
            feed: Feed::new(Preset::init()),
            monitor: Monitor::new(),
            keyboard,
            window_size: Mutex::new(None),
            restored: Mutex::new(None),
            #[cfg(feature = "editor")]
            repaint: nice_plug_egui::RepaintNotifier::new(),
        };
        (shared, inbox)
    }

    /// The whole sound as it stands.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset::clone(&self.feed.preset());
        preset.patch.values = self.parameters.values();
        preset
    }

    pub fn window_size(&self) -> Option<[u32; 2]> {
        *lock(&self.window_size)
    }

    pub fn set_window_size(&self, size: Option<[u32; 2]>) {
        *lock(&self.window_size) = size;
    }

    pub(super) fn announce_restored(&self, warnings: Vec<String>) {
        *lock(&self.restored) = Some(warnings);
        self.wake_window();
    }

    /// `Some` once after each state that the host loads, with its warnings.
    pub fn take_restored(&self) -> Option<Vec<String>> {
        lock(&self.restored).take()
    }

    /// Safe on the audio thread.
    pub(super) fn wake_window(&self) {
        #[cfg(feature = "editor")]
        self.repaint.request_repaint();
    }
}
