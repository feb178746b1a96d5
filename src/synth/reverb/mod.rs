//! The convolution reverb: pre-delay, convolver, cuts, width and mix.

mod chamber;
mod channels;
mod cut;
mod design;
mod mailbox;
mod packing;
mod predelay;
mod response;
mod rhythm;
mod space;
mod workshop;

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use chamber::{Activity, Chamber};
use cut::{Band, Cut};
pub use design::{Design, Outline};
use predelay::Predelay;
pub use response::Response;
use workshop::Workshop;

use crate::dsp::convolver::Plan;
use crate::dsp::lanes::Width;
use crate::dsp::{StereoTick, TICK};
use crate::params::reverb::{HIGHEST_CUT, LOWEST_CUT};
use crate::params::{Values, params};

/// When the mix is turned up under a sound, that sound is faded into the reverb over this time.
const SEND_SECONDS: f32 = 0.01;

/// The audio thread's half.
pub struct Reverb {
    rate: f32,
    predelay: Predelay,
    chamber: Chamber,
    low_cut: Cut,
    high_cut: Cut,
    /// Where the last tick left them.
    gains: Gains,
    /// From 0 to 1: how much of the input reaches the reverb.
    send: f32,
    /// What pre-delay and cuts add to the tail, unless the mix is 0.
    extra_tail: Option<usize>,
    awake: bool,
    /// While set, the response stays as it is, whatever has been loaded.
    pub keeps_response: bool,
}

/// The other threads' half.
pub struct ReverbLoader(Arc<Workshop>);

#[derive(Clone, Copy, PartialEq)]
struct Gains {
    dry: f32,
    /// Of the reverb's own channel, and of the other.
    same: f32,
    other: f32,
}

impl Gains {
    const DRY: Self = Self { dry: 1.0, same: 0.0, other: 0.0 };

    /// The mix keeps the power, since a reverb is unrelated in phase to its source.
    fn new(mix: f32, width: f32) -> Self {
        if mix == 0.0 {
            return Self::DRY;
        }
        let [dry, wet] = [1.0 - mix, mix].map(|share| (FRAC_PI_2 * share).sin());
        Self { dry, same: wet * (1.0 + width) / 2.0, other: wet * (1.0 - width) / 2.0 }
    }
}

impl Reverb {
    /// Ready for its first sample.
    pub fn new(width: Width, rate: f32, values: &Values, response: Option<Arc<Response>>) -> (Self, ReverbLoader) {
        let workshop = Arc::new(Workshop::new(Plan::new(width, rate.round() as u32), values, response.as_ref()));
        let design = Design::of(values, workshop.tempo(), response.as_ref());
        let mut reverb = Self {
            rate,
            predelay: Predelay::new(rate),
            chamber: Chamber::new(workshop.clone(), &design, values[params().reverb.mix] > 0.0),
            low_cut: Cut::new(Band::Low, rate),
            high_cut: Cut::new(Band::High, rate),
            gains: Gains::DRY,
            send: 1.0,
            extra_tail: None,
            awake: false,
            keeps_response: false,
        };
        reverb.measure_tail(values);
        (reverb, ReverbLoader(workshop))
    }

    /// Mixes the reverb of `sent`, or else of the sound itself, into one tick.
    /// When `offline`, it may wait for a response that is being prepared.
    pub fn process(
        &mut self,
        values: &Values,
        tempo: f64,
        offline: bool,
        sent: Option<&StereoTick>,
        sound: &mut StereoTick,
    ) {
        let ids = &params().reverb;
        let sounding = sound.as_flattened().iter().fold(false, |any, sample| any | (*sample != 0.0));
        let activity = match (self.awake, values[ids.mix] > 0.0) {
            (true, mixed) if mixed || self.gains != Gains::DRY => Activity::Ringing,
            (false, true) if sounding => Activity::Waking,
            _ => Activity::Idle,
        };
        if !self.keeps_response {
            self.chamber.follow(values, tempo, offline, activity);
        }
        self.measure_tail(values);
        if activity == Activity::Idle {
            self.reset();
            self.send = f32::from(!sounding);
            return;
        }
        let gains = Gains::new(values[ids.mix], values[ids.width]);
        let (low, high) = (values[ids.low_cut], values[ids.high_cut]);
        let (cuts_low, cuts_high) = (low > LOWEST_CUT, high < HIGHEST_CUT);
        if activity == Activity::Waking {
            self.low_cut.start(cuts_low);
            self.high_cut.start(cuts_high);
            // After silence there is nothing to glide from.
            self.gains = if self.send == 1.0 { gains } else { Gains::DRY };
        }

        let mut wet = *sent.unwrap_or(sound);
        self.fade_in(&mut wet);
        self.predelay.process(values[ids.predelay], sounding, &mut wet);
        self.chamber.process(&mut wet);
        self.low_cut.process(low, cuts_low, &mut wet);
        self.high_cut.process(high, cuts_high, &mut wet);
        self.mix(gains, &wet, sound);
        let at_rest = self.low_cut.is_at_rest() && self.high_cut.is_at_rest();
        self.awake = !(self.predelay.is_empty() && self.chamber.is_asleep() && at_rest);
    }

    fn measure_tail(&mut self, values: &Values) {
        let ids = &params().reverb;
        self.extra_tail = (values[ids.mix] > 0.0).then(|| {
            let lowest = if values[ids.low_cut] > LOWEST_CUT { values[ids.low_cut] } else { f32::INFINITY };
            self.predelay.samples(values[ids.predelay]) + self.low_cut.ringing(lowest.min(values[ids.high_cut]))
        });
    }

    fn fade_in(&mut self, [left, right]: &mut StereoTick) {
        if self.send < 1.0 {
            for (left, right) in left.iter_mut().zip(right) {
                self.send = (self.send + 1.0 / (SEND_SECONDS * self.rate)).min(1.0);
                (*left, *right) = (*left * self.send, *right * self.send);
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

    /// Forgets the tail, without allocating.
    pub fn reset(&mut self) {
        self.predelay.reset();
        self.chamber.reset();
        (self.awake, self.send) = (false, 1.0);
    }

    /// How many samples the sound may go on after its input has stopped.
    pub fn tail(&self) -> u32 {
        self.extra_tail.map_or(0, |extra| (extra + self.chamber.tail() + 2 * TICK) as u32)
    }

    /// Whether the tail has died.
    pub fn is_silent(&self) -> bool {
        !self.awake
    }
}

impl ReverbLoader {
    /// Prepares the reverb for these values and this response, and returns once the audio thread can take it.
    pub fn load(&mut self, values: &Values, response: Option<Arc<Response>>) {
        self.load_with(values, response, || ());
    }

    /// The same, with a call to `ready` once the slow part is over, just before the audio thread can take it.
    pub fn load_with(&mut self, values: &Values, response: Option<Arc<Response>>, ready: impl FnOnce()) {
        self.0.load(values, response.as_ref(), ready);
    }
}

#[cfg(test)]
mod tests;
