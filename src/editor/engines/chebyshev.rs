//! Chebyshev: the weights to draw on, beside the curve that they make.

use std::f32::consts::TAU;

use egui::{Rect, Stroke, vec2};

use super::common::{ROW, at_brightest, envelope_row, inside_axes, waveform};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::engines::CHEBYSHEV_TERMS;
use crate::params::params;
use crate::synth::pictures::transfer_curve;

const CELLS: usize = 8;

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let ids = &params().engines.chebyshev;
    envelope_row(c, body.cut_bottom(ROW, 0.0), CELLS, ids.env_amount, &ids.envelope);
    let mut row = body.cut_bottom(ROW, 4.0);
    let wave = row.cut_right(row.width() * 3.0 / CELLS as f32, 0.0).middle(ROW - 6.0);
    let wave = wave.with_min_x(wave.left() + 6.0);
    let [drive, velocity, compensation, ring, ratio] = row.columns(0.0);
    c.knobs(drive.union(velocity), &[ids.drive, ids.velocity]);
    c.knob_as(compensation, ids.compensation, "Even Level");
    c.knobs(ring.union(ratio), &[ids.ring, ids.ring_ratio]);
    let drive = transfer(c, body.cut_right(wave.width(), 6.0));
    shaped_cosine(c, wave, drive);

    c.well(body);
    c.caption(body, "Weights: draw on them");
    c.corner_note(body, "Σ hₖ Tₖ(x)");
    let rect = inside_axes(body);
    for (weight, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
        c.grid_line_y(&Plot { rect, x: Axis::UNIT, y: Axis::SIGNED }, weight, label);
    }
    c.number_columns(rect.with_min_y(rect.bottom() + 2.0).with_max_y(body.bottom() - 2.0), CHEBYSHEV_TERMS, 4);
    c.bars(rect, &ids.weights);
}

/// Draws the transfer curve and the part of it that the drive reaches. Returns that drive.
fn transfer(c: &mut Canvas, well: Rect) -> f32 {
    c.well(well);
    c.caption(well, "Transfer curve, and the drive");
    let mut plot = Plot { rect: inside_axes(well).with_min_x(well.left() + 12.0), x: Axis::SIGNED, y: Axis::SIGNED };
    let inputs = plot.xs();
    let (drive, outputs) = transfer_curve(
        &at_brightest(c, params().engines.chebyshev.env_amount, &params().engines.chebyshev.envelope),
        &inputs,
    );
    plot.y = Axis::around_zero(&outputs);
    for (input, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
        c.grid_line_x(&plot, input, label);
    }
    c.grid_line_y(&plot, 0.0, "");
    let within = |extent: f32| {
        inputs.iter().zip(&outputs).filter(|(x, _)| x.abs() <= extent).map(|(x, y)| plot.at(*x, *y)).collect()
    };
    c.line(within(1.0), Stroke::new(1.0, theme::FAINT));
    c.curve(within(drive), plot.rect.center().y);
    for edge in [-drive, drive] {
        c.painter().vline(plot.at(edge, 0.0).x, plot.rect.y_range(), Stroke::new(1.0, c.accent.gamma_multiply(0.3)));
    }
    c.handle(
        plot.at(drive, 0.0),
        HandleStyle::Primary,
        &[(params().engines.chebyshev.drive, vec2(plot.rect.width() / 2.0, 0.0))],
    );
    drive
}

fn shaped_cosine(c: &Canvas, well: Rect, drive: f32) {
    waveform(c, well, |phases| {
        let inputs: Vec<_> = phases.iter().map(|phase| drive * (TAU * phase).cos()).collect();
        transfer_curve(
            &at_brightest(c, params().engines.chebyshev.env_amount, &params().engines.chebyshev.envelope),
            &inputs,
        )
        .1
    });
}
