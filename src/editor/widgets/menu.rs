//! Drop-down lists, and the items that menus are made of.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Response, Role, ScrollArea, Sense, Stroke, pos2, vec2};

use super::Icon;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, Kind, params};

const ROW_HEIGHT: f32 = 22.0;
/// A longer list is set in several columns.
const MOST_ROWS: usize = 12;
const GROUP_WIDTH: f32 = 108.0;

/// A heading in a long list, and what is under it.
pub struct MenuGroup<T> {
    pub name: String,
    pub items: Vec<(String, T)>,
}

impl Canvas<'_> {
    /// Draws a drop-down list of a parameter's choices.
    pub fn dropdown(&mut self, rect: Rect, id: Id) {
        let spec = params().spec(id);
        let Kind::Choice { labels, .. } = spec.kind else { return };
        let chosen = self.get(id) as usize;
        let response = self.list_box(rect, &spec.name, Some(labels[chosen]), "");
        self.list_control(&response, id);
        Popup::menu(&response).gap(3.0).show(self.nested(|c| {
            let widest = labels.iter().map(|label| c.text_width(label, TextKind::Body)).fold(0.0, f32::max);
            let columns = labels.len().div_ceil(MOST_ROWS);
            let rows = labels.len().div_ceil(columns);
            let list = c.allocate((widest + 32.0).max(rect.width() - 14.0) * columns as f32, rows as f32 * ROW_HEIGHT);
            for (index, label) in labels.iter().enumerate() {
                let cell = list.column(index / rows, columns, 0.0).row(index % rows, rows, 0.0);
                if c.menu_item(cell, label, index == chosen).clicked() {
                    c.model.session.set(id, index as f32);
                    c.ui.close();
                }
            }
        }));
    }

    /// Draws the closed box of a drop-down list, which shows `placeholder` while nothing is chosen.
    pub fn list_box(&mut self, rect: Rect, name: &str, chosen: Option<&str>, placeholder: &str) -> Response {
        let response = self.area(rect, egui::Id::unique(name), Sense::click(), Role::ComboBox, name);
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(chosen.unwrap_or_default()));
        let resting = if chosen.is_some() { theme::CONTROL } else { theme::CONTROL.gamma_multiply(0.4) };
        self.painter().rect_filled(
            rect.shrink(0.5),
            5.0,
            if self.is_highlighted(&response) { theme::HOVERED } else { resting },
        );
        let mut line = rect.with_min_x(rect.left() + 7.0);
        self.icon(line.cut_right(17.0, 0.0).center() - vec2(1.0, 0.0), Icon::Open, theme::FAINT);
        let foreground = if chosen.is_some() { theme::TEXT } else { theme::FAINT };
        self.text_fitted(line, Align2::LEFT_CENTER, chosen.unwrap_or(placeholder), TextKind::Label, foreground);
        response
    }

    pub fn menu_item(&mut self, rect: Rect, label: &str, is_chosen: bool) -> Response {
        let response = self.option(rect, Role::MenuItem, label, is_chosen);
        self.list_row(&response, label, is_chosen);
        response
    }

    pub fn list_row(&self, response: &Response, label: &str, is_chosen: bool) {
        if is_chosen {
            self.painter().rect_filled(response.rect, 4.0, self.accent.gamma_multiply(0.14));
        } else if response.hovered() {
            self.painter().rect_filled(response.rect, 4.0, theme::TEXT.gamma_multiply(0.07));
        }
        let foreground = if is_chosen { self.accent } else { theme::TEXT };
        self.text_in(response.rect.shrink2(vec2(9.0, 0.0)), Align2::LEFT_CENTER, label, TextKind::Body, foreground);
    }

    /// Adds a command to an open menu. Returns whether it was clicked, which also closes the menu.
    pub fn menu_command(&mut self, width: f32, label: &str, shortcut: &str) -> bool {
        let rect = self.allocate(width, ROW_HEIGHT + 2.0);
        let is_clicked = self.menu_item(rect, label, false).clicked();
        self.text(
            pos2(rect.right() - 9.0, rect.center().y),
            Align2::RIGHT_CENTER,
            shortcut,
            TextKind::Value,
            theme::FAINT,
        );
        if is_clicked {
            self.ui.close();
        }
        is_clicked
    }

    pub fn separator(&mut self, width: f32) {
        let rect = self.allocate(width, 9.0);
        self.painter().hline(rect.x_range(), rect.center().y, Stroke::new(1.0, theme::HOVERED));
    }

    /// Opens a long list from `response`, with its groups on the left and one group's items on the right. A lone
    /// group's name is not shown. Returns the item that was picked in this frame, if any.
    pub fn grouped_menu<T: Copy + PartialEq>(
        &mut self,
        response: &Response,
        chosen: T,
        groups: impl FnOnce() -> Vec<MenuGroup<T>>,
    ) -> Option<T> {
        let key = response.id.with("group");
        if response.clicked() {
            self.ui.data_mut(|data| data.remove::<usize>(key));
        }
        let popup = Popup::menu(response).gap(3.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.show(self.nested(|c| {
            let groups = groups();
            let home = groups.iter().position(|group| group.items.iter().any(|(_, item)| *item == chosen));
            let mut open = c.ui.data(|data| data.get_temp(key)).or(home).unwrap_or(0);
            let columns = if groups.len() == 1 { 0 } else { groups.len().div_ceil(MOST_ROWS + 2) };
            let longest = groups.iter().map(|group| group.items.len()).max().unwrap_or(0);
            let rows = groups.len().div_ceil(columns.max(1)).max(longest.min(MOST_ROWS - 2));
            let mut rest = c.allocate(columns as f32 * GROUP_WIDTH + 190.0, rows as f32 * ROW_HEIGHT);
            if columns > 0 {
                let headings = rest.cut_left(columns as f32 * GROUP_WIDTH, 13.0);
                c.painter().vline(rest.left() - 6.5, rest.y_range(), Stroke::new(1.0, theme::HOVERED));
                for (index, group) in groups.iter().enumerate() {
                    let cell = headings.column(index / rows, columns, 0.0).row(index % rows, rows, 0.0);
                    let heading = c.option(cell, Role::Tab, &format!("{} group", group.name), index == open);
                    c.list_row(&heading, &group.name, index == open);
                    if heading.clicked() {
                        open = index;
                        c.ui.data_mut(|data| data.insert_temp(key, open));
                    }
                }
            }
            let mut list = c.ui.new_child(egui::UiBuilder::new().max_rect(rest));
            let items = c.nested(|c| {
                let mut picked = None;
                for (label, item) in &groups[open].items {
                    let row = c.allocate(c.ui.available_width(), ROW_HEIGHT);
                    let response = c.menu_item(row, label, *item == chosen);
                    if response.gained_focus() {
                        response.scroll_to_me(None);
                    }
                    picked = picked.or(response.clicked().then_some(*item));
                }
                picked
            });
            let picked = ScrollArea::vertical().id_salt(open).auto_shrink(false).show(&mut list, items).inner;
            picked.inspect(|_| c.ui.close())
        }));
        shown?.inner
    }
}
