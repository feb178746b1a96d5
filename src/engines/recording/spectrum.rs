//! Reads the spectrum of a recorded note at one instant, applies the resynthesis controls, and blends two such spectra.

use super::limits::{GROUPS, HARMONIC_GROUPS, MOST_PARTIALS};
use super::note::KNOCK_HERTZ;
use super::tables::{GroupLayout, NoteTable, PITCH_LANE};
use super::track::frame_at;
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, lerp, unit};
use crate::engines::Tick;
use crate::params::resynth::{MOST_BASES, WEIGHTED_BASES};

/// When bases are dropped, the rest of the spectrum is turned up by at most this gain to keep the recorded loudness.
const MOST_MAKE_UP: f32 = 4.0;
/// Below this speed the knock fades, since its sines would stand still and sound as a chord.
const SLOWEST_KNOCK: f32 = 0.25;
/// A blend raises any lower amplitude to this one, 120 dB down, so that it never divides by zero.
const SILENT: f32 = 1e-6;

/// Where a note is read. The time is in seconds.
#[derive(Clone, Copy)]
pub(super) struct ReadPosition {
    pub time: f32,
    /// The progress of the cross-fade from the loop's end to its start, from 0 to 1.
    pub crossfade: f32,
}

/// The spectrum that one voice plays at one instant, with the resynthesis controls applied.
#[derive(Default)]
pub struct InstantSpectrum {
    pub layout: GroupLayout,
    /// How many groups of sixteen partials have any sound.
    pub groups: usize,
    /// The partials' amplitudes. The knock's are absolute. The others are relative, and are scaled to `level` when
    /// played.
    pub amplitudes: [Lanes; GROUPS],
    /// The factor on each partial's frequency. For a harmonic it multiplies the exact harmonic's frequency, and for the
    /// others the key's. Until [`Self::tune`] is called, it holds each partial's own detuning in octaves instead.
    pub tunings: [Lanes; GROUPS],
    /// The amplitude of a sine with the power that the harmonics and the modes should have.
    pub level: f32,
    /// The detuning of the whole note, in octaves.
    pitch: f32,
    /// The first lanes are the noise bands' gains.
    pub(super) noise: Lanes,
    /// How far the note has died away since its recording ended, in halvings of its amplitude.
    pub(super) faded: f32,
}

impl InstantSpectrum {
    #[inline(always)]
    pub(super) fn read<S: Simd>(&mut self, simd: S, tick: &Tick, lane: usize, table: &NoteTable, place: ReadPosition) {
        let ids = &tick.engines.resynth;
        let note = &*table.note;
        let layout = table.layout;
        let mut whole = splat(simd, 0.0);
        let mut coefficients = splat(simd, 0.0);
        for (amplitude, tuning) in self.amplitudes[..layout.end()].iter_mut().zip(&mut self.tunings) {
            (*amplitude, *tuning) = (Lanes::ZERO, Lanes::ZERO);
        }
        let loop_length = note.timing.loop_end - note.timing.loop_start;
        for (time, mix) in [(place.time, 1.0 - place.crossfade), (place.time - loop_length, place.crossfade)] {
            if mix > 0.0 {
                let frame = frame_at(time.max(0.0));
                let (from, to) = (table.row(frame as usize), table.row(frame as usize + 1));
                let along = frame - (frame as usize) as f32;
                let weights = [mix * (1.0 - along), mix * along];
                whole = add_between(whole, from.whole, to.whole, weights);
                coefficients = add_between(coefficients, from.coefficients, to.coefficients, weights);
                let sums = self.amplitudes.iter_mut().zip(&mut self.tunings);
                for ((amplitude, tuning), (from, to)) in sums.zip(from.partials.iter().zip(to.partials)) {
                    *amplitude = add_between(amplitude.load(simd), &from[0], &to[0], weights).into();
                    *tuning = add_between(tuning.load(simd), &from[1], &to[1], weights).into();
                }
            }
        }

        self.layout = layout;
        self.groups = table.groups;
        self.pitch = whole.to_array()[PITCH_LANE];
        self.level = self.size(simd);
        reweigh(tick, lane, table, coefficients, self);
        let formants = tick.get_lane(lane, ids.formants);
        if formants > 0.0 {
            let octaves = formants * (tick.frequency[lane] / note.fundamental).log2();
            slide_under_formants(simd, octaves.exp2(), note.partial_count(), self);
        }

        self.faded = (place.time - note.seconds()).max(0.0) * note.timing.fall * OCTAVES_PER_DECIBEL;
        let fade = if self.faded > 0.0 { (-self.faded).exp2() } else { 1.0 };
        let noise = fade * tick.get_lane(lane, ids.noise);
        self.level *= fade;
        self.noise = (whole * noise).into();
        let knock = noise * (tick.get_lane(lane, ids.speed) / SLOWEST_KNOCK).min(1.0);
        for group in &mut self.amplitudes[..layout.knock] {
            *group = (group.load(simd) * knock).into();
        }
    }

