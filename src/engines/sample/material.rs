//! A sample made ready for every mode, since a host may change the mode at any moment.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::frames;
use super::tape::Tape;
use super::vocoder;
use super::wavetable::Wavetable;
use crate::dsp::sinc::Kernel;
use crate::params::sample::{BuiltInTable, FrameLength};

/// Plain samples, as a file has them.
#[derive(Default)]
pub struct Source {
    pub rate: u32,
    /// One, or left and right.
    pub channels: Vec<Vec<f32>>,
    /// The length of a wavetable's frames, if the file states it or its sound shows it.
    pub cycle: Option<usize>,
    pub is_cycle_guessed: bool,
    /// The file's own loop: its first frame, and the one after its last.
    pub looped: Option<[usize; 2]>,
}

impl Source {
    pub const LONGEST_CYCLE: usize = frames::LONGEST;

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The mean of the channels.
    pub fn mid(&self) -> Vec<f32> {
        let last = &self.channels[self.channels.len() - 1];
        self.channels[0].iter().zip(last).map(|(left, right)| (left + right) / 2.0).collect()
    }

    pub fn is_one_cycle(&self) -> bool {
        frames::is_one_cycle(self.frames(), self.cycle)
    }
}

/// What a material was made from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    BuiltIn(BuiltInTable),
    /// A file, and the setting by which its frames were cut.
    File(FrameLength),
}

pub struct Material {
    pub origin: Origin,
    /// All cuts of one file share it.
    pub(super) tape: Arc<Tape>,
    pub(super) table: Wavetable,
    /// As in [`Source`].
    cycle: Option<usize>,
}

impl Material {
    pub(super) fn of_table(table: BuiltInTable, sweep: &Source, cycles: &[&[f32]]) -> Self {
        Self { origin: Origin::BuiltIn(table), tape: prepare_tape(sweep), table: Wavetable::new(cycles), cycle: None }
    }

    pub(super) fn of_file(source: &Source, frame: FrameLength) -> Self {
        Self::cut(prepare_tape(source), source.cycle, frame)
    }

    /// The same file, cut into frames of another length. It is slow.
    pub fn recut(&self, frame: FrameLength) -> Self {
        Self::cut(self.tape.clone(), self.cycle, frame)
    }

    fn cut(tape: Arc<Tape>, cycle: Option<usize>, frame: FrameLength) -> Self {
        let table = Wavetable::new(&frames::cut(tape.channel(0), frame.samples().or(cycle)));
        Self { origin: Origin::File(frame), tape, table, cycle }
    }

    /// Whether the two differ at most in how their frames are cut.
    pub fn has_tape_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tape, &other.tape)
    }

    /// The one that is in use somewhere, or else a new one. Whoever asks meanwhile waits for it.
    pub(super) fn shared(slot: &Mutex<Weak<Self>>, make: impl FnOnce() -> Self) -> Arc<Self> {
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let material = slot.upgrade().unwrap_or_else(|| Arc::new(make()));
        *slot = Arc::downgrade(&material);
        material
    }
}

/// Also computes the tables that its players need, which the audio thread must not be the first to ask for.
fn prepare_tape(source: &Source) -> Arc<Tape> {
    Kernel::prepare();
    vocoder::prepare();
    Arc::new(Tape::new(source))
}
