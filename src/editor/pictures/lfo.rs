//! An LFO's course from the start of a note.

use egui::{Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::widgets::{Axis, Plot};
use crate::params::Id;
use crate::params::modulation::{Lfo, LfoMode, LfoShape};
use crate::synth::pictures::lfo_shape;

const CYCLES_SHOWN: f32 = 3.0;
/// More would be a smear, so a long fade is cut short instead.
const MOST_CYCLES: f32 = 24.0;

pub struct Wave {
    pub shape: LfoShape,
    pub hertz: f32,
    pub phase: Id,
    pub delay: Id,
    pub fade: Id,
}

impl Canvas<'_> {
    pub fn wave(&self, well: Rect, wave: &Wave) {
        self.well(well);
        let (delay, fade, phase) =
            (self.sounding(wave.delay), self.sounding(wave.fade), self.sounding(wave.phase) / 360.0);
        let is_random = matches!(wave.shape, LfoShape::SampleAndHold | LfoShape::SmoothRandom);
        let cycles = (fade * wave.hertz + CYCLES_SHOWN * if is_random { 4.0 } else { 1.0 }).min(MOST_CYCLES);
        let rect = Rect::from_min_max(well.min + vec2(4.0, 8.0), well.max - vec2(4.0, 18.0));
        let plot = Plot { rect, x: Axis::Linear(0.0, delay + cycles / wave.hertz), y: Axis::SIGNED };
        self.rule_seconds(&plot);
        self.rule_y(&plot, 0.0, "");
        let times = plot.xs();
        let places: Vec<_> = times.iter().map(|time| (time - delay).max(0.0) * wave.hertz + phase).collect();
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
            times.iter().zip(lfo_shape(wave.shape, &places)).map(|(&time, value)| plot.at(time, value * depth(time)));
        self.curve(points.collect(), rect.center().y);
    }

    pub fn lfo(&self, well: Rect, ids: &Lfo) {
        let hertz = match self.choice(ids.mode) {
            LfoMode::Tempo => (self.view.output.heard.tempo / 60.0 / self.choice(ids.division).beats()) as f32,
            _ => self.sounding(ids.rate),
        };
        self.wave(
            well,
            &Wave { shape: self.choice(ids.shape), hertz, phase: ids.phase, delay: ids.delay, fade: ids.fade },
        );
    }

    pub fn lfo_knobs(&mut self, mut row: Rect, ids: &Lfo, depth: Option<Id>) {
        let cell = row.width() / if depth.is_some() { 5.3 } else { 4.3 };
        if let Some(depth) = depth {
            self.knob(row.cut_left(cell, 0.0), depth);
        }
        let speed = if self.choice(ids.mode) == LfoMode::Tempo { ids.division.id } else { ids.rate };
        self.knob(row.cut_left(cell * 1.3, 0.0), speed);
        self.knobs(row, &[ids.phase, ids.delay, ids.fade]);
    }
}
