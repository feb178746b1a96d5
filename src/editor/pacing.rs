//! Spreads quick typing over several frames.
//!
//! egui gives all of a frame's text to whatever has the focus in that frame. When a frame is slow, it may hold the end
//! of one value, the key or the click that leaves its field, and the start of the next.

use egui::{Context, Event, Key, RawInput};

/// A field closes, the focus moves and the next field opens within this many frames.
const SETTLING_FRAMES: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum InputKind {
    Typing,
    MovingFocus,
}

fn kind_of(event: &Event) -> Option<InputKind> {
    match event {
        Event::Text(_) => Some(InputKind::Typing),
        Event::PointerButton { .. } | Event::Key { key: Key::Tab | Key::Enter | Key::Escape, pressed: true, .. } => {
            Some(InputKind::MovingFocus)
        }
        _ => None,
    }
}

/// Holds input events back, so that typing and a move of the focus never reach egui in the same frame.
#[derive(Default)]
pub struct Pacer {
    held_back: Vec<Event>,
    /// The kind of the last events that were let through, and for how many more frames the other kind has to wait.
    last: Option<(InputKind, u8)>,
}

impl egui::Plugin for Pacer {
    fn debug_name(&self) -> &'static str {
        "Pacer"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        self.last = self.last.and_then(|(kind, frames)| Some((kind, frames.checked_sub(1)?)));
        self.held_back.append(&mut input.events);
        let has_to_wait = |event: &Event| match (kind_of(event), self.last) {
            (None, _) => false,
            (Some(kind), Some((last, _))) if kind != last => true,
            (Some(kind), _) => {
                self.last = Some((kind, SETTLING_FRAMES));
                false
            }
        };
        let due = self.held_back.iter().position(has_to_wait).unwrap_or(self.held_back.len());
        input.events.extend(self.held_back.drain(..due));
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        if !self.held_back.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
