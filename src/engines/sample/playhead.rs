//! The sample's plain playback, with its loops. The key sets the speed, and with it both pitch and time.

use std::f64::consts::FRAC_PI_2;

use super::mipmap::{MidSide, Mipmap};
use super::note::SamplerNote;
use super::region::PlayRegion;
use super::seam::{self, Seam, SeamKind, Seams};
use crate::dsp::TICK;
use crate::dsp::sinc::ONE;
use crate::engines::Tick;
use crate::params::Switch;
use crate::params::sample::LoopMode;

/// Two fade times, in seconds. `END_FADE` fades out the end of the file, since many files stop abruptly. `JUMP_FADE` is
/// the cross-fade when the loop is moved past the playhead.
const END_FADE: f32 = 0.001;
const JUMP_FADE: f32 = 0.005;
/// A loop's fade is left out if it would have to be shortened to fewer than this many frames.
const SHORTEST_CUT_FADE: f64 = 128.0;
/// A loop whose ends have moved counts as moving for this many ticks.
const SETTLING_TICKS: u8 = 16;
/// When the loop differs from voice to voice, its seam must be copied again for each. That is quick enough only in this
/// many of the mipmap's octaves.
const QUICK_OCTAVES: usize = 2;

#[derive(Clone, Copy, Default)]
pub struct Playhead {
    /// The position in frames, in the note's region, or in the mirrored region if `is_turned`.
    position: f64,
    step: f64,
    /// During a cross-fade, `lead` is how far ahead the old head is, `fade` is the fade's length, and `fade_left` is
    /// what remains of it. All are in frames.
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

/// The loop's ends, fades and seams as they apply during one tick.
#[derive(Clone, Copy)]
struct LoopSetup {
    region: PlayRegion,
    /// Whether `sample.loop_fade` is above 0.
    is_faded: bool,
    /// The frames over which the loop's end fades into what comes before its start.
    fade: f64,
    /// Within this many frames of a seam, its copy is read. It is 0 if none is.
    seam_reach: f64,
    /// A ping-pong loop turns this many frames before its `start` and its `end`.
    turns_early: f64,
    /// The length, in output samples, of the cross-fade with which the playhead jumps when the loop has moved.
    jump_fade: f64,
    fades_every_jump: bool,
}

/// The positions and gains for one tick of reading, by the playhead, by the old head of a cross-fade, or from a seam's
/// copy.
#[derive(Clone, Copy, Default)]
struct PendingRead {
    positions: [i64; TICK],
    gains: [f32; TICK],
}

impl PendingRead {
    fn set(&mut self, index: usize, position: i64, gain: f32) {
        self.positions[index] = position;
        self.gains[index] = gain;
    }

    fn add_to(&self, sound: &mut MidSide, read: MidSide) {
        for (sum, read) in sound.iter_mut().zip(read) {
            sum.iter_mut().zip(read).zip(self.gains).for_each(|((sum, sample), gain)| *sum += sample * gain);
        }
    }
}

impl Playhead {
    pub fn start(note: &SamplerNote) -> Self {
        let step = f64::from(note.step);
        let mut region = note.region;
        let position = region.origin + note.elapsed * step;
        let mut playhead = Self { position, step, ends: [region.start, region.end], ..Self::default() };
        if playhead.must_turn(&region) {
            playhead.turn(&region);
            region = region.mirrored();
        }
        if region.looping == LoopMode::Forward {
            playhead.has_wrapped = playhead.position >= region.end;
            playhead.position = region.fold(playhead.position, false);
        }
        playhead
    }

    /// Drops the old head of a cross-fade.
    pub fn end_fade(&mut self) {
        self.fade_left = 0.0;
    }

    /// Returns the position in the note's own region, with any turns of the loop undone.
    pub fn position(&self, region: &PlayRegion) -> f64 {
        match region.looping {
            _ if self.is_turned => region.frames - 1.0 - self.position,
            LoopMode::PingPong => region.fold(self.position, false),
            _ => self.position,
        }
    }

