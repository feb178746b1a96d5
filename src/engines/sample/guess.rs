//! Finds the length of a wavetable's frames where its file states none.
//!
//! Each length that divides the file is scored by how much its pieces look like single cycles. No one sign is enough:
//! a bank of unrelated waves has no likeness between neighbours, and a drawn wave may have an offset or no fundamental.

use std::f32::consts::TAU;

use super::frames::{LONGEST, USUAL};
use super::material::Source;

const LENGTHS: [usize; 7] = [64, 128, 256, 512, 1024, 2048, 4096];
const MOST_FRAMES: usize = 1024;
/// WaveEdit always writes 64 frames of 256 samples, in 16 bits and mono.
const BANK_FRAME: usize = 256;
const BANK_SAMPLES: usize = 64 * BANK_FRAME;
/// A frame with less than this share of the loudest one's power is an empty slot.
const EMPTY: f32 = 1e-6;

/// What is added to the score of a length that is likely from the start.
const USUAL_BONUS: f32 = 1.4;
const BANK_BONUS: f32 = 2.2;
const ONE_CYCLE_BONUS: f32 = 1.1;
/// Below this score, nothing has been found.
const LEAST_SCORE: f32 = 0.0;

/// The length, if the file's loop marks the first of several frames, as some of Surge's tables do.
pub fn marked_by_loop(source: &Source) -> Option<usize> {
    let [start, end] = source.looped?;
    // Some programs give the frame after the last, where the format asks for the last.
    let length = [end, end - 1].into_iter().find(|length| length.is_power_of_two())?;
    let fits = (LENGTHS[0]..=LONGEST).contains(&length) && source.frames().is_multiple_of(length);
    (start == 0 && fits && source.frames() > length).then_some(length)
}

/// `None` for what seems to be no wavetable. A single cycle gives its own length.
pub fn from_sound(source: &Source) -> Option<usize> {
    let samples = source.mid();
    let total = samples.len();
    let has_16_bits = || samples.iter().all(|sample| (sample * 32_768.0).fract() == 0.0);
    let may_be_bank = total == BANK_SAMPLES && source.channels.len() == 1 && has_16_bits();
    let has_usual_size = total.is_multiple_of(USUAL);

    let divides = |length: &usize| total.is_multiple_of(*length) && (2..=MOST_FRAMES).contains(&(total / length));
    let lengths = LENGTHS.into_iter().filter(divides).chain((4..=LONGEST).contains(&total).then_some(total));
    let scored = lengths.filter_map(|length| {
        let signs = Signs::of(&samples, length)?;
        // A recording may be a whole number of short frames by chance.
        let is_believed = has_usual_size || length == total || signs.is_table();
        let bonuses = [
            (length == USUAL, USUAL_BONUS),
            (length == BANK_FRAME && may_be_bank, BANK_BONUS),
            (length == total, ONE_CYCLE_BONUS),
        ];
        let bonus: f32 = bonuses.iter().filter(|(applies, _)| *applies).map(|(_, bonus)| bonus).sum();
        is_believed.then_some((length, signs.score() + bonus, signs))
    });
    match scored.max_by(|one, other| one.1.total_cmp(&other.1)) {
        // A short hit has little offset too, but no fundamental of its own length.
        Some((length, _, signs)) if length == total => {
            (total <= USUAL || signs.has_fundamental() || signs.is_table()).then_some(total)
        }
        Some((length, score, signs)) if score > LEAST_SCORE && signs.is_table() => Some(length),
        _ if may_be_bank => Some(BANK_FRAME),
        _ => (2..=USUAL).contains(&total).then_some(total),
    }
}

/// Each sign is the mean, over the frames that are not empty, of the logarithm of a ratio of powers.
struct Signs {
    /// A cycle's first harmonic is mostly strong.
    fundamental: f32,
    /// A whole cycle has no offset, where a part of one has.
    offset: f32,
    /// So the halves of a cycle have opposite offsets, where two cycles have none.
    offset_of_halves: f32,
    /// A frame is mostly like the next.
    neighbours_differ: f32,
    /// A frame's end fits its own start better than it fits the next frame's.
    seams: f32,
    /// How many pairs of neighbours those two were taken from.
    pairs: usize,
}

impl Signs {
    /// `None` if all frames are empty.
    fn of(samples: &[f32], length: usize) -> Option<Self> {
        let common_offset = mean(samples.iter().copied());
        let turn = Vec::from_iter((0..length).map(|index| (TAU * index as f32 / length as f32).sin_cos()));
        let loudest = samples.chunks(length).map(|frame| power(frame.iter().copied())).fold(0.0, f32::max);
        let frames: Vec<_> = samples.chunks(length).map(|frame| Frame::new(frame, common_offset, loudest)).collect();
        frames.iter().flatten().next()?;

        let of_frames = |ratio: &dyn Fn(&Frame) -> f32| mean(frames.iter().flatten().map(|frame| ratio(frame).ln()));
        let pairs = || frames.windows(2).filter_map(|pair| pair[0].as_ref().zip(pair[1].as_ref()));
        let offset = |frame: &Frame| {
            // An offset that all frames share says nothing against them.
            let own = if frames.len() > 1 { (frame.offset - common_offset).abs() } else { f32::MAX };
            (frame.offset.abs().min(own).powi(2) / frame.power).min(1.0)
        };
        // What is added to each ratio is the size below which it tells nothing more.
        Some(Self {
            fundamental: of_frames(&|frame| frame.fundamental_share(&turn) + 1e-2),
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

struct Frame<'a> {
    samples: &'a [f32],
    offset: f32,
    /// About the offset of the whole file. It is above 0.
    power: f32,
    /// The power of its second difference, which is how sharp its corners usually are.
    roughness: f32,
}

impl<'a> Frame<'a> {
    fn new(samples: &'a [f32], common_offset: f32, loudest: f32) -> Option<Self> {
        let is_empty = power(samples.iter().copied()) <= EMPTY * loudest;
        let swing = power(samples.iter().map(|sample| sample - common_offset)) + 1e-12;
        let roughness = power(samples.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2])) + 1e-7 * swing;
        (!is_empty).then(|| Self { samples, offset: mean(samples.iter().copied()), power: swing, roughness })
    }

    /// `turn` has the sine and cosine at each sample.
    fn fundamental_share(&self, turn: &[(f32, f32)]) -> f32 {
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

/// Of no values it is 0.
fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0_u32), |(sum, count), value| (sum + f64::from(value), count + 1));
    (sum / f64::from(count.max(1))) as f32
}

fn power(samples: impl Iterator<Item = f32>) -> f32 {
    mean(samples.map(|sample| sample * sample))
}
