//! Vibrato, tremolo and the matrix's LFOs: each restarted by its note, running free, or in tempo.

use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{to_floats, to_ints};
use crate::dsp::random;
use crate::engines::Tick;
use crate::engines::lfo::{Lfo, fade_in, wave};
use crate::params::modulation::LfoMode;
use crate::synth::clock::{Clock, lfo_ids};

/// Floats convert to signed integers, so only the top bits of the phase are used.
const USED_BITS: u32 = 30;
const SPARE_BITS: u32 = i32::BITS - USED_BITS;
const CYCLE: i32 = 1 << USED_BITS;

#[derive(Clone, Copy, Default)]
pub struct VoiceLfo {
    lfo: Lfo,
    easing: Easing,
    due: u64,
}

impl VoiceLfo {
    /// Returns whether the LFO ran in the last tick. Call it between ticks.
    pub fn is_running(&self, clock: &Clock) -> bool {
        self.due == clock.samples
    }

    /// Returns how many cycles a lane has made, modulo 1,200, so that an `f32` keeps the fraction precise.
    pub fn cycles(&self, lane: usize) -> f32 {
        self.lfo.cycles[lane].rem_euclid(1200) as f32 + (self.lfo.phase[lane] as u32 >> 8) as f32 / (1 << 24) as f32
    }

    /// Moves the `number`th LFO to the end of the tick and returns its value. `age` is each note's, in seconds.
    #[inline(never)]
    pub fn advance<S: Span>(&mut self, tick: &Tick, clock: &Clock, number: usize, age: Floats<S>) -> Floats<S> {
        outlined!(age.simd, {
            let simd = age.simd;
            let ids = lfo_ids(tick.params)[number];
            let delay = tick.get(simd, ids.delay);
            let zero = Ints::splat(simd, 0);
            let shared = clock.shared_cycles(number, ids, tick.values);
            let has_missed = tick.has_missed(&mut self.due);
            if has_missed {
                let turns = (tick.notes.age.load(simd) - delay).max(0.0) * tick.get(simd, ids.rate);
                self.lfo = Lfo { cycles: to_ints(turns).into(), phase: to_phase(turns.fract()).into() };
            }
            self.lfo.set(tick.fresh(simd), zero, zero);
            // A retriggered LFO waits out its delay, and so always sets in at the start of its cycle.
            let running =
                if shared.is_some() { tick.seconds(simd) } else { (age - delay).max(0.0).min(tick.seconds(simd)) };
            self.lfo.advance(to_phase((tick.get(simd, ids.rate) * running).min(0.999)));
            let mut seed = tick.notes.seed.load(simd);
            if let Some(shared) = shared {
                // A free LFO whose rate is modulated runs separately in each voice, starting from the common phase.
                let strays = tick.choice(ids.mode) == LfoMode::Free && tick.overrides.get(ids.rate).is_some();
                let following = if strays && !has_missed { tick.notes.fresh } else { LaneSet::ALL }.mask(simd);
                let part = ((shared - shared.floor()) * f64::from(CYCLE)) as i32;
                // For a count just below zero, the fraction rounds up to a whole cycle, which is carried over here.
                let whole = (shared.floor() as i64 as i32).wrapping_add(part >> USED_BITS);
                self.lfo.set(following, Ints::splat(simd, whole), Ints::splat(simd, part << SPARE_BITS));
                seed = zero;
            }

            let (cycle, along) = self.lfo.ahead(to_fraction(self.lfo.phase.load(simd)), tick.get(simd, ids.phase));
            let value = wave(tick.choice(ids.shape), seed ^ random::seed(number as u32), cycle, along);
            let value = value * fade_in(age, delay, tick.get(simd, ids.fade));
            if has_missed {
                self.easing.start_from(value);
            }
            let settings = [ids.shape.id, ids.mode.id, ids.rate, ids.division.id, ids.phase, ids.delay, ids.fade];
            tick.ease(&mut self.easing, tick.edits.has_jump(&settings), value)
        })
    }
}

#[inline(always)]
fn to_phase<S: Span>(fraction: Floats<S>) -> Ints<S> {
    to_ints(fraction * CYCLE as f32) << SPARE_BITS
}

#[inline(always)]
fn to_fraction<S: Span>(phase: Ints<S>) -> Floats<S> {
    to_floats((phase >> SPARE_BITS) & (CYCLE - 1)) * (1.0 / CYCLE as f32)
}
