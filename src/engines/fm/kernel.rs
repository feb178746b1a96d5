//! The loops that run for every sample. Modulation is in half turns, as `sin_pi` takes it.
//!
//! An operator does a whole tick at a time. Its samples do not depend on each other, so the processor overlaps them.
//! Only the feedback loop has to wait for each sample.

use crate::dsp::TICK;
use crate::dsp::decimator::MOST_OVERSAMPLING;
use crate::dsp::lanes::*;
use crate::dsp::math::{sin_pi, to_floats};
use crate::dsp::phasor::{Sweep, phase_of};
use crate::dsp::ramp::Line;

const HALF_TURNS_PER_PHASE: f32 = 1.0 / (1u32 << 31) as f32;

/// The index of every sample of a tick. Reading these from memory saves the register that a counter would take.
static TIMES: [f32; TICK * MOST_OVERSAMPLING] = {
    let mut times = [0.0; _];
    let mut index = 0;
    while index < times.len() {
        times[index] = index as f32;
        index += 1;
    }
    times
};

/// An operator's phase and gain through one tick.
#[derive(Clone, Copy)]
pub struct Oscillator<S: Span> {
    pub sweep: Sweep<S>,
    pub gain: Line<S>,
}

impl<S: Span> Oscillator<S> {
    #[inline(always)]
    pub fn silent(simd: S) -> Self {
        let (phase, value) = (Ints::splat(simd, 0), splat(simd, 0.0));
        Self { sweep: Sweep { phase, increment: phase, slide: phase }, gain: Line { value, slope: value } }
    }

    #[inline(always)]
    fn angle(&mut self, modulation: Floats<S>) -> Floats<S> {
        to_floats(self.sweep.step()).mul_add(HALF_TURNS_PER_PHASE, modulation)
    }

    /// Writes the operator's output to `out`, or adds it if `add`. If `STAGGERED`, each lane is a sample later than the
    /// one before.
    #[inline(always)]
    pub fn run<const STAGGERED: bool>(self, modulation: Option<&[Lanes]>, out: &mut [Lanes], add: bool) {
        if add {
            self.run_rows::<STAGGERED, true>(modulation, out);
        } else {
            self.run_rows::<STAGGERED, false>(modulation, out);
        }
    }

    #[inline(always)]
    fn run_rows<const STAGGERED: bool, const ADD: bool>(mut self, modulation: Option<&[Lanes]>, out: &mut [Lanes]) {
        let simd = self.gain.value.simd;
        let rows = TIMES.iter().zip(out);
        match modulation {
            Some(modulation) => {
                for ((&row, out), modulation) in rows.zip(modulation) {
                    self.emit::<STAGGERED, ADD>(row, modulation.load(simd), out);
                }
            }
            None => {
                for (&row, out) in rows {
                    self.emit::<STAGGERED, ADD>(row, splat(simd, 0.0), out);
                }
            }
        }
    }

    /// Writes one row of output. The gain is computed from the sample's index, so that it rounds the same whether the
    /// lanes hold voices or samples.
    #[inline(always)]
    fn emit<const STAGGERED: bool, const ADD: bool>(&mut self, row: f32, modulation: Floats<S>, out: &mut Lanes) {
        let simd = modulation.simd;
        let time = if STAGGERED { Lanes::COUNTING.load(simd) + row * S::LANES as f32 } else { splat(simd, row) };
        let sine = sin_pi(self.angle(modulation));
        let gain = time.mul_add(self.gain.slope, self.gain.value);
        out.store(if ADD { sine.mul_add(gain, out.load(simd)) } else { sine * gain });
    }
}

/// Runs a stack of `N` operators, lowest first, whose lowest modulates the highest.
///
/// `history` is the lowest one's last two sines, and `feedback` times their sum is the modulation. Taking two puts a
/// zero at Nyquist, where a loop of one sample would ring. `input` modulates the lowest.
#[inline(always)]
pub fn run_loop<S: Span, const N: usize>(
    mut stack: [Oscillator<S>; N],
    mut feedback: Line<S>,
    history: &mut [Floats<S>; 2],
    input: Option<&[Lanes]>,
    out: &mut [Lanes],
    add: bool,
) {
    let [mut last, mut older] = *history;
    for (at, out) in out.iter_mut().enumerate() {
        let amount = feedback.step();
        // The input shifts the phase for this sample only, which keeps it out of the feedback's chain of dependent
        // operations.
        let shift = input.map(|input| phase_of(input[at].load(amount.simd) * 0.5));
        if let Some(shift) = shift {
            stack[0].sweep.phase += shift;
        }
        let mut sine = sin_pi(last.mul_add(amount, stack[N - 1].angle(older * amount)));
        for index in (0..N - 1).rev() {
            let modulation = sine * stack[index + 1].gain.step();
            sine = sin_pi(stack[index].angle(modulation));
        }
        if let Some(shift) = shift {
            stack[0].sweep.phase -= shift;
        }
        (last, older) = (sine, last);
        let sample = sine * stack[0].gain.step();
        out.store(if add { out.load(sine.simd) + sample } else { sample });
    }
    *history = [last, older];
}
