//! The recording's spectrogram, and the measures of how far a candidate's is from it.

use super::bands::{BandScale, Bands, WINDOW_SECONDS, to_decibels, to_power};
use super::note::MeasuredNote;
use super::preprocess::RATE;

/// The floor lies this many decibels below the loudest cell. Only what is above the floor counts as audible.
const DEPTH: f32 = 45.0;
/// Errors of less than this many decibels count by their square, and larger ones by their size.
const KNEE: f32 = 0.5;
/// Where the note is audible and the candidate is below the floor, the error goes on growing with this slope for
/// another `PULL_DEPTH` decibels, so that the search knows which way to move.
const PULL: f32 = 0.25;
const PULL_DEPTH: f32 = 15.0;
/// A gap band may be this many decibels too loud at no cost, since noise varies about that much from frame to frame.
const GAP_MARGIN: f32 = 3.0;
/// A gap band spans an octave, and so counts as much as three bands.
const GAP_WEIGHT: f32 = 3.0;
const LOWEST_BAND: f32 = 50.0;
const HIGHEST_BAND: f32 = 16_200.0;
/// The bands stop at this fraction of the sample rate.
const HIGHEST_FRACTION: f32 = 0.43;
/// Most notes are released within this many seconds, so later frames have less weight, down to `LATE_WEIGHT`.
const PLAYED_SECONDS: f32 = 1.5;
const LATE_WEIGHT: f32 = 0.2;
/// A snapshot's window begins this many seconds into the candidate's sound, to give it time to start.
const SNAPSHOT_DELAY: f32 = 0.01;

/// The spectrogram that candidates are compared with. A cell is one band of one frame.
pub struct Target {
    pub rate: f32,
    pub key: f32,
    pub hertz: f32,
    pub bands: Bands,
    /// The middle of each frame, in seconds.
    pub times: Vec<f32>,
    /// The cells frame by frame, scaled to a weighted power of 1.
    cells: Vec<TargetCell>,
    floor: f32,
}

struct TargetCell {
    /// The level in decibels.
    level: f32,
    weight: f32,
    is_gap: bool,
}

/// How one cell of a candidate's spectrogram differs from the recording's.
#[derive(Clone, Copy)]
pub struct CellError {
    pub decibels: f32,
    /// How much of a change in the cell's level shows in the error.
    pub slope: f32,
    pub weight: f32,
}

impl CellError {
    /// Returns the error in an ordinary band. Both levels are in decibels above the floor.
    fn in_band(height: f32, wanted: f32, weight: f32) -> Self {
        let wanted = wanted.max(0.0);
        let slope = if height > 0.0 { 1.0 } else { PULL * (wanted / PULL_DEPTH).min(1.0) };
        let decibels = slope * height.max(-PULL_DEPTH) - wanted;
        Self { decibels, slope: if height > -PULL_DEPTH { slope } else { 0.0 }, weight }
    }

    /// Returns the error in a gap band, where only an excess counts. Without it, hiss would pass for upper partials.
    fn in_gap(height: f32, wanted: f32, weight: f32) -> Self {
        let decibels = (height - (wanted + GAP_MARGIN).max(-GAP_MARGIN)).max(0.0);
        Self { decibels, slope: f32::from(decibels > 0.0), weight: GAP_WEIGHT * weight }
    }

    /// Returns the size of the error, rounded off at the knee.
    pub fn size(self) -> f32 {
        (self.decibels * self.decibels + KNEE * KNEE).sqrt()
    }
}

impl Target {
    /// Makes a target of the note's first `seconds`, for candidates that are played at `rate`.
    pub fn new(note: &MeasuredNote, rate: f32, seconds: f32) -> Self {
        let (times, weights) = frames(seconds.min(note.seconds), note.seconds);
        let levels = Bands::new(RATE, scale(note, rate), Some(note.hertz)).levels_of(&note.samples, &times);
        Self::of_levels(note, rate, times, &weights, levels)
    }

    fn of_levels(note: &MeasuredNote, rate: f32, times: Vec<f32>, frame_weights: &[f32], levels: Vec<f32>) -> Self {
        let bands = Bands::new(rate, scale(note, rate), Some(note.hertz));
        let cell = |(index, level)| TargetCell {
            level,
            weight: frame_weights[index / bands.count()],
            is_gap: index % bands.count() >= bands.scale.count,
        };
        let cells = levels.iter().copied().enumerate().map(cell).collect();
        let mut target = Self { rate, key: note.key, hertz: note.hertz, bands, times, cells, floor: 0.0 };
        let total = target.total(&levels);
        target.cells.iter_mut().for_each(|cell| cell.level -= total);
        target.floor = target.cells.iter().map(|cell| cell.level).fold(f32::MIN, f32::max) - DEPTH;

        // The weights are scaled so that the cost is a mean over the audible cells.
        let audible: f32 = target.cells.iter().filter(|cell| target.is_audible(cell)).map(|cell| cell.weight).sum();
        for cell in &mut target.cells {
            cell.weight /= audible;
            cell.level += to_decibels(audible);
        }
        target.floor += to_decibels(audible);
        target
    }

