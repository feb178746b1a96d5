//! How key, velocity and the LFO act on an operator. Levels are in octaves, that is, doublings of amplitude.
//!
//! The curves are fitted to measurements of Dexed. With `stepped` they also move in the DX7's steps.

use std::f32::consts::LOG2_E;

use super::envelope::FLOOR;
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, lerp, to_ints};

pub const MIDDLE_C_KEY: f32 = 60.0;
/// The slowest of the DX7's envelope rates, in octaves a second. The others are simple multiples of it.
pub const SLOWEST_RATE: f32 = 0.042_053;
/// The DX7 scales by groups of three keys.
const GROUP: f32 = 3.0;
const GROUPS_PER_OCTAVE: f32 = 4.0;
/// The number of middle C's group, counted from the lowest group that rate scaling tells apart.
pub const MIDDLE_GROUP: f32 = 13.0;
const LEVEL_STEPS_PER_OCTAVE: f32 = 8.0;

/// Returns the change of level at a distance of `keys` from the break point, for a slope in dB an octave.
#[inline(always)]
pub fn key_level<S: Span>(keys: Floats<S>, slope: Floats<S>, curve: Floats<S>, stepped: bool) -> Floats<S> {
    let groups = if stepped { (keys / GROUP).round_ties_even() } else { keys / GROUP };
    // Dexed's bent curve is an eighth as steep for nine groups, exponential for the next thirteen, and then straight.
    let growth = exp2((groups.max(9.0).min(22.0) - 9.0) * (0.182 * LOG2_E));
    let bent = (groups.min(9.0) * 0.125).mul_add(growth, (groups - 22.0).max(0.0) * 1.93);
    let steps = lerp(groups, bent, curve) * slope * (OCTAVES_PER_DECIBEL * LEVEL_STEPS_PER_OCTAVE / GROUPS_PER_OCTAVE);
    (if stepped { steps.trunc() } else { steps }) / LEVEL_STEPS_PER_OCTAVE
}

/// The change of level at a velocity from 0 to 1, for a sensitivity of 8/7, in sixteenths of an octave.
#[inline(always)]
pub fn velocity_curve<S: Span>(velocity: Floats<S>, stepped: bool) -> Floats<S> {
    let velocity = if stepped { velocity.mul_add(63.5, 0.25).floor() / 63.5 } else { velocity };
    let (root, mut curve) = (velocity.max(0.0).sqrt(), splat(velocity.simd, 0.0));
    // A polynomial in the root of the velocity, fitted to Dexed's levels.
    for term in [-653.606_15, 1_661.702, -1_496.205_4, 481.396_9, 222.913_72, -201.382_98] {
        curve = curve.mul_add(root, term);
    }
    if stepped { curve.round_ties_even() } else { curve }
}

/// The change of level at a point of [`velocity_curve`].
#[inline(always)]
pub fn velocity_level<S: Span>(curve: Floats<S>, sensitivity: Floats<S>, stepped: bool) -> Floats<S> {
    let sixteenths = curve * sensitivity * 0.875;
    (if stepped { (sixteenths - 0.05).ceil() } else { sixteenths }) / 16.0
}

/// Returns the base-2 logarithm of how much faster a key's envelope runs than middle C's.
#[inline(always)]
pub fn key_speed<S: Span>(key: Floats<S>, scaling: Floats<S>, stepped: bool) -> Floats<S> {
    if stepped {
        let group = (((key - MIDDLE_C_KEY) / GROUP).floor() + MIDDLE_GROUP).max(0.0).min(31.0);
        ((scaling * group).floor() - (scaling * MIDDLE_GROUP).floor()) / GROUPS_PER_OCTAVE
    } else {
        (key.max(0.0).min(127.0) - MIDDLE_C_KEY) * scaling / 12.0
    }
}

/// Doubles a rate `doublings` times as the DX7 does, along a straight line from each power of two to the next.
#[inline(always)]
pub fn stepped_rate<S: Span>(rate: Floats<S>, doublings: Floats<S>) -> Floats<S> {
    // Adding to the bits of a float gives just that curve.
    let bits = (rate / SLOWEST_RATE).to_bits();
    Floats::from_bits(bits + to_ints(doublings * (1 << 23) as f32)) * SLOWEST_RATE
}

/// The detuning at a key, as a multiple of that at middle C. Fitted to Dexed's pitches.
#[inline(always)]
pub fn detune_scale<S: Span>(key: Floats<S>) -> Floats<S> {
    let octaves = (key.max(0.0).min(127.0) - MIDDLE_C_KEY) / 12.0;
    octaves.mul_add(0.124_51, 1.0) * exp2(octaves * -0.572)
}

/// Returns how many octaves the LFO lowers an operator at `level`. `attenuation` is the LFO's amplitude modulation
/// times the operator's sensitivity, from 0 to 1.
#[inline(always)]
pub fn tremolo<S: Span>(level: Floats<S>, attenuation: Floats<S>, sensitivity: Floats<S>, stepped: bool) -> Floats<S> {
    // Both constants are fitted to the depth of Dexed's amplitude modulation.
    const LEAST_FRACTION: f32 = 0.011_9;
    let growth = exp2(attenuation * (4.46 * LOG2_E));
    if stepped {
        // The DX7 lowers the level by a fraction of its distance to silence. That fraction is not quite zero even at
        // the LFO's top.
        (level - FLOOR).max(0.0) * (growth - (-sensitivity * 4.0 + 1.0).max(0.0)) * LEAST_FRACTION
    } else {
        (growth - 1.0) * (-FLOOR * LEAST_FRACTION)
    }
}