    pub fn has_ended(&self, region: &PlayRegion) -> bool {
        region.looping == LoopMode::Off && self.position(region) >= region.frames
    }

    pub fn play(&mut self, tick: &Tick, note: &SamplerNote, mipmap: &Mipmap, seams: &mut Seams) -> MidSide {
        let fastest = note.step.max(self.step as f32);
        let slide = (f64::from(note.step) - self.step) / TICK as f64;
        if self.has_ended(&note.region) {
            return [[0.0; TICK]; 2];
        }
        self.follow_loop(&note.region);
        let mut setup = self.loop_setup(tick, note, fastest);
        let end_fade = f64::from(END_FADE * tick.rate * note.step);
        let mut head = None::<PendingRead>;
        let mut old_head = None::<PendingRead>;
        let mut at_seams = [None::<(Seam, PendingRead)>; SeamKind::COUNT];
        for index in 0..TICK {
            if self.must_turn(&setup.region) {
                self.turn(&setup.region);
                setup = self.loop_setup(tick, note, fastest);
            }
            let region = &setup.region;
            let wraps = region.looping == LoopMode::Forward && !region.loops_backwards;
            if wraps && self.position >= region.end - setup.fade && self.fade_left <= 0.0 {
                self.jump(&setup);
            }
            let position = if region.looping == LoopMode::PingPong {
                region.fold(self.position + setup.turns_early, false) - setup.turns_early
            } else {
                self.position
            };
            let mut gain = 1.0;
            if self.fade_left > 0.0 {
                let (old, new) = (FRAC_PI_2 * self.fade_left / self.fade).sin_cos();
                old_head.get_or_insert_default().set(
                    index,
                    region.file_position(self.position + self.lead),
                    old as f32,
                );
                gain = new as f32;
                self.fade_left -= self.step;
            } else if region.looping == LoopMode::Off && self.position > region.frames - end_fade {
                gain = ((region.frames - self.position) / end_fade).max(0.0) as f32;
            }
            match self.near_seam(&setup, position) {
                None => head.get_or_insert_default().set(index, region.file_position(position), gain),
                Some((kind, offset)) => {
                    let unread = || (Seam::new(kind, region, setup.is_faded), PendingRead::default());
                    let (_, pending) = at_seams[kind as usize].get_or_insert_with(unread);
                    pending.set(index, (offset * ONE as f64) as i64, gain);
                }
            }
            self.position += self.step;
            self.step += slide;
        }
        self.step = note.step.into();

        let mut sound = [[0.0; TICK]; 2];
        for pending in head.iter().chain(&old_head) {
            pending.add_to(&mut sound, mipmap.read(tick.width, fastest, &pending.positions));
        }
        for (seam, pending) in at_seams.iter().flatten() {
            pending.add_to(&mut sound, seams.read(tick.width, mipmap, *seam, fastest, &pending.positions));
        }
        sound
    }

    /// Responds to changes of the loop's ends or direction since the last tick.
    fn follow_loop(&mut self, region: &PlayRegion) {
        let ends = [region.start, region.end];
        let has_moved = std::mem::replace(&mut self.ends, ends) != ends;
        self.unsettled_ticks = if has_moved { SETTLING_TICKS } else { self.unsettled_ticks.saturating_sub(1) };
        if self.is_turned && !region.loops_backwards {
            self.position = self.position(region);
            self.lead = -self.lead;
            self.is_turned = false;
            self.has_wrapped = false;
        }
    }

