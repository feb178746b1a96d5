//! Each engine's picture and controls.

mod additive;
mod algorithm;
mod chebyshev;
mod fm;
mod iteration;
mod recording;
mod string;
mod summation;

use egui::{Rect, vec2};

use super::canvas::Canvas;
use super::layout::Cut;
use super::widgets::{Axis, KNOB_HEIGHT, Plot};
use crate::params::modulation::Envelope;
use crate::params::voice::EngineKind;
use crate::params::{Id, Values};
pub use fm::FmView;

/// A row of knobs with the space above it.
const ROW: f32 = KNOB_HEIGHT + 6.0;

/// The note of which spectra are drawn: A2, low enough to have many partials.
const PICTURED_HERTZ: f32 = 110.0;

impl Canvas<'_> {
    pub fn engine(&mut self, body: Rect, engine: EngineKind) {
        match engine {
            EngineKind::Fm => self.fm(body),
            EngineKind::Dsf => self.summation(body),
            EngineKind::String => self.string(body),
            EngineKind::Additive => self.additive(body),
            EngineKind::Iteration => self.iteration(body),
            EngineKind::Chebyshev => self.chebyshev(body),
        }
    }

    /// The values at the moment when an engine's envelope has raised its target most, so that a sound that dies away
    /// is not drawn dead.
    fn at_brightest(&self, amount: Id, envelope: &Envelope) -> Values {
        let mut values = self.sounding_values();
        if values[amount] > 0.0 {
            values[envelope.sustain] = 1.0;
        }
        values
    }

    /// Two cycles of a wave, from a function that gives its value after each number of cycles.
    fn waveform(&self, well: Rect, wave: impl FnOnce(&[f32]) -> Vec<f32>) {
        self.well(well);
        let mut plot = Plot { rect: well.shrink2(vec2(4.0, 9.0)), x: Axis::Linear(0.0, 2.0), y: Axis::SIGNED };
        let turns = plot.xs();
        let mut samples = wave(&turns);
        let mean = samples.iter().sum::<f32>() / samples.len() as f32;
        samples.iter_mut().for_each(|sample| *sample -= mean);
        plot.y = Axis::around_zero(&samples);
        self.curve(
            turns.iter().zip(samples).map(|(turn, sample)| plot.at(*turn, sample)).collect(),
            plot.rect.center().y,
        );
    }

    /// An engine's own envelope, in a row of `cells` knobs' widths.
    fn envelope_row(&mut self, mut row: Rect, cells: usize, amount: Id, ids: &Envelope) {
        let cell = row.width() / cells as f32;
        self.knob(row.cut_left(cell, 0.0), amount);
        self.dimmed(self.is_zero(amount), |c| {
            c.envelope_knobs(row.cut_left(4.0 * cell, 0.0), ids);
            c.envelope(row.middle(KNOB_HEIGHT).with_min_x(row.left() + 6.0), ids);
        });
    }
}

/// The part of a well inside its caption and the labels of its axes.
fn inside_axes(well: Rect) -> Rect {
    Rect::from_min_max(well.min + vec2(30.0, 28.0), well.max - vec2(12.0, 18.0))
}
