//! What the views of several engines have in common.

use egui::{Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::pictures;
use crate::editor::widgets::{Axis, KNOB_HEIGHT, Plot};
use crate::params::modulation::Envelope;
use crate::params::{Id, Values};
use crate::synth::pictures::envelope_level;

/// The height of a row of knobs with the space above it.
pub const ROW: f32 = KNOB_HEIGHT + 6.0;

/// The pitch for which spectra are drawn. It is A2, which is low enough to have many partials.
pub const PICTURED_HERTZ: f32 = 110.0;

/// The values to draw an engine from. Pictures are computed at the envelope's sustain level, so this replaces that
/// level: with the envelope's present level while a note plays, and otherwise with its peak if `amount` is positive. A
/// sound that dies away is thus drawn at its brightest.
pub fn at_brightest(c: &Canvas, amount: Id, envelope: &Envelope) -> Values {
    let mut values = c.model.session.modulated_values();
    if let Some(note) = c.model.output.snapshot.status.note {
        values[envelope.sustain] = envelope_level(&values, envelope, note);
    } else if values[amount] > 0.0 {
        values[envelope.sustain] = 1.0;
    }
    values
}

/// Draws two cycles of a wave. `wave` gives its value at each phase, in cycles.
pub fn waveform(c: &Canvas, well: Rect, wave: impl FnOnce(&[f32]) -> Vec<f32>) {
    c.well(well);
    let mut plot = Plot { rect: well.shrink2(vec2(4.0, 9.0)), x: Axis::Linear(0.0, 2.0), y: Axis::SIGNED };
    let phases = plot.xs();
    let mut samples = wave(&phases);
    let mean = samples.iter().sum::<f32>() / samples.len() as f32;
    samples.iter_mut().for_each(|sample| *sample -= mean);
    plot.y = Axis::around_zero(&samples);
    c.curve(phases.iter().zip(samples).map(|(phase, sample)| plot.at(*phase, sample)).collect(), plot.rect.center().y);
}

/// Draws an engine's own envelope and its amount, in a row that is `cells` knobs wide.
pub fn envelope_row(c: &mut Canvas, mut row: Rect, cells: usize, amount: Id, ids: &Envelope) {
    let cell = row.width() / cells as f32;
    c.knob(row.cut_left(cell, 0.0), amount);
    c.dimmed(c.is_zero(amount), |c| {
        pictures::envelope_knobs(c, row.cut_left(4.0 * cell, 0.0), ids);
        pictures::envelope(c, row.middle(KNOB_HEIGHT).with_min_x(row.left() + 6.0), ids);
    });
}

/// The part of a well inside its caption and the labels of its axes.
pub fn inside_axes(well: Rect) -> Rect {
    Rect::from_min_max(well.min + vec2(30.0, 28.0), well.max - vec2(12.0, 18.0))
}
