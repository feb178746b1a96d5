//! The engine's LFO, which moves the pitch and the operators' levels in step.

use super::operator::is_stepped;
use crate::dsp::lanes::*;
use crate::dsp::phasor::{half_turns, phase_of};
use crate::engines::Tick;
use crate::engines::lfo::{Lfo, fade_in, wave};
use crate::params::fm::PhaseMode;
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
pub struct LfoOutput<S: Span> {
    pub semitones: Floats<S>,
    /// The amplitude modulation, from 0 at the wave's top to the full depth at its bottom.
    pub attenuation: Floats<S>,
}

#[derive(Clone, Copy, Default)]
pub struct FmLfo {
    lfo: Lfo,
    age: Lanes,
}

impl FmLfo {
    /// Advances to the end of this tick. Returns `None` while both depths are zero.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, simd: S, tick: &Tick) -> Option<LfoOutput<S>> {
        let ids = &tick.engines.fm.lfo;
        if !tick.notes.fresh.is_empty() {
            self.start(tick);
        }
        let seconds = tick.seconds(simd);
        // Unlike the voice's LFOs, it runs on through its delay.
        self.lfo.advance(phase_of(tick.get(simd, ids.rate) * seconds));
        let age = self.age.load(simd) + seconds;
        self.age = age.into();
        if !tick.in_use(ids.pitch) && !tick.in_use(ids.amplitude) {
            return None;
        }

        let fraction = half_turns(self.lfo.signed_phase(simd)).mul_add(0.5, 0.5);
        let (cycle, along) = self.lfo.ahead(fraction, tick.get(simd, ids.phase));
        let value = value(tick, cycle, along);
        let depth = fade_in(age, tick.get(simd, ids.delay), tick.get(simd, ids.fade));
        Some(LfoOutput {
            semitones: value * depth * tick.get(simd, ids.pitch),
            attenuation: value.mul_add(-0.5, 0.5) * depth * tick.get(simd, ids.amplitude),
        })
    }

    /// Starts the LFO for new notes. Its cycles are counted from the clock even when the phase is reset, so that random
    /// steps differ from note to note.
    fn start(&mut self, tick: &Tick) {
        let ids = &tick.engines.fm.lfo;
        for lane in tick.notes.fresh {
            let seconds = (tick.clock as f64 + f64::from(tick.notes.onset[lane])) / f64::from(tick.rate);
            let turns = seconds * f64::from(tick.get_lane(lane, ids.rate));
            let phase = if tick.choice(ids.restart) == PhaseMode::Free { turns.fract() } else { 0.0 };
            self.lfo.phase[lane] = ((phase - 0.5) * 2f64.powi(32)) as i32 ^ i32::MIN;
            self.lfo.cycles[lane] = turns as i64 as i32;
            self.age[lane] = 0.0;
        }
    }
}

#[inline(always)]
fn value<S: Span>(tick: &Tick, cycle: Ints<S>, along: Floats<S>) -> Floats<S> {
    let simd = along.simd;
    let ids = &tick.engines.fm.lfo;
    match (tick.choice(ids.shape), tick.choice(ids.restart)) {
        (LfoShape::SampleAndHold, _) if is_stepped(tick) => {
            let steps = Lanes::from(cycle).0.map(|cycle| f32::from(DX7_STEPS[cycle as usize % DX7_STEPS.len()]));
            Lanes(steps).load(simd) / 128.0
        }
        (shape, PhaseMode::Reset) => wave(shape, tick.notes.seed.load(simd), cycle, along),
        (shape, PhaseMode::Free) => wave(shape, Ints::splat(simd, 0), cycle, along),
    }
}
