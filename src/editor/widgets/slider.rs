//! Sliders that fit on one line.

use egui::{Align2, CursorIcon, Rangef, Rect, Stroke, vec2};

use super::knob::normalized_zero;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, params};

/// The least length of the drag from end to end, so that a short slider is no harder to set than a knob.
const LEAST_FULL_DRAG: f32 = 180.0;

impl Canvas<'_> {
    pub fn slider(&mut self, rect: Rect, id: Id, label: &str) {
        self.slider_shaped(rect, id, label, "slider");
    }

    pub(super) fn slider_shaped(&mut self, rect: Rect, id: Id, label: &str, shape: &str) {
        let spec = params().spec(id);
        self.painter().rect_filled(rect, 4.0, theme::WELL);
        let response = self.control(rect, id, shape).on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        if let Some(delta) = self.dragged(&response) {
            self.drag_by(&response, id, (delta.x - delta.y) / rect.width().max(LEAST_FULL_DRAG));
        }
        let is_highlighted = response.hovered() || response.dragged();
        let track = rect.shrink(2.0);
        let span = |from: f32, to: f32| {
            let x = |normalized: f32| egui::lerp(track.x_range(), normalized.clamp(0.0, 1.0));
            Rangef::new(x(from.min(to)), x(from.max(to)))
        };
        let normalized = spec.normalize(self.get(id));
        let filled = Rect::from_x_y_ranges(span(normalized_zero(spec), normalized), track.y_range());
        self.painter().rect_filled(filled, 2.0, self.accent.gamma_multiply(if is_highlighted { 0.3 } else { 0.18 }));
        self.painter().hline(filled.x_range().expand(0.75), track.bottom() - 0.5, Stroke::new(2.0, self.accent));
        if let Some((down, up)) = self.model.session.modulation_range(id) {
            self.painter().hline(
                span(normalized + down, normalized + up),
                track.top(),
                Stroke::new(1.5, theme::MODULATION),
            );
            let now = span(0.0, spec.normalize(self.modulated_value(id))).max;
            self.painter().circle_filled(egui::pos2(now, track.top()), 2.2, theme::MODULATION);
        }
        let mut line = rect.shrink2(vec2(7.0, 0.0));
        let value =
            self.text_in(line, Align2::RIGHT_CENTER, &self.model.session.show(id), TextKind::Value, theme::TEXT);
        line.cut_right(value.width(), 3.0);
        self.text_fitted(line, Align2::LEFT_CENTER, label, TextKind::Label, theme::SOFT);
    }
}
