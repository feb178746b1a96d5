//! A sample in small, for drawing.

use super::material::Source;

const COLUMNS: usize = 1024;
const MOST_CYCLES: usize = 64;
const CYCLE_POINTS: usize = 192;

pub struct Overview {
    pub seconds: f32,
    /// The lowest and highest sample in each of equal stretches.
    pub spans: Vec<[f32; 2]>,
    /// Evenly chosen frames of the wavetable, and how many it has.
    pub cycles: Vec<Vec<f32>>,
    pub cycle_count: usize,
}

impl Overview {
    pub(super) fn of(source: &Source) -> Self {
        Self::with_cycles(source, &source.cycles(&source.mid()))
    }

    pub(super) fn with_cycles(source: &Source, cycles: &[&[f32]]) -> Self {
        let frames = source.frames();
        let span = |column: usize| {
            let start = column * frames / COLUMNS;
            let end = ((column + 1) * frames / COLUMNS).max(start + 1);
            let samples = source.channels.iter().flat_map(|channel| &channel[start..end]);
            samples.fold([f32::MAX, f32::MIN], |[low, high], &sample| [low.min(sample), high.max(sample)])
        };
        let shown = cycles.len().min(MOST_CYCLES);
        let cycle = |index: usize| {
            let cycle = cycles[index * (cycles.len() - 1) / (shown - 1).max(1)];
            (0..CYCLE_POINTS).map(|point| cycle[point * cycle.len() / CYCLE_POINTS]).collect()
        };
        Self {
            seconds: frames as f32 / source.rate as f32,
            spans: (0..COLUMNS).map(span).collect(),
            cycles: (0..shown).map(cycle).collect(),
            cycle_count: cycles.len(),
        }
    }
}
