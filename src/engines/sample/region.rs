//! The start point, direction and loop with which a note plays the file. Positions are counted in frames along the
//! direction of play, so in reverse they count from the file's end.

use super::mipmap::Mipmap;
use crate::dsp::TICK;
use crate::dsp::sinc::ONE;
use crate::engines::Tick;
use crate::params::Switch;
use crate::params::sample::{LoopDirection, LoopMode};

/// The shortest loop, in frames.
const SHORTEST_LOOP: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct PlayRegion {
    pub frames: f64,
    pub is_reversed: bool,
    /// The position that `sample.position` selects.
    pub origin: f64,
    /// The loop mode in force. `Sustain` is replaced by `Forward` while the key is held, and by `Off` after that.
    pub looping: LoopMode,
    /// Whether a forward loop repeats in the direction opposite to the one in which the note entered it.
    pub loops_backwards: bool,
    pub start: f64,
    pub end: f64,
}

impl PlayRegion {
    pub fn of(tick: &Tick, lane: usize, mipmap: &Mipmap) -> Self {
        let ids = &tick.params.sample;
        let frames = mipmap.frames as f64;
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

    /// Returns the same loop for a note that goes through the file in the other direction.
    pub fn mirrored(&self) -> Self {
        let [start, end] = [self.frames - self.end, self.frames - self.start];
        Self { is_reversed: !self.is_reversed, loops_backwards: false, start, end, ..*self }
    }

    /// Maps a position that has run past the loop back into it. When the note moves backwards, it leaves the loop at
    /// its start.
    pub fn fold(&self, position: f64, is_backwards: bool) -> f64 {
        let length = self.end - self.start;
        let has_left = if is_backwards { position < self.start } else { position >= self.end };
        match self.looping {
            LoopMode::Forward if has_left && self.loops_backwards => {
                self.end - (position - self.start).rem_euclid(length)
            }
            LoopMode::Forward if has_left => self.start + (position - self.start).rem_euclid(length),
            LoopMode::PingPong if has_left => {
                self.end - ((position - self.start).rem_euclid(2.0 * length) - length).abs()
            }
            _ => position,
        }
    }

    /// Converts a position to the fixed-point form that the mipmap reads, which counts from the file's first frame.
    #[inline(always)]
    pub fn file_position(&self, position: f64) -> i64 {
        let frame = if self.is_reversed { self.frames - 1.0 - position } else { position };
        (frame.clamp(-1e9, 1e9) * ONE as f64) as i64
    }

    /// Converts a position to a fraction of the file, counted from its first frame.
    pub fn fraction_of_file(&self, position: f64) -> f32 {
        (if self.is_reversed { 1.0 - position / self.frames } else { position / self.frames }) as f32
    }
}

/// The point in the file from which the grains and stretch modes take their sound. It moves at `sample.speed`, whatever
/// the pitch.
#[derive(Clone, Copy)]
pub struct FileCursor {
    pub region: PlayRegion,
    /// The frames covered since the region's origin, before the loop is applied.
    pub distance: f64,
    /// The speed, in frames per output sample.
    pub speed: f64,
}

impl FileCursor {
    /// Returns the position after this many output samples.
    pub fn after(&self, samples: f64) -> f64 {
        let distance = self.distance + self.speed * samples;
        self.region.fold(self.region.origin + distance, distance < 0.0 && self.speed <= 0.0)
    }

    /// Returns whether a position is outside the file. It allows a tick's worth of slack, since a note that starts
    /// within a tick begins slightly before its origin.
    pub fn has_left(&self, position: f64) -> bool {
        let slack = self.speed.abs() * TICK as f64;
        !(-slack..=self.region.frames + slack).contains(&position)
    }
}
