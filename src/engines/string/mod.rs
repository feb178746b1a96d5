//! Karplus and Strong's string: a burst that goes round a delay line, a little duller each time.

mod excitation;
mod input;
mod loop_gain;
#[cfg(test)]
mod tests;
mod tuning;
mod waveguide;

use excitation::Exciter;
pub use excitation::pluck_shape;
use input::StringInput;
use loop_gain::LoopGain;
use tuning::LoopTuning;
pub use tuning::decay_times;
use waveguide::Waveguide;

use super::{Engine, EngineResources, Notes, Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::delay::DelayLines;
use crate::dsp::interpolator::Interpolator;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, lerp};
use crate::dsp::ramp::Ramp;
use crate::params::Sections;

/// The lowest pitch, in hertz, that the delay lines hold at every rate.
const LOWEST: f32 = 16.0;
/// A slur slides over this many seconds, since a string that changes length at once clicks.
const SLUR_TIME: f32 = 0.003;
/// After a jump of the pitch, the period changes by at most this many seconds a second.
const RETUNING_SPEED: f32 = 0.3;
/// The second string is struck more softly than the first, so that they do not move as one.
const SECOND_STRIKE: f32 = 0.7;
const SECOND_LEVEL: f32 = 0.8;
/// The rate at which the two strings' common motion decays at full coupling, in nepers a second.
const BRIDGE_LOSS: f32 = 30.0;

pub struct PluckedString {
    waveguides: [Waveguide; 2],
    exciter: Exciter,
    input: StringInput,
    hertz: Lanes,
    /// The lanes that are on their way to a pitch to which a control has jumped.
    retuning: LaneSet,
    tuning: LoopTuning,
    loop_gain: LoopGain,
    /// Whether the stiffness was in use in the last tick.
    was_stiff: bool,
    /// The level of the second string.
    second_level: Ramp,
    /// The fraction of the two strings' sum that the bridge absorbs from each.
    bridge_loss: Ramp,
    was_paired: bool,
    /// The drum's random signs spread its sound over the whole band, so the loop runs near 48 kHz at any higher rate.
    interpolator: Interpolator,
    dc_blocker: DcBlocker,
}

impl PluckedString {
    pub fn new(rate: f32) -> Self {
        Self {
            waveguides: Self::lines(rate).map(Waveguide::new),
            interpolator: Interpolator::new(rate),
            exciter: Exciter::default(),
            input: StringInput::default(),
            hertz: Lanes::ZERO,
            retuning: LaneSet::NONE,
            tuning: LoopTuning::default(),
            loop_gain: LoopGain::default(),
            was_stiff: false,
            second_level: Ramp::default(),
            bridge_loss: Ramp::default(),
            was_paired: false,
            dc_blocker: DcBlocker::default(),
        }
    }

    pub fn lines(rate: f32) -> [DelayLines; 2] {
        let longest = (rate / LOWEST) as usize / Interpolator::new(rate).factor();
        [(); 2].map(|()| DelayLines::new(longest + 8))
    }

    /// Swaps the delay lines for others. No note may be sounding in the bank.
    pub fn swap_lines(&mut self, lines: &mut [DelayLines; 2]) {
        for (waveguide, lines) in self.waveguides.iter_mut().zip(lines) {
            std::mem::swap(&mut waveguide.lines, lines);
        }
    }

    /// Clears the state. The lines need no clearing, since no note reads samples that are older than itself.
    pub fn reset(&mut self, rate: f32) {
        self.waveguides.iter_mut().for_each(Waveguide::reset);
        self.interpolator = Interpolator::new(rate);
        self.exciter = Exciter::default();
        self.input = StringInput::default();
        self.tuning = LoopTuning::default();
        self.loop_gain = LoopGain::default();
        self.retuning = LaneSet::NONE;
        self.was_stiff = false;
        self.was_paired = false;
    }

    /// Limits how fast the loop's length changes after a jump of the pitch. A length that changes about as fast as the
    /// wave moves would fold the wave over itself, and the distortion would stay in the loop.
    #[inline(always)]
    fn limit_retuning<S: Span>(&mut self, tick: &Tick, last: Floats<S>, hertz: Floats<S>) -> Floats<S> {
        if tick.edits.has_jump(&[tick.params.pitch.transpose, tick.params.layer.pitch]) {
            self.retuning = tick.notes.live;
        }
        self.retuning = self.retuning.and(tick.notes.live).without(tick.notes.fresh);
        if self.retuning.is_empty() {
            return hertz;
        }
        let simd = hertz.simd;
        let last_period = last.max(1.0).recip();
        let change = hertz.recip() - last_period;
        let seconds = (TICK / self.interpolator.factor()) as f32 / tick.rate;
        let most = splat(simd, seconds * RETUNING_SPEED);
        let limited = self.retuning.and(LaneSet::of(change.abs().simd_gt(most)));
        if tick.edits.moving == Sections::NONE {
            self.retuning = limited;
        }
        limited.mask(simd).select((last_period + change.max(-most).min(most)).recip(), hertz)
    }
}

