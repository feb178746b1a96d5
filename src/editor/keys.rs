//! Decides which of the computer's keys the editor has a use for just now. The rest are passed on to the host.

use egui::Key;

use super::model::keyboard;
use super::shortcuts;

/// The keys that operate a control or a menu, or that start typing a number.
const CONTROL_KEYS: [Key; 14] = [
    Key::ArrowUp,
    Key::ArrowDown,
    Key::ArrowLeft,
    Key::ArrowRight,
    Key::PageUp,
    Key::PageDown,
    Key::Home,
    Key::End,
    Key::Delete,
    Key::Enter,
    Key::Escape,
    Key::Minus,
    Key::Period,
    Key::M,
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeysWanted {
    /// A text field has the focus.
    pub is_typing: bool,
    /// Any control has the focus, or a menu is open.
    pub has_focus: bool,
    pub plays_notes: bool,
}

impl KeysWanted {
    /// `is_command` says whether Ctrl is held, or Cmd on macOS.
    pub fn includes(self, key: Key, is_command: bool) -> bool {
        let is_among = |letters: &str| key.name().len() == 1 && letters.contains(&key.name().to_lowercase());
        if self.is_typing {
            true
        } else if is_command {
            is_among(shortcuts::LETTERS)
        } else {
            key == Key::Tab
                || (self.has_focus && (CONTROL_KEYS.contains(&key) || is_among("0123456789")))
                || (self.plays_notes && is_among(keyboard::LETTERS))
        }
    }
}