    /// Makes a target of one frame that averages the first `seconds`. It is quick to play, and enough to judge a
    /// timbre.
    pub fn snapshot(&self, note: &MeasuredNote, seconds: f32) -> Self {
        let mut loudness = vec![0.0; self.bands.count()];
        let frames = self.cells.chunks(self.bands.count()).zip(&self.times);
        for (frame, _) in frames.take_while(|(_, time)| **time <= seconds) {
            // Loudness grows as about the cube root of power.
            loudness.iter_mut().zip(frame).for_each(|(sum, cell)| *sum += cell.weight * to_power(cell.level / 3.0));
        }
        let levels = loudness.iter().map(|sum| 3.0 * to_decibels(*sum)).collect();
        Self::of_levels(note, self.rate, vec![SNAPSHOT_DELAY + WINDOW_SECONDS / 2.0], &[1.0], levels)
    }

    /// Returns how many samples a candidate must be played for.
    pub fn samples(&self) -> usize {
        ((self.times[self.times.len() - 1] + WINDOW_SECONDS / 2.0) * self.rate).ceil() as usize
    }

    /// Returns the centre of the highest band that is ever audible, in hertz.
    pub fn bandwidth(&self) -> f32 {
        let audible = self.cells.iter().enumerate().filter(|(_, cell)| self.is_audible(cell));
        let band = audible.map(|(index, _)| index % self.bands.count()).max().unwrap_or(0);
        self.bands.scale.hertz(band as f32)
    }

    fn is_audible(&self, cell: &TargetCell) -> bool {
        !cell.is_gap && cell.level > self.floor
    }

    fn powers(&self, levels: &[f32]) -> impl Iterator<Item = f32> {
        self.cells
            .iter()
            .zip(levels)
            .map(|(cell, level)| if cell.is_gap { 0.0 } else { cell.weight * to_power(*level) })
    }

    fn total(&self, levels: &[f32]) -> f32 {
        to_decibels(self.powers(levels).sum())
    }

    /// Returns each cell's fraction of the weighted power.
    pub fn power_fractions(&self, levels: &[f32]) -> Vec<f32> {
        let total = to_power(self.total(levels));
        self.powers(levels).map(|power| power / total).collect()
    }

    /// Returns each cell's error, with both sounds scaled to the same power.
    pub fn errors(&self, levels: &[f32]) -> impl Iterator<Item = CellError> {
        let floor = self.total(levels) + self.floor;
        self.cells.iter().zip(levels).map(move |(cell, level)| {
            let error = if cell.is_gap { CellError::in_gap } else { CellError::in_band };
            error(level - floor, cell.level - self.floor, cell.weight)
        })
    }

    /// Returns what the search minimises: a smooth stand-in for the distance, plus a penalty on noise that the note
    /// does not have.
    pub fn cost(&self, levels: &[f32]) -> f32 {
        self.errors(levels).map(|error| error.weight * (error.size() - KNEE)).sum()
    }

    /// Returns the weighted mean difference in decibels, over the cells of ordinary bands in which either sound is
    /// above the floor.
    pub fn distance(&self, levels: &[f32]) -> f32 {
        let total = self.total(levels);
        let mut sum = 0.0;
        let mut counted = 0.0;
        for (cell, level) in self.cells.iter().zip(levels).filter(|(cell, _)| !cell.is_gap) {
            let [level, wanted] = [level - total, cell.level].map(|level| level.max(self.floor));
            if level.max(wanted) > self.floor {
                sum += cell.weight * (level - wanted).abs();
                counted += cell.weight;
            }
        }
        sum / counted
    }
}

/// Returns third-octave bands that reach down to the fundamental, however low it is.
fn scale(note: &MeasuredNote, rate: f32) -> BandScale {
    let usual = BandScale { lowest: LOWEST_BAND, per_octave: 3.0, count: 0 };
    let scale = BandScale { lowest: usual.hertz(usual.band(note.hertz).floor().min(0.0)), ..usual };
    BandScale { count: scale.band(HIGHEST_BAND.min(HIGHEST_FRACTION * rate)) as usize + 1, ..scale }
}

/// Returns the times and the weights of the frames, which lie closest together in the attack.
fn frames(seconds: f32, whole: f32) -> (Vec<f32>, Vec<f32>) {
    let played = PLAYED_SECONDS.min(0.7 * whole);
    let hop = |time: f32| match time {
        ..0.3 => WINDOW_SECONDS / 4.0,
        ..PLAYED_SECONDS => WINDOW_SECONDS / 2.0,
        _ => WINDOW_SECONDS,
    };
    let weight = |time: f32| hop(time) * (LATE_WEIGHT + (1.0 - LATE_WEIGHT) / (1.0 + (time / played).powi(8)));
    let times = std::iter::successors(Some(hop(0.0)), |time| Some(time + hop(*time)));
    times.take_while(|time| time + WINDOW_SECONDS / 2.0 <= seconds).map(|time| (time, weight(time))).unzip()
}
