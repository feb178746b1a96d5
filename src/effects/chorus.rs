//! The chorus: copies of the sound whose delays are swept, which puts them slightly out of tune.

use std::f32::consts::TAU;

use super::insert::Insert;
use super::{EffectContext, EffectLevels, equal_power};
use crate::dsp::TICK;
use crate::dsp::frames::*;
use crate::dsp::lanes::*;
use crate::dsp::math::sin_pi;
use crate::params::effects::{LONGEST_CHORUS_DELAY, MOST_CHORUS_VOICES};
use crate::params::{Values, params};

/// At full depth a delay is swept by `WIDEST_SWEEP` seconds each way. At high rates the sweep is reduced, so that the
/// pitch changes by no more than the fraction `MOST_DETUNING`.
const WIDEST_SWEEP: f32 = 0.005;
const MOST_DETUNING: f32 = 0.025;
/// The shimmer's rate in hertz and its sweep in seconds, which make a vibrato of 16 cents.
const SHIMMER_RATE: f32 = 6.1;
const SHIMMER_SWEEP: f32 = 0.000_25;
/// Each further voice is delayed by this fraction of the base delay more, so that the voices' comb filters differ.
const STAGGER: f32 = 0.23;
/// Delays follow their controls over this many seconds, since a quick move is a leap in pitch.
const FOLLOW_TIME: f32 = 0.08;
const LONGEST: f32 =
    LONGEST_CHORUS_DELAY * (1.0 + STAGGER * MOST_CHORUS_VOICES as f32) + 2.0 * (WIDEST_SWEEP + SHIMMER_SWEEP);

pub struct Chorus {
    line: FrameLine,
    reach: usize,
    /// The phases of the main sweep and of the shimmer, in turns.
    phases: [f64; 2],
    ranges: DelayRanges,
    /// Each copy's delay in samples, at the end of the last tick.
    delays: Lanes,
    dry: FrameRamp,
    same: FrameRamp,
    other: FrameRamp,
}

/// The shortest delay, and how far the main sweep and the shimmer move it each way, all in seconds.
#[derive(Clone, Copy, Default)]
pub struct DelayRanges([f32; 3]);

impl DelayRanges {
    pub fn of(values: &Values) -> Self {
        let ids = &params().chorus;
        let sweep = WIDEST_SWEEP.min(MOST_DETUNING / (TAU * values[ids.rate]));
        Self([values[ids.delay], values[ids.depth] * sweep, values[ids.shimmer] * SHIMMER_SWEEP])
    }

    /// Returns each copy's delay in seconds: the first voice's left and right, then the second's, and so on. The
    /// copies' phases are evenly spread.
    #[inline(always)]
    pub fn delays<S: Simd>(self, simd: S, voices: usize, [sweep_phase, shimmer_phase]: [f64; 2]) -> Floats<S> {
        let Self([least, sweep, shimmer]) = self;
        let copy = Lanes::COUNTING.load(simd);
        let spread = copy / voices as f32;
        let swept = (sin_pi(spread + 2.0 * sweep_phase as f32) + 1.0) * sweep;
        let shimmering = (sin_pi(-spread + 2.0 * shimmer_phase as f32) + 1.0) * shimmer;
        (copy * 0.5).floor().mul_add(STAGGER * least, least) + swept + shimmering
    }
}

/// Returns the phases of the main sweep and of the shimmer after this many seconds.
pub fn phases_after(values: &Values, seconds: f64) -> [f64; 2] {
    [values[params().chorus.rate], SHIMMER_RATE].map(|hertz| (f64::from(hertz) * seconds).fract())
}

impl Chorus {
    pub fn new(rate: f32) -> Self {
        let reach = (LONGEST * rate) as usize + FrameLine::SHORTEST;
        Self {
            line: FrameLine::new(reach),
            reach,
            phases: [0.0; 2],
            ranges: DelayRanges::default(),
            delays: Lanes::ZERO,
            dry: FrameRamp::default(),
            same: FrameRamp::default(),
            other: FrameRamp::default(),
        }
    }
}

impl Insert for Chorus {
    const KEEPS_SOUND: bool = true;

    fn layout(context: &EffectContext) -> Option<usize> {
        let ids = &params().chorus;
        context.is_on(ids.mix, 0.0).then(|| context.values[ids.voices] as usize)
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        context: &EffectContext,
        voices: usize,
        is_fresh: bool,
        frames: &mut Frames,
    ) {
        let ids = &params().chorus;
        let values = context.values;
        let wanted = DelayRanges::of(values);
        if is_fresh {
            self.line.clear();
            self.phases = phases_after(values, context.seconds);
            self.ranges = wanted;
            self.delays = (wanted.delays(simd, voices, self.phases) * context.rate).into();
        }
        let seconds = TICK as f32 / context.rate;
        for (range, wanted) in self.ranges.0.iter_mut().zip(wanted.0) {
            *range += (wanted - *range) * seconds / FOLLOW_TIME;
        }
        for (phase, step) in self.phases.iter_mut().zip(phases_after(values, seconds.into())) {
            *phase = (*phase + step).fract();
        }
        let from = self.delays;
        self.delays = (self.ranges.delays(simd, voices, self.phases) * context.rate).into();

        let mut copies = SILENT_FRAMES;
        for copy in 0..2 * voices {
            let side = quad(simd, SIDES[copy % 2]);
            let extra = [from[copy], self.delays[copy]].map(|delay| delay - FrameLine::SHORTEST as f32);
            self.line.add_tap(FrameLine::SHORTEST, extra, QuadLine::between(side, side), &mut copies);
        }
        self.line.write(simd, frames);

        let [dry, wet] = equal_power(values[ids.mix]);
        let wet = wet / (voices as f32).sqrt();
        let [same, other] = equal_power(0.5 - 0.5 * values[ids.width]).map(|gain| gain * wet);
        let mut dry = self.dry.to(simd, dry, is_fresh);
        let mut same = self.same.to(simd, same, is_fresh);
        let mut other = self.other.to(simd, other, is_fresh);
        for (frame, copies) in frames.iter_mut().zip(copies) {
            let copies = quad(simd, copies);
            let wet = copies.mul_add(same.step(), swap_sides(copies) * other.step());
            *frame = quad(simd, *frame).mul_add(dry.step(), wet).to_array();
        }
    }

    fn tail(context: &EffectContext) -> f32 {
        LONGEST + (4 * TICK) as f32 / context.rate
    }

    fn holds_sound(&self) -> bool {
        self.line.holds_sound(self.reach)
    }

    fn report(&self, levels: &mut EffectLevels) {
        levels.chorus_phase = Some(self.phases[0] as f32);
    }
}
