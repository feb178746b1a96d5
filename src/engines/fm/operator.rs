//! Computes one operator's frequency and amplitude for each tick.

use super::envelope::{FALL_OCTAVES, FLOOR, RISE_TIME_CONSTANTS, RateLevelEnvelope, Rise};
use super::scaling::{self, MIDDLE_GROUP};
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, log2, only, to_ints};
use crate::dsp::phasor::{Phasor, Sweep, phase_of};
use crate::dsp::{TICK, ramp::Ramp};
use crate::engines::Tick;
use crate::params::fm::{self as ids, Curves, FrequencyMode, PhaseMode};

/// The shortest stage, in seconds. It stands in for a time of zero.
pub const SHORTEST: f32 = 1e-6;
/// Under the DX7's curves, a stage that starts at its target waits as long as a fall of this many octaves would take.
/// These numbers and the next are fitted to renders of Dexed.
const DX7_WAITS: [f32; 4] = [0.071, 1.42, 0.0, 0.0];
/// Those waits follow the key less than rates do. This fraction of the rate scaling is taken back from them.
const DX7_WAIT_LAG: f32 = 0.36;

/// The scaling by key and velocity that is the same for all of a note's operators.
#[derive(Clone, Copy)]
pub struct NoteScaling<S: Span> {
    key: Floats<S>,
    velocity_curve: Floats<S>,
    detune_scale: Floats<S>,
    stepped: bool,
}

impl<S: Span> NoteScaling<S> {
    #[inline(always)]
    pub fn of(simd: S, tick: &Tick) -> Self {
        let (key, stepped) = (tick.notes.key.load(simd), is_stepped(tick));
        let velocity_curve = scaling::velocity_curve(tick.notes.velocity.load(simd), stepped);
        Self { key, velocity_curve, detune_scale: scaling::detune_scale(key), stepped }
    }

    /// Returns the operator's level after key scaling, which can raise it only to a ceiling.
    #[inline(always)]
    pub fn scaled_level(&self, tick: &Tick, ids: &ids::Operator, level: Floats<S>) -> Floats<S> {
        let simd = level.simd;
        if !tick.in_use(ids.left.depth) && !tick.in_use(ids.right.depth) {
            return level;
        }
        let keys = self.key - tick.get(simd, ids.break_point);
        let slope = keys.simd_lt(0.0).select(tick.get(simd, ids.left.depth), tick.get(simd, ids.right.depth));
        let curve = keys.simd_lt(0.0).select(tick.get(simd, ids.left.curve), tick.get(simd, ids.right.curve));
        let ceiling = if self.stepped { 1.0 } else { 2.0 };
        (level * exp2(scaling::key_level(keys.abs(), slope, curve, self.stepped))).min(ceiling)
    }
}

#[inline(always)]
pub fn is_stepped(tick: &Tick) -> bool {
    tick.choice(tick.engines.fm.curves) == Curves::Dx7
}

#[derive(Clone, Copy, Default)]
pub struct Operator {
    pub envelope: RateLevelEnvelope,
    /// The ratio, or the fixed frequency, with its detuning.
    tuning: Lanes,
    /// The amplitude at the top of the envelope.
    peak: Lanes,
    /// The distance in octaves from that peak up to full level. The DX7's envelopes depend on it.
    headroom: Lanes,
    /// The peak times the envelope and the tremolo, at the end of the tick.
    pub amplitude: Lanes,
    /// These smooth the amplitude and the frequency after a control has jumped.
    pub eased_amplitude: Easing,
    pub eased_turns: Easing,
    pub gain: Ramp,
    phasor: Phasor,
}

