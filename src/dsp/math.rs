//! Elementary functions on lanes, as minimax polynomials.

use std::f32::consts::{FRAC_PI_2, LOG2_10};

use super::lanes::*;

/// Adding this to a number below 2^22 rounds it, and leaves the whole number in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

/// Polynomial coefficients in powers of x squared, for |x| up to 0.5. `SINE` and the more accurate `EXACT_SINE` give
/// sin(pi x) / x, and `COSINE` gives cos(pi x).
const SINE: [f32; 4] = [3.141_589_6, -5.167_368, 2.543_605_3, -0.558_397_05];
const EXACT_SINE: [f32; 5] = [std::f32::consts::PI, -5.167_71, 2.550_069_8, -0.598_242_16, 0.077_560_46];
const COSINE: [f32; 5] = [1.0, -4.934_795_4, 4.058_451, -1.332_093_8, 0.220_080_64];

/// Converts decibels to the base-2 logarithm of a gain.
pub const OCTAVES_PER_DECIBEL: f32 = LOG2_10 / 20.0;

#[inline(always)]
fn polynomial<S: Span, const N: usize>(x: Floats<S>, ascending: [f32; N]) -> Floats<S> {
    let mut sum = splat(x.simd, ascending[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, ascending[index]);
    }
    sum
}

#[inline(always)]
fn odd_sine<S: Span, const N: usize>(x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let rounded = x + ROUNDER;
    let rest = x - (rounded - ROUNDER);
    // Every whole half turn flips the sign.
    flip_sign(rest, rounded.to_bits() << 31) * polynomial(rest * rest, coefficients)
}

/// Negates x where `sign`, which is otherwise zero, has its top bit set.
#[inline(always)]
pub fn flip_sign<S: Span>(x: Floats<S>, sign: Ints<S>) -> Floats<S> {
    Floats::from_bits(x.to_bits() ^ sign)
}

/// sin(pi x), to a relative error of 1.2e-6, for |x| below 2^22.
#[inline(always)]
pub fn sin_pi<S: Span>(x: Floats<S>) -> Floats<S> {
    odd_sine(x, SINE)
}

/// Returns sin(pi x) and cos(pi x) for |x| up to 0.5. The cosine has an absolute error of 2e-7.
#[inline(always)]
pub fn sin_cos_pi<S: Span>(x: Floats<S>) -> [Floats<S>; 2] {
    let square = x * x;
    [x * polynomial(square, SINE), polynomial(square, COSINE)]
}

/// sin(pi x) to the last bit or two, for uses that magnify its error.
#[inline(always)]
pub fn sin_pi_exact<S: Span>(x: Floats<S>) -> Floats<S> {
    odd_sine(x, EXACT_SINE)
}

/// cos(pi x) for |x| up to 1, accurate near its zeros too.
#[inline(always)]
pub fn cos_pi_exact<S: Span>(x: Floats<S>) -> Floats<S> {
    let rest = -x.abs() + 0.5;
    rest * polynomial(rest * rest, EXACT_SINE)
}

/// tan(pi x) for x from 0 to below 0.5.
#[inline(always)]
pub fn tan_pi<S: Span>(x: Floats<S>) -> Floats<S> {
    sin_pi_exact(x) / cos_pi_exact(x)
}

/// (2^x - 1) / x for |x| up to 0.5.
#[inline(always)]
fn exp2_slope<S: Span>(x: Floats<S>) -> Floats<S> {
    polynomial(x, [std::f32::consts::LN_2, 0.240_226_5, 0.055_503_57, 0.009_618_03, 0.001_339_087_8, 0.000_154_702_15])
}

/// 2^x, with x held within -120 and 120.
#[inline(always)]
pub fn exp2<S: Span>(x: Floats<S>) -> Floats<S> {
    let x = x.max(-120.0).min(120.0);
    let rounded = x + ROUNDER;
    let rest = x - (rounded - ROUNDER);
    Floats::from_bits(exp2_slope(rest).mul_add(rest, 1.0).to_bits() + (rounded.to_bits() << 23))
}

/// 1 - 2^x, without cancellation near x = 0.
#[inline(always)]
pub fn one_minus_exp2<S: Span>(x: Floats<S>) -> Floats<S> {
    x.abs().simd_lt(0.5).select(-x * exp2_slope(x), -exp2(x) + 1.0)
}

