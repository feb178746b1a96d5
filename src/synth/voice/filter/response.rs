//! Turns a filter's parameters into the coefficients of its model.

use std::f32::consts::SQRT_2;

use crate::dsp::filter::{Coefficients, FilterShape};
use crate::dsp::ladder::{LadderCoefficients, Pass};
use crate::dsp::lanes::*;
use crate::dsp::math::{decibels_to_gain, exp2, tan_pi};
use crate::engines::Tick;
use crate::params::voice::{Filter, FilterModel, FilterType};

/// The cutoff is held below this fraction of the sample rate.
const HIGHEST: f32 = 0.49;
/// The most octaves by which the cutoff is raised. That takes the lowest cutoff to the limit at any rate, and cannot
/// overflow.
const MOST_OCTAVES: f32 = 20.0;
/// The Qs of a four-pole Butterworth filter's two halves.
const BUTTERWORTH: [f32; 2] = [0.541_196_1, 1.306_563];

pub enum FilterResponse<S: Span> {
    Off,
    Clean(Coefficients<Floats<S>>),
    Steep([Coefficients<Floats<S>>; 2]),
    /// The ladder's coefficients are for the oversampled rate.
    Ladder(LadderCoefficients<S>),
}

impl<S: Span> FilterResponse<S> {
    /// Computes the coefficients, with the cutoff moved by `semitones`.
    #[inline(always)]
    pub fn of(tick: &Tick, ids: &Filter, semitones: Floats<S>) -> Self {
        let simd = semitones.simd;
        let response = tick.choice(ids.response);
        let (shape, pass) = match response {
            FilterType::Off => return Self::Off,
            FilterType::LowPass => (FilterShape::LowPass, Pass::Low),
            FilterType::HighPass => (FilterShape::HighPass, Pass::High),
            FilterType::BandPass => (FilterShape::BandPass, Pass::Band),
            FilterType::Notch => (FilterShape::Notch, Pass::Band),
            FilterType::Peak => (FilterShape::Peak, Pass::Band),
            FilterType::LowShelf => (FilterShape::LowShelf, Pass::Low),
            FilterType::HighShelf => (FilterShape::HighShelf, Pass::High),
        };
        let octaves = (semitones * (1.0 / 12.0)).min(MOST_OCTAVES);
        let cutoff = ((tick.get(simd, ids.cutoff) * exp2(octaves)).max(2.0) * (1.0 / tick.rate)).min(HIGHEST);
        let q = tick.get(simd, ids.q);
        let model = tick.choice(ids.model).for_response(response);
        if model == FilterModel::Ladder {
            return Self::Ladder(LadderCoefficients::new(pass, tan_pi(cutoff / oversampling(tick) as f32), q));
        }
        let warp = tan_pi(cutoff);
        let damping = q.recip();
        if model == FilterModel::Clean {
            let a = decibels_to_gain(tick.get(simd, ids.gain) * 0.5);
            return Self::Clean(Coefficients::of(shape, warp, damping, a));
        }
        // Each half has half the gain. Only the second half of a low- or high-pass resonates.
        let a = decibels_to_gain(tick.get(simd, ids.gain) * 0.25);
        let [first, second] = match shape {
            FilterShape::LowPass | FilterShape::HighPass => {
                [splat(simd, 1.0 / BUTTERWORTH[0]), damping / (BUTTERWORTH[1] * SQRT_2)]
            }
            _ => [damping; 2],
        };
        Self::Steep([Coefficients::of(shape, warp, first, a), Coefficients::of(shape, warp, second, a)])
    }

    /// Returns the small-signal gain at this frequency.
    #[cfg(any(feature = "editor", test))]
    #[inline(always)]
    pub fn magnitude(&self, tick: &Tick, hertz: Floats<S>) -> Floats<S> {
        let turns = (hertz / tick.rate).min(0.4999);
        match self {
            Self::Off => splat(hertz.simd, 1.0),
            Self::Clean(only) => only.magnitude(tan_pi(turns)),
            Self::Steep([first, second]) => first.magnitude(tan_pi(turns)) * second.magnitude(tan_pi(turns)),
            Self::Ladder(ladder) => ladder.magnitude(tan_pi(turns / oversampling(tick) as f32)),
        }
    }
}

#[inline(always)]
pub fn oversampling(tick: &Tick) -> usize {
    tick.choice(tick.params.main.oversampling).factor()
}
