//! Buttons and tabs.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Stroke, pos2, vec2};

use super::Icon;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, Kind, params};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ButtonStyle {
    Plain,
    /// The main action of a view, which is filled with the accent colour.
    Primary,
}

pub struct Tab {
    pub label: String,
    /// The tab's name for assistive technology, which is unique in the window.
    pub name: String,
    /// Whether what the tab shows is part of the sound. Such a tab has a dot.
    pub is_in_use: bool,
}

impl Tab {
    pub fn named(name: &str) -> Self {
        Self { label: name.to_owned(), name: name.to_owned(), is_in_use: false }
    }

    /// A tab that is labelled with a number. `index` counts from 0, and the label from 1.
    pub fn numbered(stem: &str, index: usize, is_in_use: bool) -> Self {
        Self { label: (index + 1).to_string(), name: format!("{stem} {}", index + 1), is_in_use }
    }
}

impl Canvas<'_> {
    pub fn clickable(&mut self, rect: Rect, role: Role, name: &str) -> Response {
        self.area(rect, egui::Id::unique((name, role)), Sense::click(), role, name)
    }

    /// A clickable area that is one of a set of options. Assistive technology is told whether it is the chosen one.
    pub fn option(&mut self, rect: Rect, role: Role, name: &str, is_chosen: bool) -> Response {
        let response = self.clickable(rect, role, name);
        self.mark_chosen(&response, is_chosen);
        response
    }

    pub fn mark_chosen(&self, response: &Response, is_chosen: bool) {
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_toggled(is_chosen.into()));
    }

    /// Whether the pointer is over the control, or the keyboard has moved the focus to it.
    pub fn is_highlighted(&self, response: &Response) -> bool {
        response.hovered() || (response.has_focus() && self.widget_state.is_using_keyboard)
    }

    pub fn button(&mut self, rect: Rect, label: &str, help: &str, style: ButtonStyle) -> Response {
        let response = self.clickable(rect, Role::Button, label);
        let (fill, foreground) = match (style, self.is_highlighted(&response)) {
            (ButtonStyle::Plain, false) => (theme::CONTROL, theme::TEXT),
            (ButtonStyle::Plain, true) => (theme::HOVERED, theme::TEXT),
            (ButtonStyle::Primary, false) => (self.accent, theme::BACKGROUND),
            (ButtonStyle::Primary, true) => (self.accent.lerp_to_gamma(Color32::WHITE, 0.3), theme::BACKGROUND),
        };
        self.painter().rect_filled(rect.shrink(0.5), 5.0, fill);
        let kind = if style == ButtonStyle::Primary { TextKind::Strong } else { TextKind::Body };
        self.text_in(rect, Align2::CENTER_CENTER, label, kind, foreground);
        if !help.is_empty() {
            self.tooltip(&response, label.trim_end_matches('…'), help);
        }
        response
    }

    pub fn icon_button(&mut self, rect: Rect, icon: Icon, name: &str, help: &str) -> Response {
        let response = self.clickable(rect, Role::Button, name);
        if response.hovered() {
            self.painter().rect_filled(rect, 5.0, theme::CONTROL);
        }
        let resting = if matches!(icon, Icon::Star { is_filled: true } | Icon::Power { is_on: true }) {
            self.accent
        } else {
            theme::SOFT
        };
        self.icon(rect.center(), icon, if response.hovered() { theme::TEXT } else { resting });
        self.tooltip(&response, name, help);
        response
    }

    /// Draws a row of tabs. Returns the index of the one that is chosen after any click.
    pub fn tabs(&mut self, rect: Rect, tabs: &[Tab], mut chosen: usize) -> usize {
        self.painter().rect_filled(rect, 5.0, theme::WELL);
        for (index, tab) in tabs.iter().enumerate() {
            let cell = rect.column(index, tabs.len(), 0.0);
            let response = self.option(cell, Role::Tab, &tab.name, index == chosen);
            self.segment(cell, &tab.label, index == chosen, response.hovered());
            if tab.is_in_use {
                self.painter().circle_filled(pos2(cell.right() - 6.5, cell.top() + 6.5), 1.8, self.accent);
            }
            if response.clicked() {
                chosen = index;
                self.ui.ctx().request_repaint();
            }
        }
        chosen
    }

    /// Draws an Off and On switch for a setting that is not a parameter. Returns whether it is on after any click.
    pub fn switch(&mut self, rect: Rect, name: &str, is_on: bool) -> bool {
        let tab = |label: &str| Tab { name: format!("{name} {label}"), ..Tab::named(label) };
        self.tabs(rect, &[tab("Off"), tab("On")], is_on.into()) == 1
    }

    /// Draws all of a parameter's choices as segments of one button. They are stacked if `rect` is tall enough.
    pub fn segments(&mut self, rect: Rect, id: Id) {
        let spec = params().spec(id);
        let Kind::Choice { labels, .. } = spec.kind else { return };
        self.painter().rect_filled(rect, 5.0, theme::WELL);
        let response = self.area(rect, egui::Id::unique(id), Sense::click(), Role::RadioGroup, &spec.name);
        self.list_control(&response, id);
        for (index, label) in labels.iter().enumerate() {
            let cut = if rect.height() > 2.0 * super::LINE_HEIGHT { Rect::row } else { Rect::column };
            let cell = cut(rect, index, labels.len(), 0.0);
            let is_hovered = response.hover_pos().is_some_and(|pointer| cell.contains(pointer));
            if is_hovered && response.clicked_by(egui::PointerButton::Primary) {
                self.model.session.set(id, index as f32);
            }
            self.segment(cell, label, self.get(id) == index as f32, is_hovered);
        }
    }

    /// Draws a label, and then the parameter's segments on the same line.
    pub fn labelled_segments(&mut self, mut line: Rect, id: Id, label: &str) {
        self.text_in(
            line.cut_left(62.0, 0.0).shrink2(vec2(3.0, 0.0)),
            Align2::LEFT_CENTER,
            label,
            TextKind::Label,
            theme::SOFT,
        );
        self.segments(line, id);
    }

    fn segment(&self, cell: Rect, label: &str, is_chosen: bool, is_hovered: bool) {
        if is_chosen {
            self.painter().rect_filled(cell.shrink(2.0), 3.5, theme::HOVERED);
        }
        let foreground = if is_chosen || is_hovered { theme::TEXT } else { theme::FAINT };
        self.text_in(cell, Align2::CENTER_CENTER, label, TextKind::Label, foreground);
    }

    /// A tab that is a word, with a line under it while it is chosen.
    pub fn word_tab(&mut self, rect: Rect, role: Role, name: &str, is_chosen: bool) -> Response {
        let response = self.option(rect, role, name, is_chosen);
        let foreground = if is_chosen || response.hovered() { theme::TEXT } else { theme::FAINT };
        let word = self.text_in(rect, Align2::CENTER_CENTER, name, TextKind::Strong, foreground);
        if is_chosen {
            let under = word.expand2(vec2(3.0, 0.0)).x_range();
            self.painter().hline(under, rect.bottom() - 1.0, Stroke::new(2.0, self.accent));
        }
        response
    }
}
