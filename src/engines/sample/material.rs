//! A sample made ready for every mode, since a host may change the mode at any moment.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::tape::Tape;
use super::vocoder;
use super::wavetable::Wavetable;
use crate::dsp::sinc::Kernel;
use crate::params::sample::BuiltInTable;

/// The length of a wavetable's frames, unless its file says otherwise.
const USUAL_CYCLE: usize = 2048;
/// Of more frames than this, evenly spaced ones are kept: of a wavetable, and of any other recording.
const MOST_CYCLES: usize = 256;
const MOST_CYCLES_OF_A_RECORDING: usize = 64;

/// Plain samples, as a file has them.
pub struct Source {
    pub rate: u32,
    /// One, or left and right.
    pub channels: Vec<Vec<f32>>,
    /// The length of a wavetable's frames, and a loop's first frame and the one after its last, where they are stated.
    pub cycle: Option<usize>,
    pub looped: Option<[usize; 2]>,
}

impl Source {
    pub const LONGEST_CYCLE: usize = 8192;

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The mean of the channels.
    pub fn mid(&self) -> Vec<f32> {
        let last = &self.channels[self.channels.len() - 1];
        self.channels[0].iter().zip(last).map(|(left, right)| (left + right) / 2.0).collect()
    }

    /// Whether it is short, and no whole number of frames.
    pub fn is_one_cycle(&self) -> bool {
        let frames = self.frames();
        self.cycle.map_or(frames <= Self::LONGEST_CYCLE && !frames.is_multiple_of(USUAL_CYCLE), |cycle| cycle == frames)
    }

    /// The frames of a wavetable, cut from its `mid`.
    pub fn cycles<'a>(&self, mid: &'a [f32]) -> Vec<&'a [f32]> {
        let length = if self.is_one_cycle() { mid.len() } else { self.cycle.unwrap_or(USUAL_CYCLE) };
        let count = mid.len() / length;
        let is_table = self.cycle.is_some() || mid.len().is_multiple_of(length);
        let kept = count.min(if is_table { MOST_CYCLES } else { MOST_CYCLES_OF_A_RECORDING });
        (0..kept).map(|index| &mid[index * (count - 1) / (kept - 1).max(1) * length..][..length]).collect()
    }
}

pub struct Material {
    /// `None` for a file.
    pub built_in: Option<BuiltInTable>,
    pub(super) tape: Tape,
    pub(super) table: Wavetable,
}

impl Material {
    /// A built-in table comes with its frames, which for a file are cut from the source.
    pub(super) fn new(source: &Source, built_in: Option<(BuiltInTable, &[&[f32]])>) -> Self {
        Kernel::prepare();
        vocoder::prepare();
        let table = match built_in {
            Some((_, cycles)) => Wavetable::new(cycles),
            None => Wavetable::new(&source.cycles(&source.mid())),
        };
        Self { built_in: built_in.map(|(table, _)| table), tape: Tape::new(source), table }
    }

    /// The one that is in use somewhere, or else a new one. Whoever asks meanwhile waits for it.
    pub(super) fn shared(slot: &Mutex<Weak<Self>>, make: impl FnOnce() -> Self) -> Arc<Self> {
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let material = slot.upgrade().unwrap_or_else(|| Arc::new(make()));
        *slot = Arc::downgrade(&material);
        material
    }
}
