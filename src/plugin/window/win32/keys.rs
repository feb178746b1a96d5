//! Gives the host the keys that the editor has no use for, on Windows.
//!
//! The window library takes every key out of the host's queue with a hook, and drops those that it is told to ignore.
//! A later hook runs first, so ours can address them to the host's own window.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use egui::Key;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use crate::editor::KeysWanted;

thread_local!(static WINDOWS: RefCell<BTreeMap<isize, Watch>> = const { RefCell::new(BTreeMap::new()) });

/// Keeps the hook installed for one window. It must stay on the window's thread, which is the host's.
pub struct KeyForwarder {
    window: isize,
    hook: isize,
}

impl KeyForwarder {
    pub fn start(window: &impl HasWindowHandle, passes_keys: bool) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
        passes_keys.then(|| Self::of(handle.hwnd.get()))
    }

    fn of(window: isize) -> Self {
        WINDOWS.with_borrow_mut(|windows| windows.insert(window, Watch::default()));
        // SAFETY: the hook is for this thread alone, and is removed when this is dropped.
        let hook = unsafe { SetWindowsHookExW(WH_GETMESSAGE, Some(on_message), 0 as _, GetCurrentThreadId()) };
        Self { window, hook: hook as isize }
    }

    pub fn set_wanted_keys(&self, keys: KeysWanted) {
        WINDOWS.with_borrow_mut(|windows| windows.get_mut(&self.window).map(|watch| watch.keys = keys));
    }
}

impl Drop for KeyForwarder {
    fn drop(&mut self) {
        // SAFETY: the hook is ours, or null, which is refused.
        unsafe { UnhookWindowsHookEx(self.hook as HHOOK) };
        WINDOWS.try_with(|windows| windows.borrow_mut().remove(&self.window)).ok();
    }
}

#[derive(Default)]
struct Watch {
    keys: KeysWanted,
    /// The keys whose press went to the host, and whose release must follow.
    passed: BTreeSet<VIRTUAL_KEY>,
}

impl Watch {
    fn is_for_host(&mut self, message: u32, code: VIRTUAL_KEY) -> bool {
        match message {
            WM_KEYDOWN | WM_SYSKEYDOWN if !self.is_wanted(code) => {
                self.passed.insert(code);
                true
            }
            WM_KEYUP | WM_SYSKEYUP => self.passed.remove(&code),
            _ => false,
        }
    }

    fn is_wanted(&self, code: VIRTUAL_KEY) -> bool {
        // SAFETY: `GetKeyState` takes no pointer, and accepts any key code.
        let is_command = unsafe { GetKeyState(VK_CONTROL.into()) } < 0;
        // The editor always gets the modifiers, which change how a drag works. A host can ask the system whether they
        // are held.
        let is_modifier = matches!(code, VK_SHIFT | VK_CONTROL | VK_MENU);
        self.keys.is_typing || is_modifier || key_of(code).is_some_and(|key| self.keys.includes(key, is_command))
    }
}

unsafe extern "system" fn on_message(action: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    if action == HC_ACTION as i32 && removal & PM_REMOVE as WPARAM != 0 {
        // SAFETY: this kind of hook is given a message that it may change.
        let message = unsafe { &mut *(message as *mut MSG) };
        let is_for_host = |windows: &RefCell<BTreeMap<isize, Watch>>| {
            let mut windows = windows.borrow_mut();
            let watch = windows.get_mut(&(message.hwnd as isize));
            watch.is_some_and(|watch| watch.is_for_host(message.message, message.wParam as VIRTUAL_KEY))
        };
        if WINDOWS.try_with(is_for_host).unwrap_or(false) {
            // SAFETY: any handle may be asked for its parent.
            message.hwnd = unsafe { GetParent(message.hwnd) };
        }
    }
    // SAFETY: the arguments are passed on as they came.
    unsafe { CallNextHookEx(0 as _, action, removal, message) }
}

/// The keys that the editor may want.
fn key_of(code: VIRTUAL_KEY) -> Option<Key> {
    Some(match code {
        // Digits and letters have their ASCII codes, in any layout.
        VK_0..=VK_9 | VK_A..=VK_Z => return Key::from_name(char::from(code as u8).encode_utf8(&mut [0; 4])),
        VK_NUMPAD0..=VK_NUMPAD9 => return key_of(code - VK_NUMPAD0 + VK_0),
        VK_TAB => Key::Tab,
        VK_RETURN => Key::Enter,
        VK_ESCAPE => Key::Escape,
        VK_HOME => Key::Home,
        VK_LEFT => Key::ArrowLeft,
        VK_UP => Key::ArrowUp,
        VK_RIGHT => Key::ArrowRight,
        VK_DOWN => Key::ArrowDown,
        VK_PRIOR => Key::PageUp,
        VK_NEXT => Key::PageDown,
        VK_END => Key::End,
        VK_OEM_MINUS | VK_SUBTRACT => Key::Minus,
        VK_OEM_PERIOD | VK_DECIMAL => Key::Period,
        VK_DELETE => Key::Delete,
        _ => return None,
    })
}

#[test]
fn only_unused_keys_are_addressed_to_the_host() {
    // SAFETY: the windows are of a class of the system's, and go with this thread.
    let create = |style, parent| unsafe {
        CreateWindowExW(0, windows_sys::w!("STATIC"), 0 as _, style, 0, 0, 9, 9, parent, 0 as _, 0 as _, 0 as _)
    };
    let host = create(WS_POPUP, 0 as _);
    let editor = create(WS_CHILD, host);
    assert!(!host.is_null() && !editor.is_null(), "no window could be made");
    let receiver = |kind, code: VIRTUAL_KEY| {
        let mut message = MSG::default();
        // SAFETY: the message has room.
        unsafe {
            PostMessageW(editor, kind, code.into(), 0);
            PeekMessageW(&raw mut message, 0 as _, kind, kind, PM_REMOVE);
        }
        message.hwnd
    };
    let key_forwarder = KeyForwarder::of(editor as isize);
    key_forwarder.set_wanted_keys(KeysWanted { has_focus: true, ..KeysWanted::default() });
    assert_eq!([VK_SPACE, VK_R, VK_F1].map(|code| receiver(WM_KEYDOWN, code)), [host; 3]);
    assert_eq!([VK_UP, VK_NUMPAD7, VK_M, VK_SHIFT].map(|code| receiver(WM_KEYDOWN, code)), [editor; 4]);
    key_forwarder.set_wanted_keys(KeysWanted { is_typing: true, ..KeysWanted::default() });
    assert_eq!([WM_KEYUP, WM_KEYDOWN, WM_KEYUP].map(|kind| receiver(kind, VK_SPACE)), [host, editor, editor]);
    drop(key_forwarder);
    assert_eq!(receiver(WM_KEYDOWN, VK_F1), editor);
}
