//! The reverb's low and high cuts.

use std::f32::consts::{PI, SQRT_2};

use crate::dsp::{StereoTick, TICK};

/// Switching a filter in or out shifts phases, so it is faded.
const FADE_SECONDS: f32 = 0.02;
const AT_REST: f32 = 1e-7;

#[derive(Clone, Copy, PartialEq)]
pub enum Band {
    Low,
    High,
}

/// A second-order Butterworth filter in state-variable form, which can be swept.
pub struct Cut {
    band: Band,
    rate: f32,
    /// The two integrators of each channel.
    states: [[f32; 2]; 2],
    /// From 0, bypassed, to 1.
    share: f32,
}

impl Cut {
    pub fn new(band: Band, rate: f32) -> Self {
        Self { band, rate, states: [[0.0; 2]; 2], share: 0.0 }
    }

    /// Forgets the past, and is in or out at once.
    pub fn start(&mut self, on: bool) {
        (self.states, self.share) = ([[0.0; 2]; 2], f32::from(on));
    }

    pub fn is_at_rest(&self) -> bool {
        self.states.as_flattened().iter().all(|state| state.abs() < AT_REST)
    }

    /// The samples in which a filter at this frequency rings down from full level to rest.
    pub fn ringing(&self, hertz: f32) -> usize {
        (-AT_REST.ln() / (SQRT_2 * PI * hertz) * self.rate) as usize
    }

    pub fn process(&mut self, hertz: f32, on: bool, sound: &mut StereoTick) {
        if !on && self.share == 0.0 {
            return self.start(false);
        }
        let slope = if on { 1.0 } else { -1.0 } / (FADE_SECONDS * self.rate);
        let g = (PI * (hertz / self.rate).min(0.48)).tan();
        let scale = 1.0 / (1.0 + g * (g + SQRT_2));
        for index in 0..TICK {
            self.share = (self.share + slope).clamp(0.0, 1.0);
            for (samples, [first, second]) in sound.iter_mut().zip(&mut self.states) {
                let input = samples[index];
                let high = (input - *second - (g + SQRT_2) * *first) * scale;
                let middle = *first + g * high;
                let low = *second + g * middle;
                (*first, *second) = (middle + g * high, low + g * middle);
                samples[index] += self.share * (if self.band == Band::Low { high } else { low } - input);
            }
        }
    }
}
