//! A spectrogram for display, in finer bands than the search compares.

use super::bands::{BandScale, Bands, WINDOW_SECONDS, to_decibels, to_power};
use super::note::MeasuredNote;
use super::preprocess::RATE;
use crate::synth::patch::Patch;
use crate::synth::variants::{VariantPlayer, Variants};

const COLUMNS: usize = 64;
const SCALE: BandScale = BandScale { lowest: 30.0, per_octave: 12.0, count: 110 };

#[derive(Clone, Debug, PartialEq)]
pub struct Spectrogram {
    /// The time of the last column. The first is at 0.
    pub seconds: f32,
    /// The levels column by column, from the lowest band up, in decibels relative to the columns' mean power.
    levels: Vec<f32>,
}

impl Spectrogram {
    pub const BANDS: usize = SCALE.count;

    pub(super) fn of_note(note: &MeasuredNote) -> Self {
        Self::new(&note.samples, note.seconds)
    }

    pub(super) fn of_patch(patch: &Patch, note: &MeasuredNote) -> Self {
        let mut sound = Vec::new();
        let variants = Variants { patch, keys: &[note.key], varied: &[] };
        VariantPlayer::new(RATE).play(&variants, note.samples.len(), &mut sound);
        Self::new(&sound.iter().map(|lanes| lanes[0]).collect::<Vec<_>>(), note.seconds)
    }

    fn new(samples: &[f32], length: f32) -> Self {
        let seconds = length - WINDOW_SECONDS / 2.0;
        let times: Vec<_> = (0..COLUMNS).map(|column| seconds * column as f32 / (COLUMNS - 1) as f32).collect();
        let levels = Bands::new(RATE, SCALE, None).levels_of(samples, &times);
        let mean = to_decibels(levels.iter().copied().map(to_power).sum::<f32>() / COLUMNS as f32);
        Self { seconds, levels: levels.iter().map(|level| level - mean).collect() }
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.levels.chunks(Self::BANDS)
    }

    /// Returns the centre frequency of a band.
    pub fn hertz(band: usize) -> f32 {
        SCALE.hertz(band as f32)
    }

    pub fn loudest(&self) -> f32 {
        self.levels.iter().copied().fold(f32::MIN, f32::max)
    }
}
