//! What the controls remember from frame to frame.

use egui::Rect;
use egui::text::CCursorRange;

use crate::params::Id;

#[derive(Default)]
pub struct View {
    /// Whether the focus was last moved with the keyboard, and so has to be shown.
    pub is_keyboard_led: bool,
    pub typing: Option<Typing>,
}

/// A value or a macro's name, as it is being typed.
pub struct Typing {
    pub subject: Subject,
    pub text: String,
    /// The control that gets the focus back.
    pub opener: egui::Id,
    pub rect: Rect,
    /// How much of the text to select, until the field has opened.
    pub selection: Option<CCursorRange>,
}

#[derive(Clone, Copy)]
pub enum Subject {
    Value(Id),
    MacroName(usize),
}
