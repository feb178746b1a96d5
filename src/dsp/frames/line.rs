//! A delay line of four-channel frames. Each tick is read from it before that tick's input is written.

use super::{Frame, Frames, QuadLine, SILENT_FRAMES, is_at_rest, quad};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::to_ints;

/// Fractional delays use Lagrange interpolation through this many samples. Its error is below -68 dB at a tenth of the
/// sample rate.
const POINTS: usize = 6;

pub struct FrameLine {
    /// A ring whose length is a power of two, followed by a copy of its first tick, so that no read has to wrap.
    frames: Box<[Frame]>,
    next: usize,
    /// How many frames have been written since the line was cleared. Anything older is read as silence.
    filled: usize,
    /// How many silent frames have been written since the last tick that had sound.
    quiet: usize,
}

impl FrameLine {
    /// The shortest delay, in samples.
    pub const SHORTEST: usize = TICK + POINTS / 2;

    pub fn new(longest: usize) -> Self {
        let mut frames = vec![[0.0; 4]; (longest + 2 * TICK).next_power_of_two() + TICK].into_boxed_slice();
        // Writing the memory here spares the audio thread a page fault.
        frames.fill(std::hint::black_box([0.0; 4]));
        Self { frames, next: 0, filled: TICK, quiet: usize::MAX }
    }

    fn length(&self) -> usize {
        self.frames.len() - TICK
    }

    pub fn clear(&mut self) {
        self.store(&SILENT_FRAMES);
        self.filled = TICK;
        self.quiet = usize::MAX;
    }

    /// Returns whether a tap at this delay, in samples, will still read any sound.
    pub fn holds_sound(&self, delay: usize) -> bool {
        self.quiet < delay + POINTS
    }

    #[inline(always)]
    fn store(&mut self, frames: &Frames) {
        let length = self.length();
        self.frames[self.next..][..TICK].copy_from_slice(frames);
        if self.next == 0 {
            self.frames[length..].copy_from_slice(frames);
        }
        self.next = (self.next + TICK) & (length - 1);
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, simd: S, frames: &Frames) {
        self.store(frames);
        self.filled = (self.filled + TICK).min(self.length());
        self.quiet = if is_at_rest(simd, frames) { self.quiet.saturating_add(TICK) } else { 0 };
    }

    /// Adds one tick of a tap to `out`. Its delay in samples is `whole`, plus an amount that ramps from `extra[0]` to
    /// `extra[1]`.
    #[inline(never)]
    pub fn add_tap<S: Simd>(&self, whole: usize, extra: [f32; 2], mut gain: QuadLine<S>, out: &mut Frames) {
        let simd = gain.value.simd;
        outlined!(simd, {
            let whole = whole.max(Self::SHORTEST);
            let wrap = self.length() - 1;
            if extra == [0.0; 2] {
                if whole <= self.filled {
                    let delayed = &self.frames[self.next.wrapping_sub(whole) & wrap..][..TICK];
                    for (out, frame) in out.iter_mut().zip(delayed) {
                        *out = quad(simd, *frame).mul_add(gain.step(), quad(simd, *out)).to_array();
                    }
                    return;
                }
                // The tap reaches further back than anything written since the line was cleared, so it reads only
                // silence.
                if whole >= self.filled + TICK {
                    return;
                }
            }
            for (half, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let place = Lanes::COUNTING.load(simd) + (half * LANES) as f32;
                let extra = place.mul_add((extra[1] - extra[0]) / TICK as f32, extra[0]);
                let extra = extra.max(Self::SHORTEST as f32 - whole as f32);
                let weights = lagrange(extra.ceil() - extra);
                let oldest = (to_ints(extra.ceil() - place) + (whole + POINTS / 2 - 1) as i32).to_array();
                for (index, out) in out.iter_mut().enumerate() {
                    let gain = gain.step();
                    let back = oldest[index] as usize;
                    if back <= self.filled {
                        let points = &self.frames[self.next.wrapping_sub(back) & wrap..][..POINTS];
                        let mut sum = quad(simd, points[0]) * weights[0][index];
                        for point in 1..POINTS {
                            sum = quad(simd, points[point]).mul_add(weights[point][index], sum);
                        }
                        *out = sum.mul_add(gain, quad(simd, *out)).to_array();
                    }
                }
            }
        })
    }
}

/// Returns the weights of the samples at -2 to 3, to interpolate at a point `x` from 0 to 1.
#[inline(always)]
fn lagrange<S: Simd>(x: Floats<S>) -> [Lanes; POINTS] {
    let [a, b, c, d, e, f] = [x + 2.0, x + 1.0, x, x - 1.0, x - 2.0, x - 3.0];
    let [early, middle, late] = [a * b, c * d, e * f];
    [
        (b * middle * late * (-1.0 / 120.0)).into(),
        (a * middle * late * (1.0 / 24.0)).into(),
        (d * early * late * (-1.0 / 12.0)).into(),
        (c * early * late * (1.0 / 12.0)).into(),
        (f * early * middle * (-1.0 / 24.0)).into(),
        (e * early * middle * (1.0 / 120.0)).into(),
    ]
}