impl Engine for PluckedString {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let seconds = tick.seconds(simd);
        let factor = self.interpolator.factor();
        let notes = Notes { onset: (tick.notes.onset.load(simd) / factor as f32).into(), ..*tick.notes };
        let host_rate = tick.rate;
        let tick = &Tick { rate: tick.rate / factor as f32, clock: tick.clock / factor as u64, notes: &notes, ..*tick };
        let samples = self.interpolator.input(&mut out.mid);
        let steps = samples.len();

        let ids = &tick.engines.string;
        let fresh = tick.fresh(simd);
        let last = self.hertz.load(simd);
        let longest = (self.waveguides[0].length() - 8) as f32;
        let target = tick.frequency.load(simd).max(tick.rate / longest).min(tick.rate / 3.0);
        let arrived = fresh | (target - last).abs().simd_lt(target * 2e-6);
        let hertz = arrived.select(target, lerp(last, target, (seconds / SLUR_TIME).min(1.0)));
        let hertz = self.limit_retuning(tick, last, hertz);
        self.hertz = hertz.into();
        // When the stiffness goes to zero, its all-passes stay in the loop for one more tick, in which they ramp to
        // their least delay.
        let was_stiff = std::mem::replace(&mut self.was_stiff, tick.in_use(ids.stiffness));
        let is_stiff = self.was_stiff || was_stiff && tick.notes.live != tick.notes.fresh;
        if tick.changed(ids.section) || tick.any(hertz.simd_ne(last)) || is_stiff != self.tuning.is_stiff {
            self.tuning = LoopTuning::new(tick, hertz, is_stiff);
        }
        self.exciter.render(tick, hertz, self.tuning.gain.load(simd), samples);
        if resources.input.is_patched {
            self.input.add(tick, self.tuning.gain.load(simd), &resources.input.sound, samples);
        }
        let gains = &mut resources.scratch[0][..steps];
        self.loop_gain.render(simd, tick, &self.tuning, gains);

        let second = tick.get(simd, ids.second);
        let mut level = self.second_level.over(steps, second * SECOND_LEVEL, fresh);
        let paired = tick.any(second.max(level.value).simd_gt(0.0));
        let delay = self.tuning.delay.load(simd);
        let [first_waveguide, second_waveguide] = &mut self.waveguides;
        let mut first = first_waveguide.begin(tick, steps, &self.tuning, delay, tick.notes.fresh);
        if paired {
            let longer = (exp2(tick.get(simd, ids.detune) / -1200.0) - 1.0) * tick.rate / hertz;
            let joining = if self.was_paired { tick.notes.fresh } else { LaneSet::ALL };
            let mut other = second_waveguide.begin(tick, steps, &self.tuning, (delay + longer).min(longest), joining);
            let coupling = tick.get(simd, ids.coupling);
            let bridge_loss = (coupling * coupling * (second * 4.0).min(1.0) * (BRIDGE_LOSS / 2.0) / hertz).min(0.45);
            if !self.was_paired {
                self.bridge_loss = Ramp::default();
            }
            let mut bridge_loss = self.bridge_loss.over(steps, bridge_loss, fresh);
            for (sample, gain) in samples.iter_mut().zip(&*gains) {
                let (one, two) = (first.arrive() * gain.load(simd), other.arrive() * gain.load(simd));
                // The bridge absorbs the motion that the strings have in common, so that motion dies away first.
                let bridge = (one + two) * bridge_loss.step();
                let one = first.leave(one - bridge + sample.load(simd));
                let two = other.leave(sample.load(simd).mul_add(second * SECOND_STRIKE, two - bridge));
                let level = level.step();
                sample.store(two.mul_add(level, one) * level.mul_add(-0.4, 1.0));
            }
            other.end();
        } else if first.is_plain() {
            for (sample, gain) in samples.iter_mut().zip(&*gains) {
                let wave = first.arrive_plain().mul_add(gain.load(simd), sample.load(simd));
                sample.store(first.leave(wave));
            }
        } else {
            for (sample, gain) in samples.iter_mut().zip(&*gains) {
                let wave = first.arrive().mul_add(gain.load(simd), sample.load(simd));
                sample.store(first.leave(wave));
            }
        }
        first.end();
        if resources.input.is_patched {
            self.input.measure(tick, seconds, samples);
        }
        self.was_paired = paired;
        self.interpolator.restart(tick.notes.fresh);
        self.interpolator.process(simd, &mut out.mid);
        self.dc_blocker.process(simd, 5.0 / host_rate, fresh, &mut out.mid);
    }
}
