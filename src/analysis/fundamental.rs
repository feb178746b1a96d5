//! Settles a note's pitch: by its period if its partials are harmonics, and by its lines if they are not.

use std::ops::Range;

use super::lines::{self, Line};
use super::pitch::Contour;
use super::sound::Sound;
use super::spectrum::{self, SHORT_PERIODS, Spectrum};
use super::{Doubt, MOST_DIVISIONS, PITCHES, Refusal};
use crate::engines::recording::MOST_PARTIALS;

/// A line is a harmonic if it lies within this share of where one is expected, and this share of the fundamental.
const MISTUNING: f32 = 0.015;
const FURTHEST: f32 = 0.12;
/// A note is harmonic if its harmonics have this share of the lines' weight.
const HARMONIC_SHARE: f32 = 0.8;
/// As shares of the strongest line's power: one that fills a harmonic's place, and one that has a say in the pitch.
const PRESENT: f32 = 3e-5;
const STRONG: f32 = 3e-3;
/// As a share of the strongest harmonic's: a series must have few gaps up to the last that is so loud.
const LOUD: f32 = 0.1;
/// Harmonics that another string might have added have no more than this share of the power.
const SYMPATHETIC_SHARE: f32 = 0.2;
/// A line that can be the pitch stands far above its surround: further than noise does, and if others do, further
/// than a soundboard's resonances.
const RINGING: Range<f32> = 30.0..200.0;
/// It is not overshadowed by a line within the octave above that is so many times stronger.
const OVERSHADOWED: f32 = 16.0;
/// In decibels, it has this share of the strongest line's prominence.
const RINGING_SHARE: f32 = 0.55;
/// A line so many times lower than the next loud one that rings longer is the thump of a hammer.
pub const THUMP_RATIO: f32 = 12.0;
/// The ear takes three strong partials near 2 : 3 : 4 for a note at 1, as in a chime or a church bell.
const STRIKE_RATIOS: [Range<f32>; 2] = [1.45..1.53, 1.95..2.13];
/// Below this the ear hears the partials themselves, as it does a kettledrum's.
const STRIKE_HERTZ: Range<f32> = 100.0..2500.0;
/// Beside the first of them: a bell's hum, the one loud line that may lie below the note.
const HUM_RATIOS: Range<f32> = 0.23..0.27;
/// Each has this share of the strongest line's power, and together they have this share of all.
const STRIKE_POWER: f32 = 0.025;
const STRIKE_SHARE: f32 = 0.33;
/// A line leads if it has this share of the weight of all.
const LEADING_SHARE: f32 = 0.4;
const SEMITONE: f32 = 1.06;

pub struct Fundamental {
    pub contour: Contour,
    /// If not, the contour stands still.
    pub is_harmonic: bool,
    pub doubt: Option<Doubt>,
}

pub fn find(sound: &Sound, given: Option<f32>) -> Result<Fundamental, Refusal> {
    let periodic = match given {
        Some(_) => Ok(Contour::of(sound, given)?),
        None => Contour::of(sound, None).and_then(|contour| spectrum::find_fundamental(sound, contour)),
    };
    if let Ok(contour) = &periodic {
        let mut series = Series::of(sound, contour);
        let multiple = if given.is_some() { 1 } else { series.true_multiple() };
        let higher = (multiple > 1).then(|| Contour::of(sound, Some(multiple as f32 * series.hertz)).ok()).flatten();
        if let Some(higher) = &higher {
            series = Series::of(sound, higher);
        }
        if series.share > HARMONIC_SHARE && (given.is_some() || series.is_convincing()) {
            let contour = higher.map_or(periodic, Ok)?.above_rumble(sound);
            return Ok(Fundamental { contour, is_harmonic: true, doubt: series.doubt().filter(|_| given.is_none()) });
        }
    }

    let lines = lines::find(&sound.samples, sound.rate, lines::CLEAR);
    let heard = heard_pitch(&lines);
    let hertz = match (given, &heard) {
        (Some(given), _) => near_given(&lines, given),
        (None, Some((hertz, _))) => Some(*hertz),
        (None, None) => None,
    };
    let Some(hertz) = hertz else {
        // Too rough for sharp lines, as a growl or a very short note is.
        let contour = periodic?;
        let doubt = given.is_none().then_some(Doubt::Rough);
        return Ok(Fundamental { contour, is_harmonic: true, doubt });
    };
    let contour = Contour::summing(sound.samples.len(), |_| f64::from(hertz / sound.rate));
    let doubt = heard.and_then(|(_, doubt)| doubt).filter(|_| given.is_none());
    Ok(Fundamental { contour, is_harmonic: false, doubt })
}

