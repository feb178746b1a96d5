//! The sample source's four ways of playing: as it is, as a wavetable, as grains, and stretched.

mod attacks;
mod decoded;
mod frames;
mod grains;
pub mod guess;
mod mipmap;
mod note;
mod overview;
mod playhead;
mod prepared;
mod region;
mod seam;
mod stored;
mod tables;
#[cfg(test)]
mod tests;
mod vocoder;
mod wavetable;

use arrayvec::ArrayVec;
pub use decoded::DecodedSample;
pub use grains::window as grain_window;
use grains::{GrainCloud, MOST_GRAINS};
use mipmap::{FASTEST, MidSide};
use note::SamplerNote;
pub use overview::{Overview, TableOverview};
use playhead::Playhead;
pub use prepared::{PreparedSample, SampleOrigin};
use region::{FileCursor, PlayRegion};
use seam::Seams;
pub use stored::Sample;
pub use tables::{built_in_overview, prepared_table};
use vocoder::Vocoders;
pub use vocoder::vocoder_memory;
use wavetable::TableOscillators;

use super::{Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, log2};
use crate::dsp::pages::Pages;
use crate::dsp::pitch::{CONCERT_A, keys_to_hertz};
use crate::params::Switch;
use crate::params::sample::{LoopMode, SampleMode};

/// The lowest speed, in frames per output sample.
const SLOWEST: f32 = 1e-4;

/// Where one voice is in the file, for drawing. Positions are fractions of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SamplePositions {
    pub cursor: Option<f32>,
    /// Each grain's position, its pan, and how far its window is open.
    pub grains: ArrayVec<[f32; 3], MOST_GRAINS>,
}

/// Working memory that the samplers of all banks use in turn.
#[derive(Default)]
pub struct SamplerScratch {
    vocoder: vocoder::VocoderScratch,
    seams: Seams,
}

/// Plays the sample for the sixteen voices of a bank, in whichever mode is chosen.
#[derive(Default)]
pub struct Sampler {
    playheads: [Playhead; LANES],
    oscillators: TableOscillators,
    clouds: Box<[GrainCloud; LANES]>,
    vocoders: Vocoders,
    distance: [f64; LANES],
    /// Each lane's region and position in the last tick.
    last: [Option<(PlayRegion, f64)>; LANES],
    mode: Option<SampleMode>,
    /// Whether any grain stood off the centre in the last tick.
    was_scattered: bool,
}

