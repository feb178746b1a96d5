//! Turns recorded notes into a patch for the additive engine, after Beauchamp.
//!
//! `note` takes one file through these steps. The pitch is found and followed, and a spectrum taken along it shows
//! where the partials lie. Each partial is heterodyned into tracks of amplitude and frequency. What the partials leave
//! is kept as a knock and as noise, and the tracks are reduced to line segments. `instrument` then puts the notes
//! together.

mod course;
mod doubt;
mod ending;
mod fundamental;
mod heterodyne;
mod inharmonic;
mod instrument;
mod knock;
mod lines;
mod modes;
mod partials;
mod pitch;
mod pitch_name;
mod reduce;
mod report;
mod residual;
mod series;
mod sound;
mod spectrum;
#[cfg(test)]
pub mod tests;
mod tuning;

use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

pub use doubt::{Doubt, Remedy};
pub use ending::Ending;
use fundamental::Fundamental;
pub use instrument::{Request, Source, resynthesise_all};
use knock::Knock;
use partials::Partials;
pub use pitch_name::{PitchName, parse_pitch};
pub use report::{NoteReport, Report};
use sound::Sound;
use spectrum::Spectrum;
use thiserror::Error;

use crate::dsp::denormals::FlushToZero;
use crate::engines::recording::{MOST_NOTES, MOST_SECONDS, Note};
use crate::formats::audio::{self, Audio};
use crate::formats::file::{self, FileError};
use crate::synth::patch::Patch;

/// The fundamentals that can be analysed, in hertz.
pub const PITCHES: RangeInclusive<f32> = 24.0..=5000.0;
/// The highest harmonic that is ever suspected of having been mistaken for the fundamental.
const MOST_DIVISIONS: usize = 16;
/// A note is doubted if its noise is above this many decibels relative to its partials, since one dry note has less.
const MUCH_NOISE: f32 = -5.0;

pub struct Analysis {
    pub patch: Patch,
    pub report: Report,
    /// Warnings about the files, each of which names its file. Doubts about the notes are in the report.
    pub warnings: Vec<String>,
}

#[derive(Debug, Error)]
pub enum AnalysisError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("an instrument is made of 1 to {MOST_NOTES} notes, not {0}")]
    NoteCount(usize),
    #[error("the analysis was cancelled")]
    Cancelled,
}

/// Why a sound cannot be analysed as a note.
#[derive(Debug, Error, PartialEq)]
enum Refusal {
    #[error("it is too short: a note needs at least {:.0} ms of sound", 1000.0 * .0)]
    TooShort(f32),
    #[error("it is silent")]
    Silent,
    #[error("it has no pitch to follow, as with noise; use a recording of one note")]
    NoPitch,
    #[error("it has no harmonics of {0} Hz")]
    WrongPitch(f32),
    #[error("cancelled")]
    Cancelled,
}

pub type Progress<'a> = &'a mut dyn FnMut(f32) -> ControlFlow<()>;

/// Analyses the note in an audio file. The fundamental is found unaided unless it is given, in hertz.
pub fn resynthesise(path: &Path, fundamental: Option<f32>, progress: Progress) -> Result<Analysis, AnalysisError> {
    let source = Source { path: path.to_owned(), pitch: fundamental };
    resynthesise_all(&Request { sources: vec![source], ending: None }, None, progress)
}

/// Returns a note's pitch in hertz, or why it has none.
#[cfg(feature = "editor")]
pub fn find_pitch(audio: Audio) -> Result<f32, impl std::error::Error> {
    let sound = Sound::of(audio)?;
    fundamental::find(&sound, None).map(|found| sound.rate / found.contour.mean_period())
}

fn analyse_file(source: &Source, ending: Option<Ending>, progress: Progress) -> Result<NoteReport, AnalysisError> {
    if progress(0.0).is_break() {
        return Err(AnalysisError::Cancelled);
    }
    let audio = audio::read(&source.path, MOST_SECONDS)?;
    analyse(source, audio, ending, progress).map_err(|refusal| match refusal {
        Refusal::Cancelled => AnalysisError::Cancelled,
        refusal => FileError::new(&source.path, refusal).into(),
    })
}

