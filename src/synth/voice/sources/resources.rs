//! The working memory and data that the sound sources of all banks use in turn.

use std::sync::Arc;

use crate::dsp::noise::{Color, Noise};
use crate::engines::EngineResources;
use crate::engines::sample::{PreparedSample, SamplerScratch};
use crate::params::Choice;
use crate::params::voice::NoiseColor;
use crate::synth::prepared::SourceData;

/// The working memory and data that the sources of all banks use in turn.
pub struct SourceResources {
    pub(super) engines: EngineResources,
    pub(super) noise_colors: Box<[Color]>,
    pub sample: SampleSupply,
    pub(super) sampler_scratch: SamplerScratch,
}

/// What the sample source has to play, which the synth keeps supplied.
#[derive(Default)]
pub struct SampleSupply {
    pub prepared: Option<Arc<PreparedSample>>,
    /// Counts the changes of sample, so that a bank can tell when to restart its players.
    pub serial: u32,
    /// The gain of the fade around such a change. It is 1 otherwise.
    pub gain: f32,
    /// The voices set this in each tick in which one of them needs the sample.
    pub is_played: bool,
}

impl SourceResources {
    pub fn new(rate: f32) -> Self {
        Self {
            engines: EngineResources::default(),
            noise_colors: noise_colors(rate),
            sample: SampleSupply::default(),
            sampler_scratch: SamplerScratch::default(),
        }
    }

    /// Takes a patch's recording, and drops the last one. On the audio thread something else must still hold that, so
    /// that it is not freed here.
    pub fn use_data(&mut self, data: &SourceData) {
        self.engines.recording.clone_from(&data.recording);
    }
}

/// A filter for each [`NoiseColor`], in its order.
fn noise_colors(rate: f32) -> Box<[Color]> {
    let rate = Noise::own_rate(rate);
    let sloped = |steps| Color::sloped(steps, rate);
    let filter = |color: &NoiseColor| match color {
        NoiseColor::White => sloped(0),
        NoiseColor::Pink => sloped(-1),
        NoiseColor::Brown => sloped(-2),
        NoiseColor::Black => sloped(-4),
        NoiseColor::Blue => sloped(1),
        NoiseColor::Violet => sloped(2),
        NoiseColor::Grey => Color::grey(rate),
    };
    NoiseColor::ALL.iter().map(filter).collect()
}
