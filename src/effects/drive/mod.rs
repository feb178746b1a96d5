//! Distortion of the sum of the voices.
//!
//! It runs near 192 kHz, and each sample is the curve's mean along the line from the last input to this one (Parker,
//! Zavalishin and Le Bivic, 2016). The two together keep aliasing down at any gain.

pub mod curve;

use std::f32::consts::{PI, TAU};

use curve::{is_asymmetric, point};

use super::insert::Insert;
use super::{EffectContext, gain_of, ring_time};
use crate::dsp::TICK;
use crate::dsp::frames::*;
use crate::dsp::lanes::*;
use crate::dsp::math::lerp;
use crate::params::effects::DriveType;
use crate::params::{Choice, params};

/// The make-up gain keeps the power of a sine of this amplitude, which is about that of a few notes, the same at any
/// drive.
const KEPT_LEVEL: f32 = 0.25;
/// When two successive inputs are closer than this, the difference of their integrals would lose precision. The mean of
/// the two outputs is used instead.
const LEAST_STEP: f32 = 0.02;
/// Inputs are clamped to this. It is far along any curve, and small enough for the folding curves to stay precise.
const LARGEST_INPUT: f32 = 1e4;
/// The tone control's pivot, and the cutoff of the high-pass that removes an asymmetric curve's offset, both in hertz.
const PIVOT: f32 = 800.0;
const OFFSET_CUT: f32 = 8.0;
/// The level of the reverb's send relative to the sound is measured over this many seconds.
const SEND_TIME: f32 = 0.01;

pub struct Drive {
    oversampler: Oversampler,
    gain: FrameRamp,
    wet: FrameRamp,
    dry: FrameRamp,
    /// The last four frames at the high rate, before and after the gain.
    last_clean: Lanes,
    last_input: Lanes,
    power: Frame,
    tone: ToneControl,
}

/// The gain after the curve that keeps the level about the same, whether it saturates or not.
pub fn make_up(gain: f32) -> f32 {
    (1.0 / (gain * gain) + KEPT_LEVEL * KEPT_LEVEL / 2.0).sqrt()
}

impl Drive {
    pub fn new(rate: f32) -> Self {
        let factor = [1, 2].into_iter().find(|&factor| rate * factor as f32 >= 170_000.0).unwrap_or(4);
        Self::by(factor)
    }

    fn by(factor: usize) -> Self {
        Self {
            oversampler: Oversampler::new(factor),
            gain: FrameRamp::default(),
            wet: FrameRamp::default(),
            dry: FrameRamp::default(),
            last_clean: Lanes::ZERO,
            last_input: Lanes::ZERO,
            power: [0.0; 4],
            tone: ToneControl::default(),
        }
    }

    /// Returns the send's amplitude divided by the sound's in the send's channels, and 1 in the others. The send is
    /// raised to the sound's level before the curve and lowered again after it. Otherwise saturation would make all
    /// send levels alike.
    #[inline(always)]
    fn send_ratio<S: Simd>(&mut self, simd: S, rate: f32, frames: &Frames) -> Quad<S> {
        let mut power = quad(simd, self.power) * (1.0 - TICK as f32 / (SEND_TIME * rate));
        for frame in frames {
            power = quad(simd, *frame).mul_add(quad(simd, *frame), power);
        }
        self.power = power.to_array();
        let [left, right, left_send, right_send] = self.power;
        let ratio = ((left_send + right_send + 1e-30) / (left + right + 1e-30).max(left_send + right_send)).sqrt();
        quad(simd, [1.0, 1.0, ratio.max(1e-3), ratio.max(1e-3)])
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, curve: DriveType, lines: [QuadLine<S>; 3], raised: &mut [Frame]) {
        let simd = lines[0].value.simd;
        // Each vector holds four frames.
        let frame_step = TICK as f32 / raised.len() as f32;
        let places = (Lanes::COUNTING.load(simd) * 0.25).floor() * frame_step;
        let mut values = [splat(simd, 0.0); 3];
        let mut slopes = values;
        for ((value, slope), line) in values.iter_mut().zip(&mut slopes).zip(lines) {
            *value = Floats::block_splat(line.slope).mul_add(places, Floats::block_splat(line.value));
            *slope = Floats::block_splat(line.slope) * (4.0 * frame_step);
        }
        let mut last_clean = self.last_clean.load(simd);
        let mut last = point(curve, self.last_input.load(simd));
        for samples in raised.as_flattened_mut().as_chunks_mut().0 {
            let [gain, wet, dry] = values;
            let clean = Floats::load_array(simd, samples);
            let now = point(curve, (clean * gain).max(-LARGEST_INPUT).min(LARGEST_INPUT));
            let step = now.input - a_frame_earlier(last.input, now.input);
            let area = (now.straight - a_frame_earlier(last.straight, now.straight))
                + (now.rest - a_frame_earlier(last.rest, now.rest));
            let is_close = step.abs().simd_lt(LEAST_STEP);
            let between = lerp(now.height, a_frame_earlier(last.height, now.height), 0.5);
            let mean = is_close.select(between, area / step.abs().max(LEAST_STEP).copysign(step));
            // The mean lags by half a sample, and so must the clean sound.
            mean.mul_add(wet, lerp(clean, a_frame_earlier(last_clean, clean), 0.5) * dry).store_array(samples);
            last_clean = clean;
            last = now;
            for (value, slope) in values.iter_mut().zip(slopes) {
                *value += slope;
            }
        }
        self.last_clean = last_clean.into();
        self.last_input = last.input.into();
    }
}

