//! The parts that pictures are made of: axes, grids, curves, and handles to drag.

use egui::{
    Align2, Color32, CursorIcon, LayerId, Mesh, Order, Pos2, Rect, Response, Stroke, StrokeKind, Vec2, pos2, vec2,
};

use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::params::{Id, params};

/// The values at the two ends of an axis, and how values are spaced between them.
#[derive(Clone, Copy)]
pub enum Axis {
    Linear(f32, f32),
    Logarithmic(f32, f32),
}

impl Axis {
    pub const UNIT: Self = Self::Linear(0.0, 1.0);
    pub const SIGNED: Self = Self::Linear(-1.0, 1.0);
    pub const AUDIBLE: Self = Self::Logarithmic(20.0, 20_000.0);

    /// An axis that is centred on zero and just wide enough for these values.
    pub fn around_zero(values: &[f32]) -> Self {
        let extent = values.iter().fold(1e-3_f32, |extent, value| extent.max(value.abs()));
        Self::Linear(-extent, extent)
    }

    /// Where a value lies along the axis, as a fraction from 0 at its start to 1 at its end.
    pub fn fraction_at(self, value: f32) -> f32 {
        match self {
            Self::Linear(from, to) => (value - from) / (to - from),
            Self::Logarithmic(from, to) => (value.max(1e-9) / from).ln() / (to / from).ln(),
        }
    }

    pub fn value(self, fraction: f32) -> f32 {
        match self {
            Self::Linear(from, to) => from + (to - from) * fraction,
            Self::Logarithmic(from, to) => from * (to / from).powf(fraction),
        }
    }
}

/// Maps pairs of values to positions in a rectangle on screen, with y running upwards.
#[derive(Clone, Copy)]
pub struct Plot {
    pub rect: Rect,
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// Where a point is drawn. What is out of range, or no number at all, stays on the edge.
    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        let inside = |fraction: f32| if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) };
        self.rect.lerp_inside([inside(self.x.fraction_at(x)), 1.0 - inside(self.y.fraction_at(y))])
    }

    pub fn coordinates_at(&self, at: Pos2) -> (f32, f32) {
        let fraction = (at - self.rect.left_bottom()) / self.rect.size();
        (self.x.value(fraction.x), self.y.value(-fraction.y))
    }

    /// Values along the x axis, one for each point of the plot's width on screen.
    pub fn xs(&self) -> Vec<f32> {
        let count = self.rect.width().max(1.0) as usize;
        (0..=count).map(|step| self.x.value(step as f32 / count as f32)).collect()
    }

    pub fn graph(&self, function: impl Fn(f32) -> f32) -> Vec<Pos2> {
        self.xs().into_iter().map(|x| self.at(x, function(x))).collect()
    }
}

/// The look of a handle, which is a point in a picture that can be dragged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HandleStyle {
    Primary,
    /// A smaller handle, for what bends or stretches the shape between the primary ones.
    Secondary,
}

