//! Plays candidates on the synth's own voices, and takes their spectrograms.

use super::fft::ComplexLanes;
use super::target::Target;
use crate::dsp::lanes::{LANES, Lanes};
use crate::params::Id;
use crate::synth::patch::Patch;
use crate::synth::variants::{VariantPlayer, Variants};

pub struct Evaluator<'a> {
    pub target: &'a Target,
    player: VariantPlayer,
    sound: Vec<Lanes>,
    scratch: Vec<ComplexLanes>,
}

/// The spectrograms of sixteen variants of a patch, one in each lane.
pub struct VariantLevels(Vec<Lanes>);

impl VariantLevels {
    pub fn lane(&self, lane: usize) -> Vec<f32> {
        self.0.iter().map(|cell| cell[lane]).collect()
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(target: &'a Target) -> Self {
        Self { target, player: VariantPlayer::new(target.rate), sound: Vec::new(), scratch: Vec::new() }
    }

    /// Plays the variants and takes their spectrograms. Only the first `lanes` play, since each costs the additive
    /// engine more.
    pub fn read(&mut self, patch: &Patch, varied: &[(Id, Lanes)], lanes: usize) -> VariantLevels {
        let variants = Variants { patch, keys: &[self.target.key; LANES][..lanes], varied };
        self.player.play(&variants, self.target.samples(), &mut self.sound);
        VariantLevels(self.target.bands.levels(&self.sound, &self.target.times, &mut self.scratch))
    }

    pub fn cost(&mut self, patch: &Patch) -> f32 {
        self.target.cost(&self.read(patch, &[], 1).lane(0))
    }

    /// Gives the patch the values of the best lane, and returns that lane's cost.
    pub fn take_best(&mut self, patch: &mut Patch, varied: &[(Id, Lanes)]) -> f32 {
        let readings = self.read(patch, varied, LANES);
        let costs = (0..LANES).map(|lane| (lane, self.target.cost(&readings.lane(lane))));
        let (lane, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are lanes");
        varied.iter().for_each(|(id, values)| patch.values[*id] = values[lane]);
        cost
    }
}
