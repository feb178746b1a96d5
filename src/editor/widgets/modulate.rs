//! A control's menu, and what it shows of the matrix.

use egui::{Align2, Popup, PopupCloseBehavior, Response, Role, vec2};

use super::{Icon, LINE_HEIGHT};
use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, Type};
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, params};
use crate::synth::route::{Route, Source};

/// The shape of a control that is inside a menu, and so has none of its own.
pub(super) const IN_MENU: &str = "in menu";
const WIDTH: f32 = 312.0;
const SOURCES_IN_A_ROW: usize = 3;

impl Canvas<'_> {
    pub(super) fn parameter_menu(&mut self, response: &Response, id: Id) {
        // A list has a popup of its own, under the usual id.
        let popup = Popup::context_menu(response).id(response.id.with("menu"));
        let mut popup = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        if response.has_focus() && self.ui.input(|input| input.key_pressed(egui::Key::M)) {
            popup = popup.open_memory(egui::SetOpenCommand::Bool(true));
        }
        let popup = popup.anchor(response.rect.with_max_y(response.rect.bottom().min(response.rect.top() + 70.0)));
        popup.gap(4.0).show(self.nested(|c| {
            let spec = params().spec(id);
            let width = if Route::can_target(id) { WIDTH } else { 210.0 };
            let title = c.allocate(width, 26.0).shrink2(vec2(9.0, 0.0));
            c.text_in(title, Align2::LEFT_CENTER, &spec.name, Type::Strong, theme::TEXT);
            if Route::can_target(id) {
                c.route_lines(id);
                c.source_chips(id);
            }
            c.separator(width);
            if c.command(width, "Type a value…", "Enter") {
                c.start_typing(response, id, None);
            }
            if c.command(width, &format!("Reset to {}", spec.show(spec.default)), "Double-click") {
                c.model.session.set(id, spec.default);
            }
            c.learn_commands(width, id);
        }));
    }

    fn route_lines(&mut self, id: Id) {
        for (slot, route) in self.model.session.routes_to(id).collect::<Vec<_>>() {
            let mut line = self.allocate(WIDTH, LINE_HEIGHT + 4.0).shrink2(vec2(3.0, 2.0));
            let name = format!("Remove Mod {}", slot + 1);
            let remove = self.icon_button(line.cut_right(LINE_HEIGHT, 3.0), Icon::Close, &name, "");
            let via = route.via.map(|via| format!(" × {}", self.model.session.source_label(via))).unwrap_or_default();
            let label = self.model.session.source_label(route.source) + &via;
            self.slider_shaped(line, params().modulation.amounts[slot], &label, IN_MENU);
            if remove.clicked() {
                self.model.session.set_route(slot, None);
            }
        }
    }

    fn source_chips(&mut self, target: Id) {
        let caption = self.allocate(WIDTH, 24.0).shrink2(vec2(9.0, 0.0));
        let Some(slot) = self.model.session.patch().routes.iter().position(Option::is_none) else {
            let full = format!("All {MATRIX_SLOTS} slots of the matrix are in use.");
            self.text_in(caption, Align2::LEFT_CENTER, &full, Type::Label, theme::WARNING);
            return;
        };
        self.text_in(caption, Align2::LEFT_CENTER, "MODULATE WITH", Type::Heading, theme::FAINT);
        let sources: Vec<_> = Source::all().filter(|source| !matches!(source, Source::Controller(_))).collect();
        for row in sources.chunks(SOURCES_IN_A_ROW) {
            let line = self.allocate(WIDTH, LINE_HEIGHT + 2.0).shrink2(vec2(3.0, 1.0));
            for (index, &source) in row.iter().enumerate() {
                let cell = line.column(index, SOURCES_IN_A_ROW, 2.0);
                let response = self.clickable(cell, Role::MenuItem, &source.label());
                let is_used = self.model.session.routes_to(target).any(|(_, route)| route.source == source);
                self.painter().rect_filled(
                    cell,
                    4.0,
                    if self.is_lit(&response) { theme::HOVERED } else { theme::CONTROL },
                );
                let ink = if is_used { self.accent } else { theme::TEXT };
                self.text_in(
                    cell.shrink(3.0),
                    Align2::CENTER_CENTER,
                    &self.model.session.source_label(source),
                    Type::Label,
                    ink,
                );
                if response.clicked() {
                    self.model.session.set_route(slot, Some(Route { source, via: None, target }));
                }
            }
        }
    }
}
