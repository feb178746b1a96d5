//! The six ways of making a tone, behind one trait.

pub mod additive;
pub mod chebyshev;
pub mod dsf;
mod edits;
mod engine_set;
pub mod fm;
pub mod iteration;
pub mod lfo;
mod overrides;
pub mod recording;
pub mod sample;
pub mod string;
#[cfg(test)]
mod tests;
mod tick;

use std::sync::Arc;

pub use edits::{Edits, NO_EDITS};
pub use engine_set::{EngineMemory, EngineSet};
pub use overrides::Overrides;
pub use tick::{Notes, Tick};

use crate::dsp::TICK;
use crate::dsp::decimator::{MOST_OVERSAMPLING, Oversampled};
use crate::dsp::lanes::*;
use crate::dsp::math::unit;

pub const MIDDLE_C: f32 = 261.625_56;
/// Band-limited engines put nothing above this share of the sample rate.
const BAND_EDGE: f32 = 0.495;
/// Partials fade out over this share of it, just below the edge.
const BAND_FADE: f32 = 0.04;

/// The gain that takes a partial out before it passes Nyquist.
#[inline(always)]
fn band_fade<S: Span>(hertz: Floats<S>, rate: f32) -> Floats<S> {
    unit(hertz.mul_add(-1.0 / (BAND_FADE * rate), BAND_EDGE / BAND_FADE))
}

/// One line of a spectrum, for drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partial {
    pub hertz: f32,
    pub amplitude: f32,
}

/// Sixteen voices of one engine. At its neutral settings an engine has the power of a sine of amplitude 1.
pub trait Engine {
    /// Overwrites `out.mid` with one tick, unless it is muted. Must be `#[inline(always)]`.
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut Sound);

    /// Compiles an engine once for each span.
    #[inline(never)]
    fn run<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut Sound) {
        out.has_side = false;
        out.finished = LaneSet::NONE;
        outlined!(simd, { self.render(simd, tick, resources, out) });
    }
}

/// One tick of sixteen voices. Left is mid minus side; right is mid plus side.
#[derive(Default)]
pub struct Sound {
    pub mid: Block,
    /// Meaningful only if `has_side`.
    pub side: Block,
    pub has_side: bool,
    /// Lanes that the engine will never sound again, so that their voices can be freed early.
    pub finished: LaneSet,
}

/// Another source's sound, on its way into an engine.
pub struct Input {
    pub is_patched: bool,
    /// Times `engine.input_level`. It is meaningful only while patched.
    pub sound: Block,
    /// Room for it at a higher rate, and for its sum with a modulator.
    raised: Oversampled,
    summed: Oversampled,
}

impl Default for Input {
    fn default() -> Self {
        Self { is_patched: false, sound: SILENT_BLOCK, raised: [Lanes::ZERO; _], summed: [Lanes::ZERO; _] }
    }
}

/// What all banks use in turn.
pub struct EngineResources {
    /// Working room, with nothing kept between calls.
    pub scratch: Box<[Oversampled; 6]>,
    pub additive: Box<additive::Scratch>,
    /// What is patched into the engine that is being rendered.
    pub input: Box<Input>,
    /// The analysed note that the additive engine can play.
    pub recording: Option<Arc<recording::PreparedRecording>>,
}

impl Default for EngineResources {
    fn default() -> Self {
        Self {
            scratch: Box::new([[Lanes::ZERO; TICK * MOST_OVERSAMPLING]; 6]),
            additive: Box::default(),
            input: Box::default(),
            recording: None,
        }
    }
}
