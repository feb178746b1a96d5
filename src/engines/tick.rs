//! What an engine is told about one tick of one bank of sixteen voices.

use super::Edits;
use super::overrides::Overrides;
use crate::dsp::TICK;
use crate::dsp::adsr::{Adsr, AdsrShape};
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::only;
use crate::dsp::phasor::Start;
use crate::params::modulation::Envelope;
use crate::params::{Choice, ChoiceId, EngineParams, Id, Params, Section, Sections, Values};

/// The notes in a bank. Lanes that are not live hold leftovers or zeros. What is computed for them is thrown away,
/// but must be finite at every step.
#[derive(Clone, Copy, Default)]
pub struct Notes {
    pub live: LaneSet,
    /// Lanes that start in this tick. Whatever an engine remembers for them must be set afresh.
    pub fresh: LaneSet,
    /// Lanes whose key or pedal is still down.
    pub held: LaneSet,
    /// For a fresh lane, the sample of the tick on which it starts; otherwise 0. Earlier samples are silenced.
    pub onset: Lanes,
    /// Seconds from the note's start to this tick's, and for how many of them it was held.
    pub age: Lanes,
    pub held_for: Lanes,
    /// The MIDI note number, plus the voice's transposition, for keyboard scaling.
    pub key: Lanes,
    /// The key's own frequency in the tuning, with glide, and without bend, transposition or detune.
    pub key_frequency: Lanes,
    /// The velocity from 0 to 1, after the velocity curve.
    pub velocity: Lanes,
    /// A random seed that differs for every note and unison copy, and repeats in every bounce.
    pub seed: Lanes<i32>,
    /// The phase at which oscillators start. It is zero, except that unison copies after the first may get random
    /// phases, so that they do not start in step.
    pub start_phase: Lanes<i32>,
}

impl Notes {
    /// Copies the note in one of another bank's lanes into this bank's first lane.
    pub fn copy_to_first(&mut self, other: &Self, lane: usize) {
        self.fresh.set(0, other.fresh.contains(lane));
        self.held.set(0, other.held.contains(lane));
        self.onset[0] = other.onset[lane];
        self.age[0] = other.age[lane];
        self.held_for[0] = other.held_for[lane];
        self.key[0] = other.key[lane];
        self.velocity[0] = other.velocity[lane];
        self.seed[0] = other.seed[lane];
    }
}

/// Everything that an engine reads in one tick: the parameters, the notes and their pitches.
#[derive(Clone, Copy)]
pub struct Tick<'a> {
    pub width: Width,
    /// The sample rate, in hertz.
    pub rate: f32,
    /// Samples since the synth was reset, at the start of this tick.
    pub clock: u64,
    pub params: &'static Params,
    /// The set of controls that an engine plays from. An engine must find its own parameters only here.
    pub engines: &'a EngineParams,
    pub values: &'a Values,
    pub overrides: &'a Overrides,
    /// The parameter sections in which a value differs from the last tick's. All count as changed when any lane is
    /// fresh.
    pub changed: Sections,
    pub edits: &'a Edits,
    pub notes: &'a Notes,
    /// The pitch in hertz at the end of this tick, including every bend and modulation. It lies between 0.01 and
    /// 100,000.
    pub frequency: &'a Lanes,
    /// Whether this tick's output will go unheard. An engine must still keep time, but should skip computing samples.
    pub is_muted: bool,
}

