//! The meter, the scope and the spectrum.

use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{Align2, Rect, Role, Sense, Stroke, pos2, vec2};
use realfft::{RealFftPlanner, RealToComplex};

use super::{decibels, hertz_of};
use crate::editor::canvas::Canvas;
use crate::editor::host::{HEARD_SAMPLES, Heard};
use crate::editor::layout::Cut;
use crate::editor::theme::{self, Type};
use crate::editor::widgets::{Axis, Plot};

const FRAME_SECONDS: f32 = 1.0 / 30.0;
/// In decibels, as are the levels that follow.
const FLOOR: f32 = -96.0;
const METER: Axis = Axis::Linear(-60.0, 6.0);
const FALL_PER_SECOND: f32 = 60.0;
const CYCLES_SHOWN: f32 = 3.0;

pub struct Output {
    pub heard: Heard,
    mono: Vec<f32>,
    levels: [f32; 2],
    has_clipped: bool,
    /// The last key that was the lowest held, whose cycles the scope shows.
    key: u32,
    fft: Arc<dyn RealToComplex<f32>>,
    bins: Vec<f32>,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            heard: Heard::default(),
            mono: vec![0.0; HEARD_SAMPLES],
            levels: [FLOOR; 2],
            has_clipped: false,
            key: 57,
            fft: RealFftPlanner::new().plan_fft_forward(HEARD_SAMPLES),
            bins: vec![FLOOR; HEARD_SAMPLES / 2 + 1],
        }
    }
}

impl Output {
    /// Takes in what was heard `seconds` after the last time. Returns whether anything still moves.
    fn follow(&mut self, seconds: f32) -> bool {
        let fall = FALL_PER_SECOND * seconds;
        for (level, peak) in self.levels.iter_mut().zip(self.heard.peaks) {
            *level = decibels(peak).max(*level - fall).max(FLOOR);
            self.has_clipped |= peak > 1.0;
        }
        if self.heard.keys_down != 0 {
            self.key = self.heard.keys_down.trailing_zeros();
        }
        if !self.is_sounding() {
            self.mono.fill(0.0);
            self.bins.fill(FLOOR);
            return self.heard.voices > 0;
        }
        self.mono = self.heard.frames.iter().map(|[left, right]| (left + right) / 2.0).collect();
        let blackman = |turn: f32| 0.42 - 0.5 * (TAU * turn).cos() + 0.08 * (2.0 * TAU * turn).cos();
        let windowed =
            self.mono.iter().enumerate().map(|(at, sample)| sample * blackman(at as f32 / HEARD_SAMPLES as f32));
        let mut spectrum = self.fft.make_output_vec();
        if self.fft.process(&mut windowed.collect::<Vec<_>>(), &mut spectrum).is_ok() {
            for (level, bin) in self.bins.iter_mut().zip(spectrum) {
                *level = decibels(bin.norm() / (0.21 * HEARD_SAMPLES as f32)).max(*level - 2.0 * fall).max(FLOOR);
            }
        }
        true
    }

    pub fn is_sounding(&self) -> bool {
        self.levels.iter().any(|level| *level > FLOOR)
    }

    /// A few cycles that start where the wave rises to its highest peak, so that a steady note stands still.
    fn cycles(&self) -> &[f32] {
        let period = ((self.heard.rate / hertz_of(self.key as f32)) as usize).clamp(8, HEARD_SAMPLES / 4);
        let length = ((period as f32 * CYCLES_SHOWN) as usize).min(HEARD_SAMPLES - 2 * period);
        let latest = HEARD_SAMPLES - length;
        let peak = (latest - period..latest).max_by(|&a, &b| self.mono[a].total_cmp(&self.mono[b])).unwrap_or(latest);
        let start = (peak - period..peak).rfind(|&at| self.mono[at] <= 0.0).unwrap_or(peak);
        &self.mono[start..start + length]
    }

    /// The highest level between two frequencies.
    fn level_between(&self, low: f32, high: f32) -> f32 {
        let [low, high] = [low, high].map(|hertz| hertz / self.heard.rate * HEARD_SAMPLES as f32);
        let level = |bin: usize| self.bins.get(bin).copied().unwrap_or(FLOOR);
        let between = egui::lerp(level(low as usize)..=level(low as usize + 1), low.fract());
        (low as usize + 1..=high as usize).map(level).fold(between, f32::max)
    }
}

