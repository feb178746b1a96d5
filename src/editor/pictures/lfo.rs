//! The picture of an LFO's wave from the start of a note, with its delay and fade.

use egui::{Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::widgets::{Axis, Plot};
use crate::params::modulation::{Lfo, LfoMode, LfoShape};
use crate::params::{Id, params};
use crate::synth::pictures::{lfo_ids, lfo_shape};

const CYCLES_SHOWN: f32 = 3.0;
/// The most cycles that are drawn. More would blur together, so a long fade is cut short instead.
const MOST_CYCLES: f32 = 24.0;

pub struct LfoWave {
    pub shape: LfoShape,
    pub hertz: f32,
    pub phase: Id,
    pub delay: Id,
    pub fade: Id,
    /// How many cycles the LFO has completed in the newest voice, if one is playing.
    pub cycles: Option<f32>,
}

pub fn wave(c: &mut Canvas, well: Rect, wave: &LfoWave) {
    c.well(well);
    let (delay, fade, phase) =
        (c.modulated_value(wave.delay), c.modulated_value(wave.fade), c.modulated_value(wave.phase) / 360.0);
    let is_random = matches!(wave.shape, LfoShape::SampleAndHold | LfoShape::SmoothRandom);
    let cycles = (fade * wave.hertz + CYCLES_SHOWN * if is_random { 4.0 } else { 1.0 }).min(MOST_CYCLES);
    let rect = Rect::from_min_max(well.min + vec2(4.0, 8.0), well.max - vec2(4.0, 18.0));
    let plot = Plot { rect, x: Axis::Linear(0.0, delay + cycles / wave.hertz), y: Axis::SIGNED };
    c.time_grid(&plot);
    c.grid_line_y(&plot, 0.0, "");
    let times = plot.xs();
    let phases: Vec<_> = times.iter().map(|time| (time - delay).max(0.0) * wave.hertz + phase).collect();
    let depth = |time: f32| {
        if time < delay {
            0.0
        } else if fade > 0.0 {
            ((time - delay) / fade).min(1.0)
        } else {
            1.0
        }
    };
    let points =
        times.iter().zip(lfo_shape(wave.shape, &phases)).map(|(&time, value)| plot.at(time, value * depth(time)));
    let points: Vec<_> = points.collect();
    c.curve(points.clone(), rect.center().y);
    if let Some(completed) = wave.cycles {
        // The marker runs through the delay and the fade once, and then loops over the last cycles.
        let age = c.model.output.snapshot.status.note.map_or(f32::MAX, |note| note.age);
        let settled = (cycles - CYCLES_SHOWN).max(0.0).floor();
        let is_fading_in = age < delay + settled / wave.hertz;
        let time = if is_fading_in {
            age
        } else {
            delay + (settled + (completed - settled).rem_euclid(CYCLES_SHOWN)) / wave.hertz
        };
        c.mark_on(&points, plot.at(time, 0.0).x, "The LFO’s place");
    }
}

pub fn lfo(c: &mut Canvas, well: Rect, ids: &Lfo) {
    let hertz = match c.choice(ids.mode) {
        LfoMode::Tempo => (c.model.output.snapshot.tempo / 60.0 / c.choice(ids.division).beats()) as f32,
        _ => c.modulated_value(ids.rate),
    };
    let number = lfo_ids(params()).iter().position(|other| other.rate == ids.rate);
    let cycles = number.and_then(|number| c.model.output.snapshot.status.lfo_cycles[number]);
    wave(
        c,
        well,
        &LfoWave { shape: c.choice(ids.shape), hertz, phase: ids.phase, delay: ids.delay, fade: ids.fade, cycles },
    );
}

pub fn lfo_knobs(c: &mut Canvas, mut row: Rect, ids: &Lfo, depth: Option<Id>) {
    let cell = row.width() / if depth.is_some() { 5.3 } else { 4.3 };
    if let Some(depth) = depth {
        c.knob(row.cut_left(cell, 0.0), depth);
    }
    let speed = if c.choice(ids.mode) == LfoMode::Tempo { ids.division.id } else { ids.rate };
    c.knob(row.cut_left(cell * 1.3, 0.0), speed);
    c.knobs(row, &[ids.phase, ids.delay, ids.fade]);
}
