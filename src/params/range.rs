//! Maps between a parameter's value and its normalized value, from 0 to 1. Hosts store the normalized value, so a
//! released range must never change.

use super::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taper {
    Linear,
    /// Equal steps of the normalized value multiply the value by equal ratios.
    Logarithmic,
    /// The normalized value is raised to this power, which gives finer control near the minimum.
    Power(u8),
    /// The distance from the middle is cubed, which gives finer control near zero. The range must be symmetric about
    /// zero.
    Centred,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f32,
    pub max: f32,
    pub taper: Taper,
    pub unit: Unit,
}

impl Range {
    pub const AMOUNT: Self = Self::linear(0.0, 1.0, Unit::Plain);
    pub const SIGNED: Self = Self::linear(-1.0, 1.0, Unit::Plain);
    pub const TIME: Self = Self::power(0.0, 30.0, 4, Unit::Seconds);
    pub const ANGLE: Self = Self::linear(-180.0, 180.0, Unit::Degrees);

    pub const fn linear(min: f32, max: f32, unit: Unit) -> Self {
        Self { min, max, taper: Taper::Linear, unit }
    }

    pub const fn logarithmic(min: f32, max: f32, unit: Unit) -> Self {
        Self { min, max, taper: Taper::Logarithmic, unit }
    }

    pub const fn power(min: f32, max: f32, power: u8, unit: Unit) -> Self {
        Self { min, max, taper: Taper::Power(power), unit }
    }

    pub const fn centred(reach: f32, unit: Unit) -> Self {
        Self { min: -reach, max: reach, taper: Taper::Centred, unit }
    }

    pub fn normalize(&self, value: f32) -> f32 {
        let (min, max, value) = (f64::from(self.min), f64::from(self.max), f64::from(value.clamp(self.min, self.max)));
        let linear = (value - min) / (max - min);
        (match self.taper {
            Taper::Linear => linear,
            Taper::Logarithmic => (value / min).ln() / (max / min).ln(),
            Taper::Power(power) => linear.powf(1.0 / f64::from(power)),
            Taper::Centred => 0.5 + 0.5 * (value / max).cbrt(),
        }) as f32
    }

    pub fn denormalize(&self, normalized: f32) -> f32 {
        let (min, max, normalized) = (f64::from(self.min), f64::from(self.max), f64::from(normalized.clamp(0.0, 1.0)));
        (match self.taper {
            Taper::Linear => min + (max - min) * normalized,
            Taper::Logarithmic => min * (max / min).powf(normalized),
            Taper::Power(power) => min + (max - min) * normalized.powi(i32::from(power)),
            Taper::Centred => max * (2.0 * normalized - 1.0).powi(3),
        }) as f32
    }
}
