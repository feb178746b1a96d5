//! CLAP's window extension. All of it runs on the main thread.

use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::rc::Rc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::{Plugin, text};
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

/// Counted, so that nothing is borrowed while the host, which may call back, is being called.
#[derive(Default)]
pub struct Gui(RefCell<Option<Rc<OpenWindow>>>);

impl Gui {
    fn open(&self) -> Option<Rc<OpenWindow>> {
        self.0.borrow().clone()
    }

    pub fn close(&self) {
        drop(self.0.take());
    }

    /// Asks the host for the size that the user wants. Having agreed, it need not set that size itself.
    pub fn serve(&self, plugin: &Plugin) {
        if let Some(open) = self.open()
            && let Some(size) = plugin.instance.window.take_wanted_size()
            && plugin.host.request_resize(size.width, size.height)
        {
            open.resize(size);
        }
    }
}

/// # Safety
/// See [`Plugin::of`].
unsafe fn parts<'a>(table: *const clap_plugin) -> (&'a Window, Option<Rc<OpenWindow>>) {
    // SAFETY: as the caller has promised.
    let plugin = unsafe { Plugin::of(table) };
    (&plugin.instance.window, plugin.gui.open())
}

unsafe extern "C" fn is_supported(_: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host passes a string.
    !is_floating && unsafe { text(api) } == Some(API)
}

unsafe extern "C" fn preferred(_: *const clap_plugin, api: *mut *const c_char, is_floating: *mut bool) -> bool {
    // SAFETY: the host passes room for the answers.
    let (Some(api), Some(is_floating)) = (unsafe { (api.as_mut(), is_floating.as_mut()) }) else { return false };
    *api = API.as_ptr();
    *is_floating = false;
    true
}

/// The window itself is made once it has a parent, by when its scale and size are known too.
unsafe extern "C" fn create(table: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: see `Plugin::of`. The host passes a string.
    let ((window, open), is_supported) = unsafe { (parts(table), is_supported(table, api, is_floating)) };
    let can_open = is_supported && open.is_none();
    if can_open {
        window.measure_screen();
    }
    can_open
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    // SAFETY: see `Plugin::of`.
    unsafe { Plugin::of(table) }.gui.close();
}

unsafe extern "C" fn set_scale(table: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: see `Plugin::of`.
    unsafe { parts(table) }.0.set_scale(scale)
}

unsafe extern "C" fn size(table: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: see `Plugin::of`. The host passes room for the answers.
    let ((window, _), Some(width), Some(height)) = (unsafe { (parts(table), width.as_mut(), height.as_mut()) }) else {
        return false;
    };
    Size { width: *width, height: *height } = window.size();
    true
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn resize_hints(_: *const clap_plugin, hints: *mut clap_gui_resize_hints) -> bool {
    // SAFETY: the host passes room for the answer.
    let Some(hints) = (unsafe { hints.as_mut() }) else { return false };
    *hints = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    true
}

unsafe extern "C" fn adjust_size(table: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: see `Plugin::of`. The host passes a size, to be overwritten.
    let ((window, _), Some(width), Some(height)) = (unsafe { (parts(table), width.as_mut(), height.as_mut()) }) else {
        return false;
    };
    Size { width: *width, height: *height } = window.nearest_size(Size::new(*width, *height));
    true
}

unsafe extern "C" fn set_size(table: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: see `Plugin::of`.
    let (window, open) = unsafe { parts(table) };
    window.set_size(Size::new(width, height), open.as_deref())
}

unsafe extern "C" fn set_parent(table: *const clap_plugin, parent: *const clap_window) -> bool {
    // SAFETY: see `Plugin::of`. The host passes a window of the kind that `create` agreed to, and every kind of
    // handle is one word.
    let (plugin, parent) =
        unsafe { (Plugin::of(table), parent.as_ref().and_then(|it| parent_handle(it.specific.ptr))) };
    let Some(parent) = parent else { return false };
    plugin.gui.close();
    let host = plugin.host.clone();
    let open = plugin.instance.window.open(parent, move |size| host.request_resize(size.width, size.height), None);
    *plugin.gui.0.borrow_mut() = open.map(Rc::new);
    plugin.gui.open().is_some()
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(table: *const clap_plugin) -> bool {
    // SAFETY: see `Plugin::of`.
    unsafe { parts(table) }.1.is_some_and(|open| open.show())
}

unsafe extern "C" fn hide(table: *const clap_plugin) -> bool {
    // SAFETY: see `Plugin::of`.
    unsafe { parts(table) }.1.is_some_and(|open| open.hide())
}
