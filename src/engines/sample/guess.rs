//! Finds the length of a wavetable's frames where its file states none.
//!
//! Each length that divides the file is scored by how much its pieces look like single cycles. No one feature is
//! enough: a bank of unrelated waves has no likeness between neighbours, and a drawn wave may have an offset or no
//! fundamental.

use std::f32::consts::TAU;

use super::decoded::DecodedSample;
use super::frames::{LONGEST, USUAL};

const LENGTHS: [usize; 7] = [64, 128, 256, 512, 1024, 2048, 4096];
const MOST_FRAMES: usize = 1024;
/// WaveEdit always writes 64 frames of 256 samples, in 16 bits and mono.
const BANK_FRAME: usize = 256;
const BANK_SAMPLES: usize = 64 * BANK_FRAME;
/// A frame with less than this fraction of the loudest one's power is an empty slot.
const EMPTY: f32 = 1e-6;

/// These are added to the score of a length that is likely before the sound is looked at.
const USUAL_BONUS: f32 = 1.4;
const BANK_BONUS: f32 = 2.2;
const ONE_CYCLE_BONUS: f32 = 1.1;
/// Below this score, nothing has been found.
const LEAST_SCORE: f32 = 0.0;

/// Returns the frame length if the file's loop marks the first of several frames, as some of Surge's tables do.
pub fn marked_by_loop(decoded: &DecodedSample) -> Option<usize> {
    let [start, end] = decoded.looped?;
    // Some programs give the frame after the last, where the format asks for the last.
    let length = [end, end - 1].into_iter().find(|length| length.is_power_of_two())?;
    let fits = (LENGTHS[0]..=LONGEST).contains(&length) && decoded.frames().is_multiple_of(length);
    (start == 0 && fits && decoded.frames() > length).then_some(length)
}

/// Guesses the frame length from the samples. A single cycle gives its own length, and a sound that seems to be no
/// wavetable gives `None`.
pub fn from_sound(decoded: &DecodedSample) -> Option<usize> {
    let samples = decoded.mid();
    let total = samples.len();
    let has_16_bits = || samples.iter().all(|sample| (sample * 32_768.0).fract() == 0.0);
    let may_be_bank = total == BANK_SAMPLES && decoded.channels.len() == 1 && has_16_bits();
    let has_usual_size = total.is_multiple_of(USUAL);

    let divides = |length: &usize| total.is_multiple_of(*length) && (2..=MOST_FRAMES).contains(&(total / length));
    let lengths = LENGTHS.into_iter().filter(divides).chain((4..=LONGEST).contains(&total).then_some(total));
    let scored = lengths.filter_map(|length| {
        let features = CycleFeatures::of(&samples, length)?;
        // A recording may be a whole number of short frames by chance.
        let is_believed = has_usual_size || length == total || features.is_table();
        let bonuses = [
            (length == USUAL, USUAL_BONUS),
            (length == BANK_FRAME && may_be_bank, BANK_BONUS),
            (length == total, ONE_CYCLE_BONUS),
        ];
        let bonus: f32 = bonuses.iter().filter(|(applies, _)| *applies).map(|(_, bonus)| bonus).sum();
        is_believed.then_some((length, features.score() + bonus, features))
    });
    match scored.max_by(|one, other| one.1.total_cmp(&other.1)) {
        // A short hit has little offset too, but no fundamental of its own length.
        Some((length, _, features)) if length == total => {
            (total <= USUAL || features.has_fundamental() || features.is_table()).then_some(total)
        }
        Some((length, score, features)) if score > LEAST_SCORE && features.is_table() => Some(length),
        _ if may_be_bank => Some(BANK_FRAME),
        _ => (2..=USUAL).contains(&total).then_some(total),
    }
}

/// The evidence that a file's pieces are single cycles. Each feature is the mean, over the frames that are not empty,
/// of the logarithm of a ratio of powers.
struct CycleFeatures {
    /// The strength of the first harmonic, which is usually high in a cycle.
    fundamental: f32,
    /// The DC offset. A whole cycle has none, while a part of a cycle has one.
    offset: f32,
    /// The difference between the offsets of a frame's halves. It is large for one cycle, and zero for two.
    offset_of_halves: f32,
    /// How much a frame differs from the next, which is usually little in a wavetable.
    neighbours_differ: f32,
    /// How much better a frame's end fits its own start than the next frame's start.
    seams: f32,
    /// How many pairs of neighbouring frames `neighbours_differ` and `seams` were measured on.
    pairs: usize,
}