impl Canvas<'_> {
    /// Keeps frames coming for as long as there is sound, and no longer.
    pub fn listen(&mut self) {
        self.session.host.listen(&mut self.view.output.heard);
        if self.view.output.follow(self.ui.input(|input| input.unstable_dt)) {
            self.ui.ctx().request_repaint_after_secs(FRAME_SECONDS);
        }
    }

    pub fn meter(&mut self, mut rect: Rect) {
        let count = rect.cut_left(38.0, 8.0);
        let voices = self.view.output.heard.voices;
        self.area(count, egui::Id::unique("voices"), Sense::hover(), Role::Status, &format!("{voices} voices"));
        let ink = if voices > 0 { theme::TEXT } else { theme::FAINT };
        self.text(count.center_top(), Align2::CENTER_TOP, &voices.to_string(), Type::Strong, ink);
        self.text(count.center_bottom(), Align2::CENTER_BOTTOM, "voices", Type::Tiny, theme::FAINT);

        let response = self.area(rect, egui::Id::unique("meter"), Sense::CLICK, Role::Meter, "Output level");
        self.tooltip(
            &response,
            "Output level",
            "The lamp lights once the output has passed 0 dBFS. Click to put it out.",
        );
        self.view.output.has_clipped &= !response.clicked();
        let mut bars = rect.middle(14.0);
        let lamp = if self.view.output.has_clipped { theme::ERROR } else { theme::CONTROL };
        self.painter().rect_filled(bars.cut_right(5.0, 3.0), 1.5, lamp);
        let x = |level: f32| egui::lerp(bars.x_range(), METER.share(level).clamp(0.0, 1.0));
        for (bar, level) in bars.rows::<2>(2.0).into_iter().zip(self.view.output.levels) {
            self.painter().rect_filled(bar, 1.5, theme::CONTROL);
            self.painter().rect_filled(
                bar.with_max_x(x(level)),
                1.5,
                if level > 0.0 { theme::ERROR } else { self.accent },
            );
        }
        for level in [-48.0, -36.0, -24.0, -12.0, 0.0] {
            self.painter().vline(x(level), bars.y_range(), Stroke::new(1.0, theme::BAR));
        }
    }

    pub fn scope(&self, well: Rect) {
        self.well(well);
        let cycles = self.view.output.cycles();
        let height = cycles.iter().fold(0.03_f32, |height, sample| height.max(sample.abs()));
        let x = Axis::Linear(0.0, (cycles.len() - 1) as f32);
        let plot = Plot { rect: well.shrink2(vec2(2.0, 8.0)), x, y: Axis::Linear(-height, height) };
        let points = cycles.iter().enumerate().map(|(at, sample)| plot.at(at as f32, *sample));
        let points = points.step_by(cycles.len().div_ceil(plot.rect.width() as usize * 2)).collect();
        self.curve(points, plot.rect.center().y);
        if !self.view.output.is_sounding() {
            self.caption(well, "Scope");
        }
    }

    pub fn spectrum(&self, well: Rect) {
        self.well(well);
        let rect = Rect::from_min_max(well.min + vec2(2.0, 4.0), pos2(well.right() - 2.0, well.bottom() - 15.0));
        let plot = Plot { rect, x: Axis::AUDIBLE, y: Axis::Linear(FLOOR, -6.0) };
        self.rule_frequencies(&plot);
        self.curve(self.spectrum_line(&plot), rect.bottom());
        if !self.view.output.is_sounding() {
            self.caption(well, "Spectrum");
        }
    }

    /// The output's spectrum across a plot's frequencies, at its own scale of level.
    pub fn spectrum_line(&self, plot: &Plot) -> Vec<egui::Pos2> {
        let step = plot.x.value(1.0 / plot.rect.width()) / plot.x.value(0.0);
        let plot = Plot { y: Axis::Linear(FLOOR, -6.0), ..*plot };
        plot.graph(|hertz| self.view.output.level_between(hertz, hertz * step))
    }
}
