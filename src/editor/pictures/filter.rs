//! The combined response of both filters, with a handle for each.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Pos2, Rect, Stroke, vec2};

use super::output;
use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::editor::units::decibels;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::params;
use crate::params::voice::FilterType;
use crate::synth::pictures::{envelope_level, filter_response};

pub fn has_gain(response: FilterType) -> bool {
    matches!(response, FilterType::Peak | FilterType::LowShelf | FilterType::HighShelf)
}

/// Draws an empty plot of gain in decibels over the audible range, with the output's spectrum behind it. `grid_gains`
/// are the gains that get a grid line.
pub fn frequency_plot(c: &Canvas, well: Rect, gains: RangeInclusive<f32>, grid_gains: &[f32]) -> Plot {
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(2.0, 8.0), well.max - vec2(2.0, 15.0));
    let plot = Plot { rect, x: Axis::AUDIBLE, y: Axis::Linear(*gains.start(), *gains.end()) };
    c.frequency_grid(&plot);
    grid_gains.iter().for_each(|&gain| c.grid_line_y(&plot, gain, ""));
    if c.model.output.is_sounding() {
        let haze = Color32::WHITE.gamma_multiply(0.07);
        c.shade(&output::spectrum_line(c, &plot), rect.bottom(), haze, haze);
    }
    plot
}

/// The line through the gains, of which there is one for each of [`Plot::xs`]. The line ends where it leaves the bottom
/// of the plot, so that it does not run along the edge.
pub fn response_line(plot: &Plot, gains: &[f32]) -> Vec<Pos2> {
    let points: Vec<_> = plot.xs().iter().zip(gains).map(|(hertz, gain)| plot.at(*hertz, decibels(*gain))).collect();
    let is_above = |point: &Pos2| point.y < plot.rect.bottom() - 0.01;
    let first = points.iter().position(is_above).map_or(0, |first| first.saturating_sub(1));
    let end = points.iter().rposition(is_above).map_or(0, |last| points.len().min(last + 2));
    points[first..end].to_vec()
}

pub fn filter_responses(c: &mut Canvas, well: Rect) {
    let plot = frequency_plot(c, well, -48.0..=30.0, &[-24.0, 0.0, 24.0]);
    let rect = plot.rect;
    let filters = &params().filters;
    let active: Vec<_> =
        (0..filters.len()).filter(|&index| c.choice(filters[index].response) != FilterType::Off).collect();
    let frequencies = plot.xs();
    let line = |gains: &[f32]| response_line(&plot, gains);
    let values = c.model.session.modulated_values();
    let mut total = vec![1.0; frequencies.len()];
    for &index in &active {
        let filter = &filters[index];
        // The curve follows the newest note's key and envelope. The handle stays at the knobs' values.
        let moved = c.model.output.snapshot.status.note.map_or(0.0, |note| {
            (note.pitch - 60.0) * values[filter.key_track]
                + values[filter.env_amount] * envelope_level(&values, &filter.envelope, note)
        });
        let gains = filter_response(&values, index, moved, &frequencies);
        total.iter_mut().zip(&gains).for_each(|(total, gain)| *total *= gain);
        if active.len() > 1 {
            c.line(line(&gains), Stroke::new(1.0, c.accent.gamma_multiply(0.3)));
        }
    }
    c.dimmed(active.is_empty(), |c| c.curve(line(&total), rect.bottom()));
    if active.is_empty() {
        c.caption(well, "Both filters are off");
    }

    for index in active {
        let filter = &filters[index];
        let is_gain = has_gain(c.choice(filter.response));
        let vertical = if is_gain { filter.gain } else { filter.q };
        let height = |value: f32| if is_gain { value } else { decibels(value) };
        let (cutoffs, heights) = (params().spec(filter.cutoff).range, params().spec(vertical).range);
        let across = rect.width() * (plot.x.fraction_at(cutoffs.max) - plot.x.fraction_at(cutoffs.min));
        let up = rect.height() * (plot.y.fraction_at(height(heights.max)) - plot.y.fraction_at(height(heights.min)));
        let at = plot.at(c.get(filter.cutoff), height(c.get(vertical)));
        c.text(at - vec2(0.0, 6.0), Align2::CENTER_BOTTOM, &(index + 1).to_string(), TextKind::Tiny, theme::SOFT);
        if c.handle(at, HandleStyle::Primary, &[(filter.cutoff, vec2(across, 0.0)), (vertical, vec2(0.0, -up))]) {
            c.model.selection.filter = index;
        }
    }
}
