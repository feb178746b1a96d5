//! Plays a recording's partials under the additive engine's own controls.
//!
//! The recording is read every few ticks. In between, amplitudes follow straight lines and frequencies stand at their
//! mean. The more partials there are, the more they hide those small steps and the more is saved by them, so the
//! coarser the steps are.

use super::shape::Shaped;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::engines::Tick;
use crate::engines::recording::{GROUPS, Moment, Playable, Playhead};

/// For each group of partials, within these counts: the seconds between readings, and the share of the note's level
/// by which an amplitude may step from tick to tick without a slide, which is twice the work.
const READING_SECONDS: f32 = 0.00075;
const STEP: f32 = 0.001;
const FINEST: usize = 2;
const COARSEST: usize = 4;
/// The controls reshape the spectrum and keep its loudness, unless less than this share of it is left.
const LEAST_LEFT: f32 = 0.03;

#[derive(Clone, Copy, Default)]
struct Group {
    /// The gains at the next reading, and what each tick adds on the way there.
    gain: Lanes,
    slope: Lanes,
    /// The tunings at the next reading, and their mean until then.
    tuning: Lanes,
    mean_tuning: Lanes,
    /// What the controls alone make of a flat harmonic spectrum.
    plain_ratio: Lanes,
    plain_gain: Lanes,
}

#[derive(Default)]
pub struct Reader {
    playhead: Playhead,
    groups: [Group; GROUPS],
    /// How many groups the controls allow, how many the last reading had, and how many are on their way.
    allowed: usize,
    read: usize,
    moving: usize,
    ticks_left: u32,
    has_started: bool,
    /// The first lanes are the noise bands' gains.
    pub noise: Lanes,
    /// The greatest change of an amplitude that needs no slide.
    pub step: f32,
    pub has_ended: bool,
}

impl Reader {
    pub fn restart(&mut self) {
        (self.playhead, self.read, self.ticks_left, self.has_started) = (Playhead::default(), 0, 0, false);
    }

    /// Takes the shaped harmonic series, and the weights that it had before the controls.
    #[inline(always)]
    pub fn reshape<S: Simd>(&mut self, simd: S, shaped: &[Shaped], weights: &[Lanes]) {
        self.allowed = shaped.len().min(GROUPS);
        for ((group, shaped), weight) in self.groups.iter_mut().zip(shaped).zip(weights) {
            (group.plain_ratio, group.plain_gain) = (shaped.ratio, (shaped.gain.load(simd) / weight.load(simd)).into());
        }
    }

    /// Moves on by a tick, and says whether that took a new reading.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        playable: &Playable,
        moment: &mut Moment,
    ) -> bool {
        let is_due = self.ticks_left == 0;
        // A new note reads twice: where it starts, and where it is heading.
        while self.ticks_left == 0 {
            let coarseness = playable.groups.clamp(FINEST, COARSEST) as f32;
            if std::mem::replace(&mut self.has_started, true) {
                self.ticks_left = ((coarseness * READING_SECONDS * tick.rate / TICK as f32) as u32).max(1);
            }
            let seconds = (self.ticks_left as usize * TICK) as f32 / tick.rate;
            self.playhead.read(simd, tick, lane, playable, seconds, moment);
            self.aim(simd, moment);
            (self.noise, self.step, self.has_ended) =
                (moment.noise, coarseness * STEP * moment.level, moment.has_ended);
        }
        self.ticks_left -= 1;
        is_due
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, moment: &mut Moment) {
        let count = moment.groups.min(self.allowed);
        let [mut before, mut after] = [splat(simd, 0.0); 2];
        for (amplitude, group) in moment.amplitudes[..count].iter_mut().zip(&self.groups) {
            let (recorded, shaped) = (amplitude.load(simd), amplitude.load(simd) * group.plain_gain.load(simd));
            (before, after) = (recorded.mul_add(recorded, before), shaped.mul_add(shaped, after));
            *amplitude = shaped.into();
        }
        let least = LEAST_LEFT * LEAST_LEFT * before.reduce_sum();
        let scale = moment.level / after.reduce_sum().max(least).max(1e-24).sqrt();
        let pace = 1.0 / self.ticks_left.max(1) as f32;
        self.moving = count.max(self.read);
        for (index, group) in self.groups[..self.moving].iter_mut().enumerate() {
            if index >= self.read {
                (group.gain, group.tuning) = (Lanes::ZERO, moment.tunings[index]);
            }
            let (gain, tuning) = if index < count {
                (moment.amplitudes[index].load(simd) * scale, moment.tunings[index].load(simd))
            } else {
                (splat(simd, 0.0), group.tuning.load(simd))
            };
            group.slope = ((gain - group.gain.load(simd)) * pace).into();
            group.mean_tuning = ((tuning + group.tuning.load(simd)) * 0.5).into();
            (group.gain, group.tuning) = (gain.into(), tuning.into());
        }
        self.read = count;
    }

    /// A group's gains at the end of this tick.
    #[inline(always)]
    pub fn gain<S: Simd>(&self, simd: S, index: usize) -> Floats<S> {
        let group = &self.groups[index];
        group.slope.load(simd).mul_add(-(self.ticks_left as f32), group.gain.load(simd))
    }

    /// Writes this tick's ratios and gains, and returns how many groups they fill.
    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [Shaped]) -> usize {
        for (index, (group, out)) in self.groups[..self.moving].iter().zip(out).enumerate() {
            out.ratio = (group.plain_ratio.load(simd) * group.mean_tuning.load(simd)).into();
            out.gain = self.gain(simd, index).into();
        }
        self.moving
    }
}
