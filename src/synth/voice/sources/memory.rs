//! The sound sources' large buffers. Only the pages that a sound will use are committed.

use crate::dsp::pages::Pages;
use crate::engines::EngineMemory;
use crate::engines::sample::vocoder_memory;
use crate::params::sample::SampleMode;
use crate::params::voice::EngineKind;
use crate::params::{Params, Values};

/// What a sound needs in each bank.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct MemoryNeeds {
    engine: Option<EngineKind>,
    layer: Option<EngineKind>,
    has_vocoders: bool,
}

impl MemoryNeeds {
    pub fn of(params: &Params, values: &Values) -> Self {
        Self {
            engine: Some(values.choice(params.main.engine)).filter(|&kind| EngineMemory::serves(kind)),
            layer: values.choice(params.layer.engine).kind().filter(|&kind| EngineMemory::serves(kind)),
            has_vocoders: values.choice(params.sample.mode) == SampleMode::Stretch,
        }
    }
}

/// The large buffers of one bank.
pub struct SourceMemory {
    pub(super) engine: EngineMemory,
    pub(super) layer: EngineMemory,
    pub(super) vocoders: Pages,
}

impl SourceMemory {
    pub fn new(rate: f32, needs: MemoryNeeds) -> Self {
        let mut vocoders = vocoder_memory();
        if needs.has_vocoders {
            vocoders.touch();
        }
        Self { engine: EngineMemory::new(rate, needs.engine), layer: EngineMemory::new(rate, needs.layer), vocoders }
    }
}
