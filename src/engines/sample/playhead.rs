//! Plain playback: the key sets the speed, and with it both pitch and time.

use std::f64::consts::FRAC_PI_2;

use super::Note;
use super::course::Course;
use super::seam::{self, Joint, Seam, Seams};
use super::tape::{Pair, Tape};
use crate::dsp::TICK;
use crate::dsp::sinc::ONE;
use crate::engines::Tick;
use crate::params::Switch;
use crate::params::sample::LoopMode;

/// In seconds. The file fades out at its end, since many stop short; and when the loop is moved past the playhead, it
/// fades across.
const END_FADE: f32 = 0.001;
const JUMP_FADE: f32 = 0.005;
/// In frames. A fade that would have to be cut to less than this is not worth having.
const SHORTEST_CUT_FADE: f64 = 128.0;
/// A loop whose ends have moved counts as moving for this many ticks.
const SETTLING_TICKS: u8 = 16;
/// A loop that differs from voice to voice needs its seam copied again for each. That is quick in this many octaves.
const QUICK_OCTAVES: usize = 2;

#[derive(Clone, Copy, Default)]
pub struct Playhead {
    /// Along the note's course, or along that course turned round.
    place: f64,
    step: f64,
    /// During a cross-fade, how far ahead the old head is, and the frames that the fade takes and has left.
    lead: f64,
    fade: f64,
    fade_left: f64,
    /// Whether it has turned round at the end of a backward loop.
    is_turned: bool,
    /// Whether it has gone from the loop's end to its start.
    has_wrapped: bool,
    /// The loop's ends in the last tick, and the ticks until they count as still.
    ends: [f64; 2],
    unsettled_ticks: u8,
}

/// How a loop is joined during one tick.
#[derive(Clone, Copy)]
struct Lap {
    course: Course,
    /// Whether `sample.loop_fade` is above 0.
    is_faded: bool,
    /// The frames over which the loop's end fades into what comes before its start.
    fade: f64,
    /// Within this many frames of a seam, its copy is read. It is 0 if none is.
    seam_reach: f64,
    /// How far before the frames `start` and `end` a ping-pong loop turns.
    turns_early: f64,
    /// In the output's samples: the fade with which the playhead jumps when the loop has moved.
    jump_fade: f64,
    fades_every_jump: bool,
}

/// One tick's places and gains, for one of the things that the playhead reads.
#[derive(Clone, Copy, Default)]
struct Reading {
    places: [i64; TICK],
    gains: [f32; TICK],
}

impl Reading {
    fn set(&mut self, index: usize, place: i64, gain: f32) {
        self.places[index] = place;
        self.gains[index] = gain;
    }

    fn add_to(&self, sound: &mut Pair, read: Pair) {
        for (sum, read) in sound.iter_mut().zip(read) {
            sum.iter_mut().zip(read).zip(self.gains).for_each(|((sum, sample), gain)| *sum += sample * gain);
        }
    }
}

impl Playhead {
    pub fn start(note: &Note) -> Self {
        let step = f64::from(note.step);
        let mut course = note.course;
        let place = course.origin + note.elapsed * step;
        let mut playhead = Self { place, step, ends: [course.start, course.end], ..Self::default() };
        if playhead.must_turn(&course) {
            playhead.turn(&course);
            course = course.turned();
        }
        if course.looping == LoopMode::Forward {
            playhead.has_wrapped = playhead.place >= course.end;
            playhead.place = course.fold(playhead.place, false);
        }
        playhead
    }

    /// Drops the old head of a cross-fade.
    pub fn end_fade(&mut self) {
        self.fade_left = 0.0;
    }

    /// Along the note's course.
    pub fn place(&self, course: &Course) -> f64 {
        match course.looping {
            _ if self.is_turned => course.frames - 1.0 - self.place,
            LoopMode::PingPong => course.fold(self.place, false),
            _ => self.place,
        }
    }

    pub fn has_ended(&self, course: &Course) -> bool {
        course.looping == LoopMode::Off && self.place(course) >= course.frames
    }

    pub fn play(&mut self, tick: &Tick, note: &Note, tape: &Tape, seams: &mut Seams) -> Pair {
        let fastest = note.step.max(self.step as f32);
        let slide = (f64::from(note.step) - self.step) / TICK as f64;
        if self.has_ended(&note.course) {
            return [[0.0; TICK]; 2];
        }
        self.follow_loop(&note.course);
        let mut lap = self.lap(tick, note, fastest);
        let end_fade = f64::from(END_FADE * tick.rate * note.step);
        let mut head = None::<Reading>;
        let mut old_head = None::<Reading>;
        let mut at_seams = [None::<(Seam, Reading)>; Joint::COUNT];
        for index in 0..TICK {
            if self.must_turn(&lap.course) {
                self.turn(&lap.course);
                lap = self.lap(tick, note, fastest);
            }
            let course = &lap.course;
            let wraps = course.looping == LoopMode::Forward && !course.loops_backwards;
            if wraps && self.place >= course.end - lap.fade && self.fade_left <= 0.0 {
                self.jump(&lap);
            }
            let place = if course.looping == LoopMode::PingPong {
                course.fold(self.place + lap.turns_early, false) - lap.turns_early
            } else {
                self.place
            };
            let mut gain = 1.0;
            if self.fade_left > 0.0 {
                let (old, new) = (FRAC_PI_2 * self.fade_left / self.fade).sin_cos();
                old_head.get_or_insert_default().set(index, course.on_tape(self.place + self.lead), old as f32);
                gain = new as f32;
                self.fade_left -= self.step;
            } else if course.looping == LoopMode::Off && self.place > course.frames - end_fade {
                gain = ((course.frames - self.place) / end_fade).max(0.0) as f32;
            }
            match self.near_seam(&lap, place) {
                None => head.get_or_insert_default().set(index, course.on_tape(place), gain),
                Some((joint, offset)) => {
                    let unread = || (Seam::new(joint, course, lap.is_faded), Reading::default());
                    let (_, reading) = at_seams[joint as usize].get_or_insert_with(unread);
                    reading.set(index, (offset * ONE as f64) as i64, gain);
                }
            }
            self.place += self.step;
            self.step += slide;
        }
        self.step = note.step.into();

        let mut sound = [[0.0; TICK]; 2];
        for reading in head.iter().chain(&old_head) {
            reading.add_to(&mut sound, tape.read(tick.width, fastest, &reading.places));
        }
        for (seam, reading) in at_seams.iter().flatten() {
            reading.add_to(&mut sound, seams.read(tick.width, tape, *seam, fastest, &reading.places));
        }
        sound
    }

