//! One note's way through the file. Places are frames along that way, and so count from the end in reverse.

use super::tape::Tape;
use crate::dsp::TICK;
use crate::dsp::sinc::ONE;
use crate::engines::Tick;
use crate::params::Switch;
use crate::params::sample::{LoopDirection, LoopMode};

/// In frames.
const SHORTEST_LOOP: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Course {
    pub frames: f64,
    pub is_reversed: bool,
    /// Where `sample.position` points.
    pub origin: f64,
    /// What the loop does just now: `Sustain` has become one of the others.
    pub looping: LoopMode,
    /// Whether a loop that repeats does so against the way in which the note came to it.
    pub loops_backwards: bool,
    pub start: f64,
    pub end: f64,
}

impl Course {
    pub fn of(tick: &Tick, lane: usize, tape: &Tape) -> Self {
        let ids = &tick.params.sample;
        let frames = tape.frames as f64;
        let is_reversed = tick.choice(ids.reverse) == Switch::On;
        let frame = |id| (f64::from(tick.get_lane(lane, id)) * frames + 0.5) as i64 as f64;
        let [one, other] =
            [ids.loop_start, ids.loop_end].map(|id| if is_reversed { frames - frame(id) } else { frame(id) });
        let end = one.max(other).max(SHORTEST_LOOP);
        let looping = match tick.choice(ids.looping) {
            LoopMode::Sustain if tick.notes.held.contains(lane) => LoopMode::Forward,
            LoopMode::Sustain => LoopMode::Off,
            looping => looping,
        };
        Self {
            frames,
            is_reversed,
            origin: frame(ids.position),
            looping,
            loops_backwards: looping == LoopMode::Forward && tick.choice(ids.loop_direction) == LoopDirection::Backward,
            start: one.min(other).min(end - SHORTEST_LOOP),
            end,
        }
    }

    /// The same loop, for a note that goes through the file the other way.
    pub fn turned(&self) -> Self {
        let [start, end] = [self.frames - self.end, self.frames - self.start];
        Self { is_reversed: !self.is_reversed, loops_backwards: false, start, end, ..*self }
    }

    /// Where a place that has run past the loop comes to lie. When moving backwards, that is past its start.
    pub fn fold(&self, place: f64, is_backwards: bool) -> f64 {
        let length = self.end - self.start;
        let has_left = if is_backwards { place < self.start } else { place >= self.end };
        match self.looping {
            LoopMode::Forward if has_left && self.loops_backwards => self.end - (place - self.start).rem_euclid(length),
            LoopMode::Forward if has_left => self.start + (place - self.start).rem_euclid(length),
            LoopMode::PingPong if has_left => self.end - ((place - self.start).rem_euclid(2.0 * length) - length).abs(),
            _ => place,
        }
    }

    /// A place as the tape counts it.
    #[inline(always)]
    pub fn on_tape(&self, place: f64) -> i64 {
        let frame = if self.is_reversed { self.frames - 1.0 - place } else { place };
        (frame.clamp(-1e9, 1e9) * ONE as f64) as i64
    }

    /// A place as a share of the file, from its first frame.
    pub fn share(&self, place: f64) -> f32 {
        (if self.is_reversed { 1.0 - place / self.frames } else { place / self.frames }) as f32
    }
}

/// Where grains and stretch are in the file.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub course: Course,
    /// From the origin, before any folding.
    pub travelled: f64,
    /// Frames for each sample of the output.
    pub speed: f64,
}

impl Cursor {
    /// Where it will be after this many samples of the output.
    pub fn after(&self, samples: f64) -> f64 {
        let travelled = self.travelled + self.speed * samples;
        self.course.fold(self.course.origin + travelled, travelled < 0.0 && self.speed <= 0.0)
    }

    /// Whether a place is off the file. A note that starts within a tick has a little way to come.
    pub fn has_left(&self, place: f64) -> bool {
        let slack = self.speed.abs() * TICK as f64;
        !(-slack..=self.course.frames + slack).contains(&place)
    }
}
