//! The foot of the window: the macros, the keyboard and the corner that resizes.

use egui::{Align2, CursorIcon, Rect, Role, Sense, Stroke, pos2, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::theme::{self, TextKind};
use super::{keyboard, notices};
use crate::params::modulation::MACROS;
use crate::params::params;
use crate::synth::route::ModSource;

pub fn draw(c: &mut Canvas, bar: Rect) {
    c.painter().rect_filled(bar, 0.0, theme::BAR);
    c.painter().hline(bar.x_range(), bar.top() + 0.5, Stroke::new(1.0, theme::EDGE));
    let mut rest = bar.shrink2(vec2(theme::GAP, 9.0));
    let macros = rest.cut_left(rest.width() * 0.45, 12.0);
    for index in 0..MACROS {
        macro_knob(c, macros.column(index, MACROS, 0.0), index);
    }
    keyboard::wheels(c, rest.cut_left(40.0, 4.0));
    // The keys make room for a message, so that it covers nothing and they can still be played.
    let taken = notices::draw(c, rest.with_min_y(bar.top() + 4.0));
    keyboard::draw(
        c,
        taken.map_or(rest, |message| rest.with_min_y(message.bottom() + 3.0).with_max_y(bar.bottom() - 4.0)),
    );
    corner(c, Rect::from_min_max(bar.max - vec2(14.0, 14.0), bar.max));
}

fn macro_knob(c: &mut Canvas, mut cell: Rect, index: usize) {
    let (id, source) = (params().modulation.macros[index], ModSource::Macro(index as u8));
    let targets = c.model.session.targets_of(source);
    let is_used = !targets.is_empty();
    let line = cell.cut_bottom(16.0, 0.0);
    let dial = c.dimmed(!is_used, |c| c.dial(cell, cell.center() + vec2(0.0, 1.0), id));
    let name = format!("Rename Macro {}", index + 1);
    let name = c.area(line, egui::Id::unique(&name), Sense::click_and_drag(), Role::Button, &name);
    let name = name.on_hover_cursor(CursorIcon::Grab);
    c.make_drag_source(&name, source);
    let effect = if is_used { format!("Turns {}.", targets.join(", ")) } else { "Not in use.".to_owned() };
    c.tooltip(
        &name,
        &c.model.session.macro_name(index),
        &format!("{effect} Drag it onto a control to turn that too, or click to rename it."),
    );
    if name.clicked() {
        c.start_renaming_macro(&name, index);
    }
    let (text, foreground) = if dial.dragged() {
        (params().spec(id).show(c.get(id)), c.accent)
    } else {
        (c.model.session.macro_name(index), if is_used { theme::TEXT } else { theme::FAINT })
    };
    c.text_fitted(
        line.expand2(vec2(-1.0, 3.0)).translate(vec2(0.0, 1.0)),
        Align2::CENTER_CENTER,
        &text,
        TextKind::Label,
        foreground,
    );
}

/// Draws the corner that resizes the window, since not every host gives a plugin's window an edge to drag.
fn corner(c: &mut Canvas, rect: Rect) {
    let response = c.ui.interact(rect, egui::Id::unique("corner"), Sense::DRAG);
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    let foreground = if response.hovered() { theme::TEXT } else { theme::FAINT };
    for length in [4.0, 8.0] {
        let tip = rect.max - vec2(2.0, 2.0);
        c.painter()
            .line_segment([pos2(tip.x - length, tip.y), pos2(tip.x, tip.y - length)], Stroke::new(1.0, foreground));
    }
    // Resize only when the pointer has really moved, since its position in the layout also changes with the window's
    // size.
    let moves = |event: &egui::Event| if let egui::Event::PointerMoved(to) = event { Some(*to) } else { None };
    // A slow frame may also hold moves from after the button was released, which must be ignored.
    let is_held = |event: &&egui::Event| !matches!(event, egui::Event::PointerButton { pressed: false, .. });
    if (response.dragged() || response.drag_stopped())
        && let Some(pointer) = c.ui.input(|input| input.events.iter().take_while(is_held).filter_map(moves).last())
    {
        let size = (pointer.to_vec2() + rect.size() / 2.0) * c.ui.ctx().pixels_per_point();
        c.model.session.host.resize(size);
    }
}
