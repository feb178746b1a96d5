//! The string: its shape as it swings, and how long each partial rings.

use egui::{Align2, Rect, Shape, Stroke, pos2, vec2};

use super::common::{PICTURED_HERTZ, ROW, inside_axes};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, TextKind};
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::params;
use crate::synth::pictures::{string_decays, string_excitation};

const HARMONICS: usize = 40;
/// How many moments of one cycle are drawn over each other.
const MOMENTS: usize = 24;
/// The harmonic on whose bar the damping's handle sits.
const DAMPING_HARMONIC: usize = 16;
/// The rate in hertz at which the drawn string swings while a note sounds, which is slow enough to follow.
const SWING_HERTZ: f64 = 0.5;

/// The string's displacement at `moment` samples into the cycle, from end to end. The wave runs along it one way, and
/// back upside down.
fn displacement(wave: &[f32], moment: usize) -> impl Iterator<Item = f32> {
    let period = wave.len();
    (0..=period / 2)
        .map(move |position| wave[(moment + position) % period] - wave[(moment + period - position) % period])
}

/// Converts the engine's wave to displacement. The engine's loop carries the force on the bridge, which is the slope of
/// the displacement.
fn integrated(force: &[f32]) -> Vec<f32> {
    let mean = force.iter().sum::<f32>() / force.len() as f32;
    let add = |sum: &mut f32, sample: &f32| {
        *sum += sample - mean;
        Some(*sum)
    };
    force.iter().scan(0.0, add).collect()
}

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let string = &params().engines.string;
    let mut rows = body.cut_bottom(2.0 * ROW, 4.0);
    let mut excitation = rows.cut_left(88.0, 4.0).shrink2(vec2(0.0, 4.0));
    c.text_in(excitation.cut_bottom(14.0, 6.0), Align2::CENTER_CENTER, "Excitation", TextKind::Label, theme::SOFT);
    c.segments(excitation, string.excitation.id);
    let [first, second] = rows.rows(0.0);
    c.knobs(first, &[string.pick, string.brightness, string.velocity, string.decay, string.damping]);
    c.knobs(second, &[string.stiffness, string.blend, string.second, string.detune, string.coupling]);
    let shape = body.cut_top(body.height() * 0.48, 6.0);
    string_shape(c, shape);
    partial_decays(c, body);
}

fn string_shape(c: &mut Canvas, well: Rect) {
    c.well(well);
    c.caption(well, "The string through its first cycle");
    let wave = integrated(&string_excitation(&c.model.session.modulated_values(), PICTURED_HERTZ));
    // The picture starts from the moment at which the half with the pick is drawn out farthest.
    let near_half = |moment: usize| displacement(&wave, moment).take(wave.len() / 4 + 1).sum::<f32>();
    let widest =
        (0..wave.len()).max_by(|&one, &other| near_half(one).abs().total_cmp(&near_half(other).abs())).unwrap_or(0);
    let moments = (0..MOMENTS).flat_map(|moment| displacement(&wave, widest + moment * wave.len() / MOMENTS));
    let extent = moments.map(f32::abs).fold(1e-6, f32::max).copysign(near_half(widest));
    let rect = Rect::from_min_max(well.min + vec2(24.0, 24.0), well.max - vec2(24.0, 12.0));
    let plot = Plot { rect, x: Axis::UNIT, y: Axis::Linear(-extent, extent) };
    let shape = |phase: f32| -> Vec<_> {
        let heights = displacement(&wave, widest + (phase * wave.len() as f32) as usize).enumerate();
        heights.map(|(position, height)| plot.at(position as f32 / (wave.len() / 2) as f32, height)).collect()
    };
    for moment in 1..MOMENTS {
        c.painter().line(shape(moment as f32 / MOMENTS as f32), Stroke::new(1.0, c.accent.gamma_multiply(0.22)));
    }
    c.curve(shape(0.0), rect.center().y);
    if c.model.output.snapshot.voices > 0 {
        let now = (c.ui.input(|input| input.time) * SWING_HERTZ).fract() as f32;
        c.line(shape(now), Stroke::new(1.2, theme::TEXT.gamma_multiply(0.7)));
    }
    for end in [rect.left_center(), rect.right_center()] {
        c.painter().rect_filled(Rect::from_center_size(end, vec2(5.0, 26.0)), 2.0, theme::FAINT);
    }

    let id = params().engines.string.pick;
    let pick = pos2(plot.at(c.modulated_value(id), 0.0).x, rect.bottom() - 4.0);
    if c.modulated_value(id) > 0.0 {
        c.painter().extend(Shape::dashed_line(
            &[pos2(pick.x, rect.top()), pick],
            Stroke::new(1.0, theme::SOFT),
            3.0,
            3.0,
        ));
    }
    c.text(pick + vec2(9.0, 0.0), Align2::LEFT_CENTER, "pick", TextKind::Value, theme::SOFT);
    c.handle(pick, HandleStyle::Primary, &[(id, vec2(rect.width() * params().spec(id).range.max, 0.0))]);
}

fn partial_decays(c: &mut Canvas, well: Rect) {
    let string = &params().engines.string;
    c.well(well);
    c.caption(well, "How long each partial takes to fall 60 dB");
    let rect = inside_axes(well).with_min_x(well.left() + 42.0);
    let plot = Plot { rect, x: Axis::Linear(0.5, HARMONICS as f32 + 0.5), y: Axis::Logarithmic(0.02, 60.0) };
    for (seconds, label) in [(0.1, "0.1 s"), (1.0, "1 s"), (10.0, "10 s")] {
        c.grid_line_y(&plot, seconds, label);
    }
    c.number_columns(rect.with_min_y(rect.bottom() + 2.0).with_max_y(well.bottom() - 2.0), HARMONICS, 4);
    let times = string_decays(&c.model.session.modulated_values(), PICTURED_HERTZ, HARMONICS);
    for (index, &seconds) in times.iter().enumerate() {
        c.bar(rect.column(index, HARMONICS, 0.0), 0.0, plot.y.fraction_at(seconds));
    }
    c.handle(
        plot.at(1.0, c.modulated_value(string.decay)),
        HandleStyle::Primary,
        &[(string.decay, vec2(0.0, -rect.height()))],
    );
    if let Some(&seconds) = times.get(DAMPING_HARMONIC - 1) {
        c.handle(
            plot.at(DAMPING_HARMONIC as f32, seconds),
            HandleStyle::Primary,
            &[(string.damping, vec2(0.0, rect.height()))],
        );
    }
}
