//! What the engines have in common about frequencies: the band that they keep to, and the partials that they report.

use crate::dsp::lanes::*;
use crate::dsp::math::unit;

pub const MIDDLE_C: f32 = 261.625_56;

/// Band-limited engines put nothing above this fraction of the sample rate.
pub const BAND_EDGE: f32 = 0.495;

/// Partials fade out over this fraction of the sample rate, just below the edge.
pub const BAND_FADE: f32 = 0.04;

/// The gain that takes a partial out before it passes Nyquist.
#[inline(always)]
pub fn band_fade<S: Span>(hertz: Floats<S>, rate: f32) -> Floats<S> {
    unit(hertz.mul_add(-1.0 / (BAND_FADE * rate), BAND_EDGE / BAND_FADE))
}

/// One line of a spectrum, for drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partial {
    pub hertz: f32,
    pub amplitude: f32,
}
