//! A faster path for a voice that is alone in its bank. It puts successive samples in the lanes, and so runs the same
//! kernel in far fewer steps.
//!
//! A bus then holds sample `row * S::LANES + lane` in each row and lane. Only the feedback loop cannot run that way.

use super::kernel::Oscillator;
use crate::dsp::lanes::*;
use crate::dsp::math::to_ints;
use crate::dsp::phasor::Sweep;
use crate::dsp::ramp::Line;

/// One lane's oscillator, with each lane a sample later than the one before.
#[inline(always)]
pub fn staggered<S: Span>(oscillator: &Oscillator<S>, lane: usize) -> Oscillator<S> {
    let Oscillator { sweep, gain } = oscillator;
    let simd = gain.value.simd;
    let time = Lanes::COUNTING.load(simd);
    let stride = S::LANES as i32;
    let slide = Ints::splat(simd, sweep.slide[lane]);
    let increment = to_ints(time) * slide + sweep.increment[lane];
    let slid = to_ints(time * (time - 1.0) * 0.5) * slide;
    Oscillator {
        sweep: Sweep {
            phase: to_ints(time) * sweep.increment[lane] + slid + sweep.phase[lane],
            increment: increment * stride + slide * (stride * (stride - 1) / 2),
            slide: slide * (stride * stride),
        },
        gain: Line { value: splat(simd, gain.value[lane]), slope: splat(simd, gain.slope[lane]) },
    }
}

/// Writes one lane of `samples` along the rows of a bus, or adds it if `add`.
#[inline(always)]
pub fn gather<S: Span>(simd: S, samples: &[Lanes], lane: usize, bus: &mut [Lanes], add: bool) {
    for (row, samples) in bus.iter_mut().zip(samples.chunks_exact(S::LANES)) {
        let mut gathered = Lanes::ZERO;
        for (place, sample) in gathered.0.iter_mut().zip(samples) {
            *place = sample[lane % LANES];
        }
        row.store(if add { row.load(simd) + gathered.load(simd) } else { gathered.load(simd) });
    }
}

/// Converts a bus back to the usual layout, with one row for each sample and that sample in every lane.
#[inline(always)]
pub fn spread<S: Span>(simd: S, bus: &mut [Lanes]) {
    for row in (0..bus.len() / S::LANES).rev() {
        let samples = bus[row].load(simd);
        for (lane, out) in bus[row * S::LANES..][..S::LANES].iter_mut().enumerate() {
            out.store(splat(simd, samples[lane]));
        }
    }
}
