//! A picture of what each effect does, with handles for its main settings and markers that move with the sound.

use egui::{Align2, Rect, Stroke, vec2};

use super::filter::{frequency_plot, response_line};
use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::editor::units::decibels;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::effects::pictures::*;
use crate::params::{Switch, params};

/// The drive is drawn for inputs up to this amplitude, that of a loud chord.
const DRIVE_INPUT: f32 = 0.5;
const MOST_ECHOES: usize = 96;

pub fn drive(c: &mut Canvas, well: Rect) {
    c.well(well);
    let values = c.model.session.modulated_values();
    let inner = well.shrink(9.0);
    let x = Axis::Linear(-DRIVE_INPUT, DRIVE_INPUT);
    let left = Plot { rect: inner.with_max_x(inner.center().x - 8.0), x, y: x };
    let inputs = left.xs();
    let outputs = drive_curve(&values, &inputs);
    let y = Axis::around_zero(&outputs);
    let left = Plot { y, ..left };
    c.grid_line_x(&left, 0.0, "");
    c.grid_line_y(&left, 0.0, "");
    c.curve(inputs.iter().zip(&outputs).map(|(x, y)| left.at(*x, *y)).collect(), inner.center().y);
    c.caption(well, "Curve");

    // The example sine is as loud as the output, or in silence about as loud as one note.
    let level = c.model.output.levels[0].max(c.model.output.levels[1]);
    let height = if c.model.output.is_sounding() { 10f32.powf(level / 20.0).min(DRIVE_INPUT) } else { 0.18 };
    let right = Plot { rect: inner.with_min_x(inner.center().x + 8.0), x: Axis::UNIT, y };
    let phases = right.xs();
    let sine: Vec<_> = phases.iter().map(|phase| height * (std::f32::consts::TAU * phase).sin()).collect();
    let line = |wave: &[f32]| phases.iter().zip(wave).map(|(x, y)| right.at(*x, *y)).collect();
    c.grid_line_y(&right, 0.0, "");
    c.trace(line(&drive_curve(&values, &sine)), c.accent);
    c.corner_note(well, "A sine through it");
}

pub fn equaliser(c: &mut Canvas, well: Rect) {
    let ids = &params().eq;
    let plot = frequency_plot(c, well, -27.0..=27.0, &[-12.0, 0.0, 12.0]);
    let gains = equaliser_response(&c.model.session.modulated_values(), &plot.xs());
    c.curve(response_line(&plot, &gains), plot.at(0.0, 0.0).y);
    let up = vec2(0.0, -plot.rect.height() * 48.0 / 54.0);
    for band in &ids.bands {
        let at = plot.at(c.modulated_value(band.frequency), c.modulated_value(band.gain));
        c.handle(at, HandleStyle::Primary, &[(band.gain, up), (band.frequency, vec2(plot.rect.width(), 0.0))]);
    }
}

pub fn chorus(c: &mut Canvas, well: Rect) {
    c.well(well);
    c.caption(well, "Each copy’s delay");
    let values = c.model.session.modulated_values();
    let rect = Rect::from_min_max(well.min + vec2(40.0, 24.0), well.max - vec2(8.0, 10.0));
    let phases = Plot { rect, x: Axis::UNIT, y: Axis::UNIT }.xs();
    let delays: Vec<_> = phases.iter().map(|phase| chorus_delays(&values, *phase)).collect();
    let [least, most] = [f32::min, f32::max].map(|pick| delays.iter().flatten().copied().reduce(pick).unwrap_or(0.0));
    let plot = Plot { rect, x: Axis::UNIT, y: Axis::Linear(least, most.max(least + 0.004)) };
    for seconds in [least, plot.y.value(1.0)] {
        c.grid_line_y(&plot, seconds, &format!("{:.0} ms", seconds * 1000.0));
    }
    let color = |copy: usize| if copy.is_multiple_of(2) { c.accent } else { theme::SOFT };
    for copy in 0..delays[0].len() {
        let points = phases.iter().zip(&delays).map(|(phase, delays)| plot.at(*phase, delays[copy]));
        c.line(points.collect(), Stroke::new(1.3, color(copy).gamma_multiply(0.8)));
    }
    if let Some(phase) = c.model.output.snapshot.status.effects.chorus_phase {
        for (copy, delay) in chorus_delays(&values, phase).into_iter().enumerate() {
            c.marker(plot.at(phase, delay), color(copy));
        }
    }
}

