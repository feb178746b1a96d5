//! The meter, the scope and the spectrum.

use egui::{Align2, Rect, Role, Sense, Stroke, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::output::FLOOR;
use crate::editor::theme::{self, TextKind};
use crate::editor::widgets::{Axis, Plot};

/// The meter's scale, in decibels.
const METER: Axis = Axis::Linear(-60.0, 6.0);

pub fn meter(c: &mut Canvas, mut rect: Rect) {
    voice_count(c, rect.cut_left(38.0, 8.0));

    let response = c.area(rect, egui::Id::unique("meter"), Sense::CLICK, Role::Meter, "Output level");
    c.tooltip(&response, "Output level", "The lamp lights once the output has passed 0 dBFS. Click to put it out.");
    c.model.output.has_clipped &= !response.clicked();
    let mut bars = rect.middle(14.0);
    let lamp = if c.model.output.has_clipped { theme::ERROR } else { theme::CONTROL };
    c.painter().rect_filled(bars.cut_right(5.0, 3.0), 1.5, lamp);
    let x = |level: f32| egui::lerp(bars.x_range(), METER.fraction_at(level).clamp(0.0, 1.0));
    for (bar, level) in bars.rows::<2>(2.0).into_iter().zip(c.model.output.levels) {
        c.painter().rect_filled(bar, 1.5, theme::CONTROL);
        c.painter().rect_filled(bar.with_max_x(x(level)), 1.5, if level > 0.0 { theme::ERROR } else { c.accent });
    }
    for level in [-48.0, -36.0, -24.0, -12.0, 0.0] {
        c.painter().vline(x(level), bars.y_range(), Stroke::new(1.0, theme::BAR));
    }
}

fn voice_count(c: &mut Canvas, rect: Rect) {
    let (voices, is_overloaded) = (c.model.output.snapshot.voices, c.model.output.snapshot.is_overloaded);
    let name = if is_overloaded { format!("{voices} voices, overload") } else { format!("{voices} voices") };
    let response = c.area(rect, egui::Id::unique("voices"), Sense::hover(), Role::Status, &name);
    let (word, foregrounds) = match voices {
        _ if is_overloaded => ("overload", [theme::WARNING; 2]),
        0 => ("voices", [theme::FAINT; 2]),
        _ => ("voices", [theme::TEXT, theme::FAINT]),
    };
    if is_overloaded {
        let help = "The processor cannot keep up, so released notes and unison copies are being left out. A bounce \
                    plays them all.";
        c.tooltip(&response, "Overload", help);
    }
    c.text(rect.center_top(), Align2::CENTER_TOP, &voices.to_string(), TextKind::Strong, foregrounds[0]);
    c.text(rect.center_bottom(), Align2::CENTER_BOTTOM, word, TextKind::Tiny, foregrounds[1]);
}

pub fn scope(c: &Canvas, well: Rect) {
    c.well(well);
    let cycles = c.model.output.cycles();
    let height = cycles.iter().fold(0.03_f32, |height, sample| height.max(sample.abs()));
    let x = Axis::Linear(0.0, (cycles.len() - 1) as f32);
    let plot = Plot { rect: well.shrink2(vec2(2.0, 8.0)), x, y: Axis::Linear(-height, height) };
    let points = cycles.iter().enumerate().map(|(at, sample)| plot.at(at as f32, *sample));
    let points = points.step_by(cycles.len().div_ceil(plot.rect.width() as usize * 2)).collect();
    c.curve(points, plot.rect.center().y);
    if !c.model.output.is_sounding() {
        c.caption(well, "Scope");
    }
}

pub fn spectrum(c: &Canvas, well: Rect) {
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(2.0, 4.0), pos2(well.right() - 2.0, well.bottom() - 15.0));
    let plot = Plot { rect, x: Axis::AUDIBLE, y: Axis::Linear(FLOOR, -6.0) };
    c.frequency_grid(&plot);
    c.curve(spectrum_line(c, &plot), rect.bottom());
    if !c.model.output.is_sounding() {
        c.caption(well, "Spectrum");
    }
}

/// The line of the output's spectrum across a plot's frequencies. It has its own scale of level, whatever the plot's y
/// axis is.
pub fn spectrum_line(c: &Canvas, plot: &Plot) -> Vec<egui::Pos2> {
    let step = plot.x.value(1.0 / plot.rect.width()) / plot.x.value(0.0);
    let plot = Plot { y: Axis::Linear(FLOOR, -6.0), ..*plot };
    plot.graph(|hertz| c.model.output.level_between(hertz, hertz * step))
}