    /// Takes up what has happened to the loop since the last tick.
    fn follow_loop(&mut self, course: &Course) {
        let ends = [course.start, course.end];
        let has_moved = std::mem::replace(&mut self.ends, ends) != ends;
        self.unsettled_ticks = if has_moved { SETTLING_TICKS } else { self.unsettled_ticks.saturating_sub(1) };
        if self.is_turned && !course.loops_backwards {
            self.place = self.place(course);
            self.lead = -self.lead;
            self.is_turned = false;
            self.has_wrapped = false;
        }
    }

    fn lap(&self, tick: &Tick, note: &Note, fastest: f32) -> Lap {
        let ids = &tick.params.sample;
        let course = if self.is_turned { note.course.turned() } else { note.course };
        let fade = f64::from(tick.get_lane(note.lane, ids.loop_fade)) * (course.end - course.start);
        let plain = Lap {
            course,
            is_faded: fade > 0.0,
            fade,
            seam_reach: 0.0,
            turns_early: 0.0,
            jump_fade: f64::from(JUMP_FADE * tick.rate),
            fades_every_jump: false,
        };
        if course.looping == LoopMode::Off {
            return plain;
        }
        if tick.choice(ids.legacy_loop) == Switch::On {
            // Where too little comes before the loop for its fade, the loop starts later.
            let shortens = course.looping == LoopMode::Forward && !course.loops_backwards;
            let start = if shortens { course.start.max(fade) } else { course.start };
            return Lap { course: Course { start, ..course }, ..plain };
        }
        // The fade draws on what comes before the loop, and is cut to what there is.
        let has_room = fade <= course.start || course.start >= SHORTEST_CUT_FADE;
        let fade = if has_room { fade.min(course.start) } else { 0.0 };
        let is_moving = self.unsettled_ticks > 0;
        let is_per_voice = [ids.loop_start, ids.loop_end].iter().any(|&id| tick.overrides.get(id).is_some());
        let octave = Tape::octave_for(fastest, 2.0);
        let has_copy = !is_moving && octave < if is_per_voice { QUICK_OCTAVES } else { seam::OCTAVES };
        Lap {
            fade,
            seam_reach: if has_copy { seam::reach(octave) as f64 } else { 0.0 },
            // It turns between two frames, so that it plays neither of those outside the loop.
            turns_early: 0.5,
            fades_every_jump: is_moving && plain.is_faded && fade == 0.0,
            ..plain
        }
    }

    /// The seam whose copy is to be read at this place, and the frames from the seam to the place.
    fn near_seam(&self, lap: &Lap, place: f64) -> Option<(Joint, f64)> {
        if lap.seam_reach == 0.0 {
            return None;
        }
        let course = &lap.course;
        let is_ping_pong = course.looping == LoopMode::PingPong;
        let wrap = (lap.fade == 0.0).then_some(Joint::Wrap);
        let (joint, offset) = if place - course.start < course.end - place {
            // What comes before the loop leads into its first lap.
            let joint = match is_ping_pong {
                true => (self.place >= course.end).then_some(Joint::TurnAtStart),
                false if self.has_wrapped => wrap,
                false => self.is_turned.then_some(Joint::TurnAtStart),
            };
            (joint, place - course.start)
        } else {
            (if is_ping_pong || course.loops_backwards { Some(Joint::TurnAtEnd) } else { wrap }, place - course.end)
        };
        joint.filter(|_| offset.abs() < lap.seam_reach).map(|joint| (joint, offset))
    }

    fn must_turn(&self, course: &Course) -> bool {
        course.loops_backwards && self.place >= course.end - 0.5
    }

    /// Goes on as far into the turned loop as it has come past the loop's end.
    fn turn(&mut self, course: &Course) {
        let overshoot = self.place - course.end;
        let place = course.turned().start + overshoot;
        // If the loop's end has been moved past the playhead, it turns where it is, and finds the loop by itself.
        let is_far_past = overshoot > 2.0 * self.step && self.unsettled_ticks > 0;
        self.place = if is_far_past { course.frames - 1.0 - self.place } else { place };
        self.is_turned = true;
        self.has_wrapped = false;
    }

    fn jump(&mut self, lap: &Lap) {
        let Lap { course, fade, .. } = *lap;
        let length = course.end - course.start;
        let overshoot = self.place - (course.end - fade);
        let place = course.start - fade + overshoot % length;
        self.lead = self.place - place;
        self.place = place;
        self.has_wrapped = true;
        self.fade = fade;
        self.fade_left = fade - overshoot;
        if overshoot > 2.0 * self.step || lap.fades_every_jump {
            self.fade = (lap.jump_fade * self.step).min(length - overshoot % length);
            self.fade_left = self.fade;
        }
    }
}
