//! Plays a recording's partials under the additive engine's own controls.

use super::shape::Shaped;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::engines::Tick;
use crate::engines::recording::{GROUPS, Moment, Playable, Playhead};

/// The recording is read this many times a second, about as often as it has frames, with straight lines between.
const READINGS: f32 = 340.0;
/// The controls reshape the spectrum and keep its loudness, unless less than this share of it is left.
const LEAST_LEFT: f32 = 0.03;

/// A value, and what each tick adds to it.
#[derive(Clone, Copy, Default)]
struct Glide {
    value: Lanes,
    slope: Lanes,
}

impl Glide {
    /// Heads for `target` at this share of the way a tick, or with `None` jumps there.
    #[inline(always)]
    fn aim<S: Simd>(&mut self, target: Floats<S>, pace: Option<f32>) {
        match pace {
            Some(pace) => self.slope = ((target - self.value.load(target.simd)) * pace).into(),
            None => *self = Self { value: target.into(), slope: Lanes::ZERO },
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S) -> Lanes {
        self.value = (self.value.load(simd) + self.slope.load(simd)).into();
        self.value
    }
}

#[derive(Clone, Copy, Default)]
struct Group {
    /// What the controls alone make of a flat harmonic spectrum.
    plain_ratio: Lanes,
    plain_gain: Lanes,
    tuning: Glide,
    gain: Glide,
}

#[derive(Clone, Default)]
pub struct Reader {
    playhead: Playhead,
    groups: [Group; GROUPS],
    /// How many groups the controls allow, how many the last reading had, and how many are gliding.
    allowed: usize,
    read: usize,
    gliding: usize,
    noise: Glide,
    ticks_left: u32,
    has_started: bool,
    has_ended: bool,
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

    /// Writes this tick's ratios and gains, and returns how many groups they fill.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        playable: &Playable,
        moment: &mut Moment,
        out: &mut [Shaped],
    ) -> usize {
        // A new note reads twice: where it starts, and where it is heading.
        while self.ticks_left == 0 {
            let is_starting = !std::mem::replace(&mut self.has_started, true);
            self.ticks_left = if is_starting { 0 } else { ((tick.rate / (READINGS * TICK as f32)) as u32).max(1) };
            let seconds = (self.ticks_left as usize * TICK) as f32 / tick.rate;
            self.playhead.read(simd, tick, lane, playable, seconds, moment);
            self.aim(simd, moment, (!is_starting).then(|| 1.0 / self.ticks_left as f32));
        }
        self.ticks_left -= 1;
        self.noise.step(simd);
        for (group, out) in self.groups[..self.gliding].iter_mut().zip(out) {
            out.ratio = (group.plain_ratio.load(simd) * group.tuning.step(simd).load(simd)).into();
            out.gain = group.gain.step(simd);
        }
        self.gliding
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, moment: &mut Moment, pace: Option<f32>) {
        let count = moment.groups.min(self.allowed);
        let [mut before, mut after] = [splat(simd, 0.0); 2];
        for (amplitude, group) in moment.amplitudes[..count].iter_mut().zip(&self.groups) {
            let (recorded, shaped) = (amplitude.load(simd), amplitude.load(simd) * group.plain_gain.load(simd));
            (before, after) = (recorded.mul_add(recorded, before), shaped.mul_add(shaped, after));
            *amplitude = shaped.into();
        }
        let least = LEAST_LEFT * LEAST_LEFT * before.reduce_sum();
        let scale = moment.level / after.reduce_sum().max(least).max(1e-24).sqrt();
        self.gliding = count.max(self.read);
        for (index, group) in self.groups[..self.gliding].iter_mut().enumerate() {
            if index >= self.read {
                group.gain.value = Lanes::ZERO;
            }
            if index < count {
                group.tuning.aim(moment.tunings[index].load(simd), if index < self.read { pace } else { None });
            }
            group.gain.aim(moment.amplitudes[index].load(simd) * if index < count { scale } else { 0.0 }, pace);
        }
        self.noise.aim(moment.noise.load(simd), pace);
        (self.read, self.has_ended) = (count, moment.has_ended);
    }

    pub fn noise_gains(&self) -> &Lanes {
        &self.noise.value
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }
}
