//! Gives the editor's controls to the system's screen reader through AccessKit, and brings back what it asks of them.
//!
//! The window library drops egui's tree of controls, so a plugin of egui's takes it first. No tree is made until a
//! screen reader asks.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::sync::{Arc, Mutex};

use egui::accesskit::{ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, TreeUpdate};
use egui::{Context, Event, FullOutput, RawInput};
use raw_window_handle::HasWindowHandle;

use crate::plugin::lock;

#[derive(Default)]
struct BridgeState {
    is_wanted: bool,
    requests: Vec<ActionRequest>,
    /// The last frame's tree of controls, and whether the system has yet to be told of it.
    tree: Option<TreeUpdate>,
    is_tree_new: bool,
}

/// Stands between egui and the system's adapter, which may call it from any thread.
#[derive(Clone)]
struct Bridge {
    state: Arc<Mutex<BridgeState>>,
    wake_window: Arc<dyn Fn() + Send + Sync>,
}

/// One window's connection to the screen reader. It must stay on the window's thread.
pub struct ScreenReader {
    adapter: system::Adapter,
    bridge: Bridge,
}

impl ScreenReader {
    pub fn connect(
        window: &impl HasWindowHandle,
        context: &Context,
        wake_window: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        let bridge = Bridge { state: Arc::default(), wake_window: Arc::new(wake_window) };
        let adapter = system::Adapter::new(window.window_handle().ok()?.as_raw(), bridge.clone())?;
        context.add_plugin(bridge.clone());
        Some(Self { adapter, bridge })
    }

    /// Tells the system what the frame before this one has drawn.
    pub fn update(&mut self, has_focus: bool) {
        let mut state = lock(&self.bridge.state);
        let tree = std::mem::take(&mut state.is_tree_new).then(|| state.tree.clone()).flatten();
        // The system may answer at once with a request.
        drop(state);
        self.adapter.update(tree, has_focus);
    }
}

impl Bridge {
    fn change(&self, change: impl FnOnce(&mut BridgeState)) {
        change(&mut lock(&self.state));
        (self.wake_window)();
    }
}

impl egui::Plugin for Bridge {
    fn debug_name(&self) -> &'static str {
        "Screen reader"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let mut state = lock(&self.state);
        input.events.extend(state.requests.drain(..).map(Event::AccessKitActionRequest));
        if state.is_wanted {
            context.enable_accesskit();
        } else {
            context.disable_accesskit();
        }
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let tree = output.platform_output.accesskit_update.take();
        if tree.is_some() && tree != lock(&self.state).tree {
            self.change(|state| {
                state.tree = tree;
                state.is_tree_new = true;
            });
        }
    }
}

impl ActivationHandler for Bridge {
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.change(|state| *state = BridgeState { is_wanted: true, ..BridgeState::default() });
        None
    }
}

impl DeactivationHandler for Bridge {
    fn deactivate_accessibility(&mut self) {
        self.change(|state| *state = BridgeState::default());
    }
}

impl ActionHandler for Bridge {
    fn do_action(&mut self, request: ActionRequest) {
        self.change(|state| state.requests.push(request));
    }
}
