//! Cuts an impulse response into partitions and transforms them, ready for the audio thread.

use std::sync::Arc;

use super::transform::{Cell, Transform};
use crate::dsp::TICK;
use crate::dsp::lanes::*;

/// Each level's partitions are about this many times as long as those of the level before.
const GROWTH: usize = 8;
/// The least partition size of a level whose work is spread over several ticks.
const SMALLEST_SPREAD_SIZE: usize = 128;

/// A stereo impulse response, whose channels all have the same length.
#[derive(Clone, Debug, Default)]
pub struct StereoResponse {
    /// The responses from left to left, and from right to right.
    pub straight: [Vec<f32>; 2],
    /// The responses from right to left, and from left to right, if the response is true stereo.
    pub crossed: Option<[Vec<f32>; 2]>,
}

impl StereoResponse {
    pub fn frames(&self) -> usize {
        self.straight[0].len()
    }

    pub fn channels_mut(&mut self) -> impl Iterator<Item = &mut Vec<f32>> {
        self.straight.iter_mut().chain(self.crossed.iter_mut().flatten())
    }
}

/// The partition sizes for one sample rate, shared by a convolver and the threads that make its filters.
#[derive(Clone)]
pub struct PartitionPlan {
    pub(super) width: Width,
    pub(super) rate: u32,
    pub(super) levels: Vec<LevelPlan>,
}

#[derive(Clone)]
pub(super) struct LevelPlan {
    /// The number of samples in a partition.
    pub size: usize,
    /// The sample of the response at which this level's segment begins.
    pub start: usize,
    /// How many partitions reach to the next level. The last level takes all that is left.
    pub partitions: Option<usize>,
    pub transform: Arc<Transform>,
}

impl PartitionPlan {
    pub fn new(width: Width, rate: u32) -> Self {
        // The largest partition lasts a third of a second or so. A longer one would be cheaper, but slower to follow a
        // change.
        let largest = (rate as usize / 3).next_power_of_two().max(SMALLEST_SPREAD_SIZE);
        let shrinking = std::iter::successors(Some(largest), |size| Some(size / GROWTH));
        let mut sizes: Vec<_> = shrinking.take_while(|&size| size >= SMALLEST_SPREAD_SIZE).chain([TICK]).collect();
        sizes.reverse();
        let levels = sizes.iter().enumerate().map(|(index, &size)| {
            // A level starts two partitions in: one partition's time to gather the input, and one to work on it.
            let start = if size == TICK { 0 } else { 2 * size };
            let partitions = sizes.get(index + 1).map(|next| (2 * next - start) / size);
            LevelPlan { size, start, partitions, transform: Arc::new(Transform::new(size)) }
        });
        Self { width, rate, levels: levels.collect() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn filter(&self, paths: &StereoResponse) -> PartitionedFilter {
        let segments: Vec<_> = self.levels.iter().map(|level| self.segment(level, paths)).collect();
        let last = self.levels.len() - 1;
        let history = InputBlock::several(segments[last].partitions.max(1), self.levels[last].size);
        PartitionedFilter { frames: paths.frames(), segments, history }
    }

    fn segment(&self, level: &LevelPlan, paths: &StereoResponse) -> Segment {
        let needed = paths.frames().saturating_sub(level.start).div_ceil(level.size);
        let partitions = needed.min(level.partitions.unwrap_or(needed));
        let spectra = |channels: &[Vec<f32>; 2]| {
            let mut cells = Vec::with_capacity(partitions * level.size / LANES);
            for partition in 0..partitions {
                let (first, start) = (cells.len(), level.start + partition * level.size);
                cells.resize(first + level.size / LANES, Cell::default());
                for (side, channel) in channels.iter().enumerate() {
                    for (cell, samples) in cells[first..].iter_mut().zip(channel[start..].chunks(LANES)) {
                        for (point, sample) in cell[side].re.0.iter_mut().zip(samples) {
                            *point = sample / level.size as f32;
                        }
                    }
                }
                vectorized!(self.width, simd => level.transform.forward(simd, &mut cells[first..]));
            }
            cells
        };
        let crossed = paths.crossed.as_ref().map(spectra).unwrap_or_default();
        Segment { partitions, straight: spectra(&paths.straight), crossed }
    }
}

/// All that a convolver needs to change to a response. What is left of it afterwards must be freed off the audio
/// thread.
pub struct PartitionedFilter {
    pub(super) frames: usize,
    pub(super) segments: Vec<Segment>,
    /// Buffers for as much past input as the last level will need.
    pub(super) history: Vec<InputBlock>,
}

/// The part of a response that one level plays: the spectra of its partitions, one after another.
#[derive(Default)]
pub struct Segment {
    pub(super) partitions: usize,
    pub(super) straight: Vec<Cell>,
    /// This is empty unless the response is true stereo.
    pub(super) crossed: Vec<Cell>,
}

/// Two successive blocks of input, and later their spectrum.
pub(super) struct InputBlock {
    pub cells: Box<[Cell]>,
    /// If this is false the cells stand for silence, whatever they hold.
    pub sounding: bool,
}

impl InputBlock {
    pub fn new(size: usize) -> Self {
        Self { cells: vec![Cell::default(); size / LANES].into(), sounding: false }
    }

    pub fn several(count: usize, size: usize) -> Vec<Self> {
        (0..count).map(|_| Self::new(size)).collect()
    }
}
