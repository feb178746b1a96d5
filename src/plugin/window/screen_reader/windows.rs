//! The screen reader adapter for Windows, which speaks UI Automation.

use std::panic::{AssertUnwindSafe, catch_unwind};

use accesskit_windows::{HWND, SubclassingAdapter};
use egui::accesskit::TreeUpdate;
use raw_window_handle::RawWindowHandle;

use super::Bridge;

pub struct Adapter(SubclassingAdapter);

// SAFETY: the framework asks for this, but here a window is made, drawn and dropped on the host's UI thread alone.
unsafe impl Send for Adapter {}

impl Adapter {
    pub(super) fn new(window: RawWindowHandle, bridge: Bridge) -> Option<Self> {
        let RawWindowHandle::Win32(window) = window else { return None };
        let window = HWND(window.hwnd.get() as *mut _);
        // The adapter panics if the window is already visible, but does so before it has changed anything.
        catch_unwind(AssertUnwindSafe(|| SubclassingAdapter::new(window, bridge.clone(), bridge))).ok().map(Self)
    }

    /// The adapter follows the focus by itself.
    pub fn update(&mut self, tree: Option<TreeUpdate>, _: bool) {
        if let Some(events) = tree.and_then(|tree| self.0.update_if_active(|| tree)) {
            events.raise();
        }
    }
}
