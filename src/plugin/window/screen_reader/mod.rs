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
struct Exchange {
    is_wanted: bool,
    requests: Vec<ActionRequest>,
    /// That of the last frame, and whether the system has yet to be told of it.
    tree: Option<TreeUpdate>,
    is_tree_new: bool,
}

/// Stands between egui and the system's adapter, which may call it from any thread.
#[derive(Clone)]
struct Relay {
    exchange: Arc<Mutex<Exchange>>,
    wake_window: Arc<dyn Fn() + Send + Sync>,
}

/// It stays on the window's thread.
pub struct ScreenReader {
    adapter: system::Adapter,
    relay: Relay,
}

impl ScreenReader {
    pub fn connect(
        window: &impl HasWindowHandle,
        context: &Context,
        wake_window: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        let relay = Relay { exchange: Arc::default(), wake_window: Arc::new(wake_window) };
        let adapter = system::Adapter::new(window.window_handle().ok()?.as_raw(), relay.clone())?;
        context.add_plugin(relay.clone());
        Some(Self { adapter, relay })
    }

    /// Tells the system what the frame before this one has drawn.
    pub fn update(&mut self, has_focus: bool) {
        let mut exchange = lock(&self.relay.exchange);
        let tree = std::mem::take(&mut exchange.is_tree_new).then(|| exchange.tree.clone()).flatten();
        // The system may answer at once with a request.
        drop(exchange);
        self.adapter.update(tree, has_focus);
    }
}

impl Relay {
    fn change(&self, change: impl FnOnce(&mut Exchange)) {
        change(&mut lock(&self.exchange));
        (self.wake_window)();
    }
}

impl egui::Plugin for Relay {
    fn debug_name(&self) -> &'static str {
        "Screen reader"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let mut exchange = lock(&self.exchange);
        input.events.extend(exchange.requests.drain(..).map(Event::AccessKitActionRequest));
        if exchange.is_wanted {
            context.enable_accesskit();
        } else {
            context.disable_accesskit();
        }
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let tree = output.platform_output.accesskit_update.take();
        if tree.is_some() && tree != lock(&self.exchange).tree {
            self.change(|exchange| {
                exchange.tree = tree;
                exchange.is_tree_new = true;
            });
        }
    }
}

impl ActivationHandler for Relay {
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.change(|exchange| *exchange = Exchange { is_wanted: true, ..Exchange::default() });
        None
    }
}

impl DeactivationHandler for Relay {
    fn deactivate_accessibility(&mut self) {
        self.change(|exchange| *exchange = Exchange::default());
    }
}

impl ActionHandler for Relay {
    fn do_action(&mut self, request: ActionRequest) {
        self.change(|exchange| exchange.requests.push(request));
    }
}
