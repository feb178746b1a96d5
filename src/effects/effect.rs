//! The trait that every effect implements, what it is given in each tick, and a few formulas that several use.

use std::f32::consts::FRAC_PI_2;

use crate::dsp::frames::AT_REST;
use crate::dsp::{StereoTick, TICK};
use crate::params::{DEFAULT_TEMPO, Id, Values};

/// One stage of the chain. The provided methods suit one that keeps no sound from tick to tick.
pub trait Effect: Send {
    /// Changes one tick in place. It is called for every tick, and so must return early when it is off or asleep.
    fn process(&mut self, context: &EffectContext, bus: &mut Bus);

    /// Clears all stored sound, without allocating.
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

/// The effects' state, for the editor to show. An effect that is asleep leaves its fields at their defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EffectLevels {
    /// The phases of the chorus's and the phaser's sweeps, in turns.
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
    /// The parameters' values, already smoothed and modulated.
    pub values: &'a Values,
    /// The parameters that an envelope, an LFO or a function modulates.
    pub swept: &'a [Id],
    pub rate: f32,
    /// The time since the last reset, at the start of this tick.
    pub seconds: f64,
    /// The tempo in quarter notes a minute. `beats` is the song position in quarter notes at the end of this tick.
    pub tempo: f64,
    pub beats: f64,
    /// Whether the voices or any of the effects are sounding.
    pub activity: Activity,
    /// Whether this is an offline bounce. An effect may then wait for a worker, where in real time it would carry on
    /// without the result.
    pub is_offline: bool,
    /// Whether the old sound is fading out before a new one. Data that has been loaded for the new sound must then
    /// wait.
    pub is_switching: bool,
    /// The gain of that fade-out and of the fade-in after it, at the end of this tick.
    pub switch_gain: f32,
    /// Whether All Sound Off has arrived in this tick, so that whatever rings must fade out.
    pub is_clearing: bool,
}

impl<'a> EffectContext<'a> {
    /// Returns the context before the first sample.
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

    /// Returns whether a control is away from the value that turns its effect off. A modulated control always counts as
    /// on, or the effect would be cleared each time that the sweep passed that value.
    pub fn is_on(&self, id: Id, off: f32) -> bool {
        self.values[id] != off || self.swept.contains(&id)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Activity {
    /// Nothing is heard in this tick.
    Idle,
    /// This is the first tick after silence, in which a setting may jump.
    Waking,
    Sounding,
}

pub fn gain_of(decibels: f32) -> f32 {
    (decibels * crate::dsp::math::OCTAVES_PER_DECIBEL).exp2()
}

/// Returns the dry and wet gains for a mix. They keep the total power constant when the two signals are uncorrelated.
pub fn equal_power(mix: f32) -> [f32; 2] {
    [1.0 - mix, mix].map(|fraction| (FRAC_PI_2 * fraction).sin())
}

/// Returns how long the decay exp(-`rate` t) takes to fall from full scale to silence, in the unit of t.
pub fn ring_time(rate: f32) -> f32 {
    -AT_REST.ln() / rate
}
