//! Takes a DC offset out of a sound, and leaves the phases of its notes alone.
//!
//! The mean of each tick goes through two low-passes, and what comes out is subtracted. That changes a note at 100 Hz by
//! less than a hundredth. Switching it on or off only changes what the low-passes are fed, and so cannot click.

use std::f32::consts::TAU;

use super::TICK;
use super::frames::{Frame, Frames, Quad, QuadLine, quad};
use super::lanes::*;
use super::math::only;
use super::ramp::Line;

/// Of each low-pass, in hertz. An offset is 60 dB down after a fifth of a second.
const CORNER: f32 = 8.0;
/// After this many seconds without input, the low-passes are 140 dB down.
const SETTLING_TIME: f32 = 0.4;

/// The share of its way that a low-pass goes in a tick.
fn pace(rate: f32) -> f32 {
    (TAU * CORNER * TICK as f32 / rate).min(1.0)
}

/// Keeps the low-passes running for a while after they are switched off.
#[derive(Clone, Copy, Default)]
struct RunOn {
    seconds_left: f32,
}

impl RunOn {
    #[inline(always)]
    fn is_running(self) -> bool {
        self.seconds_left > 0.0
    }

    #[inline(always)]
    fn advance(&mut self, rate: f32, is_on: bool) {
        self.seconds_left = if is_on { SETTLING_TIME } else { self.seconds_left - TICK as f32 / rate };
    }
}

/// For sixteen voices.
#[derive(Clone, Copy, Default)]
pub struct VoiceOffset {
    poles: [Lanes; 2],
    run_on: RunOn,
}

impl VoiceOffset {
    #[inline(always)]
    pub fn remove<S: Span>(&mut self, simd: S, rate: f32, is_on: bool, fresh: Mask<S>, block: &mut Block) {
        if !self.run_on.is_running() {
            if !is_on {
                return;
            }
            self.poles = Default::default();
        }
        self.run_on.advance(rate, is_on);
        let first = only(!fresh, self.poles[0].load(simd));
        let second = only(!fresh, self.poles[1].load(simd));
        let rise = (first - second) * pace(rate);
        let mut offset = Line { value: second, slope: rise * (1.0 / TICK as f32) };
        let mut sum = splat(simd, 0.0);
        for sample in block {
            sum += sample.load(simd);
            sample.store(sample.load(simd) - offset.step());
        }
        let mean = sum * (f32::from(is_on) / TICK as f32);
        self.poles = [(mean - first).mul_add(pace(rate), first).into(), (second + rise).into()];
    }
}

/// For the four channels of an effect.
#[derive(Clone, Copy, Default)]
pub struct FrameOffset {
    poles: [Frame; 2],
    run_on: RunOn,
}

impl FrameOffset {
    #[inline(always)]
    pub fn remove<S: Simd>(&mut self, simd: S, rate: f32, is_on: bool, is_fresh: bool, frames: &mut Frames) {
        if is_fresh || !self.run_on.is_running() {
            *self = Self::default();
            if !is_on {
                return;
            }
        }
        self.run_on.advance(rate, is_on);
        let first = quad(simd, self.poles[0]);
        let second = quad(simd, self.poles[1]);
        let next = (first - second).mul_add(pace(rate), second);
        let mut offset = QuadLine::between(second, next);
        let mut sum = Quad::splat(simd, 0.0);
        for frame in frames {
            sum += quad(simd, *frame);
            *frame = (quad(simd, *frame) - offset.step()).to_array();
        }
        let mean = sum * (f32::from(is_on) / TICK as f32);
        self.poles = [(mean - first).mul_add(pace(rate), first).to_array(), next.to_array()];
    }
}
