//! A low-frequency oscillator in each lane.

use crate::dsp::lanes::*;
use crate::dsp::math::{to_floats, to_ints, unit};
use crate::dsp::random;
use crate::engines::Tick;
use crate::engines::wave::wave;
use crate::params::modulation::LfoMode;
use crate::synth::clock::{Clock, lfo_ids};

/// The fraction of a cycle is kept in this many bits, since f32 would stall at slow rates.
const FRACTION_BITS: u32 = 30;
const CYCLE: f32 = (1 << FRACTION_BITS) as f32;

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    cycles: Lanes<i32>,
    fraction: Lanes<i32>,
    due: u64,
}

impl Lfo {
    /// Moves the `number`th LFO to the end of the tick and returns its value. `age` is each note's, in seconds.
    #[inline(never)]
    pub fn advance<S: Simd>(&mut self, tick: &Tick, clock: &Clock, number: usize, age: Floats<S>) -> Floats<S> {
        outlined!(age.simd, {
            let (simd, ids) = (age.simd, lfo_ids(tick.params)[number]);
            let (delay, zero) = (tick.get(simd, ids.delay), Ints::splat(simd, 0));
            let shared = clock.shared_cycles(number, ids, tick.values);
            let has_missed = tick.has_missed(&mut self.due);
            if has_missed {
                let turns = (tick.notes.age.load(simd) - delay).max(0.0) * tick.get(simd, ids.rate);
                self.cycles = to_ints(turns).into();
                self.fraction = to_ints(turns.fract() * CYCLE).into();
            }
            // A retriggered LFO waits out its delay, and so always sets in at the start of its cycle.
            let running =
                if shared.is_some() { tick.seconds(simd) } else { (age - delay).max(0.0).min(tick.seconds(simd)) };
            let step = to_ints((tick.get(simd, ids.rate) * running).min(0.999) * CYCLE);
            let mut fraction = tick.fresh(simd).select(zero, self.fraction.load(simd)) + step;
            let mut cycles = tick.fresh(simd).select(zero, self.cycles.load(simd)) + (fraction >> FRACTION_BITS);
            fraction &= (1 << FRACTION_BITS) - 1;
            let mut seed = tick.notes.seed.load(simd);
            if let Some(shared) = shared {
                // A free LFO whose rate is modulated goes its own way in each voice, from where the shared one was.
                let strays = tick.choice(ids.mode) == LfoMode::Free && tick.overrides.get(ids.rate).is_some();
                let following = if strays && !has_missed { tick.notes.fresh } else { LaneSet::ALL }.mask(simd);
                let (whole, part) =
                    (shared.floor() as i64 as i32, ((shared - shared.floor()) * f64::from(CYCLE)) as i32);
                cycles = following.select(Ints::splat(simd, whole), cycles);
                fraction = following.select(Ints::splat(simd, part), fraction);
                seed = zero;
            }
            (self.cycles, self.fraction) = (cycles.into(), fraction.into());

            let place = to_floats(fraction).mul_add(1.0 / CYCLE, tick.get(simd, ids.phase) / 360.0);
            let seed = seed ^ random::seed(number as u32);
            let value = wave(tick.choice(ids.shape), seed, cycles + to_ints(place.floor()), place - place.floor());
            value * unit((age - delay) / tick.get(simd, ids.fade).max(1e-6))
        })
    }
}
