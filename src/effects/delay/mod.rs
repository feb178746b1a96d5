//! The delay effect. Its feedback loop has low and high cuts, and the wow and flutter of a tape echo.

mod tap;

use std::f32::consts::FRAC_1_SQRT_2;

use tap::Tap;

use super::cut::{Cut, CutKind};
use super::insert::Insert;
use super::{EffectContext, equal_power, ring_time};
use crate::dsp::TICK;
use crate::dsp::frames::*;
use crate::dsp::lanes::*;
use crate::dsp::math::sin_pi;
use crate::dsp::offset::FrameOffset;
use crate::params::effects::{DelayMode, LONGEST_DELAY};
use crate::params::reverb::{HIGHEST_CUT, LOWEST_CUT};
use crate::params::{Switch, Values, params};

/// The sines that make up wow and flutter, each as a rate in hertz and a depth in seconds. Together they detune by up
/// to 12 cents.
const WANDERS: [(f64, f32); 3] = [(0.53, 0.001_1), (1.87, 0.000_2), (6.7, 0.000_025)];
/// Delays shorter than this many seconds wander less, in proportion.
const FULL_WANDER_TIME: f32 = 0.02;
/// The feedback is untouched up to this amplitude, and is limited softly to twice as much.
const LOOP_KNEE: f32 = 4.0;
/// A new mode or wander is reached over this many seconds.
const FOLLOW_TIME: f32 = 0.03;

pub struct Delay {
    line: FrameLine,
    taps: [Tap; 2],
    wander: f32,
    input_offset: FrameOffset,
    low_cut: Cut,
    high_cut: Cut,
    /// The gains into each side of the line: from the input's same side, its other side, the echoes' same side and
    /// their other side.
    routing: [FrameRamp; 4],
    feedback: FrameRamp,
    dry: FrameRamp,
    wet: FrameRamp,
}

/// The seconds between echoes, on the left and on the right.
pub fn times(values: &Values, tempo: f64) -> [f32; 2] {
    let ids = &params().delay;
    let mut seconds = values[ids.time];
    if values.choice(ids.sync) == Switch::On {
        seconds = (values.choice(ids.division).beats() * 60.0 / tempo) as f32;
        while seconds > LONGEST_DELAY {
            seconds /= 2.0;
        }
    }
    let offset = values[ids.offset];
    [seconds * (1.0 - offset.max(0.0)), seconds * (1.0 + offset.min(0.0))]
}

/// Returns the four gains of [`Delay::routing`] for a mode, each as left and right.
pub fn routing(mode: DelayMode) -> [[f32; 2]; 4] {
    const ALL: [f32; 2] = [1.0; 2];
    const NONE: [f32; 2] = [0.0; 2];
    match mode {
        DelayMode::Stereo => [ALL, NONE, ALL, NONE],
        DelayMode::PingPong => [[FRAC_1_SQRT_2, 0.0], [FRAC_1_SQRT_2, 0.0], NONE, ALL],
        DelayMode::Cross => [NONE, ALL, NONE, ALL],
        DelayMode::Mono => [[0.5; 2]; 4],
    }
}

impl Delay {
    pub fn new(rate: f32) -> Self {
        Self {
            // The extra tenth of a second lets the taps slide and wander.
            line: FrameLine::new(((LONGEST_DELAY + 0.1) * rate) as usize),
            taps: Default::default(),
            wander: 0.0,
            input_offset: FrameOffset::default(),
            low_cut: Cut::new(CutKind::Low, rate),
            high_cut: Cut::new(CutKind::High, rate),
            routing: Default::default(),
            feedback: FrameRamp::default(),
            dry: FrameRamp::default(),
            wet: FrameRamp::default(),
        }
    }

    /// How many samples each side has wandered by the end of the tick.
    #[inline(always)]
    fn wandered<S: Simd>(&self, simd: S, context: &EffectContext) -> [f32; 2] {
        if self.wander == 0.0 {
            return [0.0; 2];
        }
        let mut phases = Lanes::ZERO;
        for (index, (hertz, _)) in WANDERS.iter().enumerate() {
            phases[index] = (hertz * context.seconds).fract() as f32;
            phases[WANDERS.len() + index] = phases[index] + 0.2;
        }
        let waves = sin_pi(phases.load(simd) * 2.0).to_array();
        [0, WANDERS.len()].map(|first| {
            let seconds: f32 = WANDERS.iter().zip(&waves[first..]).map(|((_, reach), wave)| reach * wave).sum();
            seconds * self.wander * context.rate
        })
    }