    fn loop_setup(&self, tick: &Tick, note: &SamplerNote, fastest: f32) -> LoopSetup {
        let ids = &tick.params.sample;
        let region = if self.is_turned { note.region.mirrored() } else { note.region };
        let fade = f64::from(tick.get_lane(note.lane, ids.loop_fade)) * (region.end - region.start);
        let plain = LoopSetup {
            region,
            is_faded: fade > 0.0,
            fade,
            seam_reach: 0.0,
            turns_early: 0.0,
            jump_fade: f64::from(JUMP_FADE * tick.rate),
            fades_every_jump: false,
        };
        if region.looping == LoopMode::Off {
            return plain;
        }
        if tick.choice(ids.legacy_loop) == Switch::On {
            // Where too little comes before the loop for its fade, the loop starts later.
            let shortens = region.looping == LoopMode::Forward && !region.loops_backwards;
            let start = if shortens { region.start.max(fade) } else { region.start };
            return LoopSetup { region: PlayRegion { start, ..region }, ..plain };
        }
        // The fade mixes in the audio before the loop's start, so it can be no longer than that audio.
        let has_room = fade <= region.start || region.start >= SHORTEST_CUT_FADE;
        let fade = if has_room { fade.min(region.start) } else { 0.0 };
        let is_moving = self.unsettled_ticks > 0;
        let is_per_voice = [ids.loop_start, ids.loop_end].iter().any(|&id| tick.overrides.get(id).is_some());
        let octave = Mipmap::octave_for(fastest, 2.0);
        let has_copy = !is_moving && octave < if is_per_voice { QUICK_OCTAVES } else { seam::OCTAVES };
        LoopSetup {
            fade,
            seam_reach: if has_copy { seam::reach(octave) as f64 } else { 0.0 },
            // It turns between two frames, so that it plays neither of those outside the loop.
            turns_early: 0.5,
            fades_every_jump: is_moving && plain.is_faded && fade == 0.0,
            ..plain
        }
    }

    /// If this position must be read from a seam's copy, returns the kind of seam and the position's offset from it in
    /// frames.
    fn near_seam(&self, setup: &LoopSetup, position: f64) -> Option<(SeamKind, f64)> {
        if setup.seam_reach == 0.0 {
            return None;
        }
        let region = &setup.region;
        let is_ping_pong = region.looping == LoopMode::PingPong;
        let wrap = (setup.fade == 0.0).then_some(SeamKind::Wrap);
        let (kind, offset) = if position - region.start < region.end - position {
            // On the first pass there is no seam at the loop's start, since the audio before the loop leads into it.
            let kind = match is_ping_pong {
                true => (self.position >= region.end).then_some(SeamKind::TurnAtStart),
                false if self.has_wrapped => wrap,
                false => self.is_turned.then_some(SeamKind::TurnAtStart),
            };
            (kind, position - region.start)
        } else {
            (
                if is_ping_pong || region.loops_backwards { Some(SeamKind::TurnAtEnd) } else { wrap },
                position - region.end,
            )
        };
        kind.filter(|_| offset.abs() < setup.seam_reach).map(|kind| (kind, offset))
    }

    fn must_turn(&self, region: &PlayRegion) -> bool {
        region.loops_backwards && self.position >= region.end - 0.5
    }

    /// Reverses direction at the loop's end. Any overshoot past the end carries over into the mirrored loop.
    fn turn(&mut self, region: &PlayRegion) {
        let overshoot = self.position - region.end;
        let position = region.mirrored().start + overshoot;
        // If the loop's end has been moved behind the playhead, the playhead turns where it is and runs back into the
        // loop.
        let is_far_past = overshoot > 2.0 * self.step && self.unsettled_ticks > 0;
        self.position = if is_far_past { region.frames - 1.0 - self.position } else { position };
        self.is_turned = true;
        self.has_wrapped = false;
    }

    fn jump(&mut self, setup: &LoopSetup) {
        let LoopSetup { region, fade, .. } = *setup;
        let length = region.end - region.start;
        let overshoot = self.position - (region.end - fade);
        let position = region.start - fade + overshoot % length;
        self.lead = self.position - position;
        self.position = position;
        self.has_wrapped = true;
        self.fade = fade;
        self.fade_left = fade - overshoot;
        if overshoot > 2.0 * self.step || setup.fades_every_jump {
            self.fade = (setup.jump_fade * self.step).min(length - overshoot % length);
            self.fade_left = self.fade;
        }
    }
}
