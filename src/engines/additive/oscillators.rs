//! Sines by recurrence, restarted from the exact phase at every tick so that no error builds up.
//!
//! About the middle of the tick, sin(p + n w) is sin p cos n w, which is even in n, plus cos p sin n w, which is odd.
//! Each follows y(n + 1) = 2 cos w y(n) - y(n - 1) for only half a tick, and the two need not wait on each other.

use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{cos_pi_exact, sin_pi, sin_pi_exact};
use crate::dsp::phasor::half_turns;

/// The frequencies of sixteen sines.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub increment: Lanes<i32>,
    half_sine: Lanes,
    half_cosine: Lanes,
}

impl Step {
    #[inline(always)]
    pub fn new<S: Simd>(increment: Ints<S>) -> Self {
        let half = half_turns(increment) * 0.5;
        Self {
            increment: increment.into(),
            half_sine: sin_pi_exact(half).into(),
            half_cosine: cos_pi_exact(half).into(),
        }
    }
}

/// Sixteen sines during one tick.
#[derive(Clone, Copy, Default)]
pub struct Oscillators {
    /// The two parts, half a sample after the middle.
    even: Lanes,
    odd: Lanes,
    twice_cosine: Lanes,
    /// For the mid and the side channel: the amplitude at the middle of the tick, and its change in a sample.
    pub weights: [[Lanes; 2]; 2],
}

impl Oscillators {
    /// `phase` is that of the tick's first sample.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, phase: Ints<S>, step: &Step) {
        let (simd, increment) = (phase.simd, step.increment.load(phase.simd));
        let middle = half_turns(phase + (increment << (TICK / 2).ilog2()) - (increment >> 1));
        let half_sine = step.half_sine.load(simd);
        self.even = (sin_pi(middle) * step.half_cosine.load(simd)).into();
        self.odd = (sin_pi(middle + 0.5) * half_sine).into();
        self.twice_cosine = (half_sine * -4.0).mul_add(half_sine, 2.0).into();
    }

    #[inline(always)]
    pub fn slide<S: Simd>(&mut self, channel: usize, from: Floats<S>, to: Floats<S>) {
        let slope = (to - from) * (1.0 / TICK as f32);
        self.weights[channel] = [slope.mul_add((TICK - 1) as f32 / 2.0, from).into(), slope.into()];
    }
}

/// One tick of the sum of all the sines in a channel, as its two halves. Slopes count only if `is_sliding`.
#[inline(always)]
pub fn mix<S: Simd>(simd: S, groups: &[Oscillators], channel: usize, is_sliding: bool) -> [Lanes; 2] {
    let [mut even, mut odd] = [splat(simd, 0.0); 2];
    for weight in 0..1 + usize::from(is_sliding) {
        let (mut sums, mut rest) = ([[Lanes::ZERO; LANES]; 2], groups);
        // As many groups run at once as the registers hold, since each sample waits on the last.
        if S::f32s::LEN == 16 {
            rest = add::<S, 4>(simd, rest, [channel, weight], &mut sums);
        }
        add::<S, 1>(simd, rest, [channel, weight], &mut sums);
        let sums = [sum_rows(simd, &sums[0]), sum_rows(simd, &sums[1])];
        // A slope is odd in n, and so turns each part into the other.
        let distance = Lanes::COUNTING.load(simd) + 0.5;
        [even, odd] =
            if weight == 0 { sums } else { [sums[1].mul_add(distance, even), sums[0].mul_add(distance, odd)] };
    }
    [(even - odd).reverse().into(), (even + odd).into()]
}

/// Adds the groups' even and odd parts, N groups at a time, and returns those left over.
#[inline(always)]
fn add<'a, S: Simd, const N: usize>(
    simd: S,
    groups: &'a [Oscillators],
    [channel, weight]: [usize; 2],
    [even_sums, odd_sums]: &mut [[Lanes; LANES]; 2],
) -> &'a [Oscillators] {
    let (batches, rest) = groups.as_chunks::<N>();
    for batch in batches {
        let [mut even, mut odd, mut last_even, mut last_odd] = [[splat(simd, 0.0); N]; 4];
        for i in 0..N {
            let weight = batch[i].weights[channel][weight].load(simd);
            (even[i], odd[i]) = (batch[i].even.load(simd) * weight, batch[i].odd.load(simd) * weight);
            (last_even[i], last_odd[i]) = (even[i], -odd[i]);
        }
        for (even_sum, odd_sum) in even_sums.iter_mut().zip(odd_sums.iter_mut()) {
            let mut sums = [even_sum.load(simd), odd_sum.load(simd)];
            for i in 0..N {
                let turn = batch[i].twice_cosine.load(simd);
                sums = [sums[0] + even[i], sums[1] + odd[i]];
                (even[i], last_even[i]) = (even[i].mul_sub(turn, last_even[i]), even[i]);
                (odd[i], last_odd[i]) = (odd[i].mul_sub(turn, last_odd[i]), odd[i]);
            }
            (*even_sum, *odd_sum) = (sums[0].into(), sums[1].into());
        }
    }
    rest
}
