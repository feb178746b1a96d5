//! Finds and tracks the modes, which are the partials that are not harmonics, and subtracts them from the sound.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::error::NoteError;
use super::heterodyne::{Heterodyne, LEAST_SECONDS, STEPS};
use super::inharmonic::THUMP_RATIO;
use super::limits::KNOCK_TOP_RATIO;
use super::lines::{self, SpectralLine};
use super::math::hann;
use super::pitch::PitchContour;
use super::sound::MonoSound;
use super::spectrum;
use super::track::{FrameTimes, MeasuredPartial};
use crate::dsp::lanes::LANES;
use crate::engines::recording::MOST_MODES;

/// A line that beats with a harmonic by fewer cycles than this in one window shows in that harmonic's own track.
const BEAT_CYCLES: f32 = 0.35;
/// A line is masked by a harmonic that lies within this frequency ratio of it and has `MASKING_POWER` times its power.
const MASKING_RATIO: f32 = 1.12;
const MASKING_POWER: f32 = 50.0;
/// A bell's hum is an octave below its pitch. So down to this ratio of the pitch, a line with a prominence of `RINGING`
/// is a mode, and not part of the knock.
const LOWEST_RATIO: f32 = 0.45;
const RINGING: f32 = 300.0;
/// Further down, a mode needs this prominence, which is a bar's. There is one if the user chose a higher mode as the
/// pitch.
const RINGING_LOW: f32 = 10_000.0;
/// In a harmonic note, a line with less power than this, or less prominence than `SHARP`, is more likely breath, and is
/// not worth the time to play it.
const FAINT: f32 = 3e-5;
const SHARP: f32 = 50.0;
/// The modes of a drum are too crowded to stand out. So in an inharmonic note, a line with this power counts even if
/// its prominence is as low as `BLUNT`.
const LOUD: f32 = 1e-3;
const BLUNT: f32 = 1.5;
/// A mode's window is made long enough that a neighbour leaks in at no more than this fraction of the mode's amplitude.
/// It lasts at least `SHORTEST_SECONDS`, and at most `LONGEST_CYCLES` of the beat between the closest possible lines.
const LEAKAGE: f32 = 0.05;
const SHORTEST_SECONDS: f32 = 0.016;
const LONGEST_CYCLES: f32 = 2.2;
/// Before its first whole window, a mode is extrapolated to at most this many times its amplitude.
const MOST_EARLIER: f32 = 2.0;
/// The strike has begun once the level reaches this fraction of the sound's peak.
const ONSET_LEVEL: f32 = 0.2;

/// Returns the modes, and the sound without them. `harmonics` are frequencies, as multiples of the contour's.
pub fn extract(
    sound: &MonoSound,
    contour: &PitchContour,
    harmonics: &[f32],
    is_harmonic: bool,
    frames: &FrameTimes,
    mut proceed: impl FnMut() -> Result<(), NoteError>,
) -> Result<(Vec<MeasuredPartial>, MonoSound), NoteError> {
    let fundamental = sound.rate / contour.mean_period();
    let lines = lines::find(
        &spectrum::with_constant_pitch(sound, contour),
        sound.rate,
        if is_harmonic { SHARP } else { BLUNT },
    );
    let mut chosen = choose(&lines, harmonics, fundamental, frames.window_seconds);
    chosen.retain(
        |line| if is_harmonic { line.power > FAINT } else { line.prominence > lines::CLEAR || line.power > LOUD },
    );
    chosen.truncate(MOST_MODES);
    let mut rest = MonoSound { samples: sound.samples.clone(), ..*sound };
    let mut modes = Vec::new();
    // The strongest modes are subtracted first, so that they cannot leak into the faint ones.
    for group in chosen.chunks(LANES) {
        proceed()?;
        let heterodyne = Heterodyne::with_window(&rest, contour, f64::from(LEAST_SECONDS * fundamental));
        let mut readings = heterodyne.read(&group.iter().map(|line| line.hertz / fundamental).collect::<Vec<_>>());
        for (lane, line) in group.iter().enumerate() {
            let radius = (window_seconds(line, &lines) / LEAST_SECONDS * (STEPS / 2) as f32) as usize;
            let phasors = narrowed(&readings.of(lane), radius);
            modes.push(MeasuredPartial::of(&phasors, &heterodyne, line.hertz / fundamental, frames, radius / 2));
            readings.replace(lane, &phasors);
        }
        heterodyne.subtract(&readings, &mut rest.samples);
    }
    modes.sort_by(|a, b| a.offset.total_cmp(&b.offset));
    Ok((modes, rest))
}

