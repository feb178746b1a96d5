//! The drive's curves, each with its integral.

use std::f32::consts::{FRAC_1_PI, LN_2, LOG2_E};

use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, log2, sin_pi_exact};
use crate::params::effects::DriveType;

/// The tube curve is a tanh whose input is offset by this much.
const BIAS: f32 = 0.5;
/// The value of tanh at that offset, and the inverse of its slope there.
const BIAS_HEIGHT: f32 = 0.462_117_16;
const BIAS_GAIN: f32 = 1.0 / (1.0 - BIAS_HEIGHT * BIAS_HEIGHT);

/// A curve's value (`height`) and integral at one input. The integral is `straight + rest`, where `straight` is
/// piecewise linear and `rest` is bounded. They are kept apart so that a difference of integrals is precise even far
/// from zero.
#[derive(Clone, Copy)]
pub struct CurvePoint<S: Simd> {
    pub input: Floats<S>,
    pub height: Floats<S>,
    pub straight: Floats<S>,
    pub rest: Floats<S>,
}

/// Evaluates a curve. Every curve passes through zero with a slope of 1, except that the rectifier's slope is -1 on its
/// negative side.
#[inline(always)]
pub fn point<S: Simd>(curve: DriveType, input: Floats<S>) -> CurvePoint<S> {
    let zero = splat(input.simd, 0.0);
    let size = input.abs();
    let (height, straight, rest) = match curve {
        DriveType::Off | DriveType::Hard => {
            let held = size.min(1.0);
            (held.copysign(input), size, held * held.mul_sub(0.5, 1.0))
        }
        DriveType::Soft => {
            let (height, rest) = tanh(size);
            (height.copysign(input), size, rest)
        }
        DriveType::Rectify => {
            let (height, rest) = tanh(size);
            (height, input, (-rest + LN_2).copysign(-input))
        }
        DriveType::Tube => {
            let biased = input + BIAS;
            let (_, rest) = tanh(biased.abs());
            // The biased tanh is computed by the addition theorem, which keeps quiet sound precise.
            let plain = tanh(size).0.copysign(input);
            let straight = biased.mul_add(-BIAS_HEIGHT, biased.abs()) * BIAS_GAIN;
            (plain / plain.mul_add(BIAS_HEIGHT, 1.0), straight, rest * BIAS_GAIN)
        }
        DriveType::Fold => {
            let half = sin_pi_exact(input * (0.5 * FRAC_1_PI));
            (sin_pi_exact(input * FRAC_1_PI), zero, half * half * 2.0)
        }
        DriveType::Zigzag => {
            let within = (input * 0.25).round_ties_even().mul_add(-4.0, input);
            let height = within.abs().min(-within.abs() + 2.0);
            let area = height * height * 0.5;
            (height.copysign(within), zero, within.abs().simd_le(1.0).select(area, -area + 1.0))
        }
    };
    CurvePoint { input, height, straight, rest }
}

/// tanh x, and ln(2 cosh x) - x, for x that is not negative.
#[inline(always)]
fn tanh<S: Simd>(x: Floats<S>) -> (Floats<S>, Floats<S>) {
    let fall = exp2(x * (-2.0 * LOG2_E));
    // Near zero 1 - fall would cancel.
    let square = x * x;
    let series = square.mul_add(2.0 / 15.0, -1.0 / 3.0).mul_add(square * x, x);
    (x.simd_lt(0.1).select(series, (-fall + 1.0) / (fall + 1.0)), log2(fall + 1.0) * LN_2)
}

/// Whether the curve turns a symmetric wave into one with an offset.
pub fn is_asymmetric(curve: DriveType) -> bool {
    matches!(curve, DriveType::Tube | DriveType::Rectify)
}
