//! Sines by recurrence, restarted from the exact phase at every tick so that no error builds up.

use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::sin_pi;
use crate::dsp::phasor::half_turns;

/// Sixteen sines in Reinsch's form, `rise += pull * value; value += rise`. Unlike the usual recurrence with
/// 2 cos w, it keeps its precision at low frequencies.
#[derive(Clone, Copy, Default)]
pub struct Oscillators {
    value: Lanes,
    rise: Lanes,
    pull: Lanes,
    amplitude: Lanes,
    slope: Lanes,
}

impl Oscillators {
    #[inline(always)]
    pub fn new<S: Simd>(phase: Ints<S>, increment: Ints<S>, from: Floats<S>, to: Floats<S>) -> Self {
        let (angle, half_step) = (half_turns(phase), half_turns(increment) * 0.5);
        let chord = crate::dsp::math::sin_pi_exact(half_step) * 2.0;
        let rise = chord * sin_pi(angle - half_step + 0.5);
        Self { value: sin_pi(angle).into(), rise: rise.into(), pull: (-chord * chord).into(), ..Self::default() }
            .with_amplitude(from, to)
    }

    #[inline(always)]
    pub fn with_amplitude<S: Simd>(self, from: Floats<S>, to: Floats<S>) -> Self {
        Self { amplitude: from.into(), slope: ((to - from) * (1.0 / TICK as f32)).into(), ..self }
    }
}

/// One tick of the sum of all the sines.
#[inline(always)]
pub fn mix<S: Simd>(simd: S, mut groups: &[Oscillators]) -> [f32; TICK] {
    let mut sums = Block::default();
    // As many groups run at once as the registers hold, since each sample waits on the last.
    if S::f32s::LEN == 16 {
        groups = add::<S, 4>(simd, groups, &mut sums);
    }
    if S::f32s::LEN >= 8 {
        groups = add::<S, 2>(simd, groups, &mut sums);
    }
    add::<S, 1>(simd, groups, &mut sums);
    sum_lanes(simd, &sums)
}

/// Adds the groups N at a time, and returns those left over.
#[inline(always)]
fn add<'a, S: Simd, const N: usize>(simd: S, groups: &'a [Oscillators], sums: &mut Block) -> &'a [Oscillators] {
    let (batches, rest) = groups.as_chunks::<N>();
    for batch in batches {
        let [mut value, mut rise, mut amplitude] = [[splat(simd, 0.0); N]; 3];
        for i in 0..N {
            (value[i], rise[i], amplitude[i]) =
                (batch[i].value.load(simd), batch[i].rise.load(simd), batch[i].amplitude.load(simd));
        }
        for slot in sums.iter_mut() {
            let mut sum = slot.load(simd);
            for i in 0..N {
                sum = value[i].mul_add(amplitude[i], sum);
                amplitude[i] += batch[i].slope.load(simd);
                rise[i] = value[i].mul_add(batch[i].pull.load(simd), rise[i]);
                value[i] += rise[i];
            }
            *slot = sum.into();
        }
    }
    rest
}
