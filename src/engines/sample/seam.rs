//! The seams of a loop: the points at which the playhead wraps round or turns back.
//!
//! Interpolation reaches to both sides of the playhead, and so near a loop's ends it would read what lies outside the
//! loop. There the playhead reads a short copy instead, which holds the frames in the order in which they are played.

use std::ops::Range;

use super::mipmap::{MidSide, Mipmap};
use super::region::PlayRegion;
use crate::dsp::TICK;
use crate::dsp::lanes::Width;
use crate::dsp::sinc::{self, Kernel, ONE, REACH};

/// Copies are made for this many of the mipmap's octaves. Each takes twice as long to make as the one before.
pub const OCTAVES: usize = 6;
/// A step at the seam is smoothed over this many frames before it.
const SMOOTHED_FRAMES: usize = 128;
/// A seam is smoothed only in a loop of at least this many seconds. A shorter loop is heard as a pitch, and its seam as
/// a part of its tone.
const SHORTEST_SMOOTHED_LOOP: f32 = 0.05;
/// The seam is compared with this many frames on each side of it.
const COMPARED_FRAMES: i64 = 256;
/// The seam counts as a click if its corner (second difference) is this many times the largest among those frames.
const CLICK: f32 = 1.5;
/// The loop begins with an attack if its start is this many times as loud as its end.
const ATTACK: f32 = 4.0;

/// What the playhead does at a seam.
#[derive(Clone, Copy, PartialEq)]
pub enum SeamKind {
    /// The playhead jumps from the loop's end to its start.
    Wrap,
    TurnAtEnd,
    TurnAtStart,
}

impl SeamKind {
    pub const COUNT: usize = 3;
}

/// One seam of a loop, with all that decides the contents of its copy.
#[derive(Clone, Copy, PartialEq)]
pub struct Seam {
    kind: SeamKind,
    start: i64,
    end: i64,
    is_reversed: bool,
    /// Whether a click at a wrap may be smoothed.
    may_smooth: bool,
}

/// Returns how many frames from a seam the copy is needed, when the mipmap is read in this octave.
pub const fn reach(octave: usize) -> usize {
    // The reach is doubled because the mipmap's decimation filters together reach nearly as far as the interpolation
    // kernel does.
    ((2 * REACH) << octave) + SMOOTHED_FRAMES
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
    pub fn new(kind: SeamKind, region: &PlayRegion, may_smooth: bool) -> Self {
        Self { kind, start: region.start as i64, end: region.end as i64, is_reversed: region.is_reversed, may_smooth }
    }

    /// The frame that is played this many frames after the seam.
    fn frame(&self, channel: &[f32], offset: i64) -> f32 {
        let length = self.end - self.start;
        let within = match self.kind {
            SeamKind::Wrap => offset.rem_euclid(length),
            SeamKind::TurnAtStart | SeamKind::TurnAtEnd => {
                let from_start = if self.kind == SeamKind::TurnAtEnd { offset + length } else { offset };
                let in_round_trip = from_start.rem_euclid(2 * length);
                in_round_trip.min(2 * length - 1 - in_round_trip)
            }
        };
        let position = self.start + within;
        let index = if self.is_reversed { channel.len() as i64 - 1 - position } else { position };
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
        let is_long =
            length as f32 >= SHORTEST_SMOOTHED_LOOP * rate && length > 2 * middle.min(COMPARED_FRAMES as usize);
        if self.kind == SeamKind::Wrap && self.may_smooth && is_long && self.clicks(channel) {
            // The loop's end is faded into its start mirrored through the first sample, which arrives at the seam with
            // the right level and slope.
            for distance in 1..SMOOTHED_FRAMES {
                let lead_in = 2.0 * out[middle] - out[middle + distance];
                let x = 1.0 - distance as f32 / SMOOTHED_FRAMES as f32;
                let sample = &mut out[middle - distance];
                *sample += (lead_in - *sample) * x * x * (3.0 - 2.0 * x);
            }
        }
    }
}

struct SeamCopy {
    /// What this is a copy of: the mipmap's serial number, and the seam.
    holds: Option<(u64, Seam)>,
    /// The mid and side channels.
    channels: [Box<[f32]>; 2],
}

/// The latest copy for each octave and kind of seam. Voices mostly have the same loop, and so use the same copies.
pub struct Seams {
    copies: [[SeamCopy; SeamKind::COUNT]; OCTAVES],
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
    /// Reads as [`Mipmap::read`] does, at positions that count from the seam and lie within its [`reach`].
    pub fn read(&mut self, width: Width, mipmap: &Mipmap, seam: Seam, step: f32, positions: &[i64; TICK]) -> MidSide {
        let octave = Mipmap::octave_for(step, 2.0).min(OCTAVES - 1);
        let copy = &mut self.copies[octave][seam.kind as usize];
        if copy.holds.replace((mipmap.serial, seam)) != Some((mipmap.serial, seam)) {
            for (channel, samples) in copy.channels.iter_mut().enumerate().take(1 + usize::from(mipmap.is_stereo())) {
                let mut length = 2 * half_source(octave);
                seam.unroll(mipmap.channel(channel), mipmap.rate, &mut self.scratch[..length]);
                for _ in 0..octave {
                    length = sinc::halve_in_place(&mut self.scratch[..length]);
                }
                samples.copy_from_slice(&self.scratch[..samples.len()]);
            }
        }
        let [mid, side] = &copy.channels;
        let side = if mipmap.is_stereo() { &side[..] } else { &[] };
        let positions = positions.map(|position| (position >> octave) + half_length(octave) as i64 * ONE);
        Kernel::for_step(step / (1 << octave) as f32).read(width, [mid, side], &positions)
    }
}