/// How a sound's lines sit on the harmonics of a contour.
struct Series {
    hertz: f32,
    /// For each harmonic, the power of its line over that of the strongest.
    powers: Vec<f32>,
    /// Of the weight of all lines.
    share: f32,
    /// The loudest line that rings below the fundamental.
    lower: Option<Line>,
}

impl Series {
    fn of(sound: &Sound, contour: &Contour) -> Self {
        let fundamental = sound.rate / contour.mean_period();
        let expected = Spectrum::of(sound, contour, SHORT_PERIODS).expected();
        let highest = expected.last().map_or(0.0, |ratio| ratio + 0.5);
        let mut powers = vec![0.0f32; expected.len()];
        let (mut harmonic, mut all) = (0.0, f32::MIN_POSITIVE);
        let lines = lines::find(&spectrum::steadied(sound, contour), sound.rate, lines::CLEAR);
        for line in &lines {
            let ratio = line.hertz / fundamental;
            let is_near = |expected: &f32| (ratio - expected).abs() < (MISTUNING * expected).clamp(0.03, FURTHEST);
            if let Some(index) = expected.iter().position(is_near) {
                powers[index] = powers[index].max(line.power);
                harmonic += weight(line);
            }
            if ratio < highest || expected.len() < MOST_PARTIALS {
                all += weight(line);
            }
        }
        let is_lower =
            |line: &Line| line.hertz < fundamental / SEMITONE && line.prominence > RINGING.end && weight(line) > STRONG;
        let lower = lines.into_iter().filter(is_lower).max_by(|a, b| weight(a).total_cmp(&weight(b)));
        Self { hertz: fundamental, powers, share: harmonic / all, lower }
    }

    /// The numbers of the harmonics whose lines have at least this power.
    fn numbers(&self, least: f32) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.powers.len() + 1).filter(move |number| self.powers[number - 1] >= least)
    }

    /// The share of the power in the harmonics that a pitch so many times higher does not have.
    fn share_between(&self, multiple: usize) -> f32 {
        let between = self.numbers(PRESENT).filter(|number| !number.is_multiple_of(multiple));
        between.map(|number| self.powers[number - 1]).sum::<f32>() / self.powers.iter().sum::<f32>()
    }

    /// Two strings repeat together at a pitch that neither has. Its harmonics are then mostly absent, but for those
    /// of the string that was played.
    fn true_multiple(&self) -> usize {
        let highest = self.numbers(STRONG).next_back().unwrap_or(1);
        let is_played = |&multiple: &usize| {
            let between = (1..=highest.min(4 * multiple)).filter(|number| !number.is_multiple_of(multiple));
            let present = between.clone().filter(|number| self.powers[number - 1] >= PRESENT);
            self.powers[multiple - 1] >= STRONG
                && self.share_between(multiple) < SYMPATHETIC_SHARE
                && 2 * present.count() < between.count()
                && PITCHES.contains(&(multiple as f32 * self.hertz))
        };
        (2..=highest.min(2 * MOST_DIVISIONS)).find(is_played).unwrap_or(1)
    }

    /// Any few lines are harmonics of something low enough, and a bar's loudest mode is a series of one.
    fn is_convincing(&self) -> bool {
        let strongest = self.powers.iter().copied().fold(0.0, f32::max);
        let last_loud = self.numbers(LOUD * strongest).next_back().unwrap_or(1);
        let present = self.numbers(PRESENT).take_while(|number| *number <= last_loud).count();
        let are_strong = |run: &[f32]| run.iter().all(|power| *power >= STRONG);
        let has_run = self.powers.windows(3).take(last_loud).any(are_strong);
        let is_rich = has_run || (self.numbers(STRONG).count() >= 4 && 2 * present > last_loud);
        let has_octave = self.powers.get(..2).is_some_and(are_strong);
        let is_rooted = self.powers[0] >= STRONG && 4 * present >= last_loud;
        let is_filled = present >= 2 && 2 * present > last_loud;
        is_rich || ((has_octave || self.lower.is_none()) && (is_rooted || is_filled))
    }

    fn doubt(&self) -> Option<Doubt> {
        if let Some(lower) = self.lower.filter(|line| weight(line) > LOUD && PITCHES.contains(&line.hertz)) {
            return Some(Doubt::Lower { other: lower.hertz });
        }
        let is_weak = |&multiple: &usize| self.share_between(multiple) < 0.01 && multiple <= self.powers.len();
        let other = [2, 3].into_iter().find(is_weak)? as f32 * self.hertz;
        PITCHES.contains(&other).then_some(Doubt::WeakFundamental { other })
    }
}