impl Canvas<'_> {
    /// Draws a well, which is the dark, recessed area behind a picture or a list.
    pub fn well(&self, rect: Rect) {
        self.painter().rect(rect, 5.0, theme::WELL, Stroke::new(1.0, theme::BACKGROUND), StrokeKind::Inside);
    }

    /// Says what a picture shows, in its top left corner.
    pub fn caption(&self, well: Rect, text: &str) {
        self.text_in(well.shrink2(vec2(8.0, 6.0)), Align2::LEFT_TOP, text, TextKind::Value, theme::FAINT);
    }

    /// Draws a title and a hint in place of a picture that has nothing to show.
    pub fn empty_state(&self, well: Rect, title: &str, hint: &str) {
        self.text(well.center() - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, title, TextKind::Title, theme::SOFT);
        self.text(well.center() + vec2(0.0, 4.0), Align2::CENTER_TOP, hint, TextKind::Body, theme::FAINT);
    }

    /// Writes a figure or a formula in a picture's top right corner.
    pub fn corner_note(&self, well: Rect, text: &str) {
        self.text_in(well.shrink2(vec2(8.0, 6.0)), Align2::RIGHT_TOP, text, TextKind::Value, theme::SOFT);
    }

    /// Draws a vertical grid line, with its label under the plot.
    pub fn grid_line_x(&self, plot: &Plot, x: f32, label: &str) {
        let x = plot.at(x, 0.0).x;
        self.painter().vline(x, plot.rect.y_range(), Stroke::new(1.0, theme::GRID));
        self.text(pos2(x, plot.rect.bottom() + 2.0), Align2::CENTER_TOP, label, TextKind::Tiny, theme::FAINT);
    }

    /// Draws a horizontal grid line, with its label to the left of the plot.
    pub fn grid_line_y(&self, plot: &Plot, y: f32, label: &str) {
        let y = plot.at(0.0, y).y;
        self.painter().hline(plot.rect.x_range(), y, Stroke::new(1.0, theme::GRID));
        self.text(pos2(plot.rect.left() - 4.0, y), Align2::RIGHT_CENTER, label, TextKind::Tiny, theme::FAINT);
    }

    pub fn frequency_grid(&self, plot: &Plot) {
        for (hertz, label) in [(100.0, "100"), (1e3, "1k"), (1e4, "10k")] {
            self.grid_line_x(plot, hertz, label);
        }
    }

    pub fn decibel_grid(&self, plot: &Plot) {
        for (level, label) in [(0.0, "0 dB"), (-20.0, "−20"), (-40.0, "−40"), (-60.0, "−60")] {
            self.grid_line_y(plot, level, label);
        }
    }

    /// Returns `length`, or during a drag the length from before the drag. An axis that is fitted to its contents would
    /// otherwise slide under the pointer.
    pub fn frozen_during_drag(&self, name: impl std::hash::Hash + std::fmt::Debug, length: f32) -> f32 {
        let (key, is_held) = (egui::Id::unique(name), self.ui.input(|input| input.pointer.primary_down()));
        self.ui.data_mut(|data| {
            let kept = data.get_temp(key).filter(|_| is_held).unwrap_or(length);
            data.insert_temp(key, kept);
            kept
        })
    }

    /// Draws grid lines at round times on an x axis that starts at 0 seconds.
    pub fn time_grid(&self, plot: &Plot) {
        let end = plot.x.value(1.0);
        let least = end * 64.0 / plot.rect.width();
        let decade = 10f32.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|times| times * decade).into_iter().find(|step| *step >= least);
        let step = step.unwrap_or(decade * 10.0);
        for time in (1..64).map(|index| index as f32 * step).take_while(|time| *time < end * 0.97) {
            let milliseconds = (time * 1000.0).round();
            let label = if time < 1.0 { format!("{milliseconds} ms") } else { format!("{} s", milliseconds / 1000.0) };
            self.grid_line_x(plot, time, &label);
        }
    }

    pub fn line(&self, mut points: Vec<Pos2>, stroke: Stroke) {
        // Drop repeated points, since a segment of no length has no direction across which to draw the line's width.
        points.dedup_by(|next, last| next.distance(*last) < 0.01);
        self.painter().line(points, stroke);
    }

    /// Draws a line with a glow round it.
    pub fn trace(&self, points: Vec<Pos2>, color: Color32) {
        self.line(points.clone(), Stroke::new(4.5, color.gamma_multiply(0.1)));
        self.line(points, Stroke::new(1.6, color));
    }

    /// Draws a glowing line, and shades the area between it and the height `base`.
    pub fn curve(&self, points: Vec<Pos2>, base: f32) {
        self.shade(&points, base, self.accent.gamma_multiply(0.3), self.accent.gamma_multiply(0.03));
        self.trace(points, self.accent);
    }

    /// Fills between a line and the height `base`, fading from `far` at the line's farthest point to `near`.
    pub fn shade(&self, points: &[Pos2], base: f32, far: Color32, near: Color32) {
        let extent = points.iter().map(|point| (point.y - base).abs()).fold(1e-3, f32::max);
        // Where the line crosses the base the area has to narrow to a point.
        let crossing = |pair: &[Pos2]| {
            let fraction = (base - pair[0].y) / (pair[1].y - pair[0].y);
            (fraction > 0.0 && fraction < 1.0).then(|| pair[0].lerp(pair[1], fraction))
        };
        let rest = points.windows(2).flat_map(|pair| crossing(pair).into_iter().chain([pair[1]]));
        let mut mesh = Mesh::default();
        for (index, point) in (0..).step_by(2).zip(points.first().copied().into_iter().chain(rest)) {
            mesh.colored_vertex(point, near.lerp_to_gamma(far, (point.y - base).abs() / extent));
            mesh.colored_vertex(pos2(point.x, base), near);
            if index > 0 {
                mesh.add_triangle(index - 2, index - 1, index);
                mesh.add_triangle(index - 1, index, index + 1);
            }
        }
        self.painter().add(mesh);
    }

    /// Draws the dot that marks where the sound is in a picture just now.
    pub fn marker(&self, at: Pos2, color: Color32) {
        self.painter().circle_filled(at, 6.5, color.gamma_multiply(0.22));
        self.painter().circle_filled(at, 3.0, color);
    }

    /// Draws a marker at `x` on a line that runs from left to right. `name` is for assistive technology.
    pub fn mark_on(&mut self, line: &[Pos2], x: f32, name: &str) {
        let Some(pair) = line.windows(2).find(|pair| pair[1].x >= x).or(line.windows(2).last()) else { return };
        let at = pair[0].lerp(pair[1], ((x - pair[0].x) / (pair[1].x - pair[0].x).max(1e-3)).clamp(0.0, 1.0));
        self.marker(at, theme::MODULATION);
        let key = egui::Id::unique((name, line[0].x as i32, line[0].y as i32));
        self.area(Rect::from_center_size(at, Vec2::splat(2.0)), key, egui::Sense::hover(), egui::Role::Image, name);
    }

    /// Writes text that changes with the sound, and that assistive technology can read too.
    pub fn status(&mut self, rect: Rect, align: Align2, text: &str, color: Color32) {
        let shown = self.text_in(rect, align, text, TextKind::Value, color);
        self.area(shown, egui::Id::unique(text), egui::Sense::hover(), egui::Role::Status, text);
    }

    /// Draws a spectrum's lines, each from its value on the x axis and its height on the y axis.
    pub fn stems(&self, plot: &Plot, lines: impl Iterator<Item = (f32, f32)>, color: Color32) {
        let is_shown =
            |&(x, y): &(f32, f32)| (0.0..=1.0).contains(&plot.x.fraction_at(x)) && plot.y.fraction_at(y) > 0.0;
        let tips: Vec<_> = lines.filter(is_shown).map(|(x, y)| plot.at(x, y)).collect();
        for (index, &tip) in tips.iter().enumerate() {
            let spacing =
                tips.get(index + 1).or(tips.get(index.wrapping_sub(1))).map_or(9.0, |next| (next.x - tip.x).abs());
            let half = vec2((spacing * 0.25).clamp(0.5, 1.25), 0.0);
            self.shade(&[tip - half, tip + half], plot.rect.bottom(), color, color.gamma_multiply(0.2));
            self.painter().circle_filled(tip, (spacing * 0.35).clamp(0.6, 2.6), color);
        }
    }

    /// Draws a handle that moves parameters as it is dragged. `moves` pairs each parameter with the drag that would
    /// take it from end to end. The wheel and the keys turn the first. Returns whether the handle is dragged or
    /// clicked.
    pub fn handle(&mut self, at: Pos2, style: HandleStyle, moves: &[(Id, Vec2)]) -> bool {
        let response = self.handle_control(at, style, &moves.iter().map(|(id, _)| *id).collect::<Vec<_>>());
        if let Some(delta) = self.dragged(&response) {
            for &(id, full_drag) in moves {
                self.drag_by(&response, id, delta.dot(full_drag) / full_drag.length_sq().max(1.0));
            }
        }
        response.dragged() || response.clicked()
    }

    /// Draws a handle, and returns the position that it has been dragged to. The caller converts that position to the
    /// values of `ids`.
    pub fn free_handle(&mut self, at: Pos2, style: HandleStyle, ids: &[Id]) -> Option<Pos2> {
        let response = self.handle_control(at, style, ids);
        self.dragged_point(&response, at)
    }

    /// Draws a handle as a control for the first of `ids`, with a readout of them all. The caller handles dragging.
    pub fn handle_control(&mut self, at: Pos2, style: HandleStyle, ids: &[Id]) -> Response {
        let size = if style == HandleStyle::Primary { 16.0 } else { 12.0 };
        let response = self.control(Rect::from_center_size(at, Vec2::splat(size)), ids[0], "point");
        self.paint_handle(&response, at, style);
        if response.dragged() || self.is_highlighted(&response) {
            self.readout(at - vec2(0.0, 10.0), ids);
        }
        response
    }

    pub fn paint_handle(&self, response: &Response, at: Pos2, style: HandleStyle) {
        let radius = if style == HandleStyle::Primary { 4.2 } else { 2.6 };
        let is_highlighted = response.hovered() || response.dragged();
        if is_highlighted {
            self.ui.ctx().set_cursor_icon(if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab });
            self.painter().circle_filled(at, radius + 5.0, self.accent.gamma_multiply(0.25));
        }
        let (fill, rim) = if style == HandleStyle::Primary || is_highlighted {
            (theme::TEXT, theme::WELL)
        } else {
            (theme::WELL, self.accent)
        };
        self.painter().circle(at, radius, fill, Stroke::new(1.2, rim));
    }

    /// Shows parameters' values in a bubble above a point.
    pub fn readout(&self, above: Pos2, ids: &[Id]) {
        let show = |&id: &Id| format!("{} {}", params().spec(id).label, self.model.session.show(id));
        self.bubble(above, &ids.iter().map(show).collect::<Vec<_>>().join("  ·  "));
    }

    pub fn bubble(&self, above: Pos2, text: &str) {
        let galley = self.lay_out(text, TextKind::Value, theme::TEXT, f32::INFINITY, 1);
        let (padding, window) = (vec2(6.0, 3.0), self.ui.ctx().content_rect());
        let rect = Align2::CENTER_BOTTOM.anchor_size(above, galley.size() + padding * 2.0);
        let rect = rect
            .translate(vec2((window.left() - rect.left()).max(0.0) + (window.right() - rect.right()).min(0.0), 0.0));
        let painter = self.ui.ctx().layer_painter(LayerId::new(Order::Tooltip, egui::Id::unique("bubble")));
        painter.rect_filled(rect, 4.0, theme::HOVERED);
        painter.galley(rect.min + padding, galley, theme::TEXT);
    }
}
