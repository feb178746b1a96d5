//! Expands a recording into the tables that the audio thread reads, for one sample rate.

use std::sync::Arc;

use super::instrument::Recording;
use super::limits::{GROUPS, HARMONIC_GROUPS};
use super::noise::{BANDS, NoiseLoop};
use super::note::{RecordedNote, RecordedPartial};
use super::pairing;
use super::track::Track;
use crate::dsp::dot::dot;
use crate::dsp::lanes::{LANES, Lanes};

/// The lane of a row's `whole` that holds the pitch, in octaves. Those before it hold the noise bands' gains.
pub const PITCH_LANE: usize = BANDS;

pub struct PreparedRecording {
    pub recording: Arc<Recording>,
    /// The most groups that any note fills.
    pub groups: usize,
    /// There is one table for each note, from the lowest up.
    pub(super) tables: Box<[NoteTable]>,
}

/// How many groups of sixteen lanes the knock and the modes fill. They come before the harmonics, in that order,
/// because the number of harmonics changes as a voice plays, and a partial must keep its lane.
#[derive(Clone, Copy, Default)]
pub struct GroupLayout {
    pub knock: usize,
    modes: usize,
}

/// One note's tracks, with a value for every frame and each partial in its lane.
pub(super) struct NoteTable {
    pub note: Arc<RecordedNote>,
    pub noise: NoiseLoop,
    pub layout: GroupLayout,
    /// How many groups the partials fill.
    pub groups: usize,
    /// The rows of all the frames, one after another. See [`FrameRow`].
    rows: Box<[Lanes]>,
    /// Each partial's offset in octaves, for a blend with the next note up, and for one with the next note down. A lane
    /// that this note leaves empty has that other note's offset.
    pub offsets_upward: [Lanes; GROUPS],
    pub offsets_downward: [Lanes; GROUPS],
    /// The Karhunen-Loeve bases. Each starts at the first group after the knock.
    pub bases: Box<[[Lanes; GROUPS]]>,
}

/// One frame of every track.
pub struct FrameRow<'a> {
    /// The values that belong to the whole note: the noise bands' gains, and the pitch.
    pub whole: &'a Lanes,
    /// The coefficient of each basis.
    pub coefficients: &'a Lanes,
    /// For each group, the amplitudes and the detunings in octaves.
    pub partials: &'a [[Lanes; 2]],
}

/// A note's partials, each with its lane counted through all the groups: the harmonics, the modes and the knock.
type Placed<'a> = Vec<(usize, &'a RecordedPartial)>;

impl GroupLayout {
    /// Returns the index of the first group of harmonics.
    #[inline(always)]
    pub fn harmonics(self) -> usize {
        self.knock + self.modes
    }

    #[inline(always)]
    pub(super) fn end(self) -> usize {
        self.harmonics() + HARMONIC_GROUPS
    }
}

impl PreparedRecording {
    /// This is slow and allocates, so it must not run on the audio thread.
    pub fn new(recording: Arc<Recording>, rate: f32) -> Self {
        let notes = recording.notes();
        let knock = pairing::lanes(notes.iter().map(|note| &note.tracks.knock[..]));
        let modes = pairing::lanes(notes.iter().map(|note| &note.tracks.modes[..]));
        let groups = |lanes: &[Vec<usize>]| lanes.iter().flatten().max().map_or(0, |lane| lane / LANES + 1);
        let layout = GroupLayout { knock: groups(&knock), modes: groups(&modes) };

        let place = |index: usize| -> Placed {
            let tracks = &notes[index].tracks;
            let harmonics = (layout.harmonics() * LANES..).zip(&tracks.partials);
            let modes = modes[index].iter().map(|lane| layout.knock * LANES + lane).zip(&tracks.modes);
            harmonics.chain(modes).chain(knock[index].iter().copied().zip(&tracks.knock)).collect()
        };
        let placed: Vec<_> = (0..notes.len()).map(place).collect();
        let table = |index: usize| {
            let neighbours = [index.saturating_sub(1), (index + 1).min(notes.len() - 1)];
            NoteTable::new(&notes[index], layout, &placed[index], neighbours.map(|index| &placed[index]), rate)
        };
        let tables: Box<[_]> = (0..notes.len()).map(table).collect();
        let groups = tables.iter().map(|table| table.groups).max().unwrap_or(0);
        Self { recording, groups, tables }
    }

