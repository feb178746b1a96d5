//! A row of parameters shown as bars, which one stroke of the mouse can draw across.

use egui::{Align2, Pos2, Rangef, Rect, Response, Stroke, pos2};

use super::control::round_as_shown;
use super::knob::normalized_zero;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, params};

impl Canvas<'_> {
    pub fn bars(&mut self, rect: Rect, ids: &[Id]) {
        for (index, &id) in ids.iter().enumerate() {
            let spec = params().spec(id);
            let column = rect.column(index, ids.len(), 0.0);
            let response = self.control(column, id, "bar");
            if self.sensitivity() == 1.0 {
                self.draw_across(&response, rect, ids);
            } else if let Some(delta) = self.dragged(&response) {
                self.drag_by(&response, id, -delta.y / rect.height());
            }
            let pointer = response.interact_pointer_pos().or(response.hover_pos());
            if let Some(pointer) = pointer {
                let under = column_at(rect, ids.len(), pointer.x);
                self.painter().rect_filled(rect.column(under, ids.len(), 0.0), 2.0, theme::TEXT.gamma_multiply(0.06));
                self.readout(pos2(pointer.x, rect.top() + 14.0), &[ids[under]]);
            }
            let normalized = spec.normalize(self.get(id));
            self.bar(column, normalized_zero(spec), normalized);
            if let Some((down, up)) = self.model.session.modulation_range(id) {
                let range = Rangef::new(height_of(rect, normalized + up), height_of(rect, normalized + down));
                self.painter().vline(column.center().x, range, Stroke::new(1.2, theme::MODULATION));
                let now = height_of(rect, spec.normalize(self.modulated_value(id)));
                self.painter().circle_filled(pos2(column.center().x, now), 2.2, theme::MODULATION);
            }
        }
    }

    /// Draws one bar in its column, between two fractions of the column's height.
    pub fn bar(&self, column: Rect, from: f32, to: f32) {
        let across = column.x_range().shrink((column.width() * 0.14).clamp(0.5, 9.0));
        let (root, tip) = (height_of(column, from), height_of(column, to));
        let ends = [pos2(across.min, tip), pos2(across.max, tip)];
        self.shade(&ends, root, self.accent.gamma_multiply(0.75), self.accent.gamma_multiply(0.22));
        let color = if (root - tip).abs() < 0.5 { self.accent.gamma_multiply(0.35) } else { self.accent };
        self.painter().line_segment(ends, Stroke::new(2.0, color));
    }

    /// Sets each bar that the pointer has crossed since the last frame.
    pub fn draw_across(&mut self, response: &Response, rect: Rect, ids: &[Id]) {
        let is_pressed = response.is_pointer_button_down_on() && self.ui.input(|input| input.pointer.primary_down());
        let Some(to) = response.interact_pointer_pos().filter(|_| is_pressed) else { return };
        let from: Pos2 = to - response.drag_delta();
        let (first, last) = (column_at(rect, ids.len(), from.x), column_at(rect, ids.len(), to.x));
        for (index, &id) in ids.iter().enumerate().take(first.max(last) + 1).skip(first.min(last)) {
            let along = if first == last { 1.0 } else { index.abs_diff(first) as f32 / last.abs_diff(first) as f32 };
            let normalized = (rect.bottom() - egui::lerp(from.y..=to.y, along)) / rect.height();
            let spec = params().spec(id);
            // A bar snaps to zero when it is close, so that silence is easy to hit.
            let is_zero = (normalized - normalized_zero(spec)).abs() * rect.height() < 2.5;
            self.model.session.set(id, if is_zero { 0.0 } else { round_as_shown(spec, spec.denormalize(normalized)) });
        }
    }

    /// Numbers the first of `count` columns, and every `each`-th.
    pub fn number_columns(&self, line: Rect, count: usize, each: usize) {
        for number in (1..=count).filter(|number| *number == 1 || number % each == 0) {
            let at = line.column(number - 1, count, 0.0).center();
            self.text(at, Align2::CENTER_CENTER, &number.to_string(), TextKind::Tiny, theme::FAINT);
        }
    }
}

fn column_at(rect: Rect, count: usize, x: f32) -> usize {
    (((x - rect.left()) / rect.width() * count as f32) as usize).min(count - 1)
}

fn height_of(rect: Rect, fraction: f32) -> f32 {
    rect.bottom() - rect.height() * fraction.clamp(0.0, 1.0)
}
