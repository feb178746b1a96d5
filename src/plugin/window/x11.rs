//! Works round the window library's faults on X11, through a connection of our own.

use std::collections::HashSet;
use std::error::Error;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use egui::Key;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent, Window};
use x11rb::rust_connection::RustConnection;

use super::geometry::Screen;
use crate::editor::KeysWanted;
use crate::plugin::lock;

const INTERVAL: Duration = Duration::from_millis(10);
const USUAL_DPI: f64 = 96.0;
/// The bit that X sets in an event's type if another program has sent the event.
const SENT: u8 = 0x80;

pub fn measure_screen() -> Option<Screen> {
    let (x, number) = x11rb::connect(None).ok()?;
    let screen = x.setup().roots.get(number)?;
    let resources = x11rb::resource_manager::new_from_default(&x).ok();
    let dpi = resources.and_then(|resources| resources.get_value::<f64>("Xft.dpi", "").ok()?);
    let pixels = egui::vec2(screen.width_in_pixels.into(), screen.height_in_pixels.into());
    Some(Screen { scale: dpi.map(|dpi| dpi / USUAL_DPI), pixels: Some(pixels) })
}

/// A thread that makes sure that the window gets its first frame, and passes the keys that the editor does not use to
/// the host.
pub struct KeyForwarder {
    /// The keys that the editor wants, or `None` until it has drawn its first frame.
    keys: Arc<Mutex<Option<KeysWanted>>>,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl KeyForwarder {
    pub fn start(window: &impl HasWindowHandle, passes_keys: bool) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
        let window = handle.window as Window;
        let (x, _) = x11rb::connect(None).ok()?;
        if passes_keys {
            let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
            x.change_window_attributes(window, &keys).ok()?.check().ok()?;
        }
        let keys = Arc::<Mutex<Option<KeysWanted>>>::default();
        let mut watch =
            Watch { x, window, keys: keys.clone(), keys_before: KeysWanted::default(), passed: HashSet::new() };
        let (stop, stopped) = channel();
        let run =
            move || while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) && watch.step().is_ok() {};
        Some(Self { keys, thread: Some((stop, thread::Builder::new().name("sestina-x11".into()).spawn(run).ok()?)) })
    }

    pub fn set_wanted_keys(&self, keys: KeysWanted) {
        *lock(&self.keys) = Some(keys);
    }
}

impl Drop for KeyForwarder {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            thread.join().ok();
        }
    }
}

struct Watch {
    x: RustConnection,
    window: Window,
    keys: Arc<Mutex<Option<KeysWanted>>>,
    /// The keys that the editor wanted at the last step. A waiting key may have changed that since, as Escape does by
    /// closing a field.
    keys_before: KeysWanted,
    /// The keys whose press went to the host, and whose release must follow.
    passed: HashSet<u8>,
}

impl Watch {
    fn step(&mut self) -> Result<(), Box<dyn Error>> {
        let keys = *lock(&self.keys);
        if keys.is_none() {
            // The library may ask X's Present extension for its first frame before it listens for the answer, and it
            // never asks again. Where that extension is missing it draws by a timer, so a failure here does no harm.
            self.x.present_notify_msc(self.window, 0, 0, 1, 0).ok();
        }
        let keys = keys.unwrap_or_default();
        while let Some(event) = self.x.poll_for_event()? {
            match event {
                // A key that the host has sent to the window must not be sent back to the host.
                Event::KeyPress(key) if key.response_type & SENT == 0 && !self.is_wanted(&key, keys)? => {
                    self.passed.insert(key.detail);
                    self.pass_on(key, EventMask::KEY_PRESS)?;
                }
                Event::KeyRelease(key) if self.passed.remove(&key.detail) => {
                    self.pass_on(key, EventMask::KEY_RELEASE)?
                }
                _ => {}
            }
        }
        self.keys_before = keys;
        Ok(self.x.flush()?)
    }

    fn is_wanted(&self, event: &KeyPressEvent, keys: KeysWanted) -> Result<bool, Box<dyn Error>> {
        let symbols = self.x.get_keyboard_mapping(event.detail, 1)?.reply()?.keysyms;
        let is_command = event.state.contains(KeyButMask::CONTROL);
        // The key counts with and without Shift, since some layouts need Shift for digits.
        let includes = |keys: KeysWanted| {
            keys.is_typing
                || symbols.iter().take(2).filter_map(|&symbol| key_of(symbol)).any(|key| keys.includes(key, is_command))
        };
        Ok(includes(keys) || includes(self.keys_before))
    }

    /// The library drops the keys that it is told to ignore. This sends them to the nearest window above that listens.
    fn pass_on(&self, event: KeyPressEvent, mask: EventMask) -> Result<(), Box<dyn Error>> {
        let mut target = self.window;
        loop {
            let tree = self.x.query_tree(target)?.reply()?;
            if [x11rb::NONE, tree.root].contains(&tree.parent) {
                return Ok(());
            }
            target = tree.parent;
            if self.x.get_window_attributes(target)?.reply()?.all_event_masks.contains(mask) {
                self.x.send_event(false, target, mask, KeyPressEvent { event: target, child: x11rb::NONE, ..event })?;
                return Ok(());
            }
        }
    }
}

/// The keys that the editor may want, from X's `keysymdef.h`.
fn key_of(symbol: u32) -> Option<Key> {
    Some(match symbol {
        0x20..=0x7e => return Key::from_name(char::from(symbol as u8).encode_utf8(&mut [0; 4])),
        0xffb0..=0xffb9 => return key_of(symbol - 0xffb0 + u32::from(b'0')),
        0xff09 => Key::Tab,
        0xff0d | 0xff8d => Key::Enter,
        0xff1b => Key::Escape,
        0xff50 => Key::Home,
        0xff51 => Key::ArrowLeft,
        0xff52 => Key::ArrowUp,
        0xff53 => Key::ArrowRight,
        0xff54 => Key::ArrowDown,
        0xff55 => Key::PageUp,
        0xff56 => Key::PageDown,
        0xff57 => Key::End,
        0xffad => Key::Minus,
        0xffae => Key::Period,
        0xffff => Key::Delete,
        _ => return None,
    })
}