impl Operator {
    /// Works out all that depends only on the settings and the note, and starts the fresh lanes.
    #[inline(always)]
    pub fn prepare<S: Span>(&mut self, simd: S, tick: &Tick, ids: &ids::Operator, note_scaling: &NoteScaling<S>) {
        let detune = tick.get(simd, ids.detune) / 1200.0;
        self.tuning = match tick.choice(ids.tracking) {
            FrequencyMode::Ratio => tick.get(simd, ids.ratio) * exp2(detune * note_scaling.detune_scale),
            FrequencyMode::Fixed => tick.get(simd, ids.frequency) * exp2(detune),
        }
        .into();

        let velocity =
            scaling::velocity_level(note_scaling.velocity_curve, tick.get(simd, ids.velocity), note_scaling.stepped);
        let peak = note_scaling.scaled_level(tick, ids, tick.get(simd, ids.level)) * exp2(velocity);
        let headroom = if note_scaling.stepped { (-log2(peak)).min(-FLOOR - 0.1) } else { splat(simd, 0.0) };
        (self.peak, self.headroom) = (peak.into(), headroom.into());

        let rate_scaling = tick.get(simd, ids.rate_scaling);
        let doublings = scaling::key_speed(note_scaling.key, rate_scaling, note_scaling.stepped);
        let above_lowest = rate_scaling.mul_add(MIDDLE_GROUP / 4.0, doublings);
        let factor = exp2(if note_scaling.stepped { above_lowest * DX7_WAIT_LAG } else { doublings });
        for (index, stage) in self.envelope.stages.iter_mut().enumerate() {
            let (time, level) = (tick.get(simd, ids.envelope.times[index]), tick.get(simd, ids.envelope.levels[index]));
            let distance = if index == 0 { RISE_TIME_CONSTANTS } else { FALL_OCTAVES };
            let rate = splat(simd, distance) / time.max(SHORTEST);
            let (rate, wait) = if note_scaling.stepped {
                let rate = scaling::stepped_rate(rate, doublings);
                let wait = factor * DX7_WAITS[index] / rate;
                (rate, if index == 0 { only(level.simd_eq(0.0), wait) } else { wait })
            } else {
                (rate * factor, time / factor)
            };
            (stage.target, stage.rate, stage.wait) =
                (log2(level).max(headroom + FLOOR).into(), rate.into(), wait.into());
        }
        self.envelope.restart(tick.fresh(simd), headroom + FLOOR);
    }

    /// Advances [`Self::amplitude`] to the end of this tick. `attenuation` is the LFO's amplitude modulation, if the
    /// LFO is in use.
    #[inline(always)]
    pub fn advance<S: Span>(&mut self, simd: S, tick: &Tick, ids: &ids::Operator, attenuation: Option<Floats<S>>) {
        let headroom = self.headroom.load(simd);
        let moved = self.envelope.advance(simd, tick, Rise::Curved { headroom });
        if moved || attenuation.is_some() && tick.in_use(ids.tremolo) {
            let mut level = self.envelope.level.load(simd);
            if tick.in_use(ids.tremolo) {
                let sensitivity = tick.get(simd, ids.tremolo);
                let attenuation = attenuation.unwrap_or(splat(simd, 0.0)) * sensitivity;
                level -= scaling::tremolo(level - headroom, attenuation, sensitivity, is_stepped(tick));
            }
            self.amplitude = only(level.simd_gt(headroom + FLOOR), exp2(level) * self.peak.load(simd)).into();
        }
    }

    /// The operator's frequency in turns a sample, for a note at `hertz`.
    #[inline(always)]
    pub fn turns<S: Span>(&self, tick: &Tick, ids: &ids::Operator, hertz: Floats<S>, period: f32) -> Floats<S> {
        let turns = self.tuning.load(hertz.simd) * period;
        if tick.choice(ids.tracking) == FrequencyMode::Ratio { turns * hertz } else { turns }
    }

    /// The phases of this tick's `steps` samples.
    #[inline(always)]
    pub fn sweep<S: Span>(&mut self, tick: &Tick, turns: Floats<S>, steps: usize) -> Sweep<S> {
        let mut start = tick.start(turns.simd);
        if !tick.notes.fresh.is_empty() && tick.choice(tick.engines.fm.restart) == PhaseMode::Free {
            // A free-running operator starts where it would be had it run since the clock started. Phase wraps, so the
            // clock may wrap too.
            start.phase += phase_of(turns) * (to_ints(start.sample) + tick.clock as i32) * (steps / TICK) as i32;
        }
        self.phasor.advance(turns, steps, start)
    }

    /// The lanes in which the operator will not sound again.
    #[inline(always)]
    pub fn ended<S: Span>(&self, simd: S, tick: &Tick, ids: &ids::Operator) -> LaneSet {
        if !tick.in_use(ids.level) {
            return LaneSet::ALL.without(self.eased_amplitude.lanes());
        }
        let silent = self.envelope.level.load(simd).simd_le(self.headroom.load(simd) + FLOOR);
        self.envelope.ended().and(LaneSet::of(silent)).without(self.eased_amplitude.lanes())
    }
}
