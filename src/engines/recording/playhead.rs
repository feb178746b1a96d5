//! One voice's way through a recording, and the spectrum that it finds there.

use super::playable::{PITCH_LANE, Playable};
use super::{Course, GROUPS, MOST_PARTIALS, frame_at};
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, lerp, unit};
use crate::engines::Tick;
use crate::params::Switch;
use crate::params::resynth::{MOST_BASES, WEIGHTED_BASES};

/// The most by which what is left of a spectrum is turned up to keep the recorded loudness.
const MOST_MAKE_UP: f32 = 4.0;
/// 100 dB down.
const ENDED: f32 = 1e-5;

/// The recording at one instant, under its own controls.
#[derive(Default)]
pub struct Moment {
    /// How many groups have any sound.
    pub groups: usize,
    /// Only their proportions count.
    pub amplitudes: [Lanes; GROUPS],
    /// What each harmonic's frequency is to be multiplied by.
    pub tunings: [Lanes; GROUPS],
    /// The amplitude of a sine with the power that the partials should have.
    pub level: f32,
    /// The first lanes are the noise bands' gains.
    pub noise: Lanes,
    pub has_ended: bool,
}

/// Seconds of the recording played so far, less the laps of the loop. The position control is added to this.
#[derive(Clone, Copy, Default)]
pub struct Playhead(f64);

impl Playhead {
    /// Lets `seconds` go by, and reads what is there.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        playable: &Playable,
        seconds: f32,
        out: &mut Moment,
    ) {
        let ids = &tick.params.resynth;
        let recording = &*playable.recording;
        let groups = playable.groups;
        let (time, seam) = self.advance(tick, lane, playable, seconds);
        let (mut whole, mut coefficients) = (splat(simd, 0.0), splat(simd, 0.0));
        for (amplitude, tuning) in out.amplitudes.iter_mut().zip(&mut out.tunings) {
            (*amplitude, *tuning) = (Lanes::ZERO, Lanes::ZERO);
        }
        let lap = recording.course.loop_end - recording.course.loop_start;
        for (time, share) in [(time, 1.0 - seam), (time - lap, seam)] {
            if share > 0.0 {
                let frame = frame_at(time.max(0.0));
                let (from, to) = (playable.row(frame as usize), playable.row(frame as usize + 1));
                let along = frame - (frame as usize) as f32;
                let weights = [share * (1.0 - along), share * along];
                whole = blend(whole, from.whole, to.whole, weights);
                coefficients = blend(coefficients, from.coefficients, to.coefficients, weights);
                let sums = out.amplitudes.iter_mut().zip(&mut out.tunings);
                for ((amplitude, tuning), (from, to)) in sums.zip(from.partials.iter().zip(to.partials)) {
                    *amplitude = blend(amplitude.load(simd), &from[0], &to[0], weights).into();
                    *tuning = blend(tuning.load(simd), &from[1], &to[1], weights).into();
                }
            }
        }

        out.groups = groups;
        out.level = size(simd, &out.amplitudes[..groups]);
        reweigh(tick, lane, playable, coefficients, out);
        let formants = tick.get_lane(lane, ids.formants);
        if formants > 0.0 {
            let octaves = formants * (tick.frequency[lane] / recording.fundamental).log2();
            slide_under_formants(simd, octaves.exp2(), recording.partial_count(), out);
        }
        let (movement, pitch) = (tick.get_lane(lane, ids.pitch), whole.to_array()[PITCH_LANE]);
        for (tuning, offset) in out.tunings[..out.groups].iter_mut().zip(&playable.offsets) {
            *tuning = exp2((tuning.load(simd) + pitch).mul_add(movement, offset.load(simd))).into();
        }

        let overrun = time - recording.seconds();
        let fade = if overrun > 0.0 { (-overrun * recording.course.fall * OCTAVES_PER_DECIBEL).exp2() } else { 1.0 };
        out.level *= fade;
        out.noise = (whole * (fade * tick.get_lane(lane, ids.noise))).into();
        // A position that is modulated may yet bring the voice back.
        out.has_ended = fade < ENDED && tick.overrides.get(ids.position).is_none();
    }

    /// Returns the time in the recording, and how far the loop's end has turned into its start.
    #[inline(always)]
    fn advance(&mut self, tick: &Tick, lane: usize, playable: &Playable, seconds: f32) -> (f32, f32) {
        let (ids, Course { loop_start, loop_end, seam, .. }) = (&tick.params.resynth, playable.recording.course);
        let position = tick.get_lane(lane, ids.position) * playable.recording.seconds();
        self.0 += f64::from(seconds * tick.get_lane(lane, ids.speed));
        let mut time = position + self.0 as f32;
        // A voice that has never moved, or that started beyond the loop, hears the recording as it is.
        if tick.choice(ids.looping) == Switch::Off || self.0 == 0.0 || position >= loop_end {
            return (time, 0.0);
        }
        if time >= loop_end {
            time = loop_start + (time - loop_start) % (loop_end - loop_start);
            self.0 = f64::from(time - position);
        }
        let along = (1.0 - (loop_end - time) / seam.max(1e-6)).max(0.0);
        (time, along * along * (3.0 - 2.0 * along))
    }
}