    /// Blends towards a higher note by `mix`, from 0 to 1. The level moves in decibels, so that the rate of a decay
    /// blends too.
    #[inline(always)]
    pub(super) fn blend<S: Simd>(&mut self, simd: S, higher: &mut Self, mix: f32) {
        let mixes = [1.0 - mix, mix];
        let levels = [self.level.max(SILENT), higher.level.max(SILENT)];
        let level = levels[0] * (levels[1] / levels[0]).powf(mix);
        let pitched = [mixes[0] / self.size(simd).max(SILENT), mixes[1] / higher.size(simd).max(SILENT)];
        // Noise is turned down with the note that it belongs to, but never up: it may be all that is left of it.
        let noisy = [mixes[0] * (level / levels[0]).min(1.0), mixes[1] * (level / levels[1]).min(1.0)];

        self.groups = self.groups.max(higher.groups);
        for group in 0..self.groups {
            let weights = if group < self.layout.knock { noisy } else { pitched };
            let zero = splat(simd, 0.0);
            self.amplitudes[group] =
                add_between(zero, &self.amplitudes[group], &higher.amplitudes[group], weights).into();
            self.tunings[group] = add_between(zero, &self.tunings[group], &higher.tunings[group], mixes).into();
        }
        self.noise = (self.noise.load(simd) * noisy[0]).into();
        higher.noise = (higher.noise.load(simd) * noisy[1]).into();
        self.pitch += mix * (higher.pitch - self.pitch);
        self.faded += mix * (higher.faded - self.faded);
        self.level = level;
    }

    /// Turns the detunings into frequency factors. The partials' offsets are interpolated between the two sets by
    /// `mix`.
    #[inline(always)]
    pub(super) fn tune<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        offsets: [&[Lanes; GROUPS]; 2],
        mix: f32,
    ) {
        let movement = tick.get_lane(lane, tick.engines.resynth.pitch);
        for (group, tuning) in self.tunings[..self.groups].iter_mut().enumerate() {
            let offset = lerp(offsets[0][group].load(simd), offsets[1][group].load(simd), mix);
            *tuning = if group < self.layout.knock {
                (exp2(tuning.load(simd) + offset) * (KNOCK_HERTZ / tick.frequency[lane].max(1.0))).into()
            } else {
                exp2((tuning.load(simd) + self.pitch).mul_add(movement, offset)).into()
            };
        }
    }

    #[inline(always)]
    fn size<S: Simd>(&self, simd: S) -> f32 {
        size(simd, &self.amplitudes[self.layout.knock..self.groups])
    }
}

#[inline(always)]
fn add_between<S: Simd>(sum: Floats<S>, from: &Lanes, to: &Lanes, weights: [f32; 2]) -> Floats<S> {
    from.load(sum.simd).mul_add(weights[0], to.load(sum.simd).mul_add(weights[1], sum))
}

