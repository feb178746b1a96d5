//! A control's menu, and what it shows of the matrix.

use egui::{Align2, Popup, PopupCloseBehavior, Response, Role, vec2};

use super::{Icon, LINE_HEIGHT};
use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, Type};
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, Values, params};
use crate::synth::route::{Route, Source};

/// The shape of a control that is inside a menu, and so has none of its own.
pub(super) const IN_MENU: &str = "in menu";
const WIDTH: f32 = 312.0;
const SOURCES_IN_A_ROW: usize = 3;
/// Enough to hear at once.
const FIRST_AMOUNT: f32 = 0.25;

impl Canvas<'_> {
    fn routes_to(&self, id: Id) -> impl Iterator<Item = (usize, Route)> {
        let routes = self.session.patch().routes.iter().enumerate();
        routes.filter_map(move |(slot, route)| Some((slot, route.filter(|route| route.target == id)?)))
    }

    /// How far down and up the matrix can turn the parameter, as shares of its travel, if it is a target.
    pub fn modulation_reach(&self, id: Id) -> Option<(f32, f32)> {
        let reaches = self.routes_to(id).map(|(slot, route)| {
            let amount = self.get(params().modulation.amounts[slot]);
            let both_ways = route.source.is_bipolar() || route.via.is_some_and(Source::is_bipolar);
            if both_ways { (-amount.abs(), amount.abs()) } else { (amount.min(0.0), amount.max(0.0)) }
        });
        reaches.reduce(|sum, reach| (sum.0 + reach.0, sum.1 + reach.1))
    }

    /// The parameter as the macros have turned it. They are the same for every note, so the pictures follow them.
    pub fn sounding(&self, id: Id) -> f32 {
        let modulation = &params().modulation;
        let level = |source| {
            if let Source::Macro(index) = source { self.get(modulation.macros[usize::from(index)]) } else { 0.0 }
        };
        let turn = |(slot, route): (usize, Route)| {
            self.get(modulation.amounts[slot]) * level(route.source) * route.via.map_or(1.0, level)
        };
        let (spec, share) = (params().spec(id), self.routes_to(id).map(turn).sum::<f32>());
        if share == 0.0 { self.get(id) } else { spec.value_at(spec.fraction_of(self.get(id)) + share) }
    }

    pub fn sounding_values(&self) -> Values {
        let mut values = self.values().clone();
        for route in self.session.patch().routes.iter().flatten() {
            values[route.target] = self.sounding(route.target);
        }
        values
    }

    /// Whether the parameter is at 0, and nothing can move it.
    pub fn is_zero(&self, id: Id) -> bool {
        self.get(id) == 0.0 && self.modulation_reach(id).is_none()
    }

    /// The names of what a source turns.
    pub fn targets_of(&self, source: Source) -> Vec<&'static str> {
        let routes = self.session.patch().routes.iter().flatten();
        let routes = routes.filter(|route| route.source == source || route.via == Some(source));
        routes.map(|route| params().spec(route.target).name.as_str()).collect()
    }

    /// A source's name, which for a macro is the one that the preset gives it.
    pub fn source_label(&self, source: Source) -> String {
        match source {
            Source::Macro(index) => self.session.macro_name(index.into()),
            _ => source.label(),
        }
    }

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
                c.session.set(id, spec.default);
            }
            c.learn_commands(width, id);
        }));
    }

    fn route_lines(&mut self, id: Id) {
        for (slot, route) in self.routes_to(id).collect::<Vec<_>>() {
            let mut line = self.allocate(WIDTH, LINE_HEIGHT + 4.0).shrink2(vec2(3.0, 2.0));
            let name = format!("Remove Mod {}", slot + 1);
            let remove = self.icon_button(line.cut_right(LINE_HEIGHT, 3.0), Icon::Close, &name, "");
            let via = route.via.map(|via| format!(" × {}", self.source_label(via))).unwrap_or_default();
            let label = self.source_label(route.source) + &via;
            self.slider_shaped(line, params().modulation.amounts[slot], &label, IN_MENU);
            if remove.clicked() {
                self.set_route(slot, None);
            }
        }
    }

    fn source_chips(&mut self, target: Id) {
        let caption = self.allocate(WIDTH, 24.0).shrink2(vec2(9.0, 0.0));
        let Some(slot) = self.session.patch().routes.iter().position(Option::is_none) else {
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
                let is_used = self.routes_to(target).any(|(_, route)| route.source == source);
                self.painter().rect_filled(
                    cell,
                    4.0,
                    if self.is_lit(&response) { theme::HOVERED } else { theme::CONTROL },
                );
                let ink = if is_used { self.accent } else { theme::TEXT };
                self.text_in(cell.shrink(3.0), Align2::CENTER_CENTER, &self.source_label(source), Type::Label, ink);
                if response.clicked() {
                    self.set_route(slot, Some(Route { source, via: None, target }));
                }
            }
        }
    }

    /// Fills, changes or empties a slot of the matrix. A new route starts with some depth.
    pub fn set_route(&mut self, slot: usize, route: Option<Route>) {
        let amount = params().modulation.amounts[slot];
        if route.is_none() {
            self.session.set(amount, 0.0);
        } else if self.session.patch().routes[slot].is_none() && self.get(amount) == 0.0 {
            self.session.set(amount, FIRST_AMOUNT);
        }
        self.session.edit(|preset| preset.patch.routes[slot] = route);
    }
}
