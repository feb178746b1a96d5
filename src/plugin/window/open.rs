//! A window inside a host's, from opening to closing. All of it runs on the host's UI thread.

use std::error::Error;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nice_plug::context::PluginApi;
use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::editor::{self, Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use nice_plug::prelude::{ParamPtr, PluginState};
use nice_plug_egui::EguiEditorHandle;

use super::app::{AfterFrame, App};
use super::{HAS_OWN_THREAD, Size, Window};
use crate::plugin::failure::catch_panic;
use crate::plugin::lock;

/// How long closing waits for the window's thread to end.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(10);

pub struct OpenWindow {
    window: Window,
    spawned: Option<SpawnedEditor<EguiEditorHandle>>,
    /// Disconnects when the window's thread has ended, which lets closing wait for that.
    thread_end: Receiver<()>,
}

impl Window {
    /// Opens the window inside the host's. `request_resize` and `after_frame` are called only on systems where the
    /// window runs on the host's thread. On Linux the window library would ask the host too late, so the caller polls
    /// [`Window::take_wanted_size`] instead.
    pub fn open(
        &self,
        parent: ParentWindowHandle,
        request_resize: impl Fn(Size) -> bool + 'static,
        after_frame: Option<AfterFrame>,
    ) -> Option<OpenWindow> {
        let mut geometry = lock(&self.geometry);
        if geometry.shown.is_some() {
            return None;
        }
        geometry.shown = Some(geometry.size(self.shared.window_size()));
        let scale = geometry.host_scale;
        drop(geometry);

        let (thread_end_signal, thread_end) = channel();
        let mut open = OpenWindow { window: self.clone(), spawned: None, thread_end };
        let editor = self.framework_editor(App::embedded(self.clone(), thread_end_signal, after_frame))?;
        let host = (!HAS_OWN_THREAD).then(|| HostMethods {
            callbacks: Box::new(Resizer(request_resize)),
            main_thread_caller: Box::new(NoHost),
        });
        let spawn = || editor.spawn(Some(parent), false, scale, GuiContext::new(Arc::new(NoHost)), host).ok();
        open.spawned = catch_panic(spawn).ok().flatten();
        drop(editor);
        open.spawned.is_some().then_some(open)
    }
}

impl OpenWindow {
    pub fn show(&self) -> bool {
        self.spawned.as_ref().is_some_and(|spawned| spawned.handle.show(&spawned.window).is_ok())
    }

    pub fn hide(&self) -> bool {
        self.spawned.as_ref().is_some_and(|spawned| spawned.handle.hide(&spawned.window).is_ok())
    }

    pub fn resize(&self, size: Size) -> bool {
        // The window library does not redraw after a resize that the host has made.
        self.window.shared.window.wake();
        self.spawned.as_ref().is_some_and(|spawned| spawned.handle.set_size(size, &spawned.window).is_ok())
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        // A panic on the window's thread is raised again here, where it would take the host with it.
        catch_panic(|| self.spawned = None).ok();
        // The window library may return while its thread still draws, and the host destroys the parent next.
        if HAS_OWN_THREAD {
            self.thread_end.recv_timeout(CLOSE_TIMEOUT).ok();
        }
        self.window.keys.close();
        if let Some(editor) = &mut *lock(&self.window.editor) {
            editor.close();
        }
        let mut geometry = lock(&self.window.geometry);
        geometry.shown = None;
        geometry.wanted = None;
        // The next window may open on another screen.
        geometry.window_scale = None;
    }
}

struct Resizer<F>(F);

impl<F: Fn(Size) -> bool + 'static> editor::HostCallbacks for Resizer<F> {
    fn request_resize(&mut self, size: editor::dpi::Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.0(Size::from_size(size, scale)).then_some(()).ok_or_else(|| "the host refused the size".into())
    }

    fn destroyed(&mut self) {}
}

/// An empty implementation of the host callbacks that the framework's egui adapter requires. The editor reaches the
/// host through the outbox instead.
struct NoHost;

impl editor::HostMainThreadCaller for NoHost {
    fn call_main_thread(&mut self) {}
}

impl GuiContextInner for NoHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {}

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: Default::default(), fields: Default::default() }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}