fn analyse(
    source: &Source,
    mut audio: Audio,
    ending: Option<Ending>,
    progress: Progress,
) -> Result<NoteReport, Refusal> {
    let _flush = FlushToZero::enable();
    let mut reach = |share: f32| if progress(share).is_break() { Err(Refusal::Cancelled) } else { Ok(()) };
    let warnings = std::mem::take(&mut audio.warnings);
    let sound = Sound::of(audio)?;
    reach(0.1)?;
    let Fundamental { mut contour, is_harmonic, doubt: pitch_doubt } = fundamental::find(&sound, source.pitch)?;
    sound.admit(contour.mean_period())?;
    reach(0.35)?;

    let mut spectrum = Spectrum::of(&sound, &contour, spectrum::SHORT_PERIODS);
    if is_harmonic {
        // A better contour sharpens the spectrum, which places the partials better, which improves the contour again.
        for share in [0.4, 0.5] {
            if !spectrum.has_harmonics() {
                return Err(source.pitch.map_or(Refusal::NoPitch, Refusal::WrongPitch));
            }
            reach(share)?;
            contour = partials::refine(&sound, &contour, &spectrum.ratios());
            spectrum = Spectrum::of(&sound, &contour, spectrum::SHORT_PERIODS);
        }
    }
    let (mut partials, rest) =
        Partials::track(&sound, &contour, &spectrum.ratios(), is_harmonic, |share| reach(0.6 + 0.25 * share))?;
    let (judged, ending_doubt) = ending::judge(&partials, is_harmonic);
    let ending = ending.unwrap_or(judged);
    if ending == Ending::Hold {
        tuning::remove_drift(&mut partials);
    }
    let (course, release) = course::find(&partials, ending);
    reach(0.85)?;

    let mut knock = Knock::of(&rest, &partials);
    partials.make_room_for(&mut knock.bands);
    let noise = residual::Noise::of(&rest, &partials, knock.top);
    reach(0.9)?;
    tuning::centre(&mut partials, &course);
    let (tracks, error) = reduce::reduce(&partials, &knock.bands, &noise);
    let note = Note::new(&file::stem(&source.path), partials.fundamental, course, tracks);
    reach(1.0)?;

    let noise_doubt = (noise.share > MUCH_NOISE).then_some(Doubt::Noisy);
    Ok(NoteReport {
        source: source.clone(),
        note: Arc::new(note),
        judged,
        own_doubts: [pitch_doubt, ending_doubt, noise_doubt].into_iter().flatten().collect(),
        doubts: Vec::new(),
        warnings,
        trimmed: sound.trimmed,
        release,
        error,
        noise: noise.share,
    })
}

fn cents(ratio: f32) -> f32 {
    1200.0 * ratio.log2()
}

/// Returns the value below which this fraction of the values lie. It reorders the slice.
fn quantile(values: &mut [f32], share: f32) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by((share * (values.len() - 1) as f32).round() as usize, f32::total_cmp).1
}

/// Interpolates linearly at a fractional index. Beyond either end it returns the value at that end.
fn between(values: &[f32], place: f32) -> f32 {
    let place = place.clamp(0.0, (values.len() - 1) as f32);
    let (from, to) = (values[place as usize], values[(place as usize + 1).min(values.len() - 1)]);
    from + (to - from) * place.fract()
}

/// Returns a weighted moving average, with a triangular window that reaches `radius` values to each side.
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

/// Returns the least-squares slope of evenly spaced values, as the rise from one to the next.
fn slope(values: &[f32]) -> f32 {
    let middle = (values.len() as f32 - 1.0) / 2.0;
    let offsets = (0..values.len()).map(|step| step as f32 - middle);
    let spread: f32 = offsets.clone().map(|offset| offset * offset).sum();
    offsets.zip(values).map(|(offset, value)| offset * value).sum::<f32>() / spread.max(1e-9)
}

/// Fits a parabola through three evenly spaced heights. Returns its peak's offset from the middle one, and its height.
fn summit([left, middle, right]: [f32; 3]) -> (f32, f32) {
    let bend = left - 2.0 * middle + right;
    let shift = if bend < 0.0 { (0.5 * (left - right) / bend).clamp(-1.0, 1.0) } else { 0.0 };
    (shift, middle + 0.25 * (right - left) * shift)
}

/// Returns a Hann window that is symmetric about its middle and has no zero at either end.
fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|index| (std::f32::consts::PI * (index as f32 + 0.5) / length as f32).sin().powi(2)).collect()
}
