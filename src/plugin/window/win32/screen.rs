//! The room that a window has on the screen, and the screen's scale.

use windows_sys::Win32::Foundation::POINT;
use windows_sys::Win32::Graphics::Gdi::{GetMonitorInfoW, MONITOR_DEFAULTTONEAREST, MONITORINFO, MonitorFromPoint};
use windows_sys::Win32::UI::HiDpi::GetDpiForSystem;
use windows_sys::Win32::UI::WindowsAndMessaging::{GetCursorPos, USER_DEFAULT_SCREEN_DPI};

use crate::plugin::window::geometry::Screen;

/// Measures the monitor under the pointer, where the user has just asked for the window.
///
/// Windows gives a host that does not scale itself a scale of 1 and a smaller screen, so the two always agree.
pub fn measure_screen() -> Option<Screen> {
    let mut pointer = POINT::default();
    // SAFETY: the point has room for the answer. If there is none, it stays on the primary monitor.
    unsafe { GetCursorPos(&raw mut pointer) };
    let mut monitor = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..MONITORINFO::default() };
    // SAFETY: any point has a nearest monitor, and the answer's room states its own size.
    if unsafe { GetMonitorInfoW(MonitorFromPoint(pointer, MONITOR_DEFAULTTONEAREST), &raw mut monitor) } == 0 {
        return None;
    }
    // SAFETY: the call takes nothing.
    let scale = f64::from(unsafe { GetDpiForSystem() }) / f64::from(USER_DEFAULT_SCREEN_DPI);
    // The work area leaves out the taskbar.
    let area = monitor.rcWork;
    let pixels = egui::vec2((area.right - area.left) as f32, (area.bottom - area.top) as f32);
    Some(Screen::with_room_for_frame(scale, pixels))
}