/// A long window smears a strike back in time. So before the onset, the modes are limited to the sound's own level.
pub fn keep_behind_onset(modes: &mut [MeasuredPartial], levels: impl Iterator<Item = f32>) {
    for (frame, level) in levels.enumerate().take_while(|(_, level)| *level < ONSET_LEVEL) {
        let size = modes.iter().map(|mode| mode.amplitudes[frame].powi(2)).sum::<f32>().sqrt();
        if size > level {
            modes.iter_mut().for_each(|mode| mode.amplitudes[frame] *= level / size);
        }
    }
}

/// Chooses the lines that need a track of their own, the strongest first.
fn choose(lines: &[SpectralLine], harmonics: &[f32], fundamental: f32, window_seconds: f32) -> Vec<SpectralLine> {
    let beat = |hertz: f32| (BEAT_CYCLES / window_seconds).max(0.5 * lines::least_gap(hertz));
    let is_harmonic =
        |line: &SpectralLine| harmonics.iter().any(|ratio| (ratio * fundamental - line.hertz).abs() < beat(line.hertz));
    let (harmonic, mut modes): (Vec<SpectralLine>, Vec<SpectralLine>) =
        lines.iter().partition(|line| is_harmonic(line));
    modes.retain(|line| {
        let near = line.hertz / MASKING_RATIO..line.hertz * MASKING_RATIO;
        let is_masked =
            harmonic.iter().any(|other| near.contains(&other.hertz) && other.power > MASKING_POWER * line.power);
        let ratio = line.hertz / fundamental;
        let least = if ratio > LOWEST_RATIO { RINGING } else { RINGING_LOW };
        !is_masked && (ratio > KNOCK_TOP_RATIO || (line.prominence > least && ratio * THUMP_RATIO > 1.0))
    });
    modes.sort_by(|a, b| b.power.total_cmp(&a.power));
    modes
}

/// Returns the shortest window that keeps the other lines out. A Hann window passes 1 / (pi x^3) of the amplitude of a
/// line that is x cycles away.
fn window_seconds(line: &SpectralLine, lines: &[SpectralLine]) -> f32 {
    let needed = |other: &SpectralLine| {
        let size = (other.power / line.power).sqrt() / LEAKAGE;
        if size > 1.0 { (size / PI).cbrt().max(2.0) / (other.hertz - line.hertz).abs() } else { 0.0 }
    };
    let others = lines.iter().filter(|other| other.hertz != line.hertz);
    others.map(needed).fold(SHORTEST_SECONDS, f32::max).min(LONGEST_CYCLES / lines::least_gap(line.hertz))
}

/// Averages the readings over `radius` to each side. A window that hung over an end would let the neighbours in, so
/// there the mode is extrapolated instead.
fn narrowed(phasors: &[Complex32], radius: usize) -> Vec<Complex32> {
    let radius = radius.min(phasors.len() / 4);
    let window = hann(2 * radius + 1);
    let scale = 1.0 / window.iter().sum::<f32>();
    let mean = |near: &[Complex32]| {
        near.iter().zip(&window).map(|(phasor, weight)| phasor * weight).sum::<Complex32>() * scale
    };
    let whole: Vec<_> = phasors.windows(window.len()).map(mean).collect();
    let continued = |edge: Complex32, inner: Complex32| {
        let change = edge * inner.conj() / inner.norm_sqr().max(1e-20);
        let (growth, turn) = (change.norm().powi(2).min(MOST_EARLIER), 2.0 * change.arg());
        (1..=radius).map(move |step| {
            let along = step as f32 / radius as f32;
            edge * Complex32::from_polar(growth.powf(along), turn * along)
        })
    };
    let last = whole.len() - 1;
    let before = continued(whole[0], whole[radius / 2]).rev();
    before.chain(whole.iter().copied()).chain(continued(whole[last], whole[last - radius / 2])).collect()
}
