//! Knobs, and the ring round a knob that shows and sets its modulation.

use std::f32::consts::{PI, TAU};

use egui::{Align2, Color32, CursorIcon, Mesh, Pos2, Rect, Response, Stroke, Vec2, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, Kind, Spec, params};

/// The height of a dial with its label and value under it.
pub const KNOB_HEIGHT: f32 = 66.0;
const RADIUS: f32 = 16.0;
/// The distances from the centre at which a modulated knob is held by its ring.
const RING: std::ops::RangeInclusive<f32> = RADIUS + 1.5..=RADIUS + 10.0;
/// The length of the drag that turns a knob from end to end.
const FULL_DRAG: f32 = 220.0;
/// The angle through which a knob turns from end to end, in radians.
const SWEEP: f32 = 1.5 * PI;

impl Canvas<'_> {
    /// A row of knobs in equal cells. A parameter that picks from a list gets a box instead.
    pub fn knobs(&mut self, rect: Rect, ids: &[Id]) {
        for (index, &id) in ids.iter().enumerate() {
            self.knob(rect.column(index, ids.len(), 0.0), id);
        }
    }

    pub fn knob(&mut self, cell: Rect, id: Id) {
        self.knob_as(cell, id, &params().spec(id).label);
    }

    pub fn knob_as(&mut self, cell: Rect, id: Id, label: &str) {
        let spec = params().spec(id);
        let mut cell = cell.middle(KNOB_HEIGHT);
        let (value_line, label_line) = (cell.cut_bottom(13.0, 0.0), cell.cut_bottom(14.0, 0.0));
        if let Kind::Choice { .. } = spec.kind {
            self.dropdown(cell.middle(super::LINE_HEIGHT).shrink2(vec2(3.0, 0.0)), id);
            self.text_in(label_line, Align2::CENTER_CENTER, label, TextKind::Label, theme::SOFT);
            return;
        }
        let response = self.dial(cell.union(value_line), pos2(cell.center().x, cell.top() + 20.0), id);
        let is_highlighted = response.hovered() || response.dragged();
        let (label_color, value_color) =
            if is_highlighted { (theme::TEXT, self.accent) } else { (theme::SOFT, theme::FAINT) };
        self.text_fitted(label_line, Align2::CENTER_CENTER, label, TextKind::Label, label_color);
        self.text_in(value_line, Align2::CENTER_CENTER, &spec.show(self.get(id)), TextKind::Value, value_color);
        if response.hover_pos().is_some_and(|pointer| value_line.contains(pointer)) && !response.dragged() {
            self.ui.ctx().set_cursor_icon(CursorIcon::Text);
            if response.clicked() {
                self.start_typing(&response, id, None);
            }
        }
    }

    /// Draws the round part of a knob, without label or value. It responds to the pointer anywhere in `area`.
    pub fn dial(&mut self, area: Rect, center: Pos2, id: Id) -> Response {
        let spec = params().spec(id);
        let response = self.control_without_press(area, id, "knob");
        let ring_slot = self.ring_slot(id);
        let pointer =
            self.ui.input(|input| input.pointer.press_origin()).filter(|_| response.is_pointer_button_down_on());
        let is_on_ring = pointer
            .or(response.hover_pos())
            .is_some_and(|at| RING.contains(&at.distance(center)) && at.y < center.y + RADIUS);
        let held_slot = ring_slot.filter(|_| is_on_ring && self.widget_state.dragged_source.is_none());
        self.report_press(&response, held_slot.map_or(id, |slot| params().modulation.amounts[slot]));
        if let Some(delta) = self.dragged(&response) {
            match held_slot {
                // An amount runs from -1 to 1, which is twice the span of the knob's normalized value.
                Some(slot) => {
                    self.drag_by(&response, params().modulation.amounts[slot], (delta.x - delta.y) / (2.0 * FULL_DRAG))
                }
                None => self.drag_by(&response, id, (delta.x - delta.y) / FULL_DRAG),
            }
        }
        let normalized = spec.normalize(self.get(id));
        let angle = |normalized: f32| (normalized - 0.5) * SWEEP - PI / 2.0;
        let ring = |radius: f32, from: f32, to: f32, stroke: Stroke| {
            if (from - to).abs() > 0.002 {
                let points = arc(center, radius, angle(from), angle(to));
                for end in [points[0], points[points.len() - 1]] {
                    self.painter().circle_filled(end, stroke.width / 2.0, stroke.color);
                }
                self.painter().line(points, stroke);
            }
        };
        ring(RADIUS, 0.0, 1.0, Stroke::new(3.0, theme::BACKGROUND));
        ring(RADIUS, normalized_zero(spec), normalized, Stroke::new(3.0, self.accent));
        if let Some((down, up)) = self.model.session.modulation_range(id) {
            let (from, to) = ((normalized + down).max(0.0), (normalized + up).min(1.0));
            ring(RADIUS + 4.0, 0.0, 1.0, Stroke::new(1.0, theme::HOVERED));
            ring(RADIUS + 4.0, from, to, Stroke::new(1.6, theme::MODULATION.gamma_multiply(0.8)));
            if let Some(slot) = ring_slot {
                let route_end = (normalized + self.get(params().modulation.amounts[slot])).clamp(0.0, 1.0);
                let end = center + Vec2::angled(angle(route_end)) * (RADIUS + 4.0);
                if held_slot.is_some() {
                    ring(RADIUS + 4.0, normalized, route_end, Stroke::new(3.0, theme::MODULATION));
                    self.describe_route(center - vec2(0.0, RADIUS + 10.0), slot);
                }
                let rim = if self.model.session.patch().muted[slot] { theme::FAINT } else { theme::MODULATION };
                self.painter().circle(end, 2.8, theme::PANEL, Stroke::new(1.2, rim));
            }
            let now = center + Vec2::angled(angle(spec.normalize(self.modulated_value(id)))) * (RADIUS + 4.0);
            self.painter().circle_filled(now, 2.2, theme::MODULATION);
        }
        self.cap(center, RADIUS - 4.5, held_slot.is_none() && (response.hovered() || response.dragged()));
        let direction = Vec2::angled(angle(normalized));
        let pointer = [center + direction * 4.0, center + direction * (RADIUS - 6.0)];
        self.painter().line_segment(pointer, Stroke::new(2.0, theme::TEXT));
        response
    }

    /// Draws the knob's cap, as a disc that is lit from above.
    fn cap(&self, center: Pos2, radius: f32, is_highlighted: bool) {
        let top =
            if is_highlighted { Color32::from_rgb(0x58, 0x5f, 0x73) } else { Color32::from_rgb(0x45, 0x4b, 0x5c) };
        let shade = |at: Pos2| top.lerp_to_gamma(theme::CONTROL, 0.5 + 0.5 * (at.y - center.y) / radius);
        self.painter().circle_filled(center + vec2(0.0, 1.5), radius + 0.8, Color32::from_black_alpha(90));
        let mut mesh = Mesh::default();
        let rim = arc(center, radius, 0.0, TAU);
        for (index, &at) in rim.iter().enumerate() {
            mesh.colored_vertex(at, shade(at));
            if index >= 2 {
                mesh.add_triangle(0, index as u32 - 1, index as u32);
            }
        }
        self.painter().add(mesh);
        // A mesh is not anti-aliased, so a smooth outline covers its edge.
        self.painter().circle_stroke(center, radius - 0.5, Stroke::new(1.2, top));
    }
}

/// The normalized value from which a control's bar is drawn: that of zero, or the nearer end if zero is out of range.
pub(super) fn normalized_zero(spec: &Spec) -> f32 {
    spec.normalize(0.0)
}

/// Points along a circle. Angles run clockwise from the right.
pub fn arc(center: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let count = ((to - from).abs() * 7.0).ceil().max(1.0);
    (0..=count as usize).map(|step| center + Vec2::angled(from + (to - from) * step as f32 / count) * radius).collect()
}
