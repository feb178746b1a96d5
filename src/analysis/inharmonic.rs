//! The pitch that is heard in a bar, a bell or a drum. The limits are fitted to recordings of glockenspiels,
//! xylophones, marimbas, chimes, bells, steel pans, timpani and the top of a piano.

use std::ops::Range;

use super::doubt::Doubt;
use super::limits::PITCHES;
use super::lines::{LOUD, STRONG, SpectralLine};

pub const SEMITONE: f32 = 1.06;
/// To be the pitch, a line needs a prominence of at least the start of this range, which noise does not reach. If other
/// lines are very prominent it needs up to the end, which a soundboard's resonances do not reach.
pub const RINGING: Range<f32> = 30.0..200.0;
/// To be the pitch, a line also needs this fraction of the strongest line's prominence, both taken in decibels.
const RINGING_FRACTION: f32 = 0.55;
/// A line is not the pitch if one within the octave above it has this many times its power.
const OVERSHADOWED: f32 = 16.0;
/// A line is the thump of a hammer if the next loud line that rings longer is this many times higher in frequency.
pub const THUMP_RATIO: f32 = 12.0;
/// The pitch is doubted unless the strongest line has this fraction of the weight of all the lines.
const LEADING_FRACTION: f32 = 0.4;

/// The ear takes three strong partials near 2 : 3 : 4 for a note at 1, the strike note of a chime or a church bell.
/// These are the frequencies of the upper two, as ratios to the lowest of the three.
const STRIKE_RATIOS: [Range<f32>; 2] = [1.45..1.53, 1.95..2.13];
/// The frequency of a bell's hum, as a ratio to that same partial. It is the one loud line that may lie below the note.
const HUM_RATIOS: Range<f32> = 0.23..0.27;
/// Each of the three partials has at least this fraction of the strongest line's power.
const STRIKE_POWER: f32 = 0.025;
/// Together the three have at least this fraction of the power of all the lines.
const STRIKE_TOTAL_POWER: f32 = 0.33;
/// The range of a strike note. Below it the ear hears the partials themselves, as it does a kettledrum's.
const STRIKE_HERTZ: Range<f32> = 100.0..2500.0;

/// Returns the strike note in hertz, or else the lowest line that rings. A doubt comes with it unless one line clearly
/// leads.
pub fn perceived_pitch(lines: &[SpectralLine]) -> Option<(f32, Option<Doubt>)> {
    let sharpest = lines.iter().filter(|line| line.power > STRONG).map(|line| line.prominence).fold(0.0, f32::max);
    let ringing: Vec<_> =
        lines.iter().filter(|line| line.prominence >= (sharpest / 4.0).clamp(RINGING.start, RINGING.end)).collect();
    let strongest = ringing.iter().max_by(|a, b| a.weight().total_cmp(&b.weight()))?;
    let is_pitch = |line: &&&SpectralLine| {
        let mut above = ringing.iter().filter(|other| (line.hertz..1.9 * line.hertz).contains(&other.hertz));
        let outrings = |other: &&&SpectralLine| {
            other.hertz > line.hertz && other.prominence > line.prominence && other.weight() > LOUD * line.weight()
        };
        let is_thump = ringing.iter().find(outrings).is_some_and(|next| next.hertz > THUMP_RATIO * line.hertz);
        PITCHES.contains(&line.hertz)
            && !is_thump
            && line.prominence > strongest.prominence.powf(RINGING_FRACTION)
            && line.weight() > STRONG * strongest.weight()
            && above.all(|other| other.power < OVERSHADOWED * line.power)
    };
    let lowest = ringing.iter().find(is_pitch).map(|line| line.hertz);
    let hertz = strike_note(&ringing, strongest.power).or(lowest)?;
    let is_other = |other: &f32| PITCHES.contains(other) && (other / hertz).ln().abs() > SEMITONE.ln();
    let other = [strongest.hertz].into_iter().chain(lowest).find(is_other);
    let is_crowded = strongest.weight() < LEADING_FRACTION * lines.iter().map(SpectralLine::weight).sum::<f32>();
    Some((hertz, other.map(|other| Doubt::Inharmonic { other }).or(is_crowded.then_some(Doubt::Rough))))
}

fn strike_note(lines: &[&SpectralLine], strongest: f32) -> Option<f32> {
    let strong = || lines.iter().filter(|line| line.power > STRIKE_POWER * strongest);
    let all: f32 = lines.iter().map(|line| line.power).sum();
    let leads_three = |second: &&&SpectralLine| {
        let within = |ratios: Range<f32>| {
            strong().filter(|line| ratios.contains(&(line.hertz / second.hertz))).map(|line| line.power).sum::<f32>()
        };
        let [third, fourth] = STRIKE_RATIOS.map(within);
        let is_foreign = |line: &&&SpectralLine| {
            line.hertz < 0.45 * second.hertz && !HUM_RATIOS.contains(&(line.hertz / second.hertz))
        };
        let is_drowned = strong().filter(is_foreign).any(|line| line.power > 0.5 * strongest);
        !is_drowned && third > 0.0 && fourth > 0.0 && second.power + third + fourth > STRIKE_TOTAL_POWER * all
    };
    strong().filter(leads_three).map(|second| second.hertz / 2.0).find(|hertz| STRIKE_HERTZ.contains(hertz))
}

/// Refines a given pitch by the strongest line within a semitone of it, or else of one of its low harmonics.
pub fn near_given(lines: &[SpectralLine], given: f32) -> Option<f32> {
    [1.0, 2.0, 3.0, 4.0].into_iter().find_map(|number| {
        let near = number * given / SEMITONE..number * given * SEMITONE;
        let lines = lines.iter().filter(|line| near.contains(&line.hertz) && line.power > 0.1 * STRONG);
        lines.max_by(|a, b| a.power.total_cmp(&b.power)).map(|line| line.hertz / number)
    })
}
