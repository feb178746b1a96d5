//! A recording spread out into tables, for one sample rate.

use std::sync::Arc;

use super::noise::{BANDS, NoiseLoop};
use super::{GROUPS, MOST_PARTIALS, Recording};
use crate::dsp::lanes::{LANES, Lanes};

/// The lane of a row's `whole` that holds the pitch, in octaves. Those before it hold the noise bands' gains.
pub const PITCH_LANE: usize = BANDS;

pub struct Playable {
    pub recording: Arc<Recording>,
    pub noise: NoiseLoop,
    /// How many groups the partials fill.
    pub groups: usize,
    /// One row a frame. See [`Row`].
    rows: Box<[Lanes]>,
    /// In octaves from the exact harmonics. Those above the last partial follow it.
    pub(super) offsets: [Lanes; GROUPS],
    pub(super) bases: Box<[[Lanes; GROUPS]]>,
}

/// One frame of every track.
pub struct Row<'a> {
    /// What belongs to the note as a whole.
    pub whole: &'a Lanes,
    /// How much there is of each basis.
    pub coefficients: &'a Lanes,
    /// For each group, the amplitudes and the detunings in octaves.
    pub partials: &'a [[Lanes; 2]],
}

impl Playable {
    /// Slow: never for the audio thread.
    pub fn new(recording: Arc<Recording>, rate: f32) -> Self {
        let (tracks, groups) = (&recording.tracks, recording.partial_count().div_ceil(LANES));
        let width = 2 + 2 * groups;
        let mut rows = vec![Lanes::ZERO; width * (usize::from(recording.course.last_frame) + 1)];
        let mut fill = |column: usize, lane: usize, track: &super::Track, scale: f32| {
            rows.chunks_mut(width).zip(track.values()).for_each(|(row, value)| row[column][lane] = scale * value);
        };
        fill(0, PITCH_LANE, &tracks.pitch, 1.0 / 1200.0);
        tracks.noise.iter().enumerate().for_each(|(band, track)| fill(0, band, track, 1.0));
        for (index, partial) in tracks.partials.iter().enumerate() {
            fill(2 + 2 * (index / LANES), index % LANES, &partial.amplitude, 1.0);
            fill(3 + 2 * (index / LANES), index % LANES, &partial.detune, 1.0 / 1200.0);
        }
        for row in rows.chunks_mut(width) {
            let amplitudes: Vec<_> = row[2..].iter().step_by(2).flat_map(|group| group.0).collect();
            for (coefficient, basis) in row[1].0.iter_mut().zip(&recording.bases.vectors) {
                *coefficient = crate::dsp::dot::dot(basis, &amplitudes);
            }
        }
        let offsets = in_groups(|index| tracks.partials[index.min(tracks.partials.len() - 1)].offset / 1200.0);
        let bases =
            recording.bases.vectors.iter().map(|basis| in_groups(|index| basis.get(index).copied().unwrap_or(0.0)));
        let (bases, noise) = (bases.collect(), NoiseLoop::new(&tracks.noise_spectrum, rate));
        Self { noise, groups, rows: rows.into(), offsets, bases, recording }
    }

    #[inline(always)]
    pub(super) fn row(&self, frame: usize) -> Row<'_> {
        let width = 2 + 2 * self.groups;
        let row = &self.rows[frame.min(self.recording.course.last_frame.into()) * width..][..width];
        Row { whole: &row[0], coefficients: &row[1], partials: row[2..].as_chunks().0 }
    }
}

fn in_groups(value: impl Fn(usize) -> f32) -> [Lanes; MOST_PARTIALS / LANES] {
    std::array::from_fn(|group| Lanes(std::array::from_fn(|lane| value(group * LANES + lane))))
}
