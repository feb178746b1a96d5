//! Sines by recurrence, restarted from the exact phase at every tick so that no error builds up.
//!
//! About the middle of the tick, sin(p + n w) is sin p cos n w, which is even in n, plus cos p sin n w, which is odd.
//! Each follows y(n + 1) = 2 cos w y(n) - y(n - 1) for only half a tick, and the two need not wait on each other.

use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{cos_pi_exact, flip_sign, sin_pi_exact};
use crate::dsp::phasor::{half_turns, sin_cos_to_a_sign};

/// The phase increments of sixteen sines, with the sine and cosine of half of each.
#[derive(Clone, Copy, Default)]
pub struct PhaseStep {
    pub increment: Lanes<i32>,
    half_sine: Lanes,
    half_cosine: Lanes,
}

impl PhaseStep {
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
    /// The even and odd parts of each sine, half a sample after the middle of the tick.
    even: Lanes,
    odd: Lanes,
    twice_cosine: Lanes,
    /// For the mid and the side channel: the amplitude at the middle of the tick, and its change per sample.
    pub weights: [[Lanes; 2]; 2],
}

impl Oscillators {
    /// Starts the recurrence for a tick whose first sample has this `phase`.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, phase: Ints<S>, step: &PhaseStep) {
        let simd = phase.simd;
        let increment = step.increment.load(phase.simd);
        let middle = phase + (increment << (TICK / 2).ilog2()) - (increment >> 1);
        let ([sine, cosine], sign) = sin_cos_to_a_sign(middle);
        let half_sine = step.half_sine.load(simd);
        self.even = flip_sign(sine * step.half_cosine.load(simd), sign & i32::MIN).into();
        self.odd = flip_sign(cosine * half_sine, sign & i32::MIN).into();
        self.twice_cosine = (half_sine * -4.0).mul_add(half_sine, 2.0).into();
    }

    #[inline(always)]
    pub fn slide<S: Simd>(&mut self, channel: usize, from: Floats<S>, to: Floats<S>) {
        let slope = (to - from) * (1.0 / TICK as f32);
        self.weights[channel] = [slope.mul_add((TICK - 1) as f32 / 2.0, from).into(), slope.into()];
    }
}

/// Working memory for the sums of the even and of the odd parts, at each distance from the middle of the tick. Where
/// sixteen lanes take several registers, their halves are added first.
pub type Sums = [[Lanes; LANES]; 2];
const EVEN: usize = 0;
const ODD: usize = 1;

/// Sums all the sines of one channel for a tick, and returns the tick's two halves. Only the first `sliding` groups
/// have their amplitudes ramped.
#[inline(always)]
pub fn mix<S: Simd>(simd: S, groups: &[Oscillators], channel: usize, sliding: usize, sums: &mut Sums) -> [Lanes; 2] {
    let [mut even, mut odd] = [splat(simd, 0.0); 2];
    for (weight, groups) in [groups, &groups[..sliding.min(groups.len())]].into_iter().enumerate() {
        if groups.is_empty() {
            break;
        }
        // As many sines run at once as the registers hold, since each sample waits on the last.
        let mut rest = groups;
        if S::registers() == 1 {
            while let Some((batch, later)) = rest.split_first_chunk::<4>() {
                add(simd, batch, [EVEN, ODD], [channel, weight], rest.len() == groups.len(), sums);
                rest = later;
            }
        } else if S::registers() == 2 {
            while let Some((batch, later)) = rest.split_first_chunk::<2>() {
                add(simd, batch, [EVEN], [channel, weight], rest.len() == groups.len(), sums);
                add(simd, batch, [ODD], [channel, weight], rest.len() == groups.len(), sums);
                rest = later;
            }
        }
        while let Some((batch, later)) = rest.split_first_chunk::<1>() {
            add(simd, batch, [EVEN, ODD], [channel, weight], rest.len() == groups.len(), sums);
            rest = later;
        }
        let totals = if S::registers() == 1 {
            [sum_rows(simd, &sums[EVEN]), sum_rows(simd, &sums[ODD])]
        } else {
            [sum_rows(Half(simd), &sums[EVEN]), sum_rows(Half(simd), &sums[ODD])]
        };
        // An amplitude ramp is odd in n, so it turns the even part into an odd one and the odd part into an even one.
        let distance = Lanes::COUNTING.load(simd) + 0.5;
        [even, odd] =
            if weight == 0 { totals } else { [totals[1].mul_add(distance, even), totals[0].mul_add(distance, odd)] };
    }
    [(even - odd).reverse().into(), (even + odd).into()]
}

/// Adds the given parts of N groups to the sums. If `is_first`, it overwrites the sums instead.
#[inline(always)]
fn add<S: Simd, const N: usize, const PARTS: usize>(
    simd: S,
    batch: &[Oscillators; N],
    parts: [usize; PARTS],
    [channel, weight]: [usize; 2],
    is_first: bool,
    sums: &mut Sums,
) {
    // These are each part's last two values. They take turns at being the newer one, so that nothing is copied.
    let mut values = [[[splat(simd, 0.0); N]; 2]; PARTS];
    for ([now, before], part) in values.iter_mut().zip(parts) {
        for (i, group) in batch.iter().enumerate() {
            let start = if part == EVEN { &group.even } else { &group.odd };
            now[i] = start.load(simd) * group.weights[channel][weight].load(simd);
            before[i] = if part == EVEN { now[i] } else { -now[i] };
        }
    }
    for pair in 0..LANES / 2 {
        for now in 0..2 {
            for (values, part) in values.iter_mut().zip(parts) {
                let mut sum = values[now][0];
                for i in 0..N {
                    if i > 0 {
                        sum += values[now][i];
                    }
                    values[1 - now][i] = values[now][i].mul_sub(batch[i].twice_cosine.load(simd), values[1 - now][i]);
                }
                let slot = &mut sums[part][2 * pair + now];
                if S::registers() == 1 {
                    accumulate(sum, is_first, slot);
                } else {
                    accumulate(sum.add_halves(), is_first, slot);
                }
            }
        }
    }
}

#[inline(always)]
fn accumulate<S: Span>(sum: Floats<S>, is_first: bool, slot: &mut Lanes) {
    slot.store(if is_first { sum } else { sum + slot.load(sum.simd) });
}
