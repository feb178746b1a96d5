//! Translates the computer keyboard's keys, as a VST3 host passes them to a view, into the editor's.

use egui::{Key, Modifiers};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    KeyModifier, KeyModifier_, VirtualKeyCodes, VirtualKeyCodes_ as Codes, char16, int16,
};

use crate::plugin::window::KeyStroke;

/// A key with a name comes as a code, and any other as a character. One with neither gives an empty stroke, which the
/// editor declines.
pub fn key_stroke(character: char16, code: int16, modifiers: int16) -> KeyStroke {
    let has = |modifier: KeyModifier| modifiers as KeyModifier & modifier != 0;
    let (is_command, is_mac) = (has(KeyModifier_::kCommandKey), cfg!(target_os = "macos"));
    let modifiers = Modifiers {
        alt: has(KeyModifier_::kAlternateKey),
        // What VST3 calls the command key is Ctrl, except on a Mac.
        ctrl: if is_mac { has(KeyModifier_::kControlKey) } else { is_command },
        shift: has(KeyModifier_::kShiftKey),
        mac_cmd: is_command && is_mac,
        command: is_command,
    };
    let code = code as VirtualKeyCodes;
    match (named_key(code), character_of(code).or(char::from_u32(u32::from(character as u16)))) {
        (None, Some(character)) => KeyStroke::of_character(character, modifiers),
        (key, _) => KeyStroke { key, text: None, modifiers },
    }
}

fn named_key(code: VirtualKeyCodes) -> Option<Key> {
    Some(match code {
        Codes::KEY_BACK => Key::Backspace,
        Codes::KEY_TAB => Key::Tab,
        Codes::KEY_RETURN | Codes::KEY_ENTER => Key::Enter,
        Codes::KEY_ESCAPE => Key::Escape,
        Codes::KEY_HOME => Key::Home,
        Codes::KEY_END => Key::End,
        Codes::KEY_LEFT => Key::ArrowLeft,
        Codes::KEY_UP => Key::ArrowUp,
        Codes::KEY_RIGHT => Key::ArrowRight,
        Codes::KEY_DOWN => Key::ArrowDown,
        Codes::KEY_PAGEUP => Key::PageUp,
        Codes::KEY_PAGEDOWN => Key::PageDown,
        Codes::KEY_DELETE => Key::Delete,
        _ => return None,
    })
}

/// These keys may come with a code and no character.
fn character_of(code: VirtualKeyCodes) -> Option<char> {
    match code {
        Codes::KEY_SPACE => Some(' '),
        Codes::KEY_SUBTRACT => Some('-'),
        Codes::KEY_DECIMAL => Some('.'),
        Codes::KEY_NUMPAD0..=Codes::KEY_NUMPAD9 => char::from_digit((code - Codes::KEY_NUMPAD0) as u32, 10),
        _ => None,
    }
}