/// The base-2 logarithm, with x held above 1e-30.
#[inline(always)]
pub fn log2<S: Span>(x: Floats<S>) -> Floats<S> {
    let bits = x.max(1e-30).to_bits();
    // The exponent is split off at sqrt(1/2), so that the mantissa lies on both sides of 1.
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = Floats::from_bits(bits - (exponent << 23));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    polynomial(s * s, [2.885_39, 0.961_798_8, 0.576_718_87, 0.431_652_52]).mul_add(s, to_floats(exponent))
}

/// The arctangent of x, which is not negative.
#[inline(always)]
pub fn atan<S: Span>(x: Floats<S>) -> Floats<S> {
    const TERMS: [f32; 8] = [
        0.999_999_9,
        -0.333_319_9,
        0.199_697_27,
        -0.140_194_95,
        0.099_143_274,
        -0.059_486_844,
        0.024_252_7,
        -0.004_693_354,
    ];
    let small = x.min(1.0) / x.max(1.0);
    let angle = small * polynomial(small * small, TERMS);
    x.simd_gt(1.0).select(-angle + FRAC_PI_2, angle)
}

#[inline(always)]
pub fn decibels_to_gain<S: Span>(decibels: Floats<S>) -> Floats<S> {
    exp2(decibels * OCTAVES_PER_DECIBEL)
}

#[inline(always)]
pub fn lerp<S: Span>(from: Floats<S>, to: Floats<S>, mix: impl Operand<Floats<S>, S>) -> Floats<S> {
    (to - from).mul_add(mix, from)
}

/// Clamps x to the range from 0 to 1.
#[inline(always)]
pub fn unit<S: Span>(x: Floats<S>) -> Floats<S> {
    x.max(0.0).min(1.0)
}

#[inline(always)]
pub fn to_floats<S: Span>(x: Ints<S>) -> Floats<S> {
    x.to_float()
}

/// Rounds towards zero.
#[inline(always)]
pub fn to_ints<S: Span>(x: Floats<S>) -> Ints<S> {
    x.to_int()
}

/// `value` in the lanes of `mask`, and zero in the others.
#[inline(always)]
pub fn only<S: Span>(mask: Mask<S>, value: Floats<S>) -> Floats<S> {
    mask.select(value, splat(value.simd, 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compares a function with its f64 reference, at every width. The error is relative to the result, or to `floor`
    /// if that is larger.
    macro_rules! check {
        ($function:ident, $reference:expr, $low:expr, $high:expr, $floor:expr, $tolerance:expr) => {
            let mut random = fastrand::Rng::with_seed(3);
            for width in Width::available() {
                for _ in 0..500 {
                    let input = Lanes(std::array::from_fn(|_| $low + ($high - $low) * random.f32()));
                    let output: Lanes = vectorized!(width, simd => $function(input.load(simd)).into());
                    for (x, y) in input.0.into_iter().zip(output.0) {
                        let expected: f64 = $reference(f64::from(x));
                        let error = (f64::from(y) - expected).abs() / expected.abs().max($floor);
                        assert!(error < $tolerance, "{} at {x} on {}: {error:e}", stringify!($function), width.name());
                    }
                }
            }
        };
    }

    fn near_cosine<S: Span>(x: Floats<S>) -> Floats<S> {
        sin_cos_pi(x)[1]
    }

    #[test]
    fn every_width_matches_f64() {
        use std::f64::consts::PI;
        check!(sin_pi, |x: f64| (PI * x).sin(), -40.0, 40.0, 1e-6, 1.2e-6);
        check!(sin_pi_exact, |x: f64| (PI * x).sin(), -40.0, 40.0, 1e-6, 2.5e-7);
        check!(cos_pi_exact, |x: f64| (PI * x).cos(), -1.0, 1.0, 0.3, 4e-7);
        check!(near_cosine, |x: f64| (PI * x).cos(), -0.5, 0.5, 1.0, 2e-7);
        check!(tan_pi, |x: f64| (PI * x).tan(), 0.0, 0.499, 1e-6, 5e-7);
        check!(exp2, f64::exp2, -100.0, 100.0, 0.0, 2e-7);
        check!(one_minus_exp2, |x: f64| 1.0 - x.exp2(), -2.0, 1.0, 0.0, 5e-7);
        check!(log2, f64::log2, 0.001, 20.0, 1e-3, 4e-7);
        check!(atan, f64::atan, 0.0, 8.0, 1e-6, 4e-7);
    }
}
