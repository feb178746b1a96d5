//! Makes the candidates from which the search starts in each engine, and says which of their controls it may adjust.

mod additive;
mod chebyshev;
mod dsf;
mod fm;
mod iteration;
mod string;

use super::candidate::{Candidate, Knob, Setting};
use super::note::Note;
use super::spectrum::is_whole;
use crate::params::voice::EngineKind;
use crate::params::{Id, params};

/// Harmonics up to this one lie in bands of their own, and so can each be moved separately.
const RESOLVED: usize = 8;

/// What a recipe knows about the note.
pub struct Brief<'a> {
    pub note: &'a Note,
    /// The highest frequency that is audible in the note, in hertz.
    pub reach: f32,
}

impl Brief<'_> {
    /// Returns how many harmonics are audible.
    fn harmonics(&self) -> usize {
        (1.2 * self.reach / self.note.hertz).max(2.0) as usize
    }

    /// Returns the strongest partials' ratios to the pitch, with their amplitudes. A ratio near a whole number is
    /// rounded to it.
    fn partials(&self, count: usize) -> Vec<(f32, f32)> {
        let mut partials: Vec<(f32, f32)> = Vec::new();
        for peaks in [&self.note.body_peaks, &self.note.strike_peaks] {
            for peak in peaks {
                let ratio = peak.hertz / self.note.hertz;
                let ratio = if is_whole(ratio) { ratio.round() } else { ratio };
                let amplitude = (peak.power / peaks[0].power).sqrt();
                match partials.iter_mut().find(|(other, _)| (ratio / other - 1.0).abs() < 0.04) {
                    Some((_, known)) => *known = known.max(amplitude),
                    None => partials.push((ratio, amplitude)),
                }
            }
        }
        partials.sort_by(|a, b| b.1.total_cmp(&a.1));
        partials.retain(|(ratio, _)| *ratio <= 32.0);
        partials.truncate(count);
        partials
    }

    /// Lists the frequency ratios to try for an oscillator: harmonics, and partials that the note has.
    fn ratios(&self) -> Vec<f32> {
        const HARMONICS: [u8; 18] = [1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30];
        let whole = HARMONICS.into_iter().filter(|k| usize::from(*k) <= self.harmonics()).map(f32::from);
        let is_struck = !self.note.is_held || !self.note.is_harmonic;
        whole.chain(self.partials(if is_struck { 8 } else { 0 }).into_iter().map(|(ratio, _)| ratio)).collect()
    }

    /// Lists the spacings to try for sidebands. The bands are too wide to tell them apart, so a harmonic note is held
    /// to whole numbers.
    fn spacings(&self) -> Vec<f32> {
        let mut spacings = vec![1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0, 7.0];
        spacings.extend(self.note.pair.map(|pair| whole_if_near(pair.modulator / self.note.hertz)));
        if !self.note.is_harmonic {
            let partials = self.partials(6).into_iter().filter(|(ratio, _)| ratio.fract() != 0.0);
            spacings.extend(partials.flat_map(|(ratio, _)| [(ratio - 1.0).abs(), ratio + 1.0]));
        }
        spacings
    }
}

fn whole_if_near(ratio: f32) -> f32 {
    if (ratio / ratio.round() - 1.0).abs() < 0.003 { ratio.round() } else { ratio }
}

/// Makes an engine's starting candidate with this number. The numbers cycle through its kinds of start, the most
/// reliable first.
pub fn start(engine: EngineKind, brief: &Brief, number: usize) -> Candidate {
    let mut candidate = Candidate::new(engine);
    super::voice::begin(&mut candidate, brief);
    let recipe = match engine {
        EngineKind::Fm => fm::start,
        EngineKind::Dsf => dsf::start,
        EngineKind::String => string::start,
        EngineKind::Additive => additive::start,
        EngineKind::Iteration => iteration::start,
        EngineKind::Chebyshev => chebyshev::start,
    };
    recipe(&mut candidate, brief, number);
    candidate
}

/// Returns how many of every hundred starts go to an engine. FM has by far the most ways to go wrong.
pub fn percent_of_starts(engine: EngineKind) -> usize {
    match engine {
        EngineKind::Fm => 52,
        EngineKind::Dsf | EngineKind::String | EngineKind::Iteration => 12,
        EngineKind::Additive | EngineKind::Chebyshev => 6,
    }
}

/// Estimates how long a candidate takes to play, relative to one of FM. It is fitted to timings on AVX2.
pub fn price(candidate: &Candidate) -> f32 {
    let partials = candidate.patch.values[params().additive.partials];
    if candidate.engine() == EngineKind::Additive { 1.0 + partials / 24.0 } else { 1.0 }
}

fn harmonics(candidate: &Candidate, highest: usize) -> Vec<Id> {
    let harmonic = |knob: &Knob| match knob.setting {
        Setting::Harmonic(id, number) if number <= highest => Some(id),
        _ => None,
    };
    candidate.knobs.iter().filter_map(harmonic).collect()
}

fn low_harmonics(candidate: &Candidate) -> impl Iterator<Item = (Id, f32)> {
    harmonics(candidate, RESOLVED).into_iter().map(|id| (id, 0.0))
}

/// Returns the controls that together set the engine's level, if it has any.
pub fn levels(candidate: &Candidate) -> Vec<Id> {
    if candidate.engine() == EngineKind::Fm { fm::carrier_levels(candidate) } else { harmonics(candidate, usize::MAX) }
}

/// Returns the controls that a drawn function may move to follow the note's changes of timbre. Each comes with its
/// starting amount in the matrix, which is 0 for a level.
pub fn timbre_controls(candidate: &Candidate) -> Vec<(Id, f32)> {
    match candidate.engine() {
        EngineKind::Fm => fm::timbre_controls(candidate),
        EngineKind::Dsf => vec![(params().dsf.ratio, 0.03)],
        EngineKind::Additive => [(params().additive.slope, 0.05)].into_iter().chain(low_harmonics(candidate)).collect(),
        EngineKind::Chebyshev => low_harmonics(candidate).collect(),
        EngineKind::String | EngineKind::Iteration => Vec::new(),
    }
}
