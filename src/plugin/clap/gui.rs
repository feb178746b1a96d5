//! CLAP's window extension. All of it runs on the main thread.

use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::rc::Rc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::{Plugin, answer, enter, text};
use crate::plugin::window::{OpenWindow, Size, Window, parent_handle};

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub static TABLE: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_supported),
    get_preferred_api: Some(preferred),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// The open window, if there is one. It is in an `Rc` so that the `RefCell` is not borrowed during a call to the host,
/// which may call back.
#[derive(Default)]
pub struct Gui(RefCell<Option<Rc<OpenWindow>>>);

impl Gui {
    fn open(&self) -> Option<Rc<OpenWindow>> {
        self.0.borrow().clone()
    }

    pub fn close(&self) {
        drop(self.0.take());
    }

    /// Asks the host for the size that the user wants. A host that agrees need not call `set_size`, so the window is
    /// resized here.
    pub fn serve(&self, plugin: &Plugin) {
        if let Some(open) = self.open()
            && let Some(size) = plugin.instance.window.take_wanted_size()
            && plugin.host.request_resize(size.width, size.height)
        {
            open.resize(size);
        }
    }
}

/// Runs the work of one call, which is given the window's lasting state and the open window if there is one. A panic
/// gives `false`.
///
/// # Safety
/// As for [`Plugin::of`].
unsafe fn with_window(table: *const clap_plugin, work: impl FnOnce(&Window, Option<&OpenWindow>) -> bool) -> bool {
    // SAFETY: the caller passes a live plugin.
    unsafe { enter(table, false, |plugin| work(&plugin.instance.window, plugin.gui.open().as_deref())) }
}

/// # Safety
/// Each is null, or has room for a number.
unsafe fn answer_size(width: *mut u32, height: *mut u32, size: Option<Size>) -> bool {
    // SAFETY: the caller passes room for both.
    size.is_some_and(|size| unsafe { answer(width, Some(size.width)) && answer(height, Some(size.height)) })
}

unsafe extern "C" fn is_supported(_: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: CLAP passes a string that lasts for the call.
    !is_floating && unsafe { text(api) } == Some(API)
}

unsafe extern "C" fn preferred(_: *const clap_plugin, api: *mut *const c_char, is_floating: *mut bool) -> bool {
    // SAFETY: CLAP passes room for both answers.
    unsafe { answer(api, Some(API.as_ptr())) && answer(is_floating, Some(false)) }
}

/// The window itself is made once it has a parent, by when its scale and size are known too.
unsafe extern "C" fn create(table: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    let prepare =
        |window: &Window, open: Option<&OpenWindow>| open.is_none().then(|| window.measure_screen()).is_some();
    // SAFETY: CLAP calls with a live plugin, and with a string that lasts for the call.
    unsafe { is_supported(table, api, is_floating) && with_window(table, prepare) }
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, (), |plugin| plugin.gui.close()) }
}

unsafe extern "C" fn set_scale(table: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { with_window(table, |window, _| window.set_scale(scale)) }
}

unsafe extern "C" fn size(table: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: CLAP calls with a live plugin, and with room for both answers.
    unsafe { answer_size(width, height, enter(table, None, |plugin| Some(plugin.instance.window.size()))) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn resize_hints(_: *const clap_plugin, hints: *mut clap_gui_resize_hints) -> bool {
    let free = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    // SAFETY: CLAP passes room for the answer.
    unsafe { answer(hints, Some(free)) }
}

unsafe extern "C" fn adjust_size(table: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: CLAP passes the size that the host has in mind.
    let (Some(&asked_width), Some(&asked_height)) = (unsafe { (width.as_ref(), height.as_ref()) }) else {
        return false;
    };
    let nearest = |plugin: &Plugin| Some(plugin.instance.window.nearest_size(Size::new(asked_width, asked_height)));
    // SAFETY: CLAP calls with a live plugin, and lets it overwrite that size.
    unsafe { answer_size(width, height, enter(table, None, nearest)) }
}

unsafe extern "C" fn set_size(table: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { with_window(table, |window, open| window.set_size(Size::new(width, height), open)) }
}

unsafe extern "C" fn set_parent(table: *const clap_plugin, parent: *const clap_window) -> bool {
    // SAFETY: CLAP passes a window of the kind that `create` agreed to, and every kind of handle is one word.
    let handle = unsafe { parent.as_ref().map(|parent| parent.specific.ptr) };
    let Some(parent) = handle.and_then(parent_handle) else { return false };
    let open = |plugin: &Plugin| {
        plugin.gui.close();
        let host = plugin.host.clone();
        let open = plugin.instance.window.open(parent, move |size| host.request_resize(size.width, size.height), None);
        *plugin.gui.0.borrow_mut() = open.map(Rc::new);
        plugin.gui.open().is_some()
    };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, false, open) }
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(table: *const clap_plugin) -> bool {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { with_window(table, |_, open| open.is_some_and(OpenWindow::show)) }
}

unsafe extern "C" fn hide(table: *const clap_plugin) -> bool {
    // SAFETY: CLAP calls with a live plugin.
    unsafe { with_window(table, |_, open| open.is_some_and(OpenWindow::hide)) }
}
