//! Keys that reach the editor by another way than the window library: from a VST3 host, or with Cmd on macOS.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Context, Event, Key, Modifiers, RawInput};

use crate::editor::KeysWanted;
use crate::plugin::lock;

#[derive(Clone, Copy)]
pub struct KeyStroke {
    pub key: Option<Key>,
    /// What it types into a field.
    pub text: Option<char>,
    pub modifiers: Modifiers,
}

impl KeyStroke {
    pub fn of_character(character: char, modifiers: Modifiers) -> Self {
        // Hosts differ in whether Shift has been applied already.
        let typed = if modifiers.shift { character.to_ascii_uppercase() } else { character };
        let text = Some(typed).filter(|typed| !typed.is_control() && !modifiers.command);
        Self { key: Key::from_name(character.encode_utf8(&mut [0; 4])), text, modifiers }
    }

    fn key_event(self, pressed: bool) -> Option<Event> {
        Some(Event::Key { key: self.key?, physical_key: None, pressed, repeat: false, modifiers: self.modifiers })
    }

    /// What a press means besides its key. The clipboard is read only in the next frame, on the window's thread.
    fn meaning(self) -> Option<Event> {
        match self.key.filter(|_| self.modifiers.command) {
            Some(Key::C) => Some(Event::Copy),
            Some(Key::X) => Some(Event::Cut),
            Some(Key::V) => Some(Event::Paste(String::new())),
            _ => self.text.map(|character| Event::Text(character.into())),
        }
    }
}

#[derive(Default)]
struct Queue {
    /// As of the last frame, while the window is open.
    wanted: Option<KeysWanted>,
    /// Keys whose press the editor took, and whose release it therefore needs.
    held: HashSet<Key>,
    events: Vec<Event>,
}

/// The host's thread adds keys, and the window's next frame takes them.
#[derive(Clone, Default)]
pub struct PassedKeys(Arc<Mutex<Queue>>);

impl PassedKeys {
    pub fn set_wanted_keys(&self, wanted: KeysWanted) {
        lock(&self.0).wanted = Some(wanted);
    }

    pub fn close(&self) {
        *lock(&self.0) = Queue::default();
    }

    /// Returns whether the editor has a use for the key. If not, it stays the host's.
    pub fn press(&self, stroke: KeyStroke) -> bool {
        let mut queue = lock(&self.0);
        let is_command = stroke.modifiers.command;
        let is_wanted = match (queue.wanted, stroke.key) {
            (Some(wanted), Some(key)) => wanted.includes(key, is_command),
            (Some(wanted), None) => wanted.is_typing && stroke.text.is_some(),
            (None, _) => false,
        };
        if is_wanted {
            queue.events.extend(stroke.key_event(true).into_iter().chain(stroke.meaning()));
            // macOS reports no release of a key while Cmd is held.
            if is_command { queue.events.extend(stroke.key_event(false)) } else { queue.held.extend(stroke.key) }
        }
        is_wanted
    }

    /// Returns whether the editor took the key's press.
    pub fn release(&self, stroke: KeyStroke) -> bool {
        let mut queue = lock(&self.0);
        let was_held = stroke.key.is_some_and(|key| queue.held.remove(&key));
        queue.events.extend(stroke.key_event(false).filter(|_| was_held));
        was_held
    }
}

impl egui::Plugin for PassedKeys {
    fn debug_name(&self) -> &'static str {
        "Passed keys"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        let events = std::mem::take(&mut lock(&self.0).events);
        input.events.extend(events.into_iter().filter_map(|event| match event {
            Event::Paste(_) => ClipboardContext::new().and_then(|mut it| it.get_contents()).ok().map(Event::Paste),
            other => Some(other),
        }));
    }
}

#[cfg(test)]
mod tests {
    use egui::Plugin;

    use super::*;

    fn events_of(keys: &mut PassedKeys) -> Vec<Event> {
        let mut input = RawInput::default();
        keys.input_hook(&Context::default(), &mut input);
        input.events
    }

    #[test]
    fn a_shortcut_reaches_an_open_editor_and_other_keys_stay_with_the_host() {
        let mut keys = PassedKeys::default();
        let undo = KeyStroke::of_character('z', Modifiers::COMMAND);
        assert!(!keys.press(undo), "the window is closed");
        keys.set_wanted_keys(KeysWanted::default());
        let unused = [KeyStroke::of_character(' ', Modifiers::NONE), KeyStroke::of_character('q', Modifiers::COMMAND)];
        assert!(unused.into_iter().all(|stroke| !keys.press(stroke) && !keys.release(stroke)) && keys.press(undo));
        assert_eq!(events_of(&mut keys), [true, false].map(|pressed| undo.key_event(pressed).unwrap()));
    }

    #[test]
    fn a_field_takes_any_character_and_the_release_of_the_key_that_closed_it() {
        let mut keys = PassedKeys::default();
        keys.set_wanted_keys(KeysWanted { is_typing: true, ..KeysWanted::default() });
        let enter = KeyStroke { key: Some(Key::Enter), text: None, modifiers: Modifiers::NONE };
        assert!(keys.press(KeyStroke::of_character('ö', Modifiers::NONE)) && keys.press(enter));
        keys.set_wanted_keys(KeysWanted::default());
        assert!(keys.release(enter));
        let [down, up] = [true, false].map(|pressed| enter.key_event(pressed).unwrap());
        assert_eq!(events_of(&mut keys), [Event::Text("ö".into()), down, up]);
    }
}
