//! Decides on which samples the arpeggiator's steps fall.

use crate::dsp::TICK;
use crate::synth::clock::SongPosition;

/// A step is still played if it began no more than `GRACE_TIME` seconds ago, and no more than `GRACE_FRACTION` of its
/// length ago. So a key that comes a little late, or a host that loops a little late, loses no note.
const GRACE_TIME: f64 = 0.05;
const GRACE_FRACTION: f64 = 0.3;
/// Two steps are always at least this fraction of a step apart. Otherwise a host whose position wavers could cross a
/// step's start twice.
const LEAST_GAP: f64 = 0.35;
/// The host's position is trusted to within this fraction of a sample.
const ROUNDING: f64 = 0.01;

/// The length of a step in quarter notes, and the swing: the fraction of a step by which every second one is late.
#[derive(Clone, Copy)]
pub struct Rhythm {
    pub length: f64,
    pub lag: f64,
}

impl Rhythm {
    fn start_of(self, step: i64) -> f64 {
        (step as f64 + self.lag * (step & 1) as f64) * self.length
    }

    fn step_at(self, beats: f64) -> i64 {
        let step = (beats / self.length).floor() as i64;
        step - i64::from(self.start_of(step) > beats)
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    pub number: i64,
    /// The sample of the tick on which it is played.
    pub onset: usize,
    /// `start` is the time from the start of the tick to the step's own start, and `length` the time from there to the
    /// next step. Both are in quarter notes.
    pub start: f64,
    pub length: f64,
}

#[derive(Default)]
pub struct Grid {
    /// Where step 0 stands, in quarter notes.
    origin: f64,
    /// The latest step to have begun, and the position at which the coming tick should start.
    current: Option<i64>,
    expected: f64,
    /// Quarter notes until another step may be played.
    wait: f64,
    /// The sample of the coming tick at which a new chord began.
    begins_at: Option<usize>,
}

impl Grid {
    /// Restarts the steps at this sample of the coming tick. While the host plays, they keep to its bars instead.
    pub fn begin(&mut self, onset: usize) {
        *self = Self { begins_at: Some(onset), ..Self::default() };
    }

    /// Moves on by a tick, and returns the step that falls in it.
    pub fn advance(&mut self, rhythm: Rhythm, position: SongPosition, rate: f32) -> Option<Step> {
        let sample = position.beats_a_sample;
        let begins_at = self.begins_at.take();
        if position.is_rolling {
            self.origin = 0.0;
        } else if let Some(onset) = begins_at {
            self.origin = position.beats + sample * onset as f64;
        }
        // When the host jumps back, as in a loop, the same step may have to be played again.
        if position.beats < self.expected - LEAST_GAP * rhythm.length {
            self.current = None;
        }
        self.expected = position.beats + sample * TICK as f64;
        self.wait -= sample * TICK as f64;

        let beats = position.beats - self.origin;
        let number = rhythm.step_at(beats + sample * (TICK as f64 - 1.0 + ROUNDING));
        if self.current.replace(number) == Some(number) || self.wait > 0.0 {
            return None;
        }
        let start = rhythm.start_of(number) - beats;
        let length = rhythm.start_of(number + 1) - rhythm.start_of(number);
        let onset = ((start / sample - ROUNDING).ceil().max(0.0) as usize).clamp(begins_at.unwrap_or(0), TICK - 1);
        let grace = (GRACE_TIME * f64::from(rate) * sample).min(GRACE_FRACTION * length).max(sample);
        if sample * onset as f64 - start > grace {
            return None;
        }
        self.wait = start + LEAST_GAP * rhythm.length;
        Some(Step { number, onset, start, length })
    }
}
