//! Finds a note's attack, sustain and release, and the best place to loop it.

use std::ops::Range;

use super::math::{interpolate, quantile, slope, smoothed};
use super::partials::Partials;
use super::request::Ending;
use crate::engines::recording::{NoteTiming, frame_at, seconds_at};

/// The level is sampled at intervals of this many seconds.
const STEP: f32 = 0.005;
/// The level is averaged over this many steps to each side, to take out a tremolo.
const SMOOTHING: usize = 24;
/// The body of the note is the part within this many decibels of the peak.
const BODY: f32 = 25.0;
/// A stretch that is more decibels than this below the peak cannot be the sustain.
const LOWEST_SUSTAIN: f32 = 16.0;
/// A sustain is a stretch that lasts this fraction of the body, and falls by less than `PLATEAU_SLOPE` decibels a
/// second and `PLATEAU_FALL` decibels in all.
const PLATEAU_FRACTION: f32 = 0.4;
const PLATEAU_SLOPE: f32 = 1.5;
const PLATEAU_FALL: f32 = 3.0;
/// The sustain lasts for as long as the level stays within this many decibels of that stretch's level.
const SUSTAIN_MARGIN: f32 = 1.5;
/// The longest cross-fade at the end of the loop, in seconds.
const LONGEST_CROSSFADE: f32 = 0.12;
const LOOP_CANDIDATES: usize = 120;
/// In choosing a loop, a pitch mismatch of this many cents counts as much as a mismatch of the whole spectrum.
const CENTS_A_SPECTRUM: f32 = 100.0;
/// The range of release times. Like the two below, they are the seconds taken to fall 60 dB.
const RELEASES: Range<f32> = 0.05..1.0;
/// The release of a decaying note, whose recording does not show one.
const DAMPER_RELEASE: f32 = 0.25;
/// The release of a held note whose file ends before the level has fallen.
const CUT_RELEASE: f32 = 0.1;
/// Once its recording has ended, a note dies away by at least this many decibels a second.
const LEAST_FALL: f32 = 2.0;

/// Returns the note's timing, and the seconds that its release takes to fall 60 dB.
pub fn find(partials: &Partials, ending: Ending) -> (NoteTiming, f32) {
    let last_frame = partials.levels.len() - 1;
    let seconds = seconds_at(last_frame as f32);
    let level = |step: usize| 20.0 * interpolate(&partials.levels, frame_at(step as f32 * STEP)).max(1e-6).log10();
    let levels: Vec<_> = (0..=(seconds / STEP) as usize).map(level).collect();
    let last = levels.len() - 1;
    let body = levels.iter().position(|&l| l > -BODY).unwrap_or(0)
        ..levels.iter().rposition(|&l| l > -BODY).unwrap_or(last) + 1;
    let powers: Vec<_> = levels.iter().map(|level| 10f32.powf(level / 10.0)).collect();
    let smooth = smoothed(&powers, &vec![1.0; powers.len()], SMOOTHING.min(body.len() / 10));
    let smooth: Vec<_> = smooth.iter().map(|power| 10.0 * power.log10()).collect();

    let plateau = (ending == Ending::Hold).then(|| plateau(&smooth, body.clone()));
    let typical = plateau.clone().map_or(0.0, |plateau| quantile(&mut levels[plateau].to_vec(), 0.5));
    let is_full = |level: &f32| *level > typical - SUSTAIN_MARGIN;
    let attack = levels.iter().position(is_full).unwrap_or(0);
    let (held, release) = if let Some(plateau) = &plateau {
        let end = smooth.iter().rposition(is_full).unwrap_or(last);
        // A note that swells or starts with an accent is looped only where it has settled.
        let unsettled = smooth[..plateau.start].iter().rposition(|level| (level - typical).abs() > SUSTAIN_MARGIN);
        (unsettled.unwrap_or(0).max(attack).min(plateau.start)..end.max(plateau.start + 1), release(&levels[end..]))
    } else {
        (attack..attack + (body.end.saturating_sub(attack) / 3).max(2), DAMPER_RELEASE)
    };
    let [start, end] = [held.start, held.end].map(|step| step as f32 * STEP);
    let end = end.clamp(0.5 * seconds.min(0.05), seconds);
    let (looped, crossfade) = best_loop(partials, start.min(end - 0.5 * seconds.min(0.05))..end);
    let fall = if plateau.is_some() { 60.0 / release } else { ringing_fall(&levels[attack..]) };
    let timing = NoteTiming {
        last_frame: last_frame as u16,
        attack: (attack as f32 * STEP).min(seconds),
        sustains: plateau.is_some(),
        loop_start: looped.start,
        loop_end: looped.end,
        crossfade,
        fall: (10.0 * fall.clamp(LEAST_FALL, 60.0 / RELEASES.start)).round() / 10.0,
    };
    (timing, release)
}

