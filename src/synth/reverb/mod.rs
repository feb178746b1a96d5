//! The convolution reverb.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::dsp::StereoTick;
use crate::dsp::lanes::Width;
use crate::params::Values;

/// A user's impulse response, in the form in which presets embed it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Response {
    pub name: String,
}

/// The audio thread's half.
pub struct Reverb;

/// The other threads' half.
pub struct ReverbLoader;

impl Reverb {
    /// Ready for its first sample.
    pub fn new(_: Width, _rate: f32, _: &Values, _: Option<Arc<Response>>) -> (Self, ReverbLoader) {
        (Self, ReverbLoader)
    }

    /// Mixes the reverb into one tick. When `offline`, it may wait for a response that is being prepared.
    pub fn process(&mut self, _: &Values, _tempo: f64, _offline: bool, _: &mut StereoTick) {}

    /// Forgets the tail, without allocating.
    pub fn reset(&mut self) {}

    /// How many samples the sound may go on after its input has stopped.
    pub fn tail(&self) -> u32 {
        0
    }

    /// Whether the tail has died.
    pub fn is_silent(&self) -> bool {
        true
    }
}

impl ReverbLoader {
    /// Prepares the reverb for these values and this response, and returns once the audio thread can take it.
    pub fn load(&mut self, _: &Values, _: Option<Arc<Response>>) {}
}
