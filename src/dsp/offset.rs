//! Removes a DC offset from a sound, without shifting the phases of its notes as a high-pass would.
//!
//! The mean of each tick goes through two low-passes, and their output is subtracted from the sound. That changes a
//! note at 100 Hz by less than 1%. Switching the removal on or off only changes the low-passes' input, and so cannot
//! click.
//!
//! The mean is weighted by a triangle that spans this tick and the last. A plain mean would let through a partial near
//! the rate of the ticks, which would then be subtracted as a tone near 0 Hz.

use std::f32::consts::TAU;

use super::TICK;
use super::frames::{Frame, Frames, Quad, QuadLine, quad};
use super::lanes::*;
use super::math::only;
use super::ramp::Line;

/// The cutoff of each low-pass, in hertz. An offset is 60 dB down after a fifth of a second.
const CORNER: f32 = 8.0;
/// After this many seconds without input, the low-passes are 140 dB down.
const SETTLING_TIME: f32 = 0.4;
/// The sum of the triangle's weights, which run from 0 up to `TICK` and down again.
const TRIANGLE_AREA: f32 = (TICK * TICK) as f32;

/// Returns the coefficient of a one-pole low-pass that is updated once a tick.
fn coefficient(rate: f32) -> f32 {
    (TAU * CORNER * TICK as f32 / rate).min(1.0)
}

/// Keeps the low-passes running for a while after they are switched off.
#[derive(Clone, Copy, Default)]
struct SettlingTimer {
    seconds_left: f32,
}

impl SettlingTimer {
    #[inline(always)]
    fn is_running(self) -> bool {
        self.seconds_left > 0.0
    }

    #[inline(always)]
    fn advance(&mut self, rate: f32, is_on: bool) {
        self.seconds_left = if is_on { SETTLING_TIME } else { self.seconds_left - TICK as f32 / rate };
    }
}

/// Removes the offset from each of sixteen voices.
#[derive(Clone, Copy, Default)]
pub struct VoiceOffset {
    poles: [Lanes; 2],
    /// The last tick's samples, added up under the triangle's rising side.
    rising: Lanes,
    settling: SettlingTimer,
}

impl VoiceOffset {
    #[inline(always)]
    pub fn remove<S: Span>(&mut self, simd: S, rate: f32, is_on: bool, fresh: Mask<S>, block: &mut Block) {
        if !self.settling.is_running() {
            if !is_on {
                return;
            }
            *self = Self::default();
        }
        self.settling.advance(rate, is_on);
        let first = only(!fresh, self.poles[0].load(simd));
        let second = only(!fresh, self.poles[1].load(simd));
        let rise = (first - second) * coefficient(rate);
        let mut offset = Line { value: second, slope: rise * (1.0 / TICK as f32) };
        let (mut sum, mut falling) = (splat(simd, 0.0), splat(simd, 0.0));
        for sample in block {
            sum += sample.load(simd);
            falling += sum;
            sample.store(sample.load(simd) - offset.step());
        }
        let mean = (only(!fresh, self.rising.load(simd)) + falling) * (f32::from(is_on) / TRIANGLE_AREA);
        self.rising = (sum * TICK as f32 - falling).into();
        self.poles = [(mean - first).mul_add(coefficient(rate), first).into(), (second + rise).into()];
    }
}

/// Removes the offset from each of an effect's four channels.
#[derive(Clone, Copy, Default)]
pub struct FrameOffset {
    poles: [Frame; 2],
    /// The last tick's samples, added up under the triangle's rising side.
    rising: Frame,
    settling: SettlingTimer,
}

impl FrameOffset {
    #[inline(always)]
    pub fn remove<S: Simd>(&mut self, simd: S, rate: f32, is_on: bool, is_fresh: bool, frames: &mut Frames) {
        if is_fresh || !self.settling.is_running() {
            *self = Self::default();
            if !is_on {
                return;
            }
        }
        self.settling.advance(rate, is_on);
        let first = quad(simd, self.poles[0]);
        let second = quad(simd, self.poles[1]);
        let next = (first - second).mul_add(coefficient(rate), second);
        let mut offset = QuadLine::between(second, next);
        let (mut sum, mut falling) = (Quad::splat(simd, 0.0), Quad::splat(simd, 0.0));
        for frame in frames {
            sum += quad(simd, *frame);
            falling += sum;
            *frame = (quad(simd, *frame) - offset.step()).to_array();
        }
        let mean = (quad(simd, self.rising) + falling) * (f32::from(is_on) / TRIANGLE_AREA);
        self.rising = (sum * TICK as f32 - falling).to_array();
        self.poles = [(mean - first).mul_add(coefficient(rate), first).to_array(), next.to_array()];
    }
}