#[inline(always)]
fn a_frame_earlier<S: Simd>(last: Floats<S>, now: Floats<S>) -> Floats<S> {
    Floats::from_raw(last.raw.slide::<12>(now.raw))
}

impl Insert for Drive {
    const KEEPS_SOUND: bool = false;

    fn layout(context: &EffectContext) -> Option<usize> {
        let ids = &params().drive;
        let curve = context.values.choice(ids.curve);
        (curve != DriveType::Off).then_some(curve.index())
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        context: &EffectContext,
        layout: usize,
        is_fresh: bool,
        frames: &mut Frames,
    ) {
        let ids = &params().drive;
        let curve = DriveType::ALL[layout];
        if is_fresh {
            *self = Self::by(self.oversampler.factor());
        }
        let gain = gain_of(context.values[ids.gain]);
        let mix = context.values[ids.mix];
        let ratio = self.send_ratio(simd, context.rate, frames);
        let lines = [
            self.gain.to(simd, ratio.recip() * gain, is_fresh),
            self.wet.to(simd, ratio * (mix * make_up(gain)), is_fresh),
            self.dry.to(simd, 1.0 - mix, is_fresh),
        ];
        let mut scratch = [[0.0; 4]; MOST_FRAMES];
        let raised = self.oversampler.up(simd, frames, &mut scratch);
        self.shape(curve, lines, raised);
        self.oversampler.down(simd, raised, frames);
        self.tone.process(simd, context.rate, context.values[ids.tone] * mix, is_asymmetric(curve), is_fresh, frames);
    }

    fn tail(context: &EffectContext) -> f32 {
        let is_asymmetric = is_asymmetric(context.values.choice(params().drive.curve));
        // The half-band filters ring for 250 samples.
        ring_time(TAU * if is_asymmetric { OFFSET_CUT } else { PIVOT / 4.0 }) + 250.0 / context.rate
    }
}

/// The tone control, a first-order tilt with unity gain at its pivot. It also holds the high-pass that removes an
/// offset.
#[derive(Clone, Copy, Default)]
struct ToneControl {
    follow: FrameRamp,
    /// The gains of the bass and of the treble, each minus 1.
    bass: FrameRamp,
    treble: FrameRamp,
    low: Frame,
    offset: Frame,
}

impl ToneControl {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, rate: f32, tilt: f32, centres: bool, is_fresh: bool, frames: &mut Frames) {
        let gain = gain_of(tilt / 2.0);
        let mut bass = self.bass.to(simd, 1.0 / gain - 1.0, is_fresh);
        let mut treble = self.treble.to(simd, gain - 1.0, is_fresh);
        if treble.is_zero() && !centres {
            return;
        }
        let warp = gain * (PI * PIVOT / rate).tan();
        let mut follow = self.follow.to(simd, warp / (1.0 + warp), is_fresh);
        let centring = f32::from(centres) * TAU * OFFSET_CUT / rate;
        let mut state = quad(simd, self.low);
        let mut offset = quad(simd, self.offset);
        for frame in frames {
            let input = quad(simd, *frame) - offset;
            offset = input.mul_add(centring, offset);
            let low = (input - state).mul_add(follow.step(), state);
            state = low.mul_sub(2.0, state);
            *frame = (input - low).mul_add(treble.step(), low.mul_add(bass.step(), input)).to_array();
        }
        self.low = state.to_array();
        self.offset = offset.to_array();
    }
}
