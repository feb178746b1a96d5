//! The screen reader adapter for Linux, which speaks AT-SPI. Its library keeps one thread for the life of the process,
//! so `build.rs` keeps the plugin from being unloaded.

use egui::accesskit::TreeUpdate;
use raw_window_handle::RawWindowHandle;

use super::Bridge;

pub struct Adapter(accesskit_unix::Adapter);

impl Adapter {
    pub(super) fn new(_: RawWindowHandle, bridge: Bridge) -> Option<Self> {
        Some(Self(accesskit_unix::Adapter::new(bridge.clone(), bridge.clone(), bridge)))
    }

    pub fn update(&mut self, tree: Option<TreeUpdate>, has_focus: bool) {
        if let Some(tree) = tree {
            self.0.update_if_active(|| tree);
        }
        self.0.update_window_focus_state(has_focus);
    }
}
