//! The header's controls for varying the sound: starting points, mutation, and the switch between A and B.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Role, Sense, Stroke, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::theme::{self, TextKind};
use super::widgets::{ButtonStyle, Icon, LINE_HEIGHT};
use crate::preset::mutation::Part;
use crate::preset::starting;

const STARTS_IN_A_ROW: usize = 3;
const MUTATION_WIDTH: f32 = 200.0;

fn caption(c: &mut Canvas, width: f32, text: &str) {
    let line = c.allocate(width, 22.0).shrink2(vec2(9.0, 0.0));
    c.text_in(line, Align2::LEFT_CENTER, text, TextKind::Heading, theme::FAINT);
}

/// Adds the grid of starting points to an open menu.
pub fn starting_points(c: &mut Canvas, width: f32) {
    caption(c, width, "NEW SOUND");
    let rows = starting::names().count().div_ceil(STARTS_IN_A_ROW);
    let grid = c.allocate(width, rows as f32 * (LINE_HEIGHT + 2.0));
    for (index, name) in starting::names().enumerate() {
        let cell = grid.row(index / STARTS_IN_A_ROW, rows, 2.0).column(index % STARTS_IN_A_ROW, STARTS_IN_A_ROW, 2.0);
        let response = c.clickable(cell, Role::MenuItem, &format!("New {name}"));
        c.painter().rect_filled(cell, 4.0, if c.is_highlighted(&response) { theme::HOVERED } else { theme::CONTROL });
        c.text_in(cell, Align2::CENTER_CENTER, name, TextKind::Label, theme::TEXT);
        if response.clicked() {
            c.model.start_from(starting::preset(index));
            c.ui.close();
        }
    }
}

pub fn mutation_button(c: &mut Canvas, rect: Rect) {
    let button = c.icon_button(rect, Icon::Dice, "Mutate", "Varies the sound at random. Each try is one step of undo.");
    Popup::menu(&button).gap(4.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(c.nested(|c| {
        caption(c, MUTATION_WIDTH, "MUTATE");
        let line = c.allocate(MUTATION_WIDTH, LINE_HEIGHT + 6.0).shrink(3.0);
        amount_slider(c, line);
        for (part, name) in Part::ALL {
            let mut line = c.allocate(MUTATION_WIDTH, LINE_HEIGHT + 2.0);
            let is_chosen = c.model.mutation.parts.contains(&part);
            let response = c.option(line, Role::CheckBox, name, is_chosen);
            let lamp = line.cut_left(26.0, 0.0).center();
            c.painter().circle(
                lamp,
                4.5,
                if is_chosen { c.accent } else { theme::WELL },
                Stroke::new(1.0, theme::HOVERED),
            );
            c.text_in(
                line,
                Align2::LEFT_CENTER,
                name,
                TextKind::Body,
                if is_chosen || response.hovered() { theme::TEXT } else { theme::FAINT },
            );
            if response.clicked() {
                c.model.mutation.toggle(part);
                c.model.needs_frame = true;
            }
        }
        let line = c.allocate(MUTATION_WIDTH, 34.0).shrink(3.0);
        if c.dimmed(c.model.mutation.is_working, |c| c.button(line, "Try one", "", ButtonStyle::Primary)).clicked() {
            c.model.mutate((c.ui.input(|input| input.time) * 1000.0) as u32);
        }
    }));
}

fn amount_slider(c: &mut Canvas, rect: Rect) {
    let response = c.area(rect, egui::Id::unique("amount"), Sense::click_and_drag(), Role::Slider, "Mutation amount");
    let pointed = response.interact_pointer_pos().map(|at| (at.x - rect.left()) / rect.width());
    let amount = (pointed.unwrap_or(c.model.mutation.amount) + 0.05 * c.steps(&response)).clamp(0.05, 1.0);
    c.model.mutation.amount = amount;
    let text = format!("{:.0}%", 100.0 * amount);
    c.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(text.as_str()));
    c.painter().rect_filled(rect, 4.0, theme::WELL);
    c.painter().rect_filled(rect.with_max_x(egui::lerp(rect.x_range(), amount)), 4.0, c.accent.gamma_multiply(0.3));
    let line = rect.shrink2(vec2(7.0, 0.0));
    c.text_in(line, Align2::LEFT_CENTER, "Amount", TextKind::Label, theme::SOFT);
    c.text_in(line, Align2::RIGHT_CENTER, &text, TextKind::Value, theme::TEXT);
}

pub fn sides_button(c: &mut Canvas, rect: Rect) {
    let is_on_b = c.model.session.is_on_b;
    let response = c.clickable(rect, Role::Button, "Compare A and B");
    c.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(if is_on_b { "B" } else { "A" }));
    c.tooltip(
        &response,
        "Compare A and B",
        "Changes between two versions of the sound, each with its own undo. Right-click to copy.",
    );
    if response.hovered() {
        c.painter().rect_filled(rect, 5.0, theme::CONTROL);
    }
    for (cell, (letter, is_playing)) in
        rect.shrink(4.0).columns::<2>(0.0).into_iter().zip([("A", !is_on_b), ("B", is_on_b)])
    {
        c.text(
            cell.center(),
            Align2::CENTER_CENTER,
            letter,
            TextKind::Strong,
            if is_playing { c.accent } else { theme::FAINT },
        );
    }
    if response.clicked() {
        c.model.catalogue.forget_cursor();
        c.model.session.switch_sides();
    }
    Popup::context_menu(&response).show(c.nested(|c| {
        if c.menu_command(120.0, if is_on_b { "Copy B to A" } else { "Copy A to B" }, "") {
            c.model.session.copy_to_other_side();
        }
    }));
}
