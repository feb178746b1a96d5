//! Decides a note's pitch: from its period if its partials are harmonics, and from its spectral lines if they are not.

use super::doubt::Doubt;
use super::error::NoteError;
use super::pitch::PitchContour;
use super::series::HarmonicSeries;
use super::sound::MonoSound;
use super::{inharmonic, lines, spectrum};

/// A note is harmonic if its harmonics have more than this fraction of the weight of all its spectral lines.
const HARMONIC_FRACTION: f32 = 0.8;

pub struct Fundamental {
    pub contour: PitchContour,
    /// Whether the note is analysed as harmonics of a pitch that may move. A rough note is too, for want of sharp
    /// lines. Otherwise it is analysed as separate modes, and the contour has one constant pitch.
    pub is_harmonic: bool,
    /// A warning for the user, if the pitch is uncertain.
    pub doubt: Option<Doubt>,
}

/// `given` is the pitch in hertz if the user has named it. It is then refined, but never questioned.
pub fn find(sound: &MonoSound, given: Option<f32>) -> Result<Fundamental, NoteError> {
    let periodic = match given {
        // A given pitch that cannot be followed is an error. Otherwise the spectral lines may still give one.
        Some(_) => Ok(PitchContour::of(sound, given)?),
        None => PitchContour::of(sound, None).and_then(|contour| spectrum::find_fundamental(sound, contour)),
    };
    if let Ok(contour) = &periodic {
        let mut series = HarmonicSeries::of(sound, contour);
        // The period that was found may be a multiple of the true one. If so, the pitch is followed again higher up.
        let multiple = if given.is_some() { 1 } else { series.true_multiple() };
        let higher =
            (multiple > 1).then(|| PitchContour::of(sound, Some(multiple as f32 * series.hertz)).ok()).flatten();
        if let Some(higher) = &higher {
            series = HarmonicSeries::of(sound, higher);
        }
        if series.harmonic_fraction > HARMONIC_FRACTION && (given.is_some() || series.is_convincing()) {
            let contour = higher.map_or(periodic, Ok)?.above_rumble(sound);
            return Ok(Fundamental { contour, is_harmonic: true, doubt: series.doubt().filter(|_| given.is_none()) });
        }
    }

    let lines = lines::find(&sound.samples, sound.rate, lines::CLEAR);
    let perceived = inharmonic::perceived_pitch(&lines);
    let hertz = match (given, &perceived) {
        (Some(given), _) => inharmonic::near_given(&lines, given),
        (None, Some((hertz, _))) => Some(*hertz),
        (None, None) => None,
    };
    let Some(hertz) = hertz else {
        // The sound is too rough to have sharp lines, as a growl or a very short note is.
        let contour = periodic?;
        let doubt = given.is_none().then_some(Doubt::Rough);
        return Ok(Fundamental { contour, is_harmonic: true, doubt });
    };
    let contour = PitchContour::from_frequencies(sound.samples.len(), |_| f64::from(hertz / sound.rate));
    let doubt = perceived.and_then(|(_, doubt)| doubt).filter(|_| given.is_none());
    Ok(Fundamental { contour, is_harmonic: false, doubt })
}