/// Returns how fast these levels fall, in decibels a second.
fn fall(levels: &[f32]) -> f32 {
    -slope(levels) / STEP
}

/// Estimates how fast a decaying note would have gone on falling, in decibels a second. Its second half is the best
/// guide, unless a beat or background noise holds the level up there.
fn ringing_fall(levels: &[f32]) -> f32 {
    fall(&levels[levels.len() / 2..]).max(0.5 * fall(levels))
}

/// Finds the latest long stretch in which the note holds its level, or else the one in which it falls least.
fn plateau(levels: &[f32], body: Range<usize>) -> Range<usize> {
    let length = ((PLATEAU_FRACTION * body.len() as f32) as usize).max(2);
    let starts = (body.start..(body.end + 1).saturating_sub(length)).rev().step_by(1 + length / 50);
    let is_loud =
        |stretch: &Range<usize>| levels[stretch.clone()].iter().sum::<f32>() / length as f32 > -LOWEST_SUSTAIN;
    let stretches = starts.map(|start| start..start + length).filter(is_loud);
    let fall = |stretch: &Range<usize>| fall(&levels[stretch.clone()]);
    let level_enough = PLATEAU_SLOPE.min(PLATEAU_FALL / (length as f32 * STEP));
    let flattest = || stretches.clone().min_by(|a, b| fall(a).total_cmp(&fall(b)));
    let opening = body.start..(body.start + length).min(levels.len());
    stretches.clone().find(|stretch| fall(stretch) < level_enough).or_else(flattest).unwrap_or(opening)
}

/// Estimates the release time from the fall between 6 and 30 dB down, if the file goes on for long enough to show one.
fn release(levels: &[f32]) -> f32 {
    let below = |drop: f32| levels.iter().position(|level| *level < levels[0] - drop).unwrap_or(levels.len() - 1);
    let (start, end) = (below(6.0), below(30.0));
    let fallen = levels[start] - levels[end];
    let seconds = if fallen > 3.0 { 60.0 / fallen * (end - start) as f32 * STEP } else { CUT_RELEASE };
    seconds.clamp(RELEASES.start, RELEASES.end)
}

/// Finds a long loop whose start and end are approached by a similar spectrum and pitch, so that a vibrato keeps its
/// beat. Returns the loop and the length of its cross-fade, in seconds.
fn best_loop(partials: &Partials, held: Range<f32>) -> (Range<f32>, f32) {
    let length = held.end - held.start;
    let crossfade = LONGEST_CROSSFADE.min(length / 5.0);
    let approach = |time: f32| {
        let frames = [0.0, 0.25, 0.5, 0.75, 1.0].map(|fraction| frame_at((time - fraction * crossfade).max(0.0)));
        let level = interpolate(&partials.levels, frames[2]).max(1e-6);
        let amplitudes =
            partials.tracks.iter().flat_map(|track| frames.map(|frame| interpolate(&track.amplitudes, frame)));
        let pitches = frames.map(|frame| interpolate(&partials.pitch, frame) / CENTS_A_SPECTRUM);
        (time, amplitudes.collect::<Vec<_>>(), pitches, level)
    };
    let candidates = |from: f32, span: f32| {
        (0..LOOP_CANDIDATES)
            .map(|index| approach(from + span * index as f32 / LOOP_CANDIDATES as f32))
            .collect::<Vec<_>>()
    };
    let starts = candidates(held.start + crossfade, 0.4 * length);
    let ends = candidates(held.end, -(0.15 * length).min(0.3));
    let apart = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
    let pairs = starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
    let costs = pairs.map(|(start, end)| {
        let mismatch = apart(&start.1, &end.1) / (start.3 * end.3) + apart(&start.2, &end.2);
        ((mismatch + 1e-3) / (end.0 - start.0), start.0..end.0)
    });
    (costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(held, |(_, looped)| looped), crossfade)
}
