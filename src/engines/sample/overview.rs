//! A small summary of a sample, for the editor to draw.

use super::decoded::DecodedSample;
use super::frames;
use crate::params::Choice;
use crate::params::sample::FrameLength;

const COLUMNS: usize = 1024;
const MOST_CYCLES: usize = 64;
const CYCLE_POINTS: usize = 192;

pub struct Overview {
    pub seconds: f32,
    /// The lowest and highest sample in each column of the waveform.
    pub spans: Vec<[f32; 2]>,
    /// A table for each choice of frame length. A built-in wavetable has only one.
    tables: Vec<TableOverview>,
}

pub struct TableOverview {
    /// Some evenly spaced frames, each reduced to [`CYCLE_POINTS`] points.
    pub cycles: Vec<Vec<f32>>,
    /// How many frames are played, and the samples in each.
    pub count: usize,
    pub length: usize,
}

impl Overview {
    pub(super) fn of_file(decoded: &DecodedSample) -> Self {
        let mid = decoded.mid();
        let table = |frame: &FrameLength| TableOverview::of(&frames::cut(&mid, frame.samples().or(decoded.cycle)));
        Self::with_tables(decoded, FrameLength::ALL.iter().map(table).collect())
    }

    pub(super) fn of_table(sweep: &DecodedSample, cycles: &[&[f32]]) -> Self {
        Self::with_tables(sweep, vec![TableOverview::of(cycles)])
    }

    fn with_tables(decoded: &DecodedSample, tables: Vec<TableOverview>) -> Self {
        let frames = decoded.frames();
        let span = |column: usize| {
            let start = column * frames / COLUMNS;
            let end = ((column + 1) * frames / COLUMNS).max(start + 1);
            let samples = decoded.channels.iter().flat_map(|channel| &channel[start..end]);
            samples.fold([f32::MAX, f32::MIN], |[low, high], &sample| [low.min(sample), high.max(sample)])
        };
        Self { seconds: frames as f32 / decoded.rate as f32, spans: (0..COLUMNS).map(span).collect(), tables }
    }

    pub fn table(&self, frame: FrameLength) -> &TableOverview {
        self.tables.get(frame.index()).unwrap_or(&self.tables[0])
    }
}

impl TableOverview {
    fn of(cycles: &[&[f32]]) -> Self {
        let shown = cycles.len().min(MOST_CYCLES);
        let cycle = |index: usize| {
            let cycle = cycles[index * (cycles.len() - 1) / (shown - 1).max(1)];
            (0..CYCLE_POINTS).map(|point| cycle[point * cycle.len() / CYCLE_POINTS]).collect()
        };
        Self { cycles: (0..shown).map(cycle).collect(), count: cycles.len(), length: cycles[0].len() }
    }
}
