//! Works round the window library's faults on macOS.

use std::ffi::c_void;
use std::ptr::NonNull;

use block2::RcBlock;
use egui::Modifiers;
use objc2::MainThreadMarker;
use objc2::rc::Retained;
use objc2::runtime::AnyObject;
use objc2_app_kit::{NSEvent, NSEventMask, NSEventModifierFlags};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::passed_keys::{KeyStroke, PassedKeys};

/// The window library asks its view for a display link, which an older system answers by ending the program.
pub fn is_supported() -> bool {
    objc2::available!(macos = 14.0)
}

/// Takes the editor's Cmd shortcuts out of the program's events. The host's menus would otherwise get them first, since
/// the window library's view claims no key equivalents.
pub struct ShortcutMonitor(Retained<AnyObject>);

// SAFETY: the framework asks for this, but on macOS a window is made, drawn and dropped on the main thread alone.
unsafe impl Send for ShortcutMonitor {}

impl ShortcutMonitor {
    pub fn start(window: &impl HasWindowHandle, keys: PassedKeys, wake_window: impl Fn() + 'static) -> Option<Self> {
        let RawWindowHandle::AppKit(handle) = window.window_handle().ok()?.as_raw() else { return None };
        let filter = RcBlock::new(move |event: NonNull<NSEvent>| {
            // SAFETY: AppKit passes an event that lasts for the call.
            let shortcut = shortcut_for(unsafe { event.as_ref() }, handle.ns_view);
            if shortcut.is_some_and(|shortcut| keys.press(shortcut)) {
                wake_window();
                return std::ptr::null_mut();
            }
            event.as_ptr()
        });
        // SAFETY: the block returns the event that it was given, or null to swallow it, as AppKit requires.
        unsafe { NSEvent::addLocalMonitorForEventsMatchingMask_handler(NSEventMask::KeyDown, &filter) }.map(Self)
    }
}

impl Drop for ShortcutMonitor {
    fn drop(&mut self) {
        // SAFETY: the object is the monitor that AppKit returned, and it is removed only once.
        unsafe { NSEvent::removeMonitor(&self.0) };
    }
}

/// The key, if it was pressed with Cmd while the view had the keyboard.
fn shortcut_for(event: &NSEvent, view: NonNull<c_void>) -> Option<KeyStroke> {
    let flags = event.modifierFlags();
    let responder = event.window(MainThreadMarker::new()?)?.firstResponder()?;
    let has_keyboard = Retained::as_ptr(&responder).cast::<c_void>() == view.as_ptr().cast_const();
    if !has_keyboard || !flags.contains(NSEventModifierFlags::Command) {
        return None;
    }
    let modifiers = Modifiers {
        alt: flags.contains(NSEventModifierFlags::Option),
        ctrl: flags.contains(NSEventModifierFlags::Control),
        shift: flags.contains(NSEventModifierFlags::Shift),
        mac_cmd: true,
        command: true,
    };
    let character = event.charactersIgnoringModifiers()?.to_string().chars().next()?;
    // Other keys, such as the arrows, reach the view by themselves.
    character.is_ascii_alphabetic().then(|| KeyStroke::of_character(character, modifiers))
}
