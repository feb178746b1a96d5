//! The low-cut and high-cut filters of the reverb and the delay.

use std::f32::consts::{PI, SQRT_2};

use crate::dsp::StereoTick;
use crate::dsp::frames::{AT_REST, Frame, Frames};

/// Switching a filter in or out shifts phases, so it is faded.
const FADE_SECONDS: f32 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub enum CutKind {
    Low,
    High,
}

/// A second-order Butterworth filter in state-variable form, which can be swept.
pub struct Cut {
    band: CutKind,
    rate: f32,
    /// The two integrators.
    states: [Frame; 2],
    /// The mix, from 0 (bypassed) to 1 (fully filtered).
    mix: f32,
    /// The prewarped cutoff, tan(pi cutoff / rate), at the end of the last tick. It is `None` if the filter did not
    /// run.
    warp: Option<f32>,
}

impl Cut {
    pub fn new(band: CutKind, rate: f32) -> Self {
        Self { band, rate, states: Default::default(), mix: 0.0, warp: None }
    }

    /// Clears the filter, and switches it in or out without a fade.
    pub fn start(&mut self, on: bool) {
        self.states = Default::default();
        self.mix = f32::from(on);
        self.warp = None;
    }

    pub fn is_at_rest(&self) -> bool {
        self.states.as_flattened().iter().all(|state| state.abs() < AT_REST)
    }

    /// Returns how many samples the filter takes to ring down from full level to silence, with its cutoff at `hertz`.
    pub fn ringing(&self, hertz: f32) -> usize {
        (-AT_REST.ln() / (SQRT_2 * PI * hertz) * self.rate) as usize
    }

    pub fn process(&mut self, hertz: f32, on: bool, [left, right]: &mut StereoTick) {
        if !on && self.mix == 0.0 {
            return self.start(false);
        }
        let mut frames = std::array::from_fn(|index| [left[index], right[index], 0.0, 0.0]);
        self.process_frames(hertz, on, &mut frames);
        *left = frames.map(|frame| frame[0]);
        *right = frames.map(|frame| frame[1]);
    }

    pub fn process_frames(&mut self, hertz: f32, on: bool, frames: &mut Frames) {
        if !on && self.mix == 0.0 {
            return self.start(false);
        }
        let slope = if on { 1.0 } else { -1.0 } / (FADE_SECONDS * self.rate);
        let target = (PI * (hertz / self.rate).min(0.48)).tan();
        let mut g = self.warp.replace(target).unwrap_or(target);
        let warp_step = (target - g) / frames.len() as f32;
        let scale_for = |g: f32| 1.0 / (1.0 + g * (g + SQRT_2));
        let mut scale = scale_for(g);
        let [mut firsts, mut seconds] = self.states;
        let is_low_cut = self.band == CutKind::Low;
        for frame in frames {
            if warp_step != 0.0 {
                g += warp_step;
                scale = scale_for(g);
            }
            self.mix = (self.mix + slope).clamp(0.0, 1.0);
            for ((sample, first), second) in frame.iter_mut().zip(&mut firsts).zip(&mut seconds) {
                let high = (*sample - *second - (g + SQRT_2) * *first) * scale;
                let middle = *first + g * high;
                let low = *second + g * middle;
                *first = middle + g * high;
                *second = low + g * middle;
                *sample += self.mix * (if is_low_cut { high } else { low } - *sample);
            }
        }
        self.states = [firsts, seconds];
    }
}
