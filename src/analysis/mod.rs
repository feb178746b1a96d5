//! Turns one recorded note into a patch for the additive engine, after Beauchamp.
//!
//! The pitch is found and followed; a spectrum taken along it shows where the partials lie; each is heterodyned into
//! tracks of amplitude and frequency; what they leave is kept as noise; and the tracks become line segments.

mod course;
mod heterodyne;
mod partials;
mod pitch;
mod reduce;
mod report;
mod residual;
mod sound;
mod spectrum;
#[cfg(test)]
pub mod tests;

use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use partials::Partials;
use pitch::Contour;
pub use report::Report;
use sound::Sound;
use spectrum::Spectrum;
use thiserror::Error;

use crate::dsp::denormals::FlushToZero;
use crate::engines::recording::{MOST_SECONDS, Recording};
use crate::formats::audio::{self, Audio};
use crate::formats::file::{self, FileError};
use crate::params::engines::Spectrum as BaseSpectrum;
use crate::params::voice::EngineKind;
use crate::params::{Switch, params};
use crate::synth::patch::Patch;

/// The fundamentals that can be analysed, in hertz.
pub const PITCHES: RangeInclusive<f32> = 24.0..=5000.0;
/// The highest harmonic that is ever suspected of passing for the fundamental.
const MOST_DIVISIONS: usize = 16;
/// Only enough to keep the first sample from clicking: the attack is in the partials.
const ATTACK_SECONDS: f32 = 0.001;

pub struct Analysis {
    pub patch: Patch,
    pub report: Report,
    /// About the file, which each of them names.
    pub warnings: Vec<String>,
}

#[derive(Debug, Error)]
pub enum AnalysisError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("the analysis was cancelled")]
    Cancelled,
}

#[derive(Debug, Error, PartialEq)]
enum Refusal {
    #[error("it is too short: a note needs at least {:.0} ms of sound", 1000.0 * .0)]
    TooShort(f32),
    #[error("it is silent")]
    Silent,
    #[error("it has no pitch to follow, as with noise or a drum; use a recording of one note")]
    NoPitch,
    #[error("it has no harmonics of {0} Hz")]
    WrongPitch(f32),
    #[error("cancelled")]
    Cancelled,
}

/// Is told the share of the work that is done, and may call the rest off.
pub type Progress<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;

/// Analyses the note in an audio file. The fundamental is found unaided unless it is given, in hertz.
pub fn resynthesise(path: &Path, fundamental: Option<f32>, progress: Progress) -> Result<Analysis, AnalysisError> {
    let audio = audio::read(path, MOST_SECONDS)?;
    analyse(&file::stem(path), audio, fundamental, progress).map_err(|refusal| match refusal {
        Refusal::Cancelled => AnalysisError::Cancelled,
        refusal => FileError::new(path, refusal).into(),
    })
}

fn analyse(name: &str, mut audio: Audio, given: Option<f32>, progress: Progress) -> Result<Analysis, Refusal> {
    let _flush = FlushToZero::enable();
    let mut reach = |share: f32| if progress(share).is_break() { Err(Refusal::Cancelled) } else { Ok(()) };
    let warnings = std::mem::take(&mut audio.warnings);
    let sound = Sound::of(audio)?;
    reach(0.1)?;
    let mut contour = Contour::of(&sound, given)?;
    reach(0.25)?;
    if given.is_none() {
        contour = spectrum::find_fundamental(&sound, contour)?;
    }
    sound.admit(contour.mean_period())?;

    // A truer contour sharpens the spectrum, which places the partials better, which gives a truer contour.
    let mut ratios = Vec::new();
    for (round, share) in [0.35, 0.45, 0.55].into_iter().enumerate() {
        reach(share)?;
        if round > 0 {
            contour = partials::refine(&sound, &contour, &ratios);
        }
        ratios = Spectrum::of(&sound, &contour, spectrum::SHORT_PERIODS)
            .ratios()
            .ok_or(given.map_or(Refusal::NoPitch, Refusal::WrongPitch))?;
    }
    let (mut partials, rest) = Partials::track(&sound, &contour, &ratios, |share| reach(0.6 + 0.25 * share))?;
    let noise = residual::Noise::of(&rest, &partials);
    reach(0.9)?;

    let (course, release) = course::find(&partials);
    partials.tune(&course);
    let (tracks, error) = reduce::reduce(&partials, &noise);
    let recording = Arc::new(Recording::new(name, partials.fundamental, course, tracks));
    let report = Report { recording: recording.clone(), trimmed: sound.trimmed, release, error, noise: noise.share };
    reach(1.0)?;
    Ok(Analysis { patch: patch(recording, release), report, warnings })
}

fn patch(recording: Arc<Recording>, release: f32) -> Patch {
    let (ids, mut patch) = (params(), Patch::default());
    let values = &mut patch.values;
    values.choose(ids.source.engine, EngineKind::Additive);
    values.choose(ids.additive.spectrum, BaseSpectrum::Recording);
    values.choose(ids.resynth.looping, if recording.sustain().is_some() { Switch::On } else { Switch::Off });
    values[ids.additive.partials] = recording.partial_count() as f32;
    values[ids.amp.envelope.attack] = ATTACK_SECONDS;
    values[ids.amp.envelope.release] = (release * 1000.0).round() / 1000.0;
    Patch { recording: Some(recording), ..patch }
}

/// The value below which this share of the values lie. It reorders them.
fn quantile(values: &mut [f32], share: f32) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by((share * (values.len() - 1) as f32).round() as usize, f32::total_cmp).1
}

/// Reads between evenly spaced values, and holds those at the ends.
fn between(values: &[f32], place: f32) -> f32 {
    let place = place.clamp(0.0, (values.len() - 1) as f32);
    let (from, to) = (values[place as usize], values[(place as usize + 1).min(values.len() - 1)]);
    from + (to - from) * place.fract()
}

/// Each value's weighted mean with those up to `reach` places away, the nearer counting for more.
fn smoothed(values: &[f32], weights: &[f32], reach: usize) -> Vec<f32> {
    let mean = |centre: usize| {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for index in centre.saturating_sub(reach)..(centre + reach + 1).min(values.len()) {
            let weight = weights[index] * (reach + 1 - index.abs_diff(centre)) as f32;
            (sum, total) = (sum + weight * values[index], total + weight);
        }
        sum / total
    };
    (0..values.len()).map(mean).collect()
}

/// The top of the parabola through three evenly spaced heights: its distance from the middle one, and its height.
fn summit([left, middle, right]: [f32; 3]) -> (f32, f32) {
    let bend = left - 2.0 * middle + right;
    let shift = if bend < 0.0 { (0.5 * (left - right) / bend).clamp(-1.0, 1.0) } else { 0.0 };
    (shift, middle + 0.25 * (right - left) * shift)
}

/// A raised cosine whose samples lie evenly about its middle.
fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|index| (std::f32::consts::PI * (index as f32 + 0.5) / length as f32).sin().powi(2)).collect()
}
