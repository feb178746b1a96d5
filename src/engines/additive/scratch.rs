//! The additive engine's working memory.

use super::base::{BaseSpectrum, GROUPS};
use super::oscillators::{Oscillators, Sums};
use crate::dsp::lanes::*;
use crate::engines::recording::InstantSpectrum;

/// Working memory, which all banks use in turn.
#[derive(Default)]
pub struct Scratch {
    pub(super) base: BaseSpectrum,
    pub(super) oscillators: [Oscillators; GROUPS],
    pub(super) sums: Sums,
    pub(super) spectra: [InstantSpectrum; 2],
    /// For the mid and the side channel and each half of the tick, a row of samples from each voice.
    pub(super) rows: [[[Lanes; LANES]; 2]; 2],
}
