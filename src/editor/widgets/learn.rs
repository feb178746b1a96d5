//! MIDI learn, from a control's menu.

use egui::{Rect, Stroke, StrokeKind};

use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::params::Id;

impl Canvas<'_> {
    pub(super) fn learn_commands(&mut self, width: f32, id: Id) {
        self.separator(width);
        if self.model.learning == Some(id) {
            if self.menu_command(width, "Cancel MIDI learn", "") {
                self.model.learn(None);
            }
        } else if self.menu_command(width, "MIDI learn", "") {
            self.model.learn(Some(id));
        }
        if let Some(number) = self.model.controller_of(id)
            && self.menu_command(width, &format!("Forget CC {number}"), "")
        {
            self.model.change_setup(|setup| _ = setup.controllers.remove(&number));
        }
    }

    /// Outlines the control that is waiting for a controller.
    pub(super) fn mark_learning(&self, rect: Rect, id: Id) {
        if self.model.learning == Some(id) {
            self.painter().rect_stroke(rect, 5.0, Stroke::new(1.5, theme::WARNING), StrokeKind::Outside);
        }
    }
}
