//! Everything after the voices, as a chain of effects.

mod ceiling;
mod chorus;
mod compressor;
mod cut;
mod delay;
mod drive;
mod effect;
mod equaliser;
mod insert;
mod limiter;
mod master_gain;
mod phaser;
#[cfg(any(feature = "editor", test))]
pub mod pictures;
pub mod reverb;

use std::sync::Arc;

use ceiling::Ceiling;
use chorus::Chorus;
use compressor::Compressor;
use delay::Delay;
use drive::Drive;
pub use effect::{Activity, Bus, Effect, EffectContext, EffectLevels};
use effect::{equal_power, gain_of, ring_time};
use equaliser::Equaliser;
use insert::Slot;
use limiter::Limiter;
use master_gain::MasterGain;
use phaser::Phaser;
use reverb::{Response, Reverb, ReverbLoader};

use crate::dsp::lanes::Width;
use crate::params::Values;

/// The effects, as the audio thread runs them. Only `new` and dropping allocate or free.
pub struct Chain {
    effects: Vec<Box<dyn Effect>>,
}

/// The handle through which other threads give data to the effects, such as the reverb's impulse response.
pub struct ChainLoader {
    reverb: ReverbLoader,
}

impl Chain {
    /// Builds a chain that is ready for its first sample.
    pub fn new(width: Width, rate: f32, values: &Values, response: Option<&Arc<Response>>) -> (Self, ChainLoader) {
        let (reverb, reverb_loader) = Reverb::new(width, rate, values, response);
        let context = EffectContext::at_rest(rate, values);
        // The effects are listed in the order in which sound passes through them.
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
    /// Prepares the effects' data, and returns once the audio thread can take it. `ready` is called after the slow
    /// work, just before the data is handed over.
    pub fn load(&mut self, values: &Values, response: Option<&Arc<Response>>, ready: impl FnOnce()) {
        self.reverb.load(values, response, ready);
    }
}

#[cfg(test)]
mod tests;
