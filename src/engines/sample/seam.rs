//! The places where a loop joins itself.
//!
//! Interpolation reaches to both sides of the playhead, and so near a loop's ends it would read what lies outside the
//! loop. There the playhead reads a short copy instead, which holds the frames in the order in which they are played.

use std::ops::Range;

use super::course::Course;
use super::tape::{Pair, Tape};
use crate::dsp::TICK;
use crate::dsp::lanes::Width;
use crate::dsp::sinc::{self, Kernel, ONE, REACH};

/// Copies are made for this many of the tape's octaves. Each takes twice as long to make as the one before.
pub const OCTAVES: usize = 6;
/// A step at the seam is smoothed over this many frames before it.
const MENDED_FRAMES: usize = 128;
/// In seconds. A shorter loop is heard as a pitch, and its seam as a part of its tone.
const SHORTEST_MENDED_LOOP: f32 = 0.05;
/// The seam is compared with this many frames on each side of it.
const COMPARED_FRAMES: i64 = 256;
/// The seam clicks if it is this many times as sharp a corner as any there.
const CLICK: f32 = 1.5;
/// The loop begins with an attack if its start is this many times as loud as its end.
const ATTACK: f32 = 4.0;

/// What the playhead does at a seam.
#[derive(Clone, Copy, PartialEq)]
pub enum Joint {
    /// It goes from the loop's end to its start.
    Wrap,
    TurnAtEnd,
    TurnAtStart,
}

impl Joint {
    pub const COUNT: usize = 3;
}

#[derive(Clone, Copy, PartialEq)]
pub struct Seam {
    joint: Joint,
    start: i64,
    end: i64,
    is_reversed: bool,
    /// Whether a click at a wrap may be smoothed.
    may_mend: bool,
}

/// How many frames from a seam the copy is needed, when the tape is read in this octave.
pub const fn reach(octave: usize) -> usize {
    // The halvings of the rate together reach nearly as far as the interpolation itself.
    ((2 * REACH) << octave) + MENDED_FRAMES
}

/// The samples of a copy on each side of its seam.
const fn half_length(octave: usize) -> usize {
    (reach(octave) >> octave) + REACH
}

/// The frames on each side of a seam that its copy is made from.
const fn half_source(octave: usize) -> usize {
    ((half_length(octave) + REACH) << octave) - REACH
}

impl Seam {
    pub fn new(joint: Joint, course: &Course, may_mend: bool) -> Self {
        Self { joint, start: course.start as i64, end: course.end as i64, is_reversed: course.is_reversed, may_mend }
    }

    /// The frame that is played this many frames after the seam.
    fn frame(&self, channel: &[f32], offset: i64) -> f32 {
        let length = self.end - self.start;
        let within = match self.joint {
            Joint::Wrap => offset.rem_euclid(length),
            Joint::TurnAtStart | Joint::TurnAtEnd => {
                let from_start = if self.joint == Joint::TurnAtEnd { offset + length } else { offset };
                let in_round_trip = from_start.rem_euclid(2 * length);
                in_round_trip.min(2 * length - 1 - in_round_trip)
            }
        };
        let place = self.start + within;
        let index = if self.is_reversed { channel.len() as i64 - 1 - place } else { place };
        channel.get(index as usize).copied().unwrap_or(0.0)
    }

    /// Whether the loop's end leads into its start with a click that is no part of the sound.
    fn clicks(&self, channel: &[f32]) -> bool {
        let at = |offset| self.frame(channel, offset);
        let level = |offsets: Range<i64>| offsets.map(|offset| at(offset).abs()).fold(0.0, f32::max);
        let corner = |offsets: Range<i64>| {
            offsets.map(|offset| (at(offset - 1) - 2.0 * at(offset) + at(offset + 1)).abs()).fold(0.0, f32::max)
        };
        let is_attack = level(0..COMPARED_FRAMES) > ATTACK * level(-COMPARED_FRAMES..0);
        !is_attack && corner(-1..1) > CLICK * corner(-COMPARED_FRAMES..-1).max(corner(1..COMPARED_FRAMES))
    }

    /// Fills `out` with the frames around the seam, which lies in its middle.
    fn unroll(&self, channel: &[f32], rate: f32, out: &mut [f32]) {
        let middle = out.len() / 2;
        for (offset, sample) in (-(middle as i64)..).zip(out.iter_mut()) {
            *sample = self.frame(channel, offset);
        }
        let length = (self.end - self.start) as usize;
        let is_long = length as f32 >= SHORTEST_MENDED_LOOP * rate && length > 2 * middle.min(COMPARED_FRAMES as usize);
        if self.joint == Joint::Wrap && self.may_mend && is_long && self.clicks(channel) {
            // The loop's start, mirrored through its first point, leads into it with the right level and slope.
            for distance in 1..MENDED_FRAMES {
                let lead_in = 2.0 * out[middle] - out[middle + distance];
                let x = 1.0 - distance as f32 / MENDED_FRAMES as f32;
                let sample = &mut out[middle - distance];
                *sample += (lead_in - *sample) * x * x * (3.0 - 2.0 * x);
            }
        }
    }
}

struct SeamCopy {
    /// The serial of the tape, and the seam.
    holds: Option<(u64, Seam)>,
    /// Mid and side.
    channels: [Box<[f32]>; 2],
}

/// The latest copy for each octave and joint. Voices mostly have the same loop, and so share them.
pub struct Seams {
    copies: [[SeamCopy; Joint::COUNT]; OCTAVES],
    scratch: Box<[f32]>,
}

impl Default for Seams {
    fn default() -> Self {
        let copy =
            |octave| SeamCopy { holds: None, channels: [(); 2].map(|()| vec![0.0; 2 * half_length(octave)].into()) };
        Self {
            copies: std::array::from_fn(|octave| std::array::from_fn(|_| copy(octave))),
            scratch: vec![0.0; 2 * half_source(OCTAVES - 1)].into(),
        }
    }
}

impl Seams {
    /// Reads as [`Tape::read`] does, at places that count from the seam and lie within its [`reach`].
    pub fn read(&mut self, width: Width, tape: &Tape, seam: Seam, step: f32, places: &[i64; TICK]) -> Pair {
        let octave = Tape::octave_for(step, 2.0).min(OCTAVES - 1);
        let copy = &mut self.copies[octave][seam.joint as usize];
        if copy.holds.replace((tape.serial, seam)) != Some((tape.serial, seam)) {
            for (channel, samples) in copy.channels.iter_mut().enumerate().take(1 + usize::from(tape.is_stereo())) {
                let mut length = 2 * half_source(octave);
                seam.unroll(tape.channel(channel), tape.rate, &mut self.scratch[..length]);
                for _ in 0..octave {
                    length = sinc::halve_in_place(&mut self.scratch[..length]);
                }
                samples.copy_from_slice(&self.scratch[..samples.len()]);
            }
        }
        let [mid, side] = &copy.channels;
        let side = if tape.is_stereo() { &side[..] } else { &[] };
        let places = places.map(|place| (place >> octave) + half_length(octave) as i64 * ONE);
        Kernel::for_step(step / (1 << octave) as f32).read(width, [mid, side], &places)
    }
}