impl Tick<'_> {
    /// A parameter's value in each lane, smoothed and modulated.
    #[inline(always)]
    pub fn get<S: Span>(&self, simd: S, id: Id) -> Floats<S> {
        match self.overrides.get(id) {
            Some(lanes) => lanes.load(simd),
            None => splat(simd, self.values[id]),
        }
    }

    /// Returns a parameter's value in one lane, smoothed and modulated.
    #[inline(always)]
    pub fn get_lane(&self, lane: usize, id: Id) -> f32 {
        self.overrides.get(id).map_or(self.values[id], |lanes| lanes[lane])
    }

    #[inline(always)]
    pub fn choice<T: Choice>(&self, choice: ChoiceId<T>) -> T {
        self.values.choice(choice)
    }

    /// False if the parameter is zero and nothing modulates it, so that what it scales can be skipped.
    #[inline(always)]
    pub fn in_use(&self, id: Id) -> bool {
        self.values[id] != 0.0 || self.overrides.get(id).is_some()
    }

    #[inline(always)]
    pub fn changed(&self, section: Section) -> bool {
        self.changed.contains(section)
    }

    /// Whether the mask is true in any live lane.
    #[inline(always)]
    pub fn any<S: Span>(&self, mask: Mask<S>) -> bool {
        !LaneSet::of(mask).and(self.notes.live).is_empty()
    }

    /// The greatest value in a live lane, and at least zero.
    #[inline(always)]
    pub fn greatest<S: Span>(&self, value: Floats<S>) -> f32 {
        only(self.notes.live.mask(value.simd), value).reduce_max().max(0.0)
    }

    #[inline(always)]
    pub fn fresh<S: Span>(&self, simd: S) -> Mask<S> {
        self.notes.fresh.mask(simd)
    }

    #[inline(always)]
    pub fn start<S: Span>(&self, simd: S) -> Start<S> {
        Start { fresh: self.fresh(simd), phase: self.notes.start_phase.load(simd), sample: self.notes.onset.load(simd) }
    }

    /// Returns how many seconds this tick lasts for each lane. That is less for a note that starts within the tick.
    #[inline(always)]
    pub fn seconds<S: Span>(&self, simd: S) -> Floats<S> {
        (-self.notes.onset.load(simd) + TICK as f32) * (1.0 / self.rate)
    }

    /// Returns whether a part that is skipped while unused has missed ticks of notes that are still sounding. The part
    /// keeps `due`, which this sets to the clock of the next tick.
    #[inline(always)]
    pub fn has_missed(&self, due: &mut u64) -> bool {
        let was_due = std::mem::replace(due, self.clock + TICK as u64);
        was_due != self.clock && !self.notes.live.without(self.notes.fresh).is_empty()
    }

    /// Returns a control signal's value for this tick. After a setting that shapes the signal `has_jumped`, the value
    /// is smoothed for a moment.
    #[inline(always)]
    pub fn ease<S: Span>(&self, easing: &mut Easing, has_jumped: bool, value: Floats<S>) -> Floats<S> {
        let starting = if has_jumped { self.notes.live } else { LaneSet::NONE };
        easing.follow(value, starting, self.notes.fresh, TICK as f32 / self.rate)
    }

    /// Moves an envelope to the end of this tick, and returns its level.
    #[inline(never)]
    pub fn envelope<S: Span>(&self, simd: S, state: &mut Adsr, ids: &Envelope) -> Floats<S> {
        outlined!(simd, {
            let shape = AdsrShape {
                attack: self.get(simd, ids.attack),
                decay: self.get(simd, ids.decay),
                sustain: self.get(simd, ids.sustain),
                release: self.get(simd, ids.release),
                attack_curve: self.get(simd, ids.attack_curve),
                decay_curve: self.get(simd, ids.decay_curve),
                release_curve: self.get(simd, ids.release_curve),
            };
            if self.has_missed(&mut state.due) {
                state.catch_up(shape, self.notes.held_for.load(simd), self.notes.age.load(simd));
            }
            let level = state.advance(shape, self.seconds(simd), self.notes.fresh, self.notes.held);
            let timing = [ids.attack, ids.decay, ids.release, ids.attack_curve, ids.decay_curve, ids.release_curve];
            self.ease(&mut state.easing, self.edits.has_jump(&timing), level)
        })
    }

    /// Returns an envelope times the parameter `amount`. The envelope is skipped while the amount is unused.
    #[inline(always)]
    pub fn scaled_envelope<S: Span>(&self, simd: S, state: &mut Adsr, ids: &Envelope, amount: Id) -> Floats<S> {
        if self.in_use(amount) { self.envelope(simd, state, ids) * self.get(simd, amount) } else { splat(simd, 0.0) }
    }

    /// Silences the samples before each fresh lane's onset. The block may be oversampled.
    #[inline(always)]
    pub fn silence_before_onset<S: Span>(&self, simd: S, samples: &mut [Lanes]) {
        if !self.notes.fresh.is_empty() {
            let onset = self.notes.onset.load(simd) * (samples.len() / TICK) as f32;
            for (index, sample) in samples.iter_mut().enumerate() {
                sample.store(only(onset.simd_le(index as f32), sample.load(simd)));
            }
        }
    }
}
