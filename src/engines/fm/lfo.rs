//! The engine's LFO, which moves the pitch and the operators' levels in step.

use super::operator::is_stepped;
use crate::dsp::lanes::*;
use crate::dsp::math::{to_ints, unit};
use crate::dsp::phasor::{half_turns, phase_of};
use crate::engines::Tick;
use crate::engines::wave::wave;
use crate::params::fm::Restart;
use crate::params::modulation::LfoShape;

/// The steps of sample and hold under the DX7's curves, from -128 to 127: a recurrence fitted to Dexed's output.
static DX7_STEPS: [i8; 128] = {
    let (mut steps, mut index) = ([1i8; 128], 1);
    while index < steps.len() {
        steps[index] = steps[index - 1].wrapping_mul(-77).wrapping_add(95);
        index += 1;
    }
    steps
};

/// What the LFO does in one tick.
#[derive(Clone, Copy)]
pub struct Movement<S: Simd> {
    pub semitones: Floats<S>,
    /// From 0 at the wave's top to the amplitude depth at its bottom.
    pub dip: Floats<S>,
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    /// Within the cycle, with 0 at the lowest integer, so that a plain comparison sees it wrap.
    phase: Lanes<i32>,
    cycles: Lanes<i32>,
    age: Lanes,
}

impl Lfo {
    /// Moves to the end of this tick. None while both depths are unused.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, tick: &Tick) -> Option<Movement<S>> {
        let ids = &tick.params.fm.lfo;
        if !tick.notes.fresh.is_empty() {
            self.start(tick);
        }
        let (seconds, before) = (tick.seconds(simd), self.phase.load(simd));
        let phase = before + phase_of(tick.get(simd, ids.rate) * seconds);
        let cycles = phase.simd_lt(before).select(self.cycles.load(simd) + 1, self.cycles.load(simd));
        let age = self.age.load(simd) + seconds;
        (self.phase, self.cycles, self.age) = (phase.into(), cycles.into(), age.into());
        if !tick.in_use(ids.pitch) && !tick.in_use(ids.amplitude) {
            return None;
        }

        let turns = half_turns(phase).mul_add(0.5, 0.5) + tick.get(simd, ids.phase) / 360.0;
        let value = value(tick, cycles + to_ints(turns.floor()), turns - turns.floor());
        let depth = unit((age - tick.get(simd, ids.delay)) / tick.get(simd, ids.fade).max(1e-6));
        Some(Movement {
            semitones: value * depth * tick.get(simd, ids.pitch),
            dip: value.mul_add(-0.5, 0.5) * depth * tick.get(simd, ids.amplitude),
        })
    }

    /// The cycles are counted from the clock even when the phase is reset, so that random steps do not repeat.
    fn start(&mut self, tick: &Tick) {
        let ids = &tick.params.fm.lfo;
        for lane in tick.notes.fresh {
            let seconds = (tick.clock as f64 + f64::from(tick.notes.onset[lane])) / f64::from(tick.rate);
            let turns = seconds * f64::from(tick.get_lane(lane, ids.rate));
            let phase = if tick.choice(ids.restart) == Restart::Free { turns.fract() } else { 0.0 };
            self.phase[lane] = ((phase - 0.5) * 2f64.powi(32)) as i32;
            (self.cycles[lane], self.age[lane]) = (turns as i64 as i32, 0.0);
        }
    }
}

#[inline(always)]
fn value<S: Simd>(tick: &Tick, cycle: Ints<S>, along: Floats<S>) -> Floats<S> {
    let (simd, ids) = (along.simd, &tick.params.fm.lfo);
    match (tick.choice(ids.shape), tick.choice(ids.restart)) {
        (LfoShape::SampleAndHold, _) if is_stepped(tick) => {
            let steps = Lanes::from(cycle).0.map(|cycle| f32::from(DX7_STEPS[cycle as usize % DX7_STEPS.len()]));
            Lanes(steps).load(simd) / 128.0
        }
        (shape, Restart::Reset) => wave(shape, tick.notes.seed.load(simd), cycle, along),
        (shape, Restart::Free) => wave(shape, Ints::splat(simd, 0), cycle, along),
    }
}