pub fn phaser(c: &mut Canvas, well: Rect) {
    let ids = &params().phaser;
    let plot = frequency_plot(c, well, -36.0..=18.0, &[-24.0, 0.0]);
    let mut values = c.model.session.modulated_values();
    if values[ids.mix] == 0.0 {
        values[ids.mix] = 0.5;
    }
    let phase = c.model.output.snapshot.status.effects.phaser_phase.unwrap_or(0.0);
    let right = phaser_response(&values, phase + values[ids.spread] / 360.0, &plot.xs());
    c.line(response_line(&plot, &right), Stroke::new(1.0, theme::SOFT.gamma_multiply(0.5)));
    c.curve(response_line(&plot, &phaser_response(&values, phase, &plot.xs())), plot.rect.bottom());
    let at = plot.at(values[ids.center], 12.0 * values[ids.feedback]);
    let up = vec2(0.0, -plot.rect.height() * 12.0 * 1.9 / 54.0);
    c.handle(at, HandleStyle::Primary, &[(ids.center, vec2(plot.rect.width(), 0.0)), (ids.feedback, up)]);
}

pub fn delay(c: &mut Canvas, well: Rect) {
    let ids = &params().delay;
    c.well(well);
    let mut values = c.model.session.modulated_values();
    if values[ids.mix] == 0.0 {
        values[ids.mix] = 0.5;
    }
    let echoes = echoes(&values, c.model.output.snapshot.tempo, MOST_ECHOES);
    let first = echoes.first().map_or(1.0, |echo| echo.seconds);
    let length = c.frozen_during_drag(
        "delay",
        echoes.last().map_or(0.0, |echo| echo.seconds).clamp(4.0 * first, 12.0 * first) * 1.06,
    );
    let rect = Rect::from_min_max(well.min + vec2(20.0, 10.0), well.max - vec2(6.0, 18.0));
    let plot = Plot { rect, x: Axis::Linear(0.0, length), y: Axis::SIGNED };
    c.time_grid(&plot);
    c.grid_line_y(&plot, 0.0, "");
    for (label, height) in [("L", 0.6), ("R", -0.6)] {
        c.text(plot.at(0.0, height) - vec2(10.0, 0.0), Align2::CENTER_CENTER, label, TextKind::Tiny, theme::FAINT);
    }
    c.line(vec![plot.at(0.0, -1.0), plot.at(0.0, 1.0)], Stroke::new(2.0, theme::SOFT));
    // Heights are the square roots of the amplitudes, so that late echoes still show.
    let tip = |echo: &Echo| plot.at(echo.seconds, echo.amplitude.sqrt() * [1.0, -1.0][echo.side]);
    for echo in echoes.iter().filter(|echo| echo.seconds < length) {
        c.trace(vec![plot.at(echo.seconds, 0.0), tip(echo)], c.accent);
        c.painter().circle_filled(tip(echo), 2.2, c.accent);
    }
    if let Some(echo) = echoes.first().filter(|_| c.choice(ids.sync) == Switch::Off)
        && let Some(to) = c.free_handle(tip(echo), HandleStyle::Primary, &[ids.time])
    {
        c.drag_to(ids.time, c.get(ids.time) * plot.coordinates_at(to).0 / echo.seconds);
    }
}

/// Draws the compressor's curve, followed by the limiter's if that is on.
pub fn dynamics(c: &mut Canvas, well: Rect) {
    let ids = &params().compressor;
    c.well(well);
    let values = c.model.session.modulated_values();
    let is_limiting = c.choice(params().main.limiter) == Switch::On;
    let rect = Rect::from_min_max(well.min + vec2(32.0, 8.0), well.max - vec2(8.0, 16.0));
    let plot = Plot { rect, x: Axis::Linear(-60.0, 12.0), y: Axis::Linear(-60.0, 12.0) };
    c.decibel_grid(&plot);
    for (level, label) in [(-40.0, "−40"), (-20.0, "−20"), (0.0, "0 dB")] {
        c.grid_line_x(&plot, level, label);
    }
    let points = |levels: &[f32]| -> Vec<_> {
        let limited = |level: f32| if is_limiting { limiter_curve(level) } else { level };
        levels.iter().zip(compressor_curve(&values, levels)).map(|(x, y)| plot.at(*x, limited(y))).collect()
    };
    c.line(plot.graph(|level| level), Stroke::new(1.0, theme::HOVERED));
    c.curve(points(&plot.xs()), rect.bottom());
    let levels = c.model.output.snapshot.status.effects;
    if levels.compressor_peak > 1e-3 {
        c.marker(points(&[decibels(levels.compressor_peak)])[0], theme::MODULATION);
    }
    let taken = levels.compression + levels.limiting;
    if taken >= 0.05 {
        let text = format!("−{taken:.1} dB");
        c.status(rect.with_min_y(rect.bottom() - 16.0), Align2::RIGHT_CENTER, &text, c.accent);
    }
    let at = points(&[values[ids.threshold]])[0];
    c.handle(at, HandleStyle::Primary, &[(ids.threshold, vec2(rect.width() * 60.0 / 72.0, 0.0))]);
}
