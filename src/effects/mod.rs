//! Everything after the voices, as a chain of effects.

mod ceiling;
mod chorus;
mod compressor;
mod cut;
mod delay;
mod drive;
mod equaliser;
mod insert;
mod limiter;
mod master_gain;
mod phaser;
#[cfg(any(feature = "editor", test))]
pub mod pictures;
pub mod reverb;

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use ceiling::Ceiling;
use chorus::Chorus;
use compressor::Compressor;
use delay::Delay;
use drive::Drive;
use equaliser::Equaliser;
use insert::Slot;
use limiter::Limiter;
use master_gain::MasterGain;
use phaser::Phaser;
use reverb::{Response, Reverb, ReverbLoader};

use crate::dsp::frames::AT_REST;
use crate::dsp::lanes::Width;
use crate::dsp::{StereoTick, TICK};
use crate::params::{DEFAULT_TEMPO, Id, Values};

/// One stage of the chain. The provided methods suit one that keeps no sound from tick to tick.
pub trait Effect: Send {
    /// Changes one tick in place. It is called for every tick, and so must return early when it is off or asleep.
    fn process(&mut self, context: &EffectContext, bus: &mut Bus);

    /// Forgets all sound, without allocating.
    fn reset(&mut self) {}

    /// How many samples the output may go on after the input has stopped.
    fn tail(&self) -> u32 {
        0
    }

    /// Whether the output will be zero for as long as the input is.
    fn is_silent(&self) -> bool {
        true
    }

    /// Fills in its own part of what the editor shows.
    fn report(&self, _levels: &mut EffectLevels) {}
}

/// How the effects stand. One that is asleep leaves its part at the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EffectLevels {
    /// Of their sweeps, in turns.
    pub chorus_phase: Option<f32>,
    pub phaser_phase: Option<f32>,
    /// The amplitude that the compressor follows.
    pub compressor_peak: f32,
    /// By how many decibels the compressor and the limiter turn the sound down.
    pub compression: f32,
    pub limiting: f32,
}

/// One tick on its way through the chain.
pub struct Bus {
    pub sound: StereoTick,
    /// What the reverb is given instead of `sound`, while any voice has `amp.send` below 1.
    pub send: Option<StereoTick>,
}

impl Bus {
    pub const SILENT: Self = Self { sound: [[0.0; TICK]; 2], send: None };
}

/// What all effects see in one tick.
pub struct EffectContext<'a> {
    /// Already smoothed, and moved by the matrix.
    pub values: &'a Values,
    /// Those that an envelope, an LFO or a function moves.
    pub swept: &'a [Id],
    pub rate: f32,
    /// Since the last reset, at the start of this tick.
    pub seconds: f64,
    /// Quarter notes a minute, and the position in them at the end of this tick.
    pub tempo: f64,
    pub beats: f64,
    /// Of the voices and all the effects together.
    pub activity: Activity,
    /// In a bounce an effect may wait for work that in real time it would take up when ready.
    pub is_offline: bool,
    /// The old sound is fading out before a new one, so what has been loaded for the new one must wait.
    pub is_switching: bool,
    /// The gain of that fade and of the one back in, at the end of this tick.
    pub switch_gain: f32,
    /// All Sound Off has come in this tick: whatever rings must fade out.
    pub is_clearing: bool,
}

impl<'a> EffectContext<'a> {
    /// Before the first sample.
    pub fn at_rest(rate: f32, values: &'a Values) -> Self {
        Self {
            values,
            swept: &[],
            rate,
            seconds: 0.0,
            tempo: DEFAULT_TEMPO,
            beats: 0.0,
            activity: Activity::Idle,
            is_offline: false,
            is_switching: false,
            switch_gain: 1.0,
            is_clearing: false,
        }
    }

    /// Whether a control is away from the value that turns its effect off. A sweep that passes there does not count as
    /// off, or it would clear the effect each time.
    fn is_on(&self, id: Id, off: f32) -> bool {
        self.values[id] != off || self.swept.contains(&id)
    }
}

fn gain_of(decibels: f32) -> f32 {
    (decibels * crate::dsp::math::OCTAVES_PER_DECIBEL).exp2()
}

/// The gains of the dry and the wet sound, which keep the power of two that are unrelated in phase.
fn equal_power(mix: f32) -> [f32; 2] {
    [1.0 - mix, mix].map(|share| (FRAC_PI_2 * share).sin())
}

/// How long a decay by a factor of e, `rate` times in that unit of time, takes from full scale to rest.
fn ring_time(rate: f32) -> f32 {
    -AT_REST.ln() / rate
}

#[derive(Clone, Copy, PartialEq)]
pub enum Activity {
    /// Nothing is heard in this tick.
    Idle,
    /// The first tick after silence, in which a setting may jump.
    Waking,
    Sounding,
}

/// The audio thread's half. Only `new` and dropping allocate or free.
pub struct Chain {
    effects: Vec<Box<dyn Effect>>,
}

/// The other threads' half, for the effects that play data.
pub struct ChainLoader {
    reverb: ReverbLoader,
}

impl Chain {
    /// Ready for its first sample.
    pub fn new(width: Width, rate: f32, values: &Values, response: Option<&Arc<Response>>) -> (Self, ChainLoader) {
        let (reverb, reverb_loader) = Reverb::new(width, rate, values, response);
        let context = EffectContext::at_rest(rate, values);
        // In the order in which sound passes through them.
        let effects: Vec<Box<dyn Effect>> = vec![
            Box::new(Slot::new(Drive::new(rate), width, &context)),
            Box::new(Slot::new(Equaliser::default(), width, &context)),
            Box::new(Slot::new(Chorus::new(rate), width, &context)),
            Box::new(Slot::new(Phaser::default(), width, &context)),
            Box::new(Slot::new(Delay::new(rate), width, &context)),
            Box::new(Slot::new(Compressor::default(), width, &context)),
            Box::new(reverb),
            Box::new(MasterGain::new()),
            Box::new(Limiter::new()),
            Box::new(Ceiling),
        ];
        (Self { effects }, ChainLoader { reverb: reverb_loader })
    }
}

impl Effect for Chain {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        self.effects.iter_mut().for_each(|effect| effect.process(context, bus));
    }

    fn reset(&mut self) {
        self.effects.iter_mut().for_each(|effect| effect.reset());
    }

    /// Each effect rings on after the tail of the one before.
    fn tail(&self) -> u32 {
        self.effects.iter().map(|effect| effect.tail()).fold(0, u32::saturating_add)
    }

    fn is_silent(&self) -> bool {
        self.effects.iter().all(|effect| effect.is_silent())
    }

    fn report(&self, levels: &mut EffectLevels) {
        self.effects.iter().for_each(|effect| effect.report(levels));
    }
}

impl ChainLoader {
    /// Prepares the effects' data, and returns once the audio thread can take it.
    /// `ready` is called when the slow part is over, just before it can.
    pub fn load(&mut self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        self.reverb.load(values, response, ready);
    }
}

#[cfg(test)]
mod tests;
