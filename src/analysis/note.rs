//! Takes one recorded note through all the steps of the analysis.

use std::sync::Arc;

use super::doubt::Doubt;
use super::error::{AnalysisError, NoteError};
use super::fundamental::{self, Fundamental};
use super::knock::Knock;
use super::partials::{self, Partials};
use super::report::NoteReport;
use super::request::{Ending, NoteFile};
use super::sound::MonoSound;
use super::spectrum::{self, HarmonicSpectrum};
use super::{ending, reduce, residual, timing, tuning};
use crate::dsp::denormals::FlushToZero;
use crate::engines::recording::{MOST_SECONDS, RecordedNote};
use crate::formats::audio::{self, Audio};
use crate::formats::file::{FileError, stem};
use crate::parallel::Progress;

/// A note is doubted if its noise is above this many decibels relative to its partials, since one dry note has less.
const MUCH_NOISE: f32 = -5.0;

/// Returns a note's pitch in hertz, or why it has none.
#[cfg(feature = "editor")]
pub fn find_pitch(audio: Audio) -> Result<f32, impl std::error::Error> {
    let sound = MonoSound::of(audio)?;
    fundamental::find(&sound, None).map(|found| sound.rate / found.contour.mean_period())
}

/// Reads a file and analyses its note. Without an `ending`, the note is given the one that it is judged to have.
pub fn analyse_file(file: &NoteFile, ending: Option<Ending>, progress: Progress) -> Result<NoteReport, AnalysisError> {
    if progress(0.0).is_break() {
        return Err(AnalysisError::Cancelled);
    }
    let audio = audio::read(&file.path, MOST_SECONDS)?;
    analyse(file, audio, ending, progress).map_err(|refusal| match refusal {
        NoteError::Cancelled => AnalysisError::Cancelled,
        refusal => FileError::new(&file.path, refusal).into(),
    })
}

pub fn analyse(
    file: &NoteFile,
    mut audio: Audio,
    ending: Option<Ending>,
    progress: Progress,
) -> Result<NoteReport, NoteError> {
    let _flush = FlushToZero::enable();
    let mut report = |done: f32| if progress(done).is_break() { Err(NoteError::Cancelled) } else { Ok(()) };
    let warnings = std::mem::take(&mut audio.warnings);
    let sound = MonoSound::of(audio)?;
    report(0.1)?;
    let Fundamental { mut contour, is_harmonic, doubt: pitch_doubt } = fundamental::find(&sound, file.pitch)?;
    sound.check_length(contour.mean_period())?;
    report(0.35)?;

    let mut spectrum = HarmonicSpectrum::of(&sound, &contour, spectrum::SHORT_PERIODS);
    if is_harmonic {
        // A better contour sharpens the spectrum, which places the partials better, which improves the contour again.
        for done in [0.4, 0.5] {
            if !spectrum.has_harmonics() {
                return Err(file.pitch.map_or(NoteError::NoPitch, NoteError::WrongPitch));
            }
            report(done)?;
            contour = partials::refine(&sound, &contour, &spectrum.ratios());
            spectrum = HarmonicSpectrum::of(&sound, &contour, spectrum::SHORT_PERIODS);
        }
    }
    let (mut partials, rest) =
        Partials::track(&sound, &contour, &spectrum.ratios(), is_harmonic, |done| report(0.6 + 0.25 * done))?;
    let (judged, ending_doubt) = ending::judge(&partials, is_harmonic);
    let ending = ending.unwrap_or(judged);
    if ending == Ending::Hold {
        tuning::remove_drift(&mut partials);
    }
    let (timing, release) = timing::find(&partials, ending);
    report(0.85)?;

    let mut knock = Knock::of(&rest, &partials);
    partials.leave_headroom_for(&mut knock.bands);
    let noise = residual::Residual::of(&rest, &partials, knock.top);
    report(0.9)?;
    tuning::centre(&mut partials, &timing);
    let (tracks, error) = reduce::reduce(&partials, &knock.bands, &noise);
    let note = RecordedNote::new(&stem(&file.path), partials.fundamental, timing, tracks);
    report(1.0)?;

    let noise_doubt = (noise.relative_decibels > MUCH_NOISE).then_some(Doubt::Noisy);
    Ok(NoteReport {
        file: file.clone(),
        note: Arc::new(note),
        judged,
        own_doubts: [pitch_doubt, ending_doubt, noise_doubt].into_iter().flatten().collect(),
        doubts: Vec::new(),
        warnings,
        trimmed: sound.trimmed,
        release,
        error,
        noise: noise.relative_decibels,
    })
}
