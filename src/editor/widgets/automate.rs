//! *Automate with a macro*, in a control's menu.

use egui::{Align2, Rect, Role, Sense, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::model::automation::Obstacle;
use crate::editor::theme::{self, TextKind};
use crate::params::modulation::{MACROS, MATRIX_SLOTS};
use crate::params::{Id, params};

const COMMAND: &str = "Automate with a macro";
/// The number of a plugin's parameters that Ardour lists, unless its preferences are changed.
const LISTED_BY_ARDOUR: usize = 512;
/// A control that is narrower than this, such as a bar or a point, has no room for its macro's number.
const LEAST_MARKED_WIDTH: f32 = 30.0;

impl Canvas<'_> {
    pub(super) fn automation_commands(&mut self, width: f32, id: Id) {
        if let Some(automation) = self.model.session.automation_of(id) {
            let number = automation.macro_index + 1;
            let name = self.model.session.macro_name(automation.macro_index);
            if self.menu_command(width, &format!("Stop automating with Macro {number}"), "") {
                self.model.session.stop_automation(automation);
            }
            return self.explanation(width, &format!("Automate Macro {number}, “{name}”, in your DAW."));
        }
        match self.model.session.plan_automation(id) {
            Ok(automation) => {
                let number = automation.macro_index + 1;
                if self.menu_command(width, COMMAND, &format!("Macro {number}")) {
                    self.model.session.start_automation(automation);
                    let name = &params().spec(id).name;
                    self.model
                        .notices
                        .done(format!("Macro {number} is now “{name}”. Automate that macro in your DAW."));
                }
            }
            Err(obstacle) => {
                let line = self.allocate(width, 24.0).shrink2(vec2(9.0, 0.0));
                self.text_in(line, Align2::LEFT_CENTER, COMMAND, TextKind::Body, theme::FAINT);
                self.explanation(width, &advice(obstacle, id));
            }
        }
    }

    fn explanation(&mut self, width: f32, text: &str) {
        let galley = self.lay_out(text, TextKind::Label, theme::SOFT, width - 18.0, 8);
        let rect = self.allocate(width, galley.size().y + 4.0);
        self.area(rect, egui::Id::unique("explanation"), Sense::hover(), Role::Status, text);
        self.painter().galley(rect.min + vec2(9.0, 0.0), galley, theme::SOFT);
    }

    /// Puts the number of the macro that automates a control on its top left corner.
    pub(super) fn mark_automation(&self, rect: Rect, id: Id) {
        let automation = self.model.session.automation_of(id);
        if let Some(automation) = automation.filter(|_| rect.width() >= LEAST_MARKED_WIDTH) {
            let number = format!("M{}", automation.macro_index + 1);
            // A control that is one line high has no space for the number inside, so the number straddles its top edge.
            let anchor = if rect.height() > 2.0 * super::LINE_HEIGHT { Align2::LEFT_TOP } else { Align2::LEFT_CENTER };
            self.text(rect.left_top() + vec2(1.0, -2.0), anchor, &number, TextKind::Tiny, theme::MODULATION);
        }
    }
}

fn advice(obstacle: Obstacle, id: Id) -> String {
    let advice = match obstacle {
        Obstacle::IsMacro => "This is a macro already. Automate it directly in your DAW.".to_owned(),
        Obstacle::IsSetup => {
            "This describes your controller, and macros belong to the sound. Automate it directly.".to_owned()
        }
        Obstacle::IsDepth => {
            "A depth is no target. Choose a macro under Scaled by on the Modulation page, or automate it directly."
                .to_owned()
        }
        Obstacle::NoFreeMacro => format!(
            "All {MACROS} macros are in use. Clear one’s routes on the Modulation page, or automate this control directly."
        ),
        Obstacle::NoFreeSlot => format!(
            "All {MATRIX_SLOTS} slots of the matrix are in use. Clear one on the Modulation page, or automate this control directly."
        ),
    };
    let is_listed = params().in_host_order().iter().take(LISTED_BY_ARDOUR).any(|(listed, _)| *listed == id);
    if is_listed {
        return advice;
    }
    format!("{advice} Ardour lists it once you raise “Limit automatable parameters per plugin” in its preferences.")
}
