//! The trait that every engine implements, with its input, its output and its working memory.

use std::sync::Arc;

use super::Tick;
use super::additive::Scratch;
use super::recording::PreparedRecording;
use crate::dsp::TICK;
use crate::dsp::decimator::{MOST_OVERSAMPLING, Oversampled};
use crate::dsp::lanes::*;

/// Sixteen voices of one engine. At its neutral settings an engine has the power of a sine of amplitude 1.
pub trait Engine {
    /// Overwrites `out.mid` with one tick, unless the tick is muted. Implementations must be `#[inline(always)]`.
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound);

    /// Clears the output's flags, and calls `render` from a function that is compiled once for each [`Span`].
    #[inline(never)]
    fn run<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        out.has_side = false;
        out.finished = LaneSet::NONE;
        outlined!(simd, { self.render(simd, tick, resources, out) });
    }
}

/// One tick of sixteen voices. Left is mid minus side; right is mid plus side.
#[derive(Default)]
pub struct VoiceSound {
    pub mid: Block,
    /// The side channel is valid only if `has_side`.
    pub side: Block,
    pub has_side: bool,
    /// Lanes that the engine will never sound again, so that their voices can be freed early.
    pub finished: LaneSet,
}

/// Another source's sound, on its way into an engine.
pub struct PatchedInput {
    pub is_patched: bool,
    /// The source's sound times `engine.input_level`. It is valid only if `is_patched`.
    pub sound: Block,
    /// Buffers for that sound upsampled, and for its sum with an FM modulator.
    pub(super) raised: Oversampled,
    pub(super) summed: Oversampled,
}

impl Default for PatchedInput {
    fn default() -> Self {
        Self { is_patched: false, sound: SILENT_BLOCK, raised: [Lanes::ZERO; _], summed: [Lanes::ZERO; _] }
    }
}

/// The buffers and data that the engines of all banks use in turn.
pub struct EngineResources {
    /// Working memory, in which nothing is kept between calls.
    pub scratch: Box<[Oversampled; 6]>,
    pub additive: Box<Scratch>,
    /// What is patched into the engine that is being rendered.
    pub input: Box<PatchedInput>,
    /// The analysed note that the additive engine can play.
    pub recording: Option<Arc<PreparedRecording>>,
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
