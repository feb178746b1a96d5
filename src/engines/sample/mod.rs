//! The sample source's four ways of playing: as it is, as a wavetable, as grains, and stretched.

mod attacks;
mod course;
mod frames;
mod grains;
pub mod guess;
mod material;
mod overview;
mod playhead;
mod seam;
mod stored;
mod tables;
mod tape;
#[cfg(test)]
mod tests;
mod vocoder;
mod wavetable;

use arrayvec::ArrayVec;
use course::{Course, Cursor};
pub use grains::window as grain_window;
use grains::{Cloud, MOST_GRAINS};
pub use material::{Material, Origin, Source};
pub use overview::{Overview, TableOverview};
use playhead::Playhead;
use seam::Seams;
pub use stored::Sample;
pub use tables::{built_in_material, built_in_overview};
use tape::{FASTEST, Pair};
use vocoder::Vocoders;
pub use vocoder::vocoder_memory;
use wavetable::Oscillators;

use super::{Sound, Tick};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, log2};
use crate::dsp::pages::Pages;
use crate::dsp::pitch::{CONCERT_A, keys_to_hertz};
use crate::params::Switch;
use crate::params::sample::{LoopMode, SampleMode};

/// The fewest frames for each sample of the output.
const SLOWEST: f32 = 1e-4;

/// One lane during one tick.
struct Note {
    lane: usize,
    course: Course,
    /// The tape's frames for each sample of the output.
    step: f32,
    is_starting: bool,
    /// Samples from the note's start to the tick's. It is below 0 for a note that starts within the tick.
    elapsed: f64,
}

/// Where one voice is in the file, for drawing. Places are shares of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SamplePlaces {
    pub cursor: Option<f32>,
    /// Each one's place, its pan, and how far its window is open.
    pub grains: ArrayVec<[f32; 3], MOST_GRAINS>,
}

/// What the samplers of all banks use in turn.
#[derive(Default)]
pub struct Room {
    vocoder: vocoder::Room,
    seams: Seams,
}

/// Sixteen voices.
#[derive(Default)]
pub struct Sampler {
    playheads: [Playhead; LANES],
    oscillators: Oscillators,
    clouds: Box<[Cloud; LANES]>,
    vocoders: Vocoders,
    travelled: [f64; LANES],
    /// Each lane's course and place in the last tick.
    last: [Option<(Course, f64)>; LANES],
    mode: Option<SampleMode>,
    /// Whether any grain stood off the centre in the last tick.
    was_scattered: bool,
}

