//! Chebyshev: the weights to draw on, beside the curve that they make.

use std::f32::consts::TAU;

use egui::{Rect, Stroke, vec2};

use super::{ROW, inside_axes};
use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::editor::widgets::{Axis, Grip, Plot};
use crate::params::engines::CHEBYSHEV_TERMS;
use crate::params::params;
use crate::synth::pictures::transfer_curve;

const CELLS: usize = 8;

impl Canvas<'_> {
    pub(super) fn chebyshev(&mut self, mut body: Rect) {
        let ids = &params().chebyshev;
        self.envelope_row(body.cut_bottom(ROW, 0.0), CELLS, ids.env_amount, &ids.envelope);
        let mut row = body.cut_bottom(ROW, 4.0);
        let wave = row.cut_right(row.width() * 3.0 / CELLS as f32, 0.0).middle(ROW - 6.0);
        let wave = wave.with_min_x(wave.left() + 6.0);
        let [drive, velocity, compensation, ring, ratio] = row.columns(0.0);
        self.knobs(drive.union(velocity), &[ids.drive, ids.velocity]);
        self.knob_as(compensation, ids.compensation, "Even Level");
        self.knobs(ring.union(ratio), &[ids.ring, ids.ring_ratio]);
        let drive = self.transfer(body.cut_right(wave.width(), 6.0));
        self.shaped_cosine(wave, drive);

        self.well(body);
        self.caption(body, "Weights: draw on them");
        self.remark(body, "Σ hₖ Tₖ(x)");
        let rect = inside_axes(body);
        for (weight, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
            self.rule_y(&Plot { rect, x: Axis::UNIT, y: Axis::SIGNED }, weight, label);
        }
        self.number_columns(rect.with_min_y(rect.bottom() + 2.0).with_max_y(body.bottom() - 2.0), CHEBYSHEV_TERMS, 4);
        self.bars(rect, &ids.weights);
    }

    /// Returns the highest drive.
    fn transfer(&mut self, well: Rect) -> f32 {
        self.well(well);
        self.caption(well, "Transfer curve, and the drive");
        let mut plot =
            Plot { rect: inside_axes(well).with_min_x(well.left() + 12.0), x: Axis::SIGNED, y: Axis::SIGNED };
        let inputs = plot.xs();
        let (drive, outputs) =
            transfer_curve(&self.at_brightest(params().chebyshev.env_amount, &params().chebyshev.envelope), &inputs);
        plot.y = Axis::around_zero(&outputs);
        for (input, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
            self.rule_x(&plot, input, label);
        }
        self.rule_y(&plot, 0.0, "");
        let within = |reach: f32| {
            inputs.iter().zip(&outputs).filter(|(x, _)| x.abs() <= reach).map(|(x, y)| plot.at(*x, *y)).collect()
        };
        self.line(within(1.0), Stroke::new(1.0, theme::FAINT));
        self.curve(within(drive), plot.rect.center().y);
        for edge in [-drive, drive] {
            self.painter().vline(
                plot.at(edge, 0.0).x,
                plot.rect.y_range(),
                Stroke::new(1.0, self.accent.gamma_multiply(0.3)),
            );
        }
        self.handle(
            plot.at(drive, 0.0),
            Grip::Point,
            &[(params().chebyshev.drive, vec2(plot.rect.width() / 2.0, 0.0))],
        );
        drive
    }

    fn shaped_cosine(&self, well: Rect, drive: f32) {
        self.waveform(well, |turns| {
            let inputs: Vec<_> = turns.iter().map(|turn| drive * (TAU * turn).cos()).collect();
            transfer_curve(&self.at_brightest(params().chebyshev.env_amount, &params().chebyshev.envelope), &inputs).1
        });
    }
}
