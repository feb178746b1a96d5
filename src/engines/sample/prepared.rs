//! A sample made ready for every mode, since a host may change the mode at any moment.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::decoded::DecodedSample;
use super::frames;
use super::mipmap::Mipmap;
use super::vocoder;
use super::wavetable::Wavetable;
use crate::dsp::sinc::Kernel;
use crate::params::sample::{BuiltInTable, FrameLength};

/// What a prepared sample was made from.
#[derive(Clone, Copy, PartialEq)]
pub enum SampleOrigin {
    BuiltIn(BuiltInTable),
    /// A file, and the setting by which its frames were cut.
    File(FrameLength),
}

/// A file or a built-in table in the forms that the players read.
pub struct PreparedSample {
    pub origin: SampleOrigin,
    /// The audio for every mode but the wavetable. All versions of one file use the same mipmap, however their frames
    /// are cut.
    pub(super) mipmap: Arc<Mipmap>,
    pub(super) table: Wavetable,
    /// The length of a wavetable's frames, if the file states it or its sound shows it.
    cycle: Option<usize>,
}

impl PreparedSample {
    pub(super) fn of_table(table: BuiltInTable, sweep: &DecodedSample, cycles: &[&[f32]]) -> Self {
        Self {
            origin: SampleOrigin::BuiltIn(table),
            mipmap: prepare_mipmap(sweep),
            table: Wavetable::new(cycles),
            cycle: None,
        }
    }

    pub(super) fn of_file(decoded: &DecodedSample, frame: FrameLength) -> Self {
        Self::cut(prepare_mipmap(decoded), decoded.cycle, frame)
    }

    /// Returns the same file, cut into frames of another length. This is slow.
    pub fn recut(&self, frame: FrameLength) -> Self {
        Self::cut(self.mipmap.clone(), self.cycle, frame)
    }

    fn cut(mipmap: Arc<Mipmap>, cycle: Option<usize>, frame: FrameLength) -> Self {
        let table = Wavetable::new(&frames::cut(mipmap.channel(0), frame.samples().or(cycle)));
        Self { origin: SampleOrigin::File(frame), mipmap, table, cycle }
    }

    /// Whether the two differ at most in how their frames are cut.
    pub fn is_same_file_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.mipmap, &other.mipmap)
    }

    /// Returns the prepared sample in `slot` if it is still in use, and otherwise makes a new one. Other callers wait
    /// while it is made.
    pub(super) fn shared(slot: &Mutex<Weak<Self>>, make: impl FnOnce() -> Self) -> Arc<Self> {
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let prepared = slot.upgrade().unwrap_or_else(|| Arc::new(make()));
        *slot = Arc::downgrade(&prepared);
        prepared
    }
}

/// Builds the mipmap. It also computes the players' kernels and FFT plans, so that the audio thread never has to.
fn prepare_mipmap(decoded: &DecodedSample) -> Arc<Mipmap> {
    Kernel::prepare();
    vocoder::prepare();
    Arc::new(Mipmap::new(decoded))
}
