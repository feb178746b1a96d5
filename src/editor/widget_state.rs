//! What the controls remember from frame to frame.

use std::path::PathBuf;

use egui::text::CCursorRange;
use egui::{FocusDirection, Rect};

use crate::params::Id;
use crate::synth::route::ModSource;

#[derive(Default)]
pub struct WidgetState {
    /// Whether the focus was last moved with the keyboard, and so has to be shown.
    pub is_using_keyboard: bool,
    pub typing: Option<Typing>,
    /// The direction in which the focus moves next, after a control's text field has been left with Tab.
    pub tab_onwards: Option<FocusDirection>,
    /// The modulation source that is being dragged.
    pub dragged_source: Option<ModSource>,
    /// The control that the dragged source is over in this frame.
    pub drop_target: Option<Id>,
}

/// The text field that is open over a control, for a value or a name.
pub struct Typing {
    pub target: FieldTarget,
    pub text: String,
    /// The control that gets the focus back.
    pub opener: egui::Id,
    pub rect: Rect,
    /// The part of the text to select when the field opens. It is `None` from then on.
    pub selection: Option<CCursorRange>,
}

/// What the typed text will set.
#[derive(Clone)]
pub enum FieldTarget {
    Value(Id),
    MacroName(usize),
    /// The name of the preset in this file.
    PresetName(PathBuf),
}
