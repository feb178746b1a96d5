//! The built-in spaces, after Fabbri and others: sparse reflections that thicken into decaying, coloured noise.

use std::f32::consts::{LN_10, PI};

use realfft::RealFftPlanner;

use super::rhythm::RhythmPattern;
use super::synthesis::{RATE, fade_out, noise};
use crate::dsp::convolver::StereoResponse;
use crate::dsp::resample::fold_start;
use crate::params::reverb::Space;

/// A response is computed until its slowest frequency has fallen this many times 60 dB.
const DECAYS_KEPT: f32 = 1.2;
const LONGEST_SECONDS: f32 = 42.0;
const NEPERS_IN_60_DB: f32 = 3.0 * LN_10;
const FRAME: usize = 2048;
const HOP: usize = FRAME / 2;

/// The controls of a built-in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuiltInSpace {
    pub space: Space,
    pub decay: f32,
    pub size: f32,
    pub damping: f32,
    pub color: f32,
    /// Only the rhythm space has a pattern.
    pub pattern: Option<RhythmPattern>,
}

/// What sets one space apart from another.
struct SpaceCharacter {
    /// The seconds until every sample has a reflection, at the middle size.
    thickening: f32,
    /// The time constant in seconds with which the sound builds up, at the middle size.
    swell: f32,
    /// How many times longer the bass rings than the middle.
    bass: f32,
    /// How much treble is lost for the same damping.
    absorption: f32,
    /// Where the treble starts to fall, in hertz.
    brightness: f32,
}

impl BuiltInSpace {
    fn character(&self) -> SpaceCharacter {
        let [thickening, swell, bass, absorption, brightness] = match self.space {
            Space::Room => [0.07, 0.001, 1.0, 1.0, 9000.0],
            Space::Hall => [0.25, 0.02, 1.25, 1.0, 7000.0],
            Space::Plate => [0.008, 0.003, 0.7, 0.4, 16_000.0],
            Space::Cathedral => [0.55, 0.05, 1.4, 1.8, 5000.0],
            Space::Rhythm => [0.0, 0.0, 1.0, 1.0, f32::INFINITY],
        };
        SpaceCharacter { thickening, swell, bass, absorption, brightness }
    }

    /// Returns how fast a frequency decays, as a multiple of the rate at 1 kHz. Air absorbs as the square of frequency.
    fn loss(&self, hertz: f32) -> f32 {
        let SpaceCharacter { bass, absorption, .. } = self.character();
        let loss = |hertz: f32| {
            let (low, high) = ((hertz / 250.0).powi(2), (hertz / 4000.0).powi(2));
            (low + 1.0 / bass) / (low + 1.0) * (1.0 + 4.0 * absorption * self.damping.powi(3) * high)
        };
        loss(hertz) / loss(1000.0)
    }

    /// Returns the gain of a frequency before it decays.
    fn color_gain(&self, hertz: f32) -> f32 {
        let tilt = ((hertz.hypot(100.0) / 1000.0).log2() * self.color / 20.0 * LN_10).exp();
        tilt / (hertz / self.character().brightness).hypot(1.0)
    }

    fn slowest_loss(&self) -> f32 {
        [0.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0].map(|hertz| self.loss(hertz)).into_iter().fold(1.0, f32::min)
    }

    pub fn seconds(&self) -> f32 {
        (DECAYS_KEPT * self.decay / self.slowest_loss()).min(LONGEST_SECONDS)
    }

    pub fn paths(&self) -> StereoResponse {
        let frames = (self.seconds() * RATE as f32) as usize;
        let mut straight = match &self.pattern {
            Some(pattern) => pattern.pulses(frames, self.size),
            None => [0, 1].map(|side| self.reflections(frames, side)),
        };
        let fall = (-f64::from(NEPERS_IN_60_DB * self.slowest_loss() / self.decay) / f64::from(RATE)).exp();
        for channel in &mut straight {
            let mut level = 1.0;
            for sample in channel.iter_mut() {
                *sample *= level as f32;
                level *= fall;
            }
            *channel = self.coloured(channel);
            fade_out(channel, frames / 20);
        }
        StereoResponse { straight, crossed: None }
    }

    /// Makes one side's reflections, before any decay. The chance of a reflection grows as the square of time. The
    /// fewer there are the stronger each is, so that the energy follows the decay from the start. The same random
    /// numbers serve at every setting, so that turning a control reshapes the room and does not replace it.
    fn reflections(&self, frames: usize, side: u32) -> Vec<f32> {
        let (character, scale) = (self.character(), 16f32.powf(self.size - 0.5));
        // These times are limited by the decay, or a large room would die away before it had built up.
        let thickening = (character.thickening * scale).min(self.decay / 4.0) * RATE as f32;
        let swell = (character.swell * scale).min(self.decay / 40.0) * RATE as f32;
        let first_seed = (2 * self.space as u32 + side) << 24;
        let mut samples: Vec<_> = (first_seed..).take(frames).map(noise).collect();
        for (index, sample) in samples.iter_mut().enumerate().take(thickening as usize) {
            let chance = (index as f32 / thickening).powi(2);
            let happens = noise(!first_seed - index as u32).abs() < chance;
            *sample = if happens { (0.4f32.copysign(*sample) + 0.33 * *sample) / chance.sqrt() } else { 0.0 };
        }
        for (index, sample) in samples.iter_mut().enumerate().take((10.0 * swell) as usize) {
            *sample *= 1.0 - (-(index as f32) / swell).exp();
        }
        samples
    }

    /// Filters the samples in overlapping frames. Each frequency gets its colour, and whatever decay it has beyond that
    /// of the slowest frequency.
    fn coloured(&self, samples: &[f32]) -> Vec<f32> {
        let mut planner = RealFftPlanner::<f32>::new();
        let (forward, inverse) = (planner.plan_fft_forward(FRAME), planner.plan_fft_inverse(FRAME));
        let (mut frame, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        let window: Vec<_> = (0..FRAME).map(|index| (PI * index as f32 / FRAME as f32).sin()).collect();
        let frequencies = (0..spectrum.len()).map(|bin| bin as f32 * RATE as f32 / FRAME as f32);
        let mut gains: Vec<_> = frequencies.clone().map(|hertz| self.color_gain(hertz) / FRAME as f32).collect();
        let slowest = self.slowest_loss();
        let nepers_a_hop = NEPERS_IN_60_DB / self.decay * HOP as f32 / RATE as f32;
        let falls: Vec<_> = frequencies.map(|hertz| ((slowest - self.loss(hertz)) * nepers_a_hop).exp()).collect();

        let mut input = [&[0.0; HOP], samples].concat();
        input.resize(input.len().next_multiple_of(HOP) + HOP, 0.0);
        let mut output = vec![0.0; input.len()];
        for start in (0..input.len() - HOP).step_by(HOP) {
            frame.iter_mut().zip(&input[start..]).zip(&window).for_each(|((to, from), window)| *to = from * window);
            forward.process(&mut frame, &mut spectrum).expect("the buffers are the plan's own");
            for ((bin, gain), fall) in spectrum.iter_mut().zip(&mut gains).zip(&falls) {
                *bin *= *gain;
                *gain *= fall;
            }
            inverse.process(&mut spectrum, &mut frame).expect("real gains keep the outer bins real");
            output[start..].iter_mut().zip(&frame).zip(&window).for_each(|((to, from), window)| *to += from * window);
        }
        fold_start(&mut output, HOP);
        output.truncate(samples.len());
        output
    }
}
