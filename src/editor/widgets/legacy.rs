//! The button that updates an older sound from a legacy behaviour that it was stored with.

use egui::Rect;

use super::ButtonStyle;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::TextKind;
use crate::params::{ChoiceId, Switch, params};

impl Canvas<'_> {
    /// A button at the right of `line` that turns the switch off. It is there only while the switch is on.
    pub fn legacy_button(&mut self, line: &mut Rect, switch: ChoiceId<Switch>, label: &str) {
        if self.choice(switch) == Switch::On {
            let spec = params().spec(switch.id);
            let help = format!("This sound was stored with {} on. {} Click to turn it off.", spec.label, spec.help);
            let rect = line.cut_right(self.text_width(label, TextKind::Body) + 16.0, 4.0);
            if self.button(rect, label, &help, ButtonStyle::Plain).clicked() {
                self.model.session.set(switch.id, spec.default);
            }
        }
    }
}