/// A line's power as the ear weighs it, which is little at the pitch of a thump.
fn weight(line: &Line) -> f32 {
    line.power / (1.0 + (200.0 / line.hertz).powi(2))
}

/// The pitch of a bar, a bell or a drum; and the doubt, unless one line clearly leads.
fn heard_pitch(lines: &[Line]) -> Option<(f32, Option<Doubt>)> {
    let sharpest = lines.iter().filter(|line| line.power > STRONG).map(|line| line.prominence).fold(0.0, f32::max);
    let ringing: Vec<_> =
        lines.iter().filter(|line| line.prominence >= (sharpest / 4.0).clamp(RINGING.start, RINGING.end)).collect();
    let strongest = ringing.iter().max_by(|a, b| weight(a).total_cmp(&weight(b)))?;
    let is_pitch = |line: &&&Line| {
        let mut above = ringing.iter().filter(|other| (line.hertz..1.9 * line.hertz).contains(&other.hertz));
        let outrings = |other: &&&Line| {
            other.hertz > line.hertz && other.prominence > line.prominence && weight(other) > LOUD * weight(line)
        };
        let is_thump = ringing.iter().find(outrings).is_some_and(|next| next.hertz > THUMP_RATIO * line.hertz);
        PITCHES.contains(&line.hertz)
            && !is_thump
            && line.prominence > strongest.prominence.powf(RINGING_SHARE)
            && weight(line) > STRONG * weight(strongest)
            && above.all(|other| other.power < OVERSHADOWED * line.power)
    };
    let lowest = ringing.iter().find(is_pitch).map(|line| line.hertz);
    let hertz = strike_note(&ringing, strongest.power).or(lowest)?;
    let is_other = |other: &f32| PITCHES.contains(other) && (other / hertz).ln().abs() > SEMITONE.ln();
    let other = [strongest.hertz].into_iter().chain(lowest).find(is_other);
    let is_crowded = weight(strongest) < LEADING_SHARE * lines.iter().map(weight).sum::<f32>();
    Some((hertz, other.map(|other| Doubt::Inharmonic { other }).or(is_crowded.then_some(Doubt::Rough))))
}

fn strike_note(lines: &[&Line], strongest: f32) -> Option<f32> {
    let strong = || lines.iter().filter(|line| line.power > STRIKE_POWER * strongest);
    let all: f32 = lines.iter().map(|line| line.power).sum();
    let leads_three = |second: &&&Line| {
        let within = |ratios: Range<f32>| {
            strong().filter(|line| ratios.contains(&(line.hertz / second.hertz))).map(|line| line.power).sum::<f32>()
        };
        let [third, fourth] = STRIKE_RATIOS.map(within);
        let is_foreign =
            |line: &&&Line| line.hertz < 0.45 * second.hertz && !HUM_RATIOS.contains(&(line.hertz / second.hertz));
        let is_drowned = strong().filter(is_foreign).any(|line| line.power > 0.5 * strongest);
        !is_drowned && third > 0.0 && fourth > 0.0 && second.power + third + fourth > STRIKE_SHARE * all
    };
    strong().filter(leads_three).map(|second| second.hertz / 2.0).find(|hertz| STRIKE_HERTZ.contains(hertz))
}

/// The pitch within a semitone of the given one that the strongest line there bears out, or else one of its low harmonics.
fn near_given(lines: &[Line], given: f32) -> Option<f32> {
    [1.0, 2.0, 3.0, 4.0].into_iter().find_map(|number| {
        let near = number * given / SEMITONE..number * given * SEMITONE;
        let lines = lines.iter().filter(|line| near.contains(&line.hertz) && line.power > 0.1 * STRONG);
        lines.max_by(|a, b| a.power.total_cmp(&b.power)).map(|line| line.hertz / number)
    })
}
