//! A control's part in the matrix: its menu, its routes, and sources that are dragged onto it.

use egui::{Align2, PointerButton, Popup, PopupCloseBehavior, Pos2, Rect, Response, Role, Stroke, StrokeKind, vec2};

use super::{Icon, LINE_HEIGHT};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, params};
use crate::synth::route::{ModSource, Route};

/// The `shape` to give [`Canvas::control`] for a control that is inside a menu, and so has no menu of its own.
pub(super) const IN_MENU: &str = "in menu";
const WIDTH: f32 = 336.0;
/// The menu's width for a control that only a macro can turn, and that therefore lists no sources.
const NARROW_WIDTH: f32 = 270.0;
const SOURCES_IN_A_ROW: usize = 3;

impl Canvas<'_> {
    pub fn parameter_menu(&mut self, response: &Response, id: Id) {
        // A list has a popup of its own, under the usual id.
        let popup = Popup::context_menu(response).id(response.id.with("menu"));
        let mut popup = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        if response.has_focus() && self.ui.input(|input| input.key_pressed(egui::Key::M)) {
            popup = popup.open_memory(egui::SetOpenCommand::Bool(true));
        }
        let popup = popup.anchor(response.rect.with_max_y(response.rect.bottom().min(response.rect.top() + 70.0)));
        popup.gap(4.0).show(self.nested(|c| {
            let spec = params().spec(id);
            let width = if Route::can_target(id) { WIDTH } else { NARROW_WIDTH };
            let title = c.allocate(width, 26.0).shrink2(vec2(9.0, 0.0));
            c.text_in(title, Align2::LEFT_CENTER, &spec.name, TextKind::Strong, theme::TEXT);
            c.route_lines(width, id);
            if Route::can_target(id) {
                c.source_chips(id);
            }
            c.separator(width);
            if c.menu_command(width, "Type a value…", "Enter") {
                c.start_typing(response, id, None);
            }
            if c.menu_command(width, &format!("Reset to {}", spec.show(spec.default)), "Double-click") {
                c.model.session.set(id, spec.default);
            }
            c.separator(width);
            c.automation_commands(width, id);
            c.learn_commands(width, c.model.session.parameter_behind(id));
        }));
    }

    fn route_lines(&mut self, width: f32, id: Id) {
        for (slot, route) in self.model.session.modulations_of(id).collect::<Vec<_>>() {
            let line = self.allocate(width, LINE_HEIGHT + 4.0).shrink2(vec2(3.0, 2.0));
            self.route_line(line, slot, &self.sources_label(route));
        }
    }

    fn sources_label(&self, route: Route) -> String {
        Vec::from_iter(route.sources().map(|source| self.model.session.source_label(source))).join(" × ")
    }

    /// Draws a slider for a route's depth, between the buttons that mute the route and remove it.
    pub fn route_line(&mut self, mut line: Rect, slot: usize, label: &str) {
        self.mute_button(line.cut_left(LINE_HEIGHT, 3.0), slot);
        let name = format!("Remove Mod {}", slot + 1);
        let remove = self.icon_button(line.cut_right(LINE_HEIGHT, 3.0), Icon::Close, &name, "");
        let is_muted = self.model.session.patch().muted[slot];
        self.dimmed(is_muted, |c| c.slider_shaped(line, params().modulation.amounts[slot], label, IN_MENU));
        if remove.clicked() {
            self.model.session.set_route(slot, None);
        }
    }

    pub fn mute_button(&mut self, rect: Rect, slot: usize) {
        let is_muted = self.model.session.patch().muted[slot];
        let name = format!("Mute Mod {}", slot + 1);
        let response =
            self.icon_button(rect, Icon::Power { is_on: !is_muted }, &name, "A muted route keeps its depth.");
        self.mark_chosen(&response, is_muted);
        if response.clicked() {
            self.model.session.toggle_mute(slot);
        }
    }

    /// The slot whose depth a knob's ring sets: the route from the chosen source, or else the knob's last route.
    pub(super) fn ring_slot(&self, id: Id) -> Option<usize> {
        let is_chosen = |(_, route): &(usize, Route)| Some(route.source) == self.model.selection.source;
        let session = &self.model.session;
        session.modulations_of(id).find(is_chosen).or_else(|| session.modulations_of(id).last()).map(|(slot, _)| slot)
    }

    pub(super) fn describe_route(&self, above: Pos2, slot: usize) {
        if let Some(route) = self.model.session.patch().routes[slot] {
            let depth = self.model.session.show(params().modulation.amounts[slot]);
            self.bubble(above, &format!("{}  {depth}", self.sources_label(route)));
        }
    }

    /// While a source is being dragged, shows that this control can take it, and notes if it is under the pointer.
    pub(super) fn make_drop_target(&mut self, response: &Response, id: Id) {
        if self.widget_state.dragged_source.is_some() && Route::can_target(id) {
            let is_under = response.contains_pointer();
            let edge = Stroke::new(1.0, theme::MODULATION.gamma_multiply(if is_under { 0.9 } else { 0.16 }));
            let fill = theme::MODULATION.gamma_multiply(if is_under { 0.1 } else { 0.02 });
            self.painter().rect(response.rect.shrink(1.0), 5.0, fill, edge, StrokeKind::Inside);
            self.widget_state.drop_target = Some(id).filter(|_| is_under).or(self.widget_state.drop_target);
        }
    }

    /// Lets a source be dragged from this control.
    pub fn make_drag_source(&mut self, response: &Response, source: ModSource) {
        if response.drag_started_by(PointerButton::Primary) {
            self.widget_state.dragged_source = Some(source);
            self.model.selection.source = Some(source);
            self.model.selection.shows_source = false;
        }
    }

    /// Draws the source that is being dragged, and routes it to the control on which it is dropped. This must run after
    /// all the controls are drawn.
    pub fn follow_source_drag(&mut self) {
        let target = self.widget_state.drop_target.take();
        let Some(source) = self.widget_state.dragged_source else { return };
        let (pointer, is_down) = self.ui.input(|input| (input.pointer.latest_pos(), input.pointer.primary_down()));
        if let Some(pointer) =
            pointer.filter(|_| is_down && !self.ui.input(|input| input.key_pressed(egui::Key::Escape)))
        {
            let onto = target.map(|id| format!("  →  {}", params().spec(id).name)).unwrap_or_default();
            self.bubble(pointer - vec2(0.0, 14.0), &(self.model.session.source_label(source) + &onto));
            return self.ui.ctx().set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        self.widget_state.dragged_source = None;
        self.model.needs_frame = true;
        if target.filter(|_| !is_down).is_some_and(|target| !self.model.session.connect(source, target)) {
            self.model.notices.error(format!("All {MATRIX_SLOTS} slots of the matrix are in use."));
        }
    }

    fn source_chips(&mut self, target: Id) {
        let caption = self.allocate(WIDTH, 24.0).shrink2(vec2(9.0, 0.0));
        let Some(slot) = self.model.session.patch().routes.iter().position(Option::is_none) else {
            let full = format!("All {MATRIX_SLOTS} slots of the matrix are in use.");
            self.text_in(caption, Align2::LEFT_CENTER, &full, TextKind::Label, theme::WARNING);
            return;
        };
        self.text_in(caption, Align2::LEFT_CENTER, "MODULATE WITH", TextKind::Heading, theme::FAINT);
        let sources: Vec<_> = ModSource::all().filter(|source| !matches!(source, ModSource::Controller(_))).collect();
        for row in sources.chunks(SOURCES_IN_A_ROW) {
            let line = self.allocate(WIDTH, LINE_HEIGHT + 2.0).shrink2(vec2(3.0, 1.0));
            for (index, &source) in row.iter().enumerate() {
                let cell = line.column(index, SOURCES_IN_A_ROW, 2.0);
                let response = self.clickable(cell, Role::MenuItem, &source.label());
                let is_used = self.model.session.routes_to(target).any(|(_, route)| route.source == source);
                self.painter().rect_filled(
                    cell,
                    4.0,
                    if self.is_highlighted(&response) { theme::HOVERED } else { theme::CONTROL },
                );
                let foreground = if is_used { self.accent } else { theme::TEXT };
                self.text_fitted(
                    cell.shrink(3.0),
                    Align2::CENTER_CENTER,
                    &self.model.session.source_label(source),
                    TextKind::Label,
                    foreground,
                );
                if response.clicked() {
                    self.model.session.set_route(slot, Some(Route { source, via: None, target }));
                }
            }
        }
    }
}
