//! The convolution reverb: pre-delay, convolver, cuts, width and mix.

mod builder;
mod channels;
mod convolution;
mod predelay;
mod response;
mod rhythm;
mod space;
mod spec;
mod synthesis;

use std::sync::Arc;

use builder::ResponseBuilder;
use convolution::Convolution;
use predelay::Predelay;
pub use response::Response;
pub use spec::{ResponseOutline, ResponseSpec};

use super::cut::{Cut, CutKind};
use super::insert::SWITCH_TIME;
use super::{Activity, Bus, Effect, EffectContext, equal_power};
use crate::dsp::convolver::PartitionPlan;
use crate::dsp::lanes::Width;
use crate::dsp::{StereoTick, TICK, is_within};
use crate::params::reverb::{HIGHEST_CUT, LOWEST_CUT};
use crate::params::{DEFAULT_TEMPO, Values, params};

/// When the mix is turned up under a sound, that sound is faded into the reverb over this time.
const INPUT_FADE_SECONDS: f32 = 0.01;

/// The half of the reverb that runs on the audio thread.
pub struct Reverb {
    rate: f32,
    predelay: Predelay,
    convolution: Convolution,
    low_cut: Cut,
    high_cut: Cut,
    /// The gains at the end of the last tick, from which the next tick ramps.
    gains: Gains,
    /// The gain on the reverb's input, from 0 to 1.
    input_gain: f32,
    /// The samples that the pre-delay and the cuts add to the tail, or `None` while the mix is 0.
    extra_tail: Option<usize>,
    awake: bool,
    /// While the reverb fades out after All Sound Off, this is its remaining gain.
    clearing: Option<f32>,
}

/// The half of the reverb through which other threads load a response.
pub struct ReverbLoader(Arc<ResponseBuilder>);

#[derive(Clone, Copy, PartialEq)]
struct Gains {
    dry: f32,
    /// The gain of the wet signal's own channel. `other` is that of the opposite channel, which sets the width.
    same: f32,
    other: f32,
}

impl Gains {
    const DRY: Self = Self { dry: 1.0, same: 0.0, other: 0.0 };

    /// The mix has equal power, since a reverb is unrelated in phase to its input.
    fn new(mix: f32, width: f32) -> Self {
        if mix == 0.0 {
            return Self::DRY;
        }
        let [dry, wet] = equal_power(mix);
        Self { dry, same: wet * (1.0 + width) / 2.0, other: wet * (1.0 - width) / 2.0 }
    }
}

impl Reverb {
    /// Makes a reverb that is ready for its first sample, and its loader.
    pub fn new(width: Width, rate: f32, values: &Values, response: Option<&Arc<Response>>) -> (Self, ReverbLoader) {
        let spec = ResponseSpec::of(values, DEFAULT_TEMPO, response);
        let builder = Arc::new(ResponseBuilder::new(PartitionPlan::new(width, rate.round() as u32), spec.clone()));
        let mut reverb = Self {
            rate,
            predelay: Predelay::new(rate),
            convolution: Convolution::new(builder.clone(), &spec, values[params().reverb.mix] > 0.0),
            low_cut: Cut::new(CutKind::Low, rate),
            high_cut: Cut::new(CutKind::High, rate),
            gains: Gains::DRY,
            input_gain: 1.0,
            extra_tail: None,
            awake: false,
            clearing: None,
        };
        reverb.measure_tail(&EffectContext::at_rest(rate, values));
        (reverb, ReverbLoader(builder))
    }

    fn measure_tail(&mut self, context: &EffectContext) {
        let ids = &params().reverb;
        let values = context.values;
        self.extra_tail = context.is_on(ids.mix, 0.0).then(|| {
            let lowest = if values[ids.low_cut] > LOWEST_CUT { values[ids.low_cut] } else { f32::INFINITY };
            self.predelay.samples(values[ids.predelay]) + self.low_cut.ringing(lowest.min(values[ids.high_cut]))
        });
    }