#[inline(always)]
fn blend<S: Simd>(sum: Floats<S>, from: &Lanes, to: &Lanes, weights: [f32; 2]) -> Floats<S> {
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

/// Drops, scales and adds Karhunen-Loeve bases.
#[inline(always)]
fn reweigh<S: Simd>(tick: &Tick, lane: usize, playable: &Playable, coefficients: Floats<S>, out: &mut Moment) {
    let simd = coefficients.simd;
    let ids = &tick.params.resynth;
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
    // Starts from the whole analysis, or from nothing, and makes up the difference along each basis.
    let whole = (kept + 1.0 - MOST_BASES as f32).max(0.0);
    let (mut scaled, mut added) = (Lanes([1.0; LANES]), Lanes::ZERO);
    scaled.0[..WEIGHTED_BASES].copy_from_slice(&weights);
    added.0[1..WEIGHTED_BASES].copy_from_slice(&offsets);
    let factors = unit(-Lanes::COUNTING.load(simd) + kept).mul_sub(scaled.load(simd), whole);
    let changes = added.load(simd).mul_add(out.level, factors * coefficients).to_array();
    let amplitudes = &mut out.amplitudes[..out.groups];
    for group in amplitudes.iter_mut() {
        *group = (group.load(simd) * whole).into();
    }
    for (basis, change) in playable.bases.iter().zip(changes) {
        if change != 0.0 {
            for (group, basis) in amplitudes.iter_mut().zip(basis) {
                *group = basis.load(simd).mul_add(change, group.load(simd)).into();
            }
        }
    }
    out.level = out.level.min(MOST_MAKE_UP * size(simd, amplitudes));
}

/// Gives harmonic k the amplitude that the recording has at `ratio` times k, between two of its own harmonics.
#[inline(always)]
fn slide_under_formants<S: Simd>(simd: S, ratio: f32, count: usize, out: &mut Moment) {
    let mut recorded = [0.0; MOST_PARTIALS + LANES];
    for (recorded, group) in recorded.as_chunks_mut().0.iter_mut().zip(&out.amplitudes) {
        group.load(simd).abs().store_array(recorded);
    }
    // Above the whole recorded spectrum, the fundamental is all that is left.
    let ratio = ratio.min(count as f32);
    out.groups = (((count + 1) as f32 / ratio) as usize).min(MOST_PARTIALS).div_ceil(LANES);
    for (index, group) in out.amplitudes[..out.groups].iter_mut().enumerate() {
        let harmonics = Lanes::COUNTING.load(simd) + (index * LANES + 1) as f32;
        let places = harmonics.mul_sub(ratio, 1.0).max(0.0).min(count as f32);
        let (mut below, mut above) = (Lanes::ZERO, Lanes::ZERO);
        for (lane, place) in places.to_int::<Ints<S>>().to_array().into_iter().enumerate() {
            let place = (place as usize).min(MOST_PARTIALS);
            (below[lane], above[lane]) = (recorded[place], recorded[place + 1]);
        }
        *group = lerp(below.load(simd), above.load(simd), places.fract()).into();
    }
}
