//! Iteration: where the sine map settles for each r, and the orbit that sweeps over it.

use std::f32::consts::{FRAC_PI_2, TAU};

use egui::{Color32, ColorImage, Pos2, Rect, Stroke, TextureHandle, TextureOptions, vec2};

use super::common::{ROW, inside_axes, waveform};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::engines::Orbit;
use crate::params::params;
use crate::synth::pictures::iterates;

const LARGEST_R: f32 = 4.0;
const LARGEST_DIAGRAM: f32 = 1400.0;
const STARTS: usize = 8;
const SETTLING_STEPS: usize = 200;
const DRAWN_STEPS: usize = 100;
/// An orbit that does not close is followed for this many cycles.
const OPEN_CYCLES: f32 = 8.0;

/// The sine map's bifurcation diagram. Each pixel's brightness says how often the settled map visits that x, from 1 at
/// the top to -1, at that r.
fn diagram([width, height]: [usize; 2]) -> ColorImage {
    let count = width * STARTS;
    let start = |index: usize| [0.1 + 0.11 * (index % STARTS) as f32, LARGEST_R * (index as f32 + 0.5) / count as f32];
    let (mut points, mut visits): (Vec<_>, _) = ((0..count).map(start).collect(), vec![0.0_f32; width * height]);
    for step in 0..SETTLING_STEPS + DRAWN_STEPS {
        for (index, x) in iterates(1.0, &points).into_iter().enumerate() {
            points[index][0] = x;
            // The map is odd, so each visit has a mirror image.
            for x in [x, -x].into_iter().filter(|_| step >= SETTLING_STEPS) {
                let row = (1.0 - x.clamp(-1.0, 1.0)) / 2.0 * (height as f32 - 1.01);
                visits[row as usize * width + index / STARTS] += 1.0 - row.fract();
                visits[(row as usize + 1) * width + index / STARTS] += row.fract();
            }
        }
    }
    // Visits spread evenly over a column light it by about two fifths.
    let even = (2 * STARTS * DRAWN_STEPS) as f32 / height as f32;
    let shade = |visits: f32| Color32::WHITE.gamma_multiply(visits / (visits + 1.5 * even));
    ColorImage::new([width, height], visits.into_iter().map(shade).collect())
}

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let ids = &params().engines.iteration;
    let mut rows = body.cut_bottom(2.0 * ROW, 4.0);
    let wave = rows.cut_right(rows.width() * 0.34, 4.0);
    let [first, second] = rows.rows(0.0);
    let orbit = c.choice(ids.orbit);
    c.knobs(first, &[ids.count, ids.r, ids.r_depth, ids.x, ids.x_depth]);
    let [choice, _, ratio, phase, rate] = second.columns(0.0);
    c.segments(choice.with_max_x(ratio.left()).shrink2(vec2(18.0, 4.0)), ids.orbit.id);
    c.knob(ratio, ids.ratio);
    c.dimmed(orbit == Orbit::Random, |c| c.knob(phase, ids.phase));
    c.dimmed(orbit == Orbit::Pitched, |c| c.knob(rate, ids.rate));
    map_diagram(c, body, orbit);
    waveform(c, wave.shrink2(vec2(0.0, 3.0)), |phases| {
        iterates(c.modulated_value(ids.count), &orbit_points(c, phases))
    });
}

/// The `[x, r]` from which the iteration starts at each phase, in cycles.
fn orbit_points(c: &Canvas, phases: &[f32]) -> Vec<[f32; 2]> {
    let ids = &params().engines.iteration;
    let [x, x_depth, r, r_depth, ratio, phase] =
        [ids.x, ids.x_depth, ids.r, ids.r_depth, ids.ratio, ids.phase].map(|id| c.modulated_value(id));
    let point =
        |cycle: &f32| [x + x_depth * (TAU * cycle).sin(), r + r_depth * (TAU * (cycle * ratio + phase / 360.0)).sin()];
    phases.iter().map(point).collect()
}

/// Draws the diagram with one texel a pixel, and keeps it until the size changes.
fn settled_map(c: &Canvas, rect: Rect) {
    let (context, key) = (c.ui.ctx(), egui::Id::unique("diagram"));
    let pixels = rect.size() * context.pixels_per_point();
    let size = [pixels.x, pixels.y].map(|side| side.clamp(2.0, LARGEST_DIAGRAM) as usize);
    let kept = context.data(|data| data.get_temp::<TextureHandle>(key)).filter(|texture| texture.size() == size);
    let texture = kept.unwrap_or_else(|| context.load_texture("diagram", diagram(size), TextureOptions::LINEAR));
    c.painter().image(texture.id(), rect, Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)), c.accent);
    context.data_mut(|data| data.insert_temp(key, texture));
}

fn map_diagram(c: &mut Canvas, well: Rect, orbit: Orbit) {
    let ids = &params().engines.iteration;
    c.well(well);
    c.caption(well, "Where x settles for each r, and the orbit from which it starts");
    c.corner_note(well, "x ← sin(r x)");
    let plot =
        Plot { rect: inside_axes(well), x: Axis::Linear(0.0, LARGEST_R), y: Axis::Linear(-FRAC_PI_2, FRAC_PI_2) };
    (0..=LARGEST_R as u8).for_each(|r| c.grid_line_x(&plot, r.into(), &r.to_string()));
    for (x, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
        c.grid_line_y(&plot, x, label);
    }
    settled_map(c, Rect::from_min_max(plot.at(0.0, 1.0), plot.at(LARGEST_R, -1.0)));

    let [x, x_depth, r, r_depth] = [ids.x, ids.x_depth, ids.r, ids.r_depth].map(|id| c.modulated_value(id));
    let bounds = Rect::from_two_pos(plot.at(r - r_depth, x - x_depth), plot.at(r + r_depth, x + x_depth));
    c.painter().rect_filled(bounds, 2.0, theme::TEXT.gamma_multiply(0.05));
    if orbit == Orbit::Random {
        c.painter().rect_stroke(bounds.expand(1.0), 2.0, Stroke::new(1.2, theme::TEXT), egui::StrokeKind::Middle);
    } else {
        let cycles = if c.modulated_value(ids.ratio).fract() == 0.0 || r_depth == 0.0 { 1.0 } else { OPEN_CYCLES };
        let phases: Vec<_> = (0..=(cycles * 256.0) as usize).map(|step| step as f32 / 256.0).collect();
        let points = orbit_points(c, &phases).into_iter().map(|[x, r]| plot.at(r, x)).collect();
        c.line(points, Stroke::new(1.3, theme::TEXT.gamma_multiply(if cycles > 1.0 { 0.55 } else { 1.0 })));
    }
    let (across, up) = (vec2(plot.rect.width(), 0.0), vec2(0.0, -plot.rect.height()));
    // The handle lies a little outside the orbit's corner, so that it can be dragged even when both depths are 0.
    let corner = bounds.right_top() + vec2(7.0, -7.0);
    c.handle(corner, HandleStyle::Secondary, &[(ids.r_depth, across), (ids.x_depth, up / 2.0)]);
    c.handle(plot.at(r, x), HandleStyle::Primary, &[(ids.r, across), (ids.x, up)]);
}
