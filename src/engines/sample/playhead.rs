//! Plain playback: the key sets the speed, and with it both pitch and time.

use std::f64::consts::FRAC_PI_2;

use super::Note;
use super::course::Course;
use super::tape::{Pair, Tape};
use crate::dsp::TICK;
use crate::engines::Tick;
use crate::params::sample::LoopMode;

/// In seconds. The file fades out at its end, since many stop short; and when the loop is moved past the playhead, it
/// fades across.
const END_FADE: f32 = 0.001;
const JUMP_FADE: f32 = 0.005;

#[derive(Clone, Copy, Default)]
pub struct Playhead {
    place: f64,
    step: f64,
    /// During a cross-fade, how far ahead the old head is, and the frames that the fade takes and has left.
    lead: f64,
    fade: f64,
    fade_left: f64,
}

impl Playhead {
    pub fn start(note: &Note) -> Self {
        let step = f64::from(note.step);
        let place = note.course.origin + note.elapsed * step;
        let place = if note.course.looping == LoopMode::Forward { note.course.fold(place, false) } else { place };
        Self { place, step, ..Self::default() }
    }

    pub fn place(&self, course: &Course) -> f64 {
        if course.looping == LoopMode::PingPong { course.fold(self.place, false) } else { self.place }
    }

    pub fn has_ended(&self, course: &Course) -> bool {
        course.looping == LoopMode::Off && self.place >= course.frames
    }

    pub fn play(&mut self, tick: &Tick, note: &Note, tape: &Tape) -> Pair {
        let course = &note.course;
        let fastest = note.step.max(self.step as f32);
        let slide = (f64::from(note.step) - self.step) / TICK as f64;
        if self.has_ended(course) {
            return [[0.0; TICK]; 2];
        }
        // The fade draws on what comes before the loop. Where there is too little of that, the loop gives some up.
        let fade = f64::from(tick.get_lane(note.lane, tick.params.sample.loop_fade)) * (course.end - course.start);
        let course = &if course.looping == LoopMode::Forward {
            Course { start: course.start.max(fade), ..*course }
        } else {
            *course
        };
        let end_fade = f64::from(END_FADE * tick.rate * note.step);
        let mut places = [[0; TICK]; 2];
        let mut gains = [[1.0; TICK], [0.0; TICK]];
        let mut is_fading = false;
        for index in 0..TICK {
            if course.looping == LoopMode::Forward && self.place >= course.end - fade && self.fade_left <= 0.0 {
                self.jump(course, fade, f64::from(JUMP_FADE * tick.rate));
            }
            places[0][index] = course.on_tape(self.place(course));
            if self.fade_left > 0.0 {
                let (old, new) = (FRAC_PI_2 * self.fade_left / self.fade).sin_cos();
                places[1][index] = course.on_tape(self.place + self.lead);
                gains[0][index] = new as f32;
                gains[1][index] = old as f32;
                is_fading = true;
                self.fade_left -= self.step;
            } else if course.looping == LoopMode::Off && self.place > course.frames - end_fade {
                gains[0][index] = ((course.frames - self.place) / end_fade).max(0.0) as f32;
            }
            self.place += self.step;
            self.step += slide;
        }
        self.step = note.step.into();

        let mut sound = [[0.0; TICK]; 2];
        for (places, gains) in places.iter().zip(&gains).take(1 + usize::from(is_fading)) {
            for (sum, read) in sound.iter_mut().zip(tape.read(tick.width, fastest, places)) {
                sum.iter_mut().zip(read).zip(gains).for_each(|((sum, sample), gain)| *sum += sample * gain);
            }
        }
        sound
    }

    fn jump(&mut self, course: &Course, fade: f64, jump_samples: f64) {
        let length = course.end - course.start;
        let overshoot = self.place - (course.end - fade);
        let place = course.start - fade + overshoot % length;
        self.lead = self.place - place;
        self.place = place;
        self.fade = fade;
        self.fade_left = fade - overshoot;
        if overshoot > 2.0 * self.step {
            self.fade = (jump_samples * self.step).min(length - overshoot % length);
            self.fade_left = self.fade;
        }
    }
}
