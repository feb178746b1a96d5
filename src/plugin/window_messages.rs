//! What has happened away from the window, kept until the window is open to learn of it.

use std::sync::Mutex;

use super::lock;
use crate::preset::Preset;

/// How the host has changed the sound since the window last looked.
#[derive(Default)]
pub struct HostChanges {
    /// Whether it has opened a project, before which there is nothing to undo.
    pub is_project_opened: bool,
    /// The sound that a program change or the host's browser has replaced since. Of several, it is the first, because
    /// only that one can hold the user's edits.
    pub replaced: Option<Preset>,
    /// What could not be used of the newest sound.
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct WindowMessages {
    host_changes: Mutex<Option<HostChanges>>,
    errors: Mutex<Vec<String>>,
    #[cfg(feature = "editor")]
    pub repaint: nice_plug_egui::RepaintNotifier,
}

impl WindowMessages {
    pub fn post_project(&self, warnings: Vec<String>) {
        *lock(&self.host_changes) = Some(HostChanges { is_project_opened: true, replaced: None, warnings });
        self.wake();
    }

    pub fn post_replacement(&self, replaced: Preset, warnings: Vec<String>) {
        let mut slot = lock(&self.host_changes);
        let changes = slot.get_or_insert_default();
        changes.replaced.get_or_insert(replaced);
        changes.warnings = warnings;
        self.wake();
    }

    pub fn take_host_changes(&self) -> Option<HostChanges> {
        lock(&self.host_changes).take()
    }

    pub fn post_error(&self, error: String) {
        let mut errors = lock(&self.errors);
        // A song may ask for the same missing preset in every bar.
        if !errors.contains(&error) {
            errors.push(error);
        }
        self.wake();
    }

    pub fn take_errors(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.errors))
    }

    /// Asks an open window for a frame. The audio thread may call it.
    pub fn wake(&self) {
        #[cfg(feature = "editor")]
        self.repaint.request_repaint();
        #[cfg(test)]
        WAS_WINDOW_WOKEN.set(true);
    }
}

#[cfg(test)]
thread_local!(pub static WAS_WINDOW_WOKEN: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
