//! Six-operator FM.

mod algorithm;

pub use algorithm::Algorithm;

use super::{Engine, Shared, Sound, Tick};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::sin_pi;
use crate::dsp::phasor::{Phasor, half_turns};

#[derive(Default)]
pub struct Fm {
    phasor: Phasor,
}

impl Engine for Fm {
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, tick: &Tick, _: &mut Shared, out: &mut Sound) {
        let turns = tick.frequency.load(simd) * tick.get(simd, tick.params.fm.operators[0].ratio) / tick.rate;
        let mut sweep = self.phasor.advance(turns, TICK, tick.start(simd));
        for sample in &mut out.mid {
            *sample = sin_pi(half_turns(sweep.step())).into();
        }
    }
}
