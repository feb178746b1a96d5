//! Randomness as a hash of a seed and a counter: no state to carry, and a bounce always repeats.

use fearless_simd::u32x16;

use super::lanes::*;
use super::math::lerp;
use super::phasor::half_turns;

/// 2^32 over the golden ratio: multiples of it are spread evenly.
const GOLDEN: i32 = 0x9e37_79b9_u32 as i32;
const MIXERS: [u32; 2] = [0x7feb_352d, 0x846c_a68b];

/// A well-mixed seed from a counter.
pub fn seed(counter: u32) -> i32 {
    let x = MIXERS.iter().fold(counter.wrapping_add(1), |x, mixer| (x ^ x >> 15).wrapping_mul(*mixer));
    (x ^ x >> 16) as i32
}

/// The `index`th number of each seed's sequence, over the whole range of 32 bits.
#[inline(always)]
pub fn bits<S: Simd>(seed: Ints<S>, index: impl SimdInto<Ints<S>, S>) -> Ints<S> {
    let mut x: u32x16<S> = ((index.simd_into(seed.simd) * GOLDEN) ^ seed).bitcast();
    for mixer in MIXERS {
        x = (x ^ (x >> 15)) * mixer;
    }
    (x ^ (x >> 16)).bitcast()
}

/// The same, uniform from -1 to 1.
#[inline(always)]
pub fn uniform<S: Simd>(seed: Ints<S>, index: impl SimdInto<Ints<S>, S>) -> Floats<S> {
    half_turns(bits(seed, index))
}

/// A curve through the sequence's numbers with no corners, at `fraction` of the way from `index` to the next.
#[inline(always)]
pub fn smooth<S: Simd>(seed: Ints<S>, index: Ints<S>, fraction: Floats<S>) -> Floats<S> {
    lerp(uniform(seed, index), uniform(seed, index + 1), fraction * fraction * fraction.mul_add(-2.0, 3.0))
}