impl Sampler {
    /// Overwrites `out` with one tick. The `starting` lanes begin at the point in the file that their notes would have
    /// reached by now.
    #[inline(never)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        prepared: &PreparedSample,
        starting: LaneSet,
        scratch: &mut SamplerScratch,
        out: &mut VoiceSound,
    ) {
        outlined!(simd, {
            let ids = &tick.params.sample;
            let mode = tick.choice(ids.mode);
            let starting = if self.mode.replace(mode) == Some(mode) { starting } else { LaneSet::ALL };
            // The root is converted by the voices' own formula, so that the root's key gives a ratio of exactly 1.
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
                self.oscillators.play(tick, &prepared.table, ratio * root, starting, &mut rows[0]);
            } else {
                let steps = (ratio * (prepared.mipmap.rate / tick.rate)).max(SLOWEST).min(FASTEST).into();
                // Grains that are already playing keep their pan when the scatter is turned down.
                let is_scattered = mode == SampleMode::Grains && self.has_panned_grains(tick, starting);
                self.was_scattered = is_scattered;
                out.finished = self.play_file(tick, prepared, &steps, starting, scratch, &mut rows);
                out.has_side = prepared.mipmap.is_stereo() || is_scattered;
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

    /// Plays the file in any mode but the wavetable, and returns the lanes that have ended. `rows` is indexed by mid or
    /// side, then by the half of the tick, then by lane.
    #[inline(never)]
    fn play_file(
        &mut self,
        tick: &Tick,
        PreparedSample { mipmap, .. }: &PreparedSample,
        steps: &Lanes,
        starting: LaneSet,
        scratch: &mut SamplerScratch,
        rows: &mut [[[Lanes; LANES]; 2]; 2],
    ) -> LaneSet {
        let mode = tick.choice(tick.params.sample.mode);
        // During a dip nothing is heard, so grains and frames that were made for the old settings can be dropped.
        let ids = &tick.params.sample;
        let is_dipped = tick.edits.is_dipped();
        let settings =
            [ids.root, ids.pitch, tick.params.pitch.transpose, ids.grain, ids.density, ids.window.id, ids.reverse.id];
        let starts_again = is_dipped && tick.edits.has_jump(&settings);
        let mut ended = LaneSet::NONE;
        for lane in tick.notes.live {
            let mut note = SamplerNote {
                lane,
                region: PlayRegion::of(tick, lane, mipmap),
                step: steps[lane],
                is_starting: starting.contains(lane),
                elapsed: f64::from(tick.notes.age[lane] * tick.rate - tick.notes.onset[lane]),
            };
            let (sound, position): (MidSide, _) = if mode == SampleMode::Play {
                let playhead = &mut self.playheads[lane];
                if note.is_starting {
                    *playhead = Playhead::start(&note);
                }
                ended.set(lane, playhead.has_ended(&note.region));
                let sound = playhead.play(tick, &note, mipmap, &mut scratch.seams);
                if is_dipped && tick.edits.has_jump(&[ids.loop_start, ids.loop_end, ids.looping.id]) {
                    playhead.end_fade();
                }
                (sound, playhead.position(&note.region))
            } else {
                let cursor = self.move_cursor(tick, &note, mipmap.rate);
                note.is_starting |= starts_again;
                let sound = if mode == SampleMode::Stretch {
                    self.vocoders.play(tick, &note, &cursor, mipmap, &mut scratch.vocoder)
                } else {
                    if note.is_starting {
                        self.clouds[lane] = GrainCloud::start(tick, &note, &cursor, mipmap);
                    }
                    self.clouds[lane].play(tick, &note, &cursor, mipmap)
                };
                (sound, cursor.after(0.0))
            };
            self.last[lane] = Some((note.region, position));
            for (rows, channel) in rows.iter_mut().zip(&sound) {
                rows.iter_mut().zip(channel.as_chunks().0).for_each(|(rows, half)| rows[lane] = Lanes(*half));
            }
        }
        ended
    }

    /// Returns the cursor at the start of the tick.
    fn move_cursor(&mut self, tick: &Tick, note: &SamplerNote, file_rate: f32) -> FileCursor {
        let speed = f64::from(tick.get_lane(note.lane, tick.params.sample.speed) * file_rate / tick.rate);
        let distance = &mut self.distance[note.lane];
        if note.is_starting {
            *distance = speed * note.elapsed;
        }
        // When a sustain loop is released, the cursor must go on from its position within the loop, so its distance is
        // kept folded.
        let is_sustain_loop = tick.choice(tick.params.sample.looping) == LoopMode::Sustain && note.elapsed > 0.0;
        if let Some((region, position)) = self.last[note.lane].filter(|_| is_sustain_loop && !note.is_starting)
            && region.loops_backwards
            && !note.region.loops_backwards
        {
            *distance = position - note.region.origin;
        }
        let mut cursor = FileCursor { region: note.region, distance: *distance, speed };
        if is_sustain_loop && !note.region.loops_backwards {
            cursor.distance = cursor.after(0.0) - note.region.origin;
        }
        *distance = cursor.distance + speed * TICK as f64;
        cursor
    }

    pub fn swap_memory(&mut self, memory: &mut Pages) {
        std::mem::swap(&mut self.vocoders.memory, memory);
    }

    /// Overwrites `positions`, without allocating.
    pub fn report(&self, lane: usize, positions: &mut SamplePositions) {
        positions.grains.clear();
        positions.cursor = self.last[lane].map(|(region, position)| region.fraction_of_file(position));
        if let Some((region, _)) = self.last[lane].filter(|_| self.mode == Some(SampleMode::Grains)) {
            let grains = self.clouds[lane].grains.iter();
            positions
                .grains
                .extend(grains.map(|grain| [region.fraction_of_file(grain.position), grain.pan, grain.strength()]));
        }
    }
}