impl CycleFeatures {
    /// Measures the features for frames of this length, or returns `None` if all are empty.
    fn of(samples: &[f32], length: usize) -> Option<Self> {
        let common_offset = mean(samples.iter().copied());
        let turn = Vec::from_iter((0..length).map(|index| (TAU * index as f32 / length as f32).sin_cos()));
        let loudest = samples.chunks(length).map(|frame| power(frame.iter().copied())).fold(0.0, f32::max);
        let frames: Vec<_> =
            samples.chunks(length).map(|frame| MeasuredFrame::new(frame, common_offset, loudest)).collect();
        frames.iter().flatten().next()?;

        let of_frames =
            |ratio: &dyn Fn(&MeasuredFrame) -> f32| mean(frames.iter().flatten().map(|frame| ratio(frame).ln()));
        let pairs = || frames.windows(2).filter_map(|pair| pair[0].as_ref().zip(pair[1].as_ref()));
        let offset = |frame: &MeasuredFrame| {
            // An offset that all frames have in common is no evidence against this length.
            let own = if frames.len() > 1 { (frame.offset - common_offset).abs() } else { f32::MAX };
            (frame.offset.abs().min(own).powi(2) / frame.power).min(1.0)
        };
        // The number added to each ratio is a floor, below which a smaller ratio is no further evidence.
        Some(Self {
            fundamental: of_frames(&|frame| frame.fundamental_fraction(&turn) + 1e-2),
            offset: of_frames(&|frame| offset(frame) + 1e-5),
            offset_of_halves: of_frames(&|frame| frame.offset_of_halves() + 1e-5),
            neighbours_differ: mean(pairs().map(|(frame, next)| (frame.difference_from(next) + 1e-4).ln())),
            seams: mean(pairs().map(|(frame, next)| frame.seam_before(next).ln().clamp(-3.0, 3.0))),
            pairs: pairs().count(),
        })
    }

    /// The weights are a logistic fit to generated tables of every length: sweeps, mixed banks and single cycles.
    fn score(&self) -> f32 {
        0.76 * self.fundamental - 0.92 * self.offset + 0.33 * self.offset_of_halves - 0.48 * self.neighbours_differ
            + 1.86 * self.seams
    }

    /// An ordinary recording has no frames that repeat, no seams, and no whole cycles of just this length.
    fn is_table(&self) -> bool {
        // Among few frames, noise may seem to have seams by chance.
        let has_seams = self.seams > (1.5 / (self.pairs as f32 + 1.0).sqrt()).max(0.15);
        let has_cycles = self.has_fundamental() && (self.offset < -5.0 || self.neighbours_differ < -1.0);
        let has_balanced_halves = self.offset_of_halves - self.offset > 4.0;
        self.neighbours_differ < -2.0 || has_seams || has_cycles || has_balanced_halves
    }

    fn has_fundamental(&self) -> bool {
        self.fundamental > -3.0
    }
}

struct MeasuredFrame<'a> {
    samples: &'a [f32],
    offset: f32,
    /// The power after the whole file's offset is removed. It is always above 0.
    power: f32,
    /// The power of its second difference, which is how sharp its corners usually are.
    roughness: f32,
}

impl<'a> MeasuredFrame<'a> {
    fn new(samples: &'a [f32], common_offset: f32, loudest: f32) -> Option<Self> {
        let is_empty = power(samples.iter().copied()) <= EMPTY * loudest;
        let swing = power(samples.iter().map(|sample| sample - common_offset)) + 1e-12;
        let roughness = power(samples.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2])) + 1e-7 * swing;
        (!is_empty).then(|| Self { samples, offset: mean(samples.iter().copied()), power: swing, roughness })
    }

    /// Returns the fraction of the power that is in the first harmonic. `turn` has that harmonic's sine and cosine at
    /// each sample.
    fn fundamental_fraction(&self, turn: &[(f32, f32)]) -> f32 {
        let sine = mean(self.samples.iter().zip(turn).map(|(sample, (sine, _))| sample * sine));
        let cosine = mean(self.samples.iter().zip(turn).map(|(sample, (_, cosine))| sample * cosine));
        2.0 * (sine * sine + cosine * cosine) / self.power
    }

    fn offset_of_halves(&self) -> f32 {
        let (first, second) = self.samples.split_at(self.samples.len() / 2);
        ((mean(first.iter().copied()) - mean(second.iter().copied())) / 2.0).powi(2) / self.power
    }

    fn difference_from(&self, other: &Self) -> f32 {
        power(self.samples.iter().zip(other.samples).map(|(own, other)| own - other)) / (self.power + other.power)
    }

    /// How much sharper the corner into the next frame is than those from each frame into itself.
    fn seam_before(&self, next: &Self) -> f32 {
        let usual = 0.3 * (self.roughness + next.roughness);
        (2.0 * self.corner_into(next) + usual) / (self.corner_into(self) + next.corner_into(next) + usual)
    }

    fn corner_into(&self, other: &Self) -> f32 {
        let (&[.., a, b], &[c, d, ..]) = (self.samples, other.samples) else { return 0.0 };
        (a - 2.0 * b + c).powi(2) + (b - 2.0 * c + d).powi(2)
    }
}

/// Returns the mean, or 0 if there are no values.
fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0_u32), |(sum, count), value| (sum + f64::from(value), count + 1));
    (sum / f64::from(count.max(1))) as f32
}

fn power(samples: impl Iterator<Item = f32>) -> f32 {
    mean(samples.map(|sample| sample * sample))
}
