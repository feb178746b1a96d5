//! macOS has no adapter.
//!
//! AccessKit's makes a subclass of the window library's view, whose class that library disposes of when the window
//! closes. The host would crash then, or when the window opens again.

use egui::accesskit::TreeUpdate;
use raw_window_handle::RawWindowHandle;

use super::Bridge;

pub enum Adapter {}

impl Adapter {
    pub(super) fn new(_: RawWindowHandle, _: Bridge) -> Option<Self> {
        None
    }

    pub fn update(&mut self, _: Option<TreeUpdate>, _: bool) {
        match *self {}
    }
}
