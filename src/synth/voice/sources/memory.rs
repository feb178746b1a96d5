//! The sources' large memory, of which only what a sound will use is made real.

use super::Sources;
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

/// That of one bank.
pub struct SourceMemory {
    engine: EngineMemory,
    layer: EngineMemory,
    vocoders: Pages,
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

impl Sources {
    pub fn swap_memory(&mut self, memory: &mut SourceMemory) {
        self.engine.engines.swap_memory(&mut memory.engine);
        self.layer.engines.swap_memory(&mut memory.layer);
        self.sample.sampler.swap_memory(&mut memory.vocoders);
    }
}
