//! The trait for a sound source beside the engine.

use super::resources::SourceResources;
use crate::dsp::lanes::*;
use crate::dsp::ramp::Line;
use crate::engines::{Tick, VoiceSound};

/// A sound source other than the main engine, for sixteen voices. Each has its own level.
pub trait SoundSource {
    fn new(rate: f32) -> Self;

    /// Returns whether the source is patched into the engine. The choices of `engine.input` are frozen, so a new source
    /// either answers from a switch of its own or keeps this default.
    #[inline(always)]
    fn is_patched(_tick: &Tick) -> bool {
        false
    }

    /// Clears the source's state, without allocating.
    fn reset(&mut self, rate: f32);

    /// Overwrites `own` with one tick, before the envelope and level are applied. It renders nothing if the source is
    /// off, or is neither heard nor `is_patched` into the engine. `age` is each note's, in seconds, at the end of the
    /// tick. Implementations must be `#[inline(always)]`, and must return early when off.
    fn render<S: Span>(
        &mut self,
        tick: &Tick,
        age: Floats<S>,
        is_patched: bool,
        resources: &mut SourceResources,
        own: &mut VoiceSound,
    ) -> Played<S>;

    /// Mixes what it has rendered into the sources before it.
    #[inline(always)]
    fn mix<S: Span>(_tick: &Tick, level: Line<S>, own: &VoiceSound, out: &mut VoiceSound) {
        add(level, own, out);
    }
}

/// What a source reports after it has rendered one tick.
pub struct Played<S: Span> {
    /// The source's gain through the tick, including its envelope. It is `None` if the source has rendered nothing.
    pub level: Option<Line<S>>,
    /// The source's envelope at the end of the tick.
    pub envelope: Floats<S>,
    /// The lanes in which it will add nothing more.
    pub finished: LaneSet,
}

impl<S: Span> Played<S> {
    #[inline(always)]
    pub fn nothing(simd: S, finished: LaneSet) -> Self {
        Self { level: None, envelope: splat(simd, 0.0), finished }
    }
}

#[inline(always)]
pub fn is_heard<S: Span>(tick: &Tick, level: &Line<S>) -> bool {
    tick.any(level.value.simd_ne(0.0) | level.slope.simd_ne(0.0))
}

#[inline(never)]
pub fn add<S: Span>(gain: Line<S>, own: &VoiceSound, out: &mut VoiceSound) {
    outlined!(gain.value.simd, {
        let simd = gain.value.simd;
        if own.has_side && !std::mem::replace(&mut out.has_side, true) {
            silence(simd, &mut out.side);
        }
        let channels = [(&own.mid, &mut out.mid), (&own.side, &mut out.side)];
        for (from, to) in channels.into_iter().take(1 + usize::from(own.has_side)) {
            let mut gain = gain;
            for (from, to) in from.iter().zip(to) {
                to.store(from.load(simd).mul_add(gain.step(), to.load(simd)));
            }
        }
    })
}