#[inline(always)]
fn size<S: Simd>(simd: S, amplitudes: &[Lanes]) -> f32 {
    let mut power = splat(simd, 0.0);
    for group in amplitudes {
        power = group.load(simd).mul_add(group.load(simd), power);
    }
    power.reduce_sum().sqrt()
}

/// Applies the controls that drop, scale and add Karhunen-Loeve bases.
#[inline(always)]
fn reweigh<S: Simd>(tick: &Tick, lane: usize, table: &NoteTable, coefficients: Floats<S>, out: &mut InstantSpectrum) {
    let simd = coefficients.simd;
    let ids = &tick.engines.resynth;
    let kept = tick.get_lane(lane, ids.bases);
    let weights = ids.weights.map(
        #[inline(always)]
        |id| tick.get_lane(lane, id),
    );
    let offsets = ids.offsets.map(
        #[inline(always)]
        |id| tick.get_lane(lane, id),
    );
    if kept == MOST_BASES as f32 && weights == [1.0; WEIGHTED_BASES] && offsets == [0.0; WEIGHTED_BASES - 1] {
        return;
    }
    // This starts from the whole spectrum if all bases are kept, or else from silence, and adds the difference along
    // each.
    let whole = (kept + 1.0 - MOST_BASES as f32).max(0.0);
    let (mut scaled, mut added) = (Lanes([1.0; LANES]), Lanes::ZERO);
    scaled.0[..WEIGHTED_BASES].copy_from_slice(&weights);
    added.0[1..WEIGHTED_BASES].copy_from_slice(&offsets);
    let factors = unit(-Lanes::COUNTING.load(simd) + kept).mul_sub(scaled.load(simd), whole);
    let changes = added.load(simd).mul_add(out.level, factors * coefficients).to_array();
    let amplitudes = &mut out.amplitudes[out.layout.knock..out.groups];
    for group in amplitudes.iter_mut() {
        *group = (group.load(simd) * whole).into();
    }
    for (basis, change) in table.bases.iter().zip(changes) {
        if change != 0.0 {
            for (group, basis) in amplitudes.iter_mut().zip(basis) {
                *group = basis.load(simd).mul_add(change, group.load(simd)).into();
            }
        }
    }
    out.level = out.level.min(MOST_MAKE_UP * size(simd, amplitudes));
}

/// Keeps the formants in place: harmonic k gets the recorded amplitude at `ratio` times k, interpolated between
/// harmonics.
#[inline(always)]
fn slide_under_formants<S: Simd>(simd: S, ratio: f32, count: usize, out: &mut InstantSpectrum) {
    let first = out.layout.harmonics();
    let mut recorded = [0.0; MOST_PARTIALS + LANES];
    for (recorded, group) in recorded.as_chunks_mut().0.iter_mut().zip(&out.amplitudes[first..first + HARMONIC_GROUPS])
    {
        group.load(simd).abs().store_array(recorded);
    }
    // If the key is above the whole recorded spectrum, only the fundamental is left.
    let ratio = ratio.min(count as f32);
    out.groups = first + (((count + 1) as f32 / ratio) as usize).min(MOST_PARTIALS).div_ceil(LANES);
    out.amplitudes[out.groups..first + HARMONIC_GROUPS].fill(Lanes::ZERO);
    for (index, group) in out.amplitudes[first..out.groups].iter_mut().enumerate() {
        let harmonics = Lanes::COUNTING.load(simd) + (index * LANES + 1) as f32;
        let places = harmonics.mul_sub(ratio, 1.0).max(0.0).min(count as f32);
        let (mut below, mut above) = (Lanes::ZERO, Lanes::ZERO);
        for (lane, place) in places.to_int().to_array().into_iter().enumerate() {
            let place = (place as usize).min(MOST_PARTIALS);
            (below[lane], above[lane]) = (recorded[place], recorded[place + 1]);
        }
        *group = lerp(below.load(simd), above.load(simd), places.fract()).into();
    }
}
