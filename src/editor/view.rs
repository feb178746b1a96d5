//! What the controls remember from frame to frame.

use std::path::PathBuf;

use egui::text::CCursorRange;
use egui::{FocusDirection, Rect};

use crate::params::Id;
use crate::synth::route::ModSource;

#[derive(Default)]
pub struct View {
    /// Whether the focus was last moved with the keyboard, and so has to be shown.
    pub is_keyboard_led: bool,
    pub typing: Option<Typing>,
    /// Where the focus goes on to from the control whose field has just been left with Tab.
    pub tab_onwards: Option<FocusDirection>,
    /// The source that is being dragged, and the control that it is over in this frame.
    pub carried: Option<ModSource>,
    pub drop_target: Option<Id>,
}

/// A value or a name, as it is being typed.
pub struct Typing {
    pub subject: Subject,
    pub text: String,
    /// The control that gets the focus back.
    pub opener: egui::Id,
    pub rect: Rect,
    /// How much of the text to select, until the field has opened.
    pub selection: Option<CCursorRange>,
}

#[derive(Clone)]
pub enum Subject {
    Value(Id),
    MacroName(usize),
    /// Of the preset in this file.
    PresetName(PathBuf),
}
