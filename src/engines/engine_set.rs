//! Holds all six engines for one bank, and plays the one that is chosen.

use super::additive::{self, Additive};
use super::chebyshev::Chebyshev;
use super::dsf::Dsf;
use super::fm::Fm;
use super::iteration::Iteration;
use super::string::PluckedString;
use super::{Engine, EngineResources, Notes, Tick, VoiceSound};
use crate::dsp::delay::DelayLines;
use crate::dsp::lanes::{LANES, LaneSet, Span};
use crate::params::Sections;
use crate::params::voice::EngineKind;

pub struct EngineSet {
    fm: Fm,
    dsf: Dsf,
    string: PluckedString,
    additive: Additive,
    iteration: Iteration,
    chebyshev: Chebyshev,
    playing: Option<EngineKind>,
    /// The lanes whose notes started during skipped ticks. It is `None` if no tick has been skipped.
    missed: Option<LaneSet>,
    was_muted: bool,
}

/// The large buffers of an [`EngineSet`]. They hold nothing from one note to the next, and so can be swapped between
/// notes.
pub struct EngineMemory {
    strings: [DelayLines; 2],
    partials: additive::AdditiveVoices,
}

impl EngineMemory {
    /// Returns whether this engine uses any of these buffers.
    pub fn serves(kind: EngineKind) -> bool {
        matches!(kind, EngineKind::String | EngineKind::Additive)
    }

    /// Allocates the buffers, and commits the pages of only those that this engine uses.
    pub fn new(rate: f32, kind: Option<EngineKind>) -> Self {
        let mut memory = Self { strings: PluckedString::lines(rate), partials: additive::AdditiveVoices::default() };
        match kind {
            Some(EngineKind::String) => memory.strings.iter_mut().for_each(|lines| lines.pages.touch()),
            Some(EngineKind::Additive) => memory.partials.fill_to(LANES),
            _ => {}
        }
        memory
    }
}

impl EngineSet {
    pub fn new(rate: f32) -> Self {
        Self {
            fm: Fm::default(),
            dsf: Dsf::default(),
            string: PluckedString::new(rate),
            additive: Additive::default(),
            iteration: Iteration::default(),
            chebyshev: Chebyshev::default(),
            playing: None,
            missed: None,
            was_muted: false,
        }
    }

    /// Clears the state of all the engines, without allocating.
    pub fn reset(&mut self, rate: f32) {
        if self.playing.take().is_some() {
            self.fm = Fm::default();
            self.dsf = Dsf::default();
            self.string.reset(rate);
            self.additive.reset();
            self.iteration = Iteration::default();
            self.chebyshev = Chebyshev::default();
        }
        self.missed = None;
        self.was_muted = false;
    }

    pub fn swap_memory(&mut self, memory: &mut EngineMemory) {
        self.string.swap_lines(&mut memory.strings);
        std::mem::swap(&mut self.additive.voices, &mut memory.partials);
    }

    /// Skips a tick in which no note needs the engine.
    pub fn skip(&mut self, fresh: LaneSet) {
        self.missed = Some(self.missed.unwrap_or_default().or(fresh));
    }

    /// Renders one tick. When the choice of engine changes, the new one starts all the notes that are sounding.
    #[inline(never)]
    pub fn render<S: Span>(
        &mut self,
        simd: S,
        kind: EngineKind,
        tick: &Tick,
        resources: &mut EngineResources,
        out: &mut VoiceSound,
    ) {
        if self.playing.replace(kind) != Some(kind) {
            self.skip(LaneSet::ALL);
        }
        let notes;
        let mut tick = *tick;
        if let Some(missed) = self.missed.take() {
            notes = Notes { fresh: tick.notes.fresh.or(missed).and(tick.notes.live), ..*tick.notes };
            tick = Tick { notes: &notes, changed: Sections::ALL, ..tick };
        }
        if std::mem::replace(&mut self.was_muted, tick.is_muted) && !tick.is_muted {
            tick.changed = Sections::ALL;
        }
        match kind {
            EngineKind::Fm => self.fm.run(simd, &tick, resources, out),
            EngineKind::Dsf => self.dsf.run(simd, &tick, resources, out),
            EngineKind::String => self.string.run(simd, &tick, resources, out),
            EngineKind::Additive => self.additive.run(simd.whole(), &tick, resources, out),
            EngineKind::Iteration => self.iteration.run(simd, &tick, resources, out),
            EngineKind::Chebyshev => self.chebyshev.run(simd, &tick, resources, out),
        }
    }
}
