//! The keys that work anywhere in the window.

use egui::{Event, Key, Modifiers};

use super::canvas::Canvas;
use super::model::files::ImportKind;
use super::model::selection::Page;
use super::pages;

/// The letters that are shortcuts together with Ctrl, or with Cmd on macOS.
pub const LETTERS: &str = "zysofcv";

pub fn handle(c: &mut Canvas) {
    let pressed = |c: &Canvas, modifiers, key| c.ui.input_mut(|input| input.consume_key(modifiers, key));
    if c.ui.ctx().text_edit_focused() || c.model.saving.is_some() || c.model.pending_load.is_some() {
        return;
    }
    if pressed(c, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(c, Modifiers::COMMAND, Key::Y) {
        c.model.redo();
    } else if pressed(c, Modifiers::COMMAND, Key::Z) {
        c.model.undo();
    } else if pressed(c, Modifiers::COMMAND, Key::S) {
        c.model.start_saving();
    } else if pressed(c, Modifiers::COMMAND, Key::O) {
        c.model.import(ImportKind::Preset);
    } else if pressed(c, Modifiers::COMMAND, Key::F) {
        c.model.show_page(Page::Browser);
        pages::focus_search(c);
    } else if c.ui.input(|input| input.events.contains(&Event::Copy)) {
        c.model.copy();
    } else if pressed(c, Modifiers::COMMAND, Key::V) {
        // The window delivers what is pasted as if it were typed.
        let pasted = c.ui.input_mut(|input| {
            let texts = input.events.extract_if(.., |event| matches!(event, Event::Text(_) | Event::Paste(_)));
            texts.last()
        });
        c.model.paste(if let Some(Event::Text(text) | Event::Paste(text)) = pasted { Some(text) } else { None });
    }
}
