//! The levels, the wave and the spectrum of what the synth is playing.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::pitch::key_to_hertz;
use crate::editor::host::{SNAPSHOT_FRAMES, SynthSnapshot};
use crate::editor::units::decibels;

/// The lowest level that is shown. This and all other levels here are in decibels.
pub const FLOOR: f32 = -96.0;
const FALL_PER_SECOND: f32 = 60.0;
const CYCLES_SHOWN: f32 = 3.0;

pub struct OutputMonitor {
    pub snapshot: SynthSnapshot,
    mono: Vec<f32>,
    /// The left and right peak levels, which fall back at a steady rate.
    pub levels: [f32; 2],
    pub has_clipped: bool,
    /// The lowest held key, or the last such key once all are up. The scope shows cycles of its pitch.
    key: u32,
    fft: Arc<dyn RealToComplex<f32>>,
    /// The level in each bin of the spectrum.
    bins: Vec<f32>,
}

impl Default for OutputMonitor {
    fn default() -> Self {
        Self {
            snapshot: SynthSnapshot::default(),
            mono: vec![0.0; SNAPSHOT_FRAMES],
            levels: [FLOOR; 2],
            has_clipped: false,
            key: 57,
            fft: RealFftPlanner::new().plan_fft_forward(SNAPSHOT_FRAMES),
            bins: vec![FLOOR; SNAPSHOT_FRAMES / 2 + 1],
        }
    }
}

impl OutputMonitor {
    /// Updates the levels and the spectrum from the snapshot, `seconds` after the last update. Returns whether anything
    /// is still moving, and so needs another frame.
    pub fn update(&mut self, seconds: f32) -> bool {
        let fall = FALL_PER_SECOND * seconds;
        for (level, peak) in self.levels.iter_mut().zip(self.snapshot.peaks) {
            *level = decibels(peak).max(*level - fall).max(FLOOR);
            self.has_clipped |= peak > 1.0;
        }
        if self.snapshot.keys_down != 0 {
            self.key = self.snapshot.keys_down.trailing_zeros();
        }
        if !self.is_sounding() {
            self.mono.fill(0.0);
            self.bins.fill(FLOOR);
            return self.snapshot.voices > 0;
        }
        self.mono = self.snapshot.frames.iter().map(|[left, right]| (left + right) / 2.0).collect();
        let blackman = |position: f32| 0.42 - 0.5 * (TAU * position).cos() + 0.08 * (2.0 * TAU * position).cos();
        let windowed =
            self.mono.iter().enumerate().map(|(at, sample)| sample * blackman(at as f32 / SNAPSHOT_FRAMES as f32));
        let mut spectrum = self.fft.make_output_vec();
        if self.fft.process(&mut windowed.collect::<Vec<_>>(), &mut spectrum).is_ok() {
            for (level, bin) in self.bins.iter_mut().zip(spectrum) {
                *level = decibels(bin.norm() / (0.21 * SNAPSHOT_FRAMES as f32)).max(*level - 2.0 * fall).max(FLOOR);
            }
        }
        true
    }

    pub fn is_sounding(&self) -> bool {
        self.levels.iter().any(|level| *level > FLOOR)
    }

    /// A few cycles that start where the wave rises to its highest peak, so that a steady note stands still.
    pub fn cycles(&self) -> &[f32] {
        let period = ((self.snapshot.rate / key_to_hertz(self.key as f32)) as usize).clamp(8, SNAPSHOT_FRAMES / 4);
        let length = ((period as f32 * CYCLES_SHOWN) as usize).min(SNAPSHOT_FRAMES - 2 * period);
        let latest = SNAPSHOT_FRAMES - length;
        let peak = (latest - period..latest).max_by(|&a, &b| self.mono[a].total_cmp(&self.mono[b])).unwrap_or(latest);
        let start = (peak - period..peak).rfind(|&at| self.mono[at] <= 0.0).unwrap_or(peak);
        &self.mono[start..start + length]
    }

    /// The spectrum's highest level between two frequencies in hertz.
    pub fn level_between(&self, low: f32, high: f32) -> f32 {
        let [low, high] = [low, high].map(|hertz| hertz / self.snapshot.rate * SNAPSHOT_FRAMES as f32);
        let level = |bin: usize| self.bins.get(bin).copied().unwrap_or(FLOOR);
        let between = level(low as usize) + (level(low as usize + 1) - level(low as usize)) * low.fract();
        (low as usize + 1..=high as usize).map(level).fold(between, f32::max)
    }
}