    fn fade_in(&mut self, [left, right]: &mut StereoTick) {
        if self.input_gain < 1.0 {
            for (left, right) in left.iter_mut().zip(right) {
                self.input_gain = (self.input_gain + 1.0 / (INPUT_FADE_SECONDS * self.rate)).min(1.0);
                (*left, *right) = (*left * self.input_gain, *right * self.input_gain);
            }
        }
    }

    fn mix(&mut self, to: Gains, wet: &StereoTick, sound: &mut StereoTick) {
        let from = std::mem::replace(&mut self.gains, to);
        for (side, samples) in sound.iter_mut().enumerate() {
            for (index, sample) in samples.iter_mut().enumerate() {
                let ramp = |from: f32, to: f32| from + (to - from) * (index as f32 / TICK as f32);
                *sample = ramp(from.dry, to.dry) * *sample
                    + ramp(from.same, to.same) * wet[side][index]
                    + ramp(from.other, to.other) * wet[1 - side][index];
            }
        }
    }
}

impl Effect for Reverb {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        let ids = &params().reverb;
        let values = context.values;
        let Bus { sound, send } = bus;
        let sounding = !is_within(0.0, sound);
        let activity = match (self.awake, context.is_on(ids.mix, 0.0)) {
            (true, mixed) if mixed || self.gains != Gains::DRY => Activity::Sounding,
            (false, true) if sounding => Activity::Waking,
            _ => Activity::Idle,
        };
        if !context.is_switching {
            self.convolution.follow(context, activity);
        }
        self.measure_tail(context);
        if activity == Activity::Idle {
            self.reset();
            self.input_gain = f32::from(!sounding);
            return;
        }
        let mut gains = Gains::new(values[ids.mix], values[ids.width]);
        if context.is_clearing && self.awake {
            self.clearing.get_or_insert(1.0);
        }
        if let Some(gain) = &mut self.clearing {
            *gain = (*gain - TICK as f32 / (SWITCH_TIME * self.rate)).max(0.0);
            gains = Gains { same: gains.same * *gain, other: gains.other * *gain, ..gains };
        }
        let (low, high) = (values[ids.low_cut], values[ids.high_cut]);
        let (cuts_low, cuts_high) = (low > LOWEST_CUT, high < HIGHEST_CUT);
        if activity == Activity::Waking {
            self.low_cut.start(cuts_low);
            self.high_cut.start(cuts_high);
            // After silence there is nothing to glide from.
            self.gains = if self.input_gain == 1.0 { gains } else { Gains::DRY };
        }

        let mut wet = send.unwrap_or(*sound);
        self.fade_in(&mut wet);
        self.predelay.process(values[ids.predelay], sounding, &mut wet);
        self.convolution.process(&mut wet);
        self.low_cut.process(low, cuts_low, &mut wet);
        self.high_cut.process(high, cuts_high, &mut wet);
        self.mix(gains, &wet, sound);
        let at_rest = self.low_cut.is_at_rest() && self.high_cut.is_at_rest();
        self.awake = !(self.predelay.is_empty() && self.convolution.is_asleep() && at_rest);
        if self.clearing == Some(0.0) {
            self.predelay.reset();
            self.convolution.reset();
            self.low_cut.start(cuts_low);
            self.high_cut.start(cuts_high);
            self.input_gain = f32::from(!sounding);
            self.clearing = None;
        }
    }

    fn reset(&mut self) {
        self.predelay.reset();
        self.convolution.reset();
        self.awake = false;
        self.clearing = None;
        self.input_gain = 1.0;
    }

    fn tail(&self) -> u32 {
        self.extra_tail.map_or(0, |extra| (extra + self.convolution.tail() + 2 * TICK) as u32)
    }

    fn is_silent(&self) -> bool {
        !self.awake
    }
}

impl ReverbLoader {
    /// Prepares the reverb for these values and this response. See [`super::ChainLoader::load`].
    pub fn load(&mut self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        self.0.load(values, response, ready);
    }
}

#[cfg(test)]
mod tests;