    /// Returns the index of the highest note that is not above a pitch, or else of the lowest note. With it comes how
    /// far the pitch lies towards the next note, from 0 to 1.
    #[inline(always)]
    pub(super) fn place_of(&self, hertz: f32) -> (usize, f32) {
        let lower = self.tables[1..].partition_point(|table| table.note.fundamental <= hertz);
        let from = self.tables[lower].note.fundamental;
        match self.tables.get(lower + 1) {
            Some(higher) if hertz > from => (lower, (hertz / from).ln() / (higher.note.fundamental / from).ln()),
            _ => (lower, 0.0),
        }
    }
}

impl NoteTable {
    fn new(
        note: &Arc<RecordedNote>,
        layout: GroupLayout,
        placed: &Placed,
        [below, above]: [&Placed; 2],
        rate: f32,
    ) -> Self {
        let tracks = &note.tracks;
        let groups = layout.harmonics() + note.partial_count().div_ceil(LANES);
        let width = 2 + 2 * groups;
        let mut rows = vec![Lanes::ZERO; width * (usize::from(note.timing.last_frame) + 1)];
        let mut fill = |column: usize, lane: usize, track: &Track, scale: f32| {
            rows.chunks_mut(width).zip(track.values()).for_each(|(row, value)| row[column][lane] = scale * value);
        };
        fill(0, PITCH_LANE, &tracks.pitch, 1.0 / 1200.0);
        tracks.noise.iter().enumerate().for_each(|(band, track)| fill(0, band, track, 1.0));
        for (lane, partial) in placed {
            fill(2 + 2 * (lane / LANES), lane % LANES, &partial.amplitude, 1.0);
            fill(3 + 2 * (lane / LANES), lane % LANES, &partial.detune, 1.0 / 1200.0);
        }

        let pitched = &placed[..note.partial_count() + note.mode_count()];
        for row in rows.chunks_mut(width) {
            let amplitudes: Vec<_> =
                pitched.iter().map(|(lane, _)| row[2 + 2 * (lane / LANES)][lane % LANES]).collect();
            for (coefficient, basis) in row[1].0.iter_mut().zip(&note.bases.vectors) {
                *coefficient = dot(basis, &amplitudes);
            }
        }
        let basis = |vector: &Vec<f32>| {
            in_groups(pitched.iter().map(|(lane, _)| lane - layout.knock * LANES).zip(vector.iter().copied()))
        };
        let offsets = |neighbour: &Placed| {
            // Fixed formants may call for harmonics above the last recorded one. They take its offset.
            let last = tracks.partials.last().map_or(0.0, |partial| partial.offset);
            let unused = (layout.harmonics() * LANES..layout.end() * LANES).map(|lane| (lane, last));
            let used = neighbour.iter().chain(placed).map(|(lane, partial)| (*lane, partial.offset));
            in_groups(unused.chain(used).map(|(lane, cents)| (lane, cents / 1200.0)))
        };
        Self {
            note: note.clone(),
            noise: NoiseLoop::new(&tracks.noise_spectrum, rate),
            layout,
            groups,
            rows: rows.into(),
            offsets_upward: offsets(above),
            offsets_downward: offsets(below),
            bases: note.bases.vectors.iter().map(basis).collect(),
        }
    }

    #[inline(always)]
    pub fn row(&self, frame: usize) -> FrameRow<'_> {
        let width = 2 + 2 * self.groups;
        let row = &self.rows[frame.min(self.note.timing.last_frame.into()) * width..][..width];
        FrameRow { whole: &row[0], coefficients: &row[1], partials: row[2..].as_chunks().0 }
    }
}

/// Puts each value in its lane. If two are for the same lane, the later one is kept.
fn in_groups(values: impl Iterator<Item = (usize, f32)>) -> [Lanes; GROUPS] {
    let mut groups = [Lanes::ZERO; GROUPS];
    values.for_each(|(lane, value)| groups[lane / LANES][lane % LANES] = value);
    groups
}
