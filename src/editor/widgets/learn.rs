//! MIDI learn, from a control's menu.

use egui::{Rect, Stroke, StrokeKind};

use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::params::{Id, params};

impl Canvas<'_> {
    fn controller_of(&self, id: Id) -> Option<u8> {
        self.session.host.setup().controllers.into_iter().find(|(_, target)| *target == id).map(|(number, _)| number)
    }

    pub(super) fn learn_commands(&mut self, width: f32, id: Id) {
        self.separator(width);
        if self.view.learning == Some(id) {
            if self.command(width, "Cancel MIDI learn", "") {
                self.start_learning(None);
            }
        } else if self.command(width, "MIDI learn", "") {
            self.start_learning(Some(id));
            let name = &params().spec(id).name;
            self.view.notices.done(format!("Move the knob or fader on your controller that should turn {name}."));
        }
        if let Some(number) = self.controller_of(id)
            && self.command(width, &format!("Forget CC {number}"), "")
        {
            self.change_setup(|setup| _ = setup.controllers.remove(&number));
        }
    }

    fn start_learning(&mut self, id: Option<Id>) {
        self.session.host.learn(id);
        self.view.learning = id;
    }

    /// Tells the user once a controller has been learned.
    pub fn follow_learning(&mut self) {
        if self.session.host.learning().is_none()
            && let Some(id) = self.view.learning.take()
            && let Some(number) = self.controller_of(id)
        {
            self.view.notices.done(format!("CC {number} now turns {}.", params().spec(id).name));
        }
    }

    /// Outlines the control that is waiting for a controller.
    pub(super) fn mark_learning(&self, rect: Rect, id: Id) {
        if self.view.learning == Some(id) {
            self.painter().rect_stroke(rect, 5.0, Stroke::new(1.5, theme::WARNING), StrokeKind::Outside);
        }
    }
}
