//! Runs every bank of voices for one tick, and adds them up.

use std::array::from_fn;

use super::keyboard::{BANKS, Voices};
use super::memory_provider::MemoryProvider;
use super::prepared::SourceData;
use super::voice::{Bank, SampleSupply, VoiceContext, Workspace};
use crate::dsp::is_within;
use crate::dsp::lanes::{Block, LaneSet, silence, spanned, sum_lanes};
use crate::effects::Bus;
use crate::params::{Params, Values, params};

/// No settings make a sample this large, even with every gain at its highest. A larger one means that a voice has
/// become unstable.
const LARGEST_SAMPLE: f32 = 1e15;

pub struct VoiceBanks {
    banks: Box<[Bank]>,
    workspace: Box<Workspace>,
    pub memory_provider: MemoryProvider,
}

impl VoiceBanks {
    pub fn new(rate: f32, values: &Values, source_data: &SourceData) -> Self {
        let mut workspace = Box::new(Workspace::new(rate));
        workspace.sources.use_data(source_data);
        let mut banks: Box<[Bank]> = (0..BANKS).map(|_| Bank::new(rate)).collect();
        let memory_provider = MemoryProvider::new(rate, params(), values, &mut banks);
        Self { banks, workspace, memory_provider }
    }

    pub fn reset(&mut self, rate: f32) {
        self.banks.iter_mut().for_each(|bank| bank.reset(rate));
    }

    pub fn bank(&self, index: usize) -> &Bank {
        &self.banks[index]
    }

    /// Lets go of the last data, so on the audio thread something else must still hold that.
    pub fn use_data(&mut self, source_data: &SourceData) {
        self.workspace.sources.use_data(source_data);
    }

    pub fn sample_supply(&mut self) -> &mut SampleSupply {
        &mut self.workspace.sources.sample
    }

    /// Asks for the memory that these values need, and gives what has arrived to the banks that are free.
    pub fn update_memory(&mut self, params: &Params, values: &Values, voices: &[Voices]) {
        self.memory_provider.follow(params, values, &mut self.banks, voices);
    }

    /// Returns the sum of all voices, and for each bank the lanes whose sound has ended.
    pub fn render(&mut self, context: &VoiceContext, voices: &mut [Voices]) -> (Bus, [LaneSet; BANKS]) {
        let lanes = voices.iter().fold(LaneSet::NONE, |lanes, voices| lanes.or(voices.notes.live));
        spanned!(context.width, lanes, simd => silence(simd, self.workspace.bus.as_flattened_mut()));
        self.workspace.withholds = false;
        let mut finished = [LaneSet::NONE; BANKS];
        for ((bank, voices), finished) in self.banks.iter_mut().zip(voices).zip(&mut finished) {
            if !voices.notes.live.is_empty() {
                *finished = bank.run(context, voices, &mut self.workspace);
            }
        }
        let sum = |[left, right]: &[Block; 2]| spanned!(context.width, lanes, simd => [sum_lanes(simd, left), sum_lanes(simd, right)]);
        let sound = sum(&self.workspace.bus);
        // No setting is known to get here. If one does, the voices end rather than spoil the effects and the host.
        if !is_within(LARGEST_SAMPLE, &sound) {
            #[cfg(test)]
            super::testing::note_runaway();
            return (Bus::SILENT, [LaneSet::ALL; BANKS]);
        }
        let send = self.workspace.withholds.then(|| {
            let withheld = sum(&self.workspace.withheld);
            from_fn(|side| from_fn(|index| sound[side][index] - withheld[side][index]))
        });
        (Bus { sound, send }, finished)
    }
}
