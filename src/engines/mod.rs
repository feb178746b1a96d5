//! The six ways of making a tone, behind one trait.

pub mod fm;
pub mod recording;
mod tick;

use std::sync::Arc;

pub use tick::{MOST_OVERRIDES, Notes, Overrides, Tick};

use crate::dsp::TICK;
use crate::dsp::decimator::{MOST_OVERSAMPLING, Oversampled};
use crate::dsp::lanes::*;

/// Sixteen voices of one engine. At its neutral settings an engine has the power of a sine of amplitude 1.
pub trait Engine {
    /// Overwrites `out.mid` with one tick. Must be `#[inline(always)]`.
    fn render<S: Simd>(&mut self, simd: S, tick: &Tick, shared: &mut Shared, out: &mut Sound);

    /// Renders with the processor's best instructions.
    #[inline(never)]
    fn run(&mut self, tick: &Tick, shared: &mut Shared, out: &mut Sound) {
        (out.has_side, out.finished) = (false, LaneSet::NONE);
        vectorized!(tick.width, simd => self.render(simd, tick, shared, out));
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

/// What all banks use in turn.
pub struct Shared {
    /// Working room, with nothing kept between calls.
    pub scratch: Box<[Oversampled; 6]>,
    /// The analysed note that the additive engine can play.
    pub recording: Option<Arc<recording::Recording>>,
}

impl Default for Shared {
    fn default() -> Self {
        Self { scratch: Box::new([[Lanes::ZERO; TICK * MOST_OVERSAMPLING]; 6]), recording: None }
    }
}
