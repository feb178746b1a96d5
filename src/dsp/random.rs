//! Random numbers as hashes of a seed and a counter. They need no state, and a bounce always repeats exactly.

use super::lanes::*;
use super::math::lerp;
use super::phasor::half_turns;

/// 2^32 divided by the golden ratio. Its multiples are spread evenly over the 32-bit range.
const GOLDEN: i32 = 0x9e37_79b9_u32 as i32;
const MIXERS: [u32; 2] = [0x7feb_352d, 0x846c_a68b];

/// A well-mixed seed from a counter.
pub fn seed(counter: u32) -> i32 {
    let x = MIXERS.iter().fold(counter.wrapping_add(1), |x, mixer| (x ^ x >> 15).wrapping_mul(*mixer));
    (x ^ x >> 16) as i32
}

/// The `index`th number of each seed's sequence, over the whole range of 32 bits.
#[inline(always)]
pub fn bits<S: Span>(seed: Ints<S>, index: impl Operand<Ints<S>, S>) -> Ints<S> {
    let mut x = (index.to_vector(seed.simd) * GOLDEN) ^ seed;
    for mixer in MIXERS {
        x = (x ^ x.unsigned_shr(15)) * mixer as i32;
    }
    x ^ x.unsigned_shr(16)
}

/// Returns the `index`th number of each seed's sequence, uniform from -1 to 1.
#[inline(always)]
pub fn uniform<S: Span>(seed: Ints<S>, index: impl Operand<Ints<S>, S>) -> Floats<S> {
    half_turns(bits(seed, index))
}

/// Interpolates smoothly between the sequence's numbers, at `fraction` of the way from `index` to the next.
#[inline(always)]
pub fn smooth<S: Span>(seed: Ints<S>, index: Ints<S>, fraction: Floats<S>) -> Floats<S> {
    lerp(uniform(seed, index), uniform(seed, index + 1), fraction * fraction * fraction.mul_add(-2.0, 3.0))
}
