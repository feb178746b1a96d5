//! Everything after the voices, as a chain of effects.

mod ceiling;
mod master_gain;
pub mod reverb;

use std::sync::Arc;

use ceiling::Ceiling;
use master_gain::MasterGain;
use reverb::{Response, Reverb, ReverbLoader};

use crate::dsp::lanes::Width;
use crate::dsp::{StereoTick, TICK};
use crate::params::Values;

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
    /// Already smoothed.
    pub values: &'a Values,
    /// Quarter notes a minute.
    pub tempo: f64,
    /// Of the voices and all the effects together.
    pub activity: Activity,
    /// In a bounce an effect may wait for work that in real time it would take up when ready.
    pub is_offline: bool,
    /// The old sound is fading out before a new one, so what has been loaded for the new one must wait.
    pub is_switching: bool,
    /// The gain of that fade and of the one back in, at the end of this tick.
    pub switch_gain: f32,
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
        // In the order in which sound passes through them.
        let effects: Vec<Box<dyn Effect>> = vec![Box::new(reverb), Box::new(MasterGain::new()), Box::new(Ceiling)];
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
}

impl ChainLoader {
    /// Prepares the effects' data, and returns once the audio thread can take it.
    /// `ready` is called when the slow part is over, just before it can.
    pub fn load(&mut self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        self.reverb.load(values, response, ready);
    }
}
