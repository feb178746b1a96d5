//! The window that owns a file dialog. A dialog without one can hide behind the host.

use std::num::NonZeroIsize;

use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawWindowHandle, Win32WindowHandle, WindowHandle,
};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::{GA_ROOT, GetAncestor};

#[derive(Clone, Copy)]
pub struct DialogOwner(NonZeroIsize);

impl DialogOwner {
    /// The top-level window that holds the editor, since a child window cannot own another.
    pub fn of(window: &impl HasWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
        // SAFETY: any handle may be asked for its ancestors.
        let root = unsafe { GetAncestor(handle.hwnd.get() as HWND, GA_ROOT) };
        NonZeroIsize::new(root as isize).map(Self)
    }
}

impl HasWindowHandle for DialogOwner {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: a handle is no pointer on Windows, and the system refuses one whose window has gone.
        Ok(unsafe { WindowHandle::borrow_raw(Win32WindowHandle::new(self.0).into()) })
    }
}

impl HasDisplayHandle for DialogOwner {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        Ok(DisplayHandle::windows())
    }
}
