//! Summation: the sidebands, with the centre and its neighbour to drag.

use egui::{Rect, vec2};

use super::common::{PICTURED_HERTZ, ROW, at_brightest, envelope_row, inside_axes};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme;
use crate::editor::units::decibels;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::engines::Sides;
use crate::params::{Id, params};
use crate::synth::pictures::sidebands;

const FLOOR: f32 = -66.0;
const CELLS: usize = 8;

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let dsf = &params().engines.dsf;
    envelope_row(c, body.cut_bottom(ROW, 0.0), CELLS, dsf.env_amount, &dsf.envelope);
    let mut row = body.cut_bottom(ROW, 4.0);
    c.segments(
        row.cut_right(row.width() * 2.0 / CELLS as f32, 0.0).shrink2(vec2(0.0, 8.0)).with_min_x(row.right() + 12.0),
        dsf.sides.id,
    );
    c.knobs(row, &[dsf.center, dsf.spacing, dsf.ratio, dsf.sidebands, dsf.phase, dsf.skew]);
    sideband_spectrum(c, body);
}

fn sideband_spectrum(c: &mut Canvas, well: Rect) {
    let dsf = &params().engines.dsf;
    c.well(well);
    c.caption(well, "Sidebands, in multiples of the note. Those reflected about 0 Hz are pale.");
    let is_two_sided = c.choice(dsf.sides) == Sides::Two;
    c.corner_note(well, if is_two_sided { "Σ aᵏ sin(θ ± kβ)" } else { "Σ aᵏ sin(θ + kβ)" });
    let partials = sidebands(&at_brightest(c, dsf.env_amount, &dsf.envelope), PICTURED_HERTZ);
    let lines: Vec<_> = partials.iter().map(|line| (line.hertz / PICTURED_HERTZ, decibels(line.amplitude))).collect();
    let (center, spacing) = (c.get(dsf.center), c.get(dsf.spacing));
    let farthest =
        lines.iter().filter(|line| line.1 > FLOOR).map(|line| line.0.abs()).fold(center + spacing.abs(), f32::max);
    let end = c.frozen_during_drag("sidebands", ((farthest + 1.0) / 4.0).ceil().clamp(2.0, 24.0) * 4.0);
    let plot = Plot { rect: inside_axes(well), x: Axis::Linear(0.0, end), y: Axis::Linear(FLOOR, 3.0) };
    for multiple in (0..=end as usize).step_by((end / 16.0).ceil() as usize) {
        c.grid_line_x(&plot, multiple as f32, &multiple.to_string());
    }
    c.decibel_grid(&plot);
    let mut direct: Vec<_> = lines.iter().copied().filter(|line| (0.0..=end).contains(&line.0)).collect();
    direct.sort_by(|one, other| one.0.total_cmp(&other.0));
    let tips: Vec<_> = direct.iter().map(|line| plot.at(line.0, line.1)).collect();
    c.shade(&tips, plot.rect.bottom(), c.accent.gamma_multiply(0.16), c.accent.gamma_multiply(0.01));
    c.stems(&plot, lines.iter().filter(|line| line.0 < 0.0).map(|line| (-line.0, line.1)), theme::SOFT);
    c.stems(&plot, direct.into_iter(), c.accent);

    let level_at = |place: f32| {
        let nearest = lines.iter().min_by(|one, other| (one.0 - place).abs().total_cmp(&(other.0 - place).abs()));
        nearest.map_or(FLOOR, |line| line.1)
    };
    // Both handles follow the pointer sideways. Dragging the first sideband's upwards only turns the ratio, and its
    // height does not follow, because the whole spectrum is scaled to one loudness.
    let first = plot.at((center + spacing).abs(), level_at(center + spacing));
    let side = if center + spacing < 0.0 { -1.0 } else { 1.0 };
    let response = c.handle_control(first, HandleStyle::Primary, &[dsf.spacing, dsf.ratio]);
    if let Some(delta) = c.dragged(&response) {
        c.drag_by(&response, dsf.ratio, -delta.y / (2.5 * plot.rect.height()));
    }
    if let Some(to) = c.dragged_point(&response, first).filter(|_| response.drag_delta().x != 0.0) {
        drag_near_whole(c, dsf.spacing, side * plot.coordinates_at(to).0 - center, end / plot.rect.width());
    }
    if let Some(to) = c.free_handle(plot.at(center, level_at(center)), HandleStyle::Primary, &[dsf.center]) {
        drag_near_whole(c, dsf.center, plot.coordinates_at(to).0, end / plot.rect.width());
    }
}

/// Sets a dragged value, snapping it to a whole multiple when it is close, since those are harmonic. `unit` is the
/// change in value for one point of distance on screen.
fn drag_near_whole(c: &mut Canvas, id: Id, value: f32, unit: f32) {
    let clings = (value - value.round()).abs() < (4.0 * unit).min(0.2) && c.sensitivity() == 1.0;
    c.drag_to(id, if clings { value.round() } else { value });
}