    #[inline(always)]
    fn echoes<S: Simd>(&mut self, simd: S, context: &EffectContext, follow: f32, is_fresh: bool) -> Frames {
        let ids = &params().delay;
        let values = context.values;
        let times = times(values, context.tempo);
        let delays = times.map(|seconds| ((seconds * context.rate).round() as usize).max(FrameLine::SHORTEST));
        let wander = values[ids.wander] * (times[0].min(times[1]) / FULL_WANDER_TIME).min(1.0);
        let is_there = is_fresh || (wander - self.wander).abs() < 1e-5;
        self.wander = if is_there { wander } else { self.wander + (wander - self.wander) * follow };
        let wandered = self.wandered(simd, context);
        let cuts_low = values[ids.low_cut] > LOWEST_CUT;
        let cuts_high = values[ids.high_cut] < HIGHEST_CUT;
        if is_fresh {
            self.line.clear();
            self.taps = [0, 1].map(|side| Tap::at(delays[side], wandered[side]));
            self.low_cut.start(cuts_low);
            self.high_cut.start(cuts_high);
        }
        let mut echoes = SILENT_FRAMES;
        for (side, tap) in self.taps.iter_mut().enumerate() {
            tap.read(simd, &self.line, context.rate, delays[side], wandered[side], SIDES[side], &mut echoes);
        }
        self.low_cut.process_frames(values[ids.low_cut], cuts_low, &mut echoes);
        self.high_cut.process_frames(values[ids.high_cut], cuts_high, &mut echoes);
        echoes
    }
}

impl Insert for Delay {
    const KEEPS_SOUND: bool = true;

    fn layout(context: &EffectContext) -> Option<usize> {
        context.is_on(params().delay.mix, 0.0).then_some(0)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, context: &EffectContext, _: usize, is_fresh: bool, frames: &mut Frames) {
        let ids = &params().delay;
        let values = context.values;
        let follow = TICK as f32 / (FOLLOW_TIME * context.rate);
        let echoes = self.echoes(simd, context, follow, is_fresh);
        let mut feedback = self.feedback.to(simd, values[ids.feedback], is_fresh);
        let mut lines = [feedback; 4];
        for ((line, ramp), [left, right]) in
            lines.iter_mut().zip(&mut self.routing).zip(routing(values.choice(ids.mode)))
        {
            *line = ramp.towards(simd, quad(simd, [left, right, left, right]), follow, is_fresh);
        }
        let [mut input_same, mut input_other, mut echo_same, mut echo_other] = lines;
        let mut written = *frames;
        // The offset is removed from the input and not inside the loop, so that endless echoes lose no bass.
        let blocks_offset = values.choice(ids.dc_block) == Switch::On;
        self.input_offset.remove(simd, context.rate, blocks_offset, is_fresh, &mut written);
        for (written, echo) in written.iter_mut().zip(echoes) {
            let input = quad(simd, *written);
            let echo = quad(simd, echo) * feedback.step();
            let fed = limited(echo.mul_add(echo_same.step(), swap_sides(echo) * echo_other.step()));
            *written = input.mul_add(input_same.step(), swap_sides(input).mul_add(input_other.step(), fed)).to_array();
        }
        self.line.write(simd, &written);

        let [dry, wet] = equal_power(values[ids.mix]);
        let mut dry = self.dry.to(simd, dry, is_fresh);
        let mut wet = self.wet.to(simd, wet, is_fresh);
        for (frame, echo) in frames.iter_mut().zip(echoes) {
            *frame = quad(simd, *frame).mul_add(dry.step(), quad(simd, echo) * wet.step()).to_array();
        }
    }

    fn tail(context: &EffectContext) -> f32 {
        let ids = &params().delay;
        let feedback = context.values[ids.feedback];
        if feedback >= 1.0 {
            return u32::MAX as f32;
        }
        let [left, right] = times(context.values, context.tempo);
        let seconds = left.max(right).max(FrameLine::SHORTEST as f32 / context.rate);
        let cuts = if context.values[ids.low_cut] > LOWEST_CUT { context.values[ids.low_cut] } else { 200.0 };
        (2.0 + ring_time(-feedback.max(1e-9).ln())) * seconds + ring_time(4.0 * cuts.min(200.0))
    }

    fn holds_sound(&self) -> bool {
        self.taps.iter().any(|tap| self.line.holds_sound(tap.reach()))
    }
}

#[inline(always)]
fn limited<S: Simd>(x: Quad<S>) -> Quad<S> {
    let within = x.max(-LOOP_KNEE).min(LOOP_KNEE);
    let over = x - within;
    within + over * LOOP_KNEE / (over.abs() + LOOP_KNEE)
}
