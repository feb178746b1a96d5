//! Plays a recording's partials under the additive engine's own controls.
//!
//! The recording is read only every few ticks. Between readings, amplitudes follow straight lines and frequencies stay
//! at their mean. A recording with more partials is read more coarsely, since its partials mask the small steps better
//! and more work is saved.

use super::shape::ShapedPartials;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, unit};
use crate::engines::Tick;
use crate::engines::recording::{
    GROUPS, GroupLayout, HARMONIC_GROUPS, InstantSpectrum, MOST_PARTIALS, PreparedRecording, RecordingPlayhead,
};

/// `READING_SECONDS` is the time between readings. `STEP` is the fraction of the note's level by which an amplitude may
/// step between ticks without a ramp, which would double the work. Both are multiplied by the number of groups of
/// partials, clamped between `FINEST` and `COARSEST`.
const READING_SECONDS: f32 = 0.00075;
const STEP: f32 = 0.001;
const FINEST: usize = 2;
const COARSEST: usize = 4;
/// The controls reshape the spectrum without changing its loudness, unless they leave less than this fraction of its
/// amplitude.
const LEAST_LEFT: f32 = 0.03;

#[derive(Clone, Copy, Default)]
struct RecordedGroup {
    /// The gains at the next reading, and what each tick adds on the way there.
    gain: Lanes,
    slope: Lanes,
    /// The tunings at the next reading, and their mean until then.
    tuning: Lanes,
    mean_tuning: Lanes,
    /// For the knock and the modes, `ratio` is the factor by which the controls move their frequencies, and `overtone`
    /// sets how fast they decay.
    ratio: Lanes,
    overtone: Lanes,
}

#[derive(Default)]
pub struct RecordingReader {
    pub playhead: RecordingPlayhead,
    /// What the controls alone make of a flat harmonic spectrum.
    plain: [ShapedPartials; HARMONIC_GROUPS],
    layout: GroupLayout,
    groups: [RecordedGroup; GROUPS],
    /// `allowed` is how many groups of harmonics the controls allow. `read` is how many groups the last reading had,
    /// and `moving` also counts those that are fading out.
    allowed: usize,
    read: usize,
    moving: usize,
    ticks_left: u32,
    has_started: bool,
    /// The greatest change of an amplitude that needs no slide.
    pub step: f32,
}

impl RecordingReader {
    pub fn restart(&mut self) {
        (self.playhead, self.read, self.ticks_left, self.has_started) = (RecordingPlayhead::default(), 0, 0, false);
    }

    /// Stores what the controls do to each harmonic, by dividing the base spectrum's `weights` out of the `shaped`
    /// series.
    #[inline(always)]
    pub fn reshape<S: Simd>(&mut self, simd: S, shaped: &[ShapedPartials], weights: &[Lanes]) {
        self.allowed = shaped.len().min(HARMONIC_GROUPS);
        for ((plain, shaped), weight) in self.plain.iter_mut().zip(shaped).zip(weights) {
            *plain = ShapedPartials { gain: (shaped.gain.load(simd) / weight.load(simd)).into(), ..*shaped };
        }
    }

