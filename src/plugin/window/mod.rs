//! The editor's window, for both formats and the standalone app.

mod app;
mod dialog;
mod editor_host;
mod geometry;
#[cfg(target_os = "macos")]
mod macos;
mod open;
mod passed_keys;
mod screen_reader;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::ffi::c_void;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings};

use super::lock;
use super::shared::Shared;
use crate::editor::Editor;
use crate::editor::scale::{LARGEST_SIZE, SMALLEST_SIZE};
use app::App;
use dialog::Dialogs;
use geometry::Geometry;
pub use open::OpenWindow;
pub use passed_keys::KeyStroke;
use passed_keys::PassedKeys;
#[cfg(windows)]
use win32::{KeyForwarder, measure_screen};
#[cfg(target_os = "linux")]
use x11::{KeyForwarder, measure_screen};

/// How often the window checks whether it has been woken. While there is sound, this is the time between frames.
const FRAME_TIME: Duration = Duration::from_millis(33);

/// A size in the host's units, which are logical pixels on macOS and physical pixels elsewhere.
pub type Size = NativeSize<u32>;

/// Whether the window runs on a thread of its own, from which a host may not be called, or on the host's.
pub const HAS_OWN_THREAD: bool = cfg!(target_os = "linux");

/// Whether a window can be opened on this system without crashing the host.
pub fn is_supported() -> bool {
    #[cfg(target_os = "macos")]
    return macos::is_supported();
    #[cfg(not(target_os = "macos"))]
    true
}

/// The window that a host has offered as a parent, in this platform's kind of handle.
pub fn parent_handle(handle: *mut c_void) -> Option<ParentWindowHandle> {
    let handle = std::ptr::NonNull::new(handle)?;
    Some(if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(handle.addr().cast_signed())
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(handle)
    } else {
        // An X window's id has 32 bits, and a host need not clear the rest.
        ParentWindowHandle::XcbWindow((handle.addr().get() as u32).try_into().ok()?)
    })
}

/// The window's state that lasts while it is closed and opened again.
#[derive(Clone)]
pub struct Window {
    shared: Arc<Shared>,
    /// Made when the first window opens, and kept from then on for its undo history.
    editor: Arc<Mutex<Option<Editor>>>,
    geometry: Arc<Mutex<Geometry>>,
    dialogs: Arc<Dialogs>,
    keys: PassedKeys,
}

impl Window {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            editor: Arc::default(),
            geometry: Arc::default(),
            dialogs: Arc::default(),
            keys: PassedKeys::default(),
        }
    }

    /// Ends the editor's background work, and forgets its undo history.
    pub fn drop_editor(&self) {
        let editor = lock(&self.editor).take();
        drop(editor);
    }

    /// Offers the editor a key that the host has received, and returns whether it was taken.
    pub fn press_key(&self, stroke: KeyStroke) -> bool {
        self.keys.press(stroke).then(|| self.shared.window.wake()).is_some()
    }

    pub fn release_key(&self, stroke: KeyStroke) -> bool {
        self.keys.release(stroke).then(|| self.shared.window.wake()).is_some()
    }

    /// Measures the screen's size and scale. The window library would find them only after the host has asked for the
    /// window's size.
    pub fn measure_screen(&self) {
        #[cfg(any(target_os = "linux", windows))]
        {
            let screen = measure_screen().unwrap_or_default();
            lock(&self.geometry).screen = screen;
        }
    }

    /// Takes the host's scale factor, and returns whether this platform uses it. An open window keeps its logical size.
    pub fn set_scale(&self, scale: f64) -> bool {
        if cfg!(target_os = "macos") {
            return false;
        }
        let mut geometry = lock(&self.geometry);
        let before = geometry.density();
        geometry.host_scale = Some(scale);
        let change = geometry.density() / before;
        if let Some(shown) = geometry.shown.filter(|_| change != 1.0) {
            geometry.wanted = Some(geometry.nearest(shown * change));
            drop(geometry);
            self.shared.outbox.wake_host();
            // Where the window runs on the host's thread, it asks for the size itself, in its next frame.
            self.shared.window.wake();
        }
        true
    }

    pub fn size(&self) -> Size {
        let geometry = lock(&self.geometry);
        native(geometry.size(self.shared.window_size()), &geometry)
    }

    pub fn nearest_size(&self, size: Size) -> Size {
        let geometry = lock(&self.geometry);
        native(geometry.nearest(pixels(size, &geometry)), &geometry)
    }

    /// Takes the host's size, for the window that is open or else for the next.
    pub fn set_size(&self, size: Size, open: Option<&OpenWindow>) -> bool {
        const SIDES: std::ops::RangeInclusive<u32> = 1..=16_384;
        if !SIDES.contains(&size.width) || !SIDES.contains(&size.height) {
            return false;
        }
        if let Some(open) = open {
            return open.resize(size);
        }
        let geometry = lock(&self.geometry);
        self.shared.set_window_size(Some(geometry.to_stored(pixels(size, &geometry))));
        true
    }

    /// For the host's UI thread: the size that the user has asked for since the last call.
    pub fn take_wanted_size(&self) -> Option<Size> {
        let mut geometry = lock(&self.geometry);
        geometry.wanted.take().map(|size| native(size, &geometry))
    }

    fn framework_editor(&self, app: App) -> Option<EguiEditor<App>> {
        let geometry = lock(&self.geometry);
        let size = geometry.size(self.shared.window_size());
        // In Windows' logical pixels, the library would resize the window as it opens, which hosts refuse.
        let state = if cfg!(target_os = "macos") {
            EguiEditorState::from_size(logical(size / geometry.density()), 1.0)
        } else {
            EguiEditorState::from_size(PhysicalSize::new(size.x, size.y), 1.0)
        };
        // On Windows the library would apply the limits at the system's scale, even where the host asks for another.
        let resize_hint = if cfg!(windows) && app.is_embedded { ResizeHint::resizable() } else { resize_hint() };
        let settings = EguiNiceSettings { title: "Sestina".into(), resize_hint, ..Default::default() };
        let settings = settings.with_repaint_poll_interval(FRAME_TIME);
        nice_plug_egui::create_egui_editor(state, self.shared.window.repaint.clone(), settings, app)
    }
}

fn native(size: Vec2, geometry: &Geometry) -> Size {
    Size::from_size(PhysicalSize::new(size.x, size.y).into(), geometry.density().into())
}

fn pixels(size: Size, geometry: &Geometry) -> Vec2 {
    let size = size.to_physical(geometry.density().into());
    egui::vec2(size.width as f32, size.height as f32)
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

fn resize_hint() -> ResizeHint {
    ResizeHint::resizable().with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)))
}

/// How the framework shows the standalone app.
impl nice_plug::editor::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        self.measure_screen();
        let editor = self.framework_editor(App::standalone(self.clone())).ok_or("there is no editor")?;
        editor.spawn(parent, wait_for_parent, scale, gui, host)
    }

    fn size(&self) -> Size {
        self.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller has made the same promise.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}