impl Sampler {
    /// Overwrites `out` with one tick. `starting` lanes take up the file where they would by now have come.
    #[inline(never)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        material: &Material,
        starting: LaneSet,
        room: &mut Room,
        out: &mut Sound,
    ) {
        outlined!(simd, {
            let ids = &tick.params.sample;
            let mode = tick.choice(ids.mode);
            let starting = if self.mode.replace(mode) == Some(mode) { starting } else { LaneSet::ALL };
            // By the voices' own formula, so that the root's key gives a ratio of exactly 1.
            let root = if mode == SampleMode::Wavetable { splat(simd, 60.0) } else { tick.get(simd, ids.root) };
            let root = keys_to_hertz(root, CONCERT_A);
            let followed = tick.frequency.load(simd) / root;
            let semitones = tick.get(simd, ids.fine).mul_add(0.01, tick.get(simd, ids.pitch));
            let is_all_tracked = tick.choice(ids.legacy_key_track) == Switch::On;
            let tracked = if is_all_tracked { followed } else { tick.notes.key_frequency.load(simd) / root };
            let octaves = log2(tracked).mul_add(tick.get(simd, ids.key_track) - 1.0, semitones / 12.0);
            let ratio = followed * exp2(octaves);

            let mut rows = [[[Lanes::ZERO; LANES]; 2]; 2];
            out.finished = LaneSet::NONE;
            out.has_side = false;
            if mode == SampleMode::Wavetable {
                self.last = [None; LANES];
                self.oscillators.play(tick, &material.table, ratio * root, starting, &mut rows[0]);
            } else {
                let steps = (ratio * (material.tape.rate / tick.rate)).max(SLOWEST).min(FASTEST).into();
                // Grains keep their places when the scatter is turned down.
                let is_scattered = mode == SampleMode::Grains && self.has_panned_grains(tick, starting);
                self.was_scattered = is_scattered;
                out.finished = self.play_tape(tick, material, &steps, starting, room, &mut rows);
                out.has_side = material.tape.is_stereo() || is_scattered;
            }
            for (rows, block) in rows.iter().zip([&mut out.mid, &mut out.side]).take(1 + usize::from(out.has_side)) {
                for (rows, columns) in rows.iter().zip(block.as_chunks_mut().0) {
                    transpose(simd, rows, tick.notes.live, columns);
                }
            }
        })
    }

    fn has_panned_grains(&self, tick: &Tick, starting: LaneSet) -> bool {
        let mut grains = tick.notes.live.without(starting).flat_map(|lane| &self.clouds[lane].grains);
        tick.in_use(tick.params.sample.scatter_pan) || self.was_scattered && grains.any(|grain| grain.pan != 0.0)
    }

    /// Fills the live lanes' rows: of mid and side, and each half of the tick. Returns the lanes that have ended.
    #[inline(never)]
    fn play_tape(
        &mut self,
        tick: &Tick,
        Material { tape, .. }: &Material,
        steps: &Lanes,
        starting: LaneSet,
        room: &mut Room,
        rows: &mut [[[Lanes; LANES]; 2]; 2],
    ) -> LaneSet {
        let mode = tick.choice(tick.params.sample.mode);
        // In a dip, what was made for the old settings is dropped unheard.
        let ids = &tick.params.sample;
        let is_dipped = tick.edits.is_dipped();
        let settings =
            [ids.root, ids.pitch, tick.params.pitch.transpose, ids.grain, ids.density, ids.window.id, ids.reverse.id];
        let starts_again = is_dipped && tick.edits.has_jump(&settings);
        let mut ended = LaneSet::NONE;
        for lane in tick.notes.live {
            let mut note = Note {
                lane,
                course: Course::of(tick, lane, tape),
                step: steps[lane],
                is_starting: starting.contains(lane),
                elapsed: f64::from(tick.notes.age[lane] * tick.rate - tick.notes.onset[lane]),
            };
            let (sound, place): (Pair, _) = if mode == SampleMode::Play {
                let playhead = &mut self.playheads[lane];
                if note.is_starting {
                    *playhead = Playhead::start(&note);
                }
                ended.set(lane, playhead.has_ended(&note.course));
                let sound = playhead.play(tick, &note, tape, &mut room.seams);
                if is_dipped && tick.edits.has_jump(&[ids.loop_start, ids.loop_end, ids.looping.id]) {
                    playhead.end_fade();
                }
                (sound, playhead.place(&note.course))
            } else {
                let cursor = self.move_cursor(tick, &note, tape.rate);
                note.is_starting |= starts_again;
                let sound = if mode == SampleMode::Stretch {
                    self.vocoders.play(tick, &note, &cursor, tape, &mut room.vocoder)
                } else {
                    if note.is_starting {
                        self.clouds[lane] = Cloud::start(tick, &note, &cursor, tape);
                    }
                    self.clouds[lane].play(tick, &note, &cursor, tape)
                };
                (sound, cursor.after(0.0))
            };
            self.last[lane] = Some((note.course, place));
            for (rows, channel) in rows.iter_mut().zip(&sound) {
                rows.iter_mut().zip(channel.as_chunks().0).for_each(|(rows, half)| rows[lane] = Lanes(*half));
            }
        }
        ended
    }

    /// Returns the cursor at the start of the tick.
    fn move_cursor(&mut self, tick: &Tick, note: &Note, tape_rate: f32) -> Cursor {
        let speed = f64::from(tick.get_lane(note.lane, tick.params.sample.speed) * tape_rate / tick.rate);
        let travelled = &mut self.travelled[note.lane];
        if note.is_starting {
            *travelled = speed * note.elapsed;
        }
        // A loop that ends with the key must then go on from within itself.
        let is_sustain_loop = tick.choice(tick.params.sample.looping) == LoopMode::Sustain && note.elapsed > 0.0;
        if let Some((course, place)) = self.last[note.lane].filter(|_| is_sustain_loop && !note.is_starting)
            && course.loops_backwards
            && !note.course.loops_backwards
        {
            *travelled = place - note.course.origin;
        }
        let mut cursor = Cursor { course: note.course, travelled: *travelled, speed };
        if is_sustain_loop && !note.course.loops_backwards {
            cursor.travelled = cursor.after(0.0) - note.course.origin;
        }
        *travelled = cursor.travelled + speed * TICK as f64;
        cursor
    }

    pub fn swap_memory(&mut self, memory: &mut Pages) {
        std::mem::swap(&mut self.vocoders.memory, memory);
    }

    /// Overwrites `places`, without allocating.
    pub fn report(&self, lane: usize, places: &mut SamplePlaces) {
        places.grains.clear();
        places.cursor = self.last[lane].map(|(course, place)| course.share(place));
        if let Some((course, _)) = self.last[lane].filter(|_| self.mode == Some(SampleMode::Grains)) {
            let grains = self.clouds[lane].grains.iter();
            places.grains.extend(grains.map(|grain| [course.share(grain.place), grain.pan, grain.strength()]));
        }
    }
}