    /// Advances by a tick, and returns whether it took a new reading.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        recording: &PreparedRecording,
        spectra: &mut [InstantSpectrum; 2],
    ) -> bool {
        let is_due = self.ticks_left == 0;
        // A new note reads twice: where it starts, and where it is heading.
        while self.ticks_left == 0 {
            let coarseness = recording.groups.clamp(FINEST, COARSEST) as f32;
            if std::mem::replace(&mut self.has_started, true) {
                self.ticks_left = ((coarseness * READING_SECONDS * tick.rate / TICK as f32) as u32).max(1);
            }
            let seconds = (self.ticks_left as usize * TICK) as f32 / tick.rate;
            self.playhead.read(simd, tick, lane, recording, seconds, spectra);
            self.set_targets(simd, &mut spectra[0]);
            self.step = coarseness * STEP * spectra[0].level;
        }
        self.ticks_left -= 1;
        is_due
    }

    #[inline(always)]
    fn set_targets<S: Simd>(&mut self, simd: S, spectrum: &mut InstantSpectrum) {
        self.layout = spectrum.layout;
        let (knock, harmonics) = (spectrum.layout.knock, spectrum.layout.harmonics());
        let count = spectrum.groups.min(harmonics + self.allowed);
        for group in &mut self.groups[..knock] {
            (group.ratio, group.overtone) = (Lanes([1.0; LANES]), Lanes::ZERO);
        }
        let [mut before, mut after] = [splat(simd, 0.0); 2];
        for (index, amplitude) in spectrum.amplitudes[..count].iter_mut().enumerate().skip(knock) {
            let gain = match index.checked_sub(harmonics) {
                Some(harmonic) => self.plain[harmonic].gain.load(simd),
                None => self.shape_modes(index, spectrum.tunings[index].load(simd)),
            };
            let (recorded, shaped) = (amplitude.load(simd), amplitude.load(simd) * gain);
            (before, after) = (recorded.mul_add(recorded, before), shaped.mul_add(shaped, after));
            *amplitude = shaped.into();
        }
        let least = LEAST_LEFT * LEAST_LEFT * before.reduce_sum();
        let scale = spectrum.level / after.reduce_sum().max(least).max(1e-24).sqrt();
        let per_tick = 1.0 / self.ticks_left.max(1) as f32;
        self.moving = count.max(self.read);
        for (index, group) in self.groups[..self.moving].iter_mut().enumerate() {
            if index >= self.read {
                (group.gain, group.tuning) = (Lanes::ZERO, spectrum.tunings[index]);
            }
            let (gain, tuning) = if index < count {
                let scale = if index < knock { 1.0 } else { scale };
                (spectrum.amplitudes[index].load(simd) * scale, spectrum.tunings[index].load(simd))
            } else {
                (splat(simd, 0.0), group.tuning.load(simd))
            };
            group.slope = ((gain - group.gain.load(simd)) * per_tick).into();
            group.mean_tuning = ((tuning + group.tuning.load(simd)) * 0.5).into();
            (group.gain, group.tuning) = (gain.into(), tuning.into());
        }
        self.read = count;
    }

    /// Shapes a group of modes and returns their gains. Each mode takes what the controls do to the two harmonics
    /// beside it, interpolated.
    #[inline(always)]
    fn shape_modes<S: Simd>(&mut self, index: usize, ratios: Floats<S>) -> Floats<S> {
        let simd = ratios.simd;
        let places = (ratios - 1.0).max(0.0).min((MOST_PARTIALS - 1) as f32);
        let mut gains = [Lanes::ZERO; 2];
        let mut moved = [Lanes::ZERO; 2];
        for (lane, place) in places.to_int().to_array().into_iter().enumerate() {
            for side in 0..2 {
                let harmonic = (place as usize + side).min((self.allowed * LANES).max(1) - 1);
                let plain = &self.plain[harmonic / LANES % HARMONIC_GROUPS];
                gains[side][lane] = plain.gain[harmonic % LANES];
                moved[side][lane] = plain.ratio[harmonic % LANES];
            }
        }
        let last = (self.allowed * LANES).max(1) as f32;
        let below = moved[0].load(simd) / (places.floor() + 1.0).min(last);
        let above = moved[1].load(simd) / (places.floor() + 2.0).min(last);
        self.groups[index].ratio = lerp(below, above, places.fract()).into();
        self.groups[index].overtone = places.into();
        lerp(gains[0].load(simd), gains[1].load(simd), places.fract()) * unit(-places + last)
    }

    /// A group's gains at the end of this tick.
    #[inline(always)]
    pub fn gain<S: Simd>(&self, simd: S, index: usize) -> Floats<S> {
        let group = &self.groups[index];
        group.slope.load(simd).mul_add(-(self.ticks_left as f32), group.gain.load(simd))
    }

    /// Writes this tick's ratios and gains, and returns how many groups they fill.
    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [ShapedPartials]) -> usize {
        for (index, (group, out)) in self.groups[..self.moving].iter().zip(out).enumerate() {
            let plain = index.checked_sub(self.layout.harmonics()).and_then(|harmonic| self.plain.get(harmonic));
            let (ratio, overtone) = match plain {
                Some(plain) => (&plain.ratio, plain.overtone),
                None => (&group.ratio, group.overtone),
            };
            out.overtone = overtone;
            out.ratio = (ratio.load(simd) * group.mean_tuning.load(simd)).into();
            out.gain = self.gain(simd, index).into();
        }
        self.moving
    }
}
