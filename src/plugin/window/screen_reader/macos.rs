//! NSAccessibility.

use accesskit_macos::SubclassingAdapter;
use egui::accesskit::TreeUpdate;
use raw_window_handle::RawWindowHandle;

use super::Relay;

pub struct Adapter(SubclassingAdapter);

// SAFETY: the framework asks for this, but here a window is made, drawn and dropped on the host's UI thread alone.
unsafe impl Send for Adapter {}

impl Adapter {
    pub(super) fn new(window: RawWindowHandle, relay: Relay) -> Option<Self> {
        let RawWindowHandle::AppKit(window) = window else { return None };
        // SAFETY: the handle is that of a live view, which the adapter retains.
        Some(Self(unsafe { SubclassingAdapter::new(window.ns_view.as_ptr(), relay.clone(), relay) }))
    }

    pub fn update(&mut self, tree: Option<TreeUpdate>, has_focus: bool) {
        let changes = tree.and_then(|tree| self.0.update_if_active(|| tree));
        changes.into_iter().chain(self.0.update_view_focus_state(has_focus)).for_each(|events| events.raise());
    }
}
