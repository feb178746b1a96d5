//! AT-SPI. Its library keeps one thread for the life of the process, in code that `build.rs` keeps from being unloaded.

use egui::accesskit::TreeUpdate;
use raw_window_handle::RawWindowHandle;

use super::Relay;

pub struct Adapter(accesskit_unix::Adapter);

impl Adapter {
    pub(super) fn new(_: RawWindowHandle, relay: Relay) -> Option<Self> {
        Some(Self(accesskit_unix::Adapter::new(relay.clone(), relay.clone(), relay)))
    }

    pub fn update(&mut self, tree: Option<TreeUpdate>, has_focus: bool) {
        if let Some(tree) = tree {
            self.0.update_if_active(|| tree);
        }
        self.0.update_window_focus_state(has_focus);
    }
}
