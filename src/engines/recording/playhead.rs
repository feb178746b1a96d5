//! Keeps one voice's position in the recorded notes on either side of its pitch, and reads their spectra.

use super::note::{NoteTiming, RecordedNote};
use super::spectrum::{InstantSpectrum, ReadPosition};
use super::tables::PreparedRecording;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::engines::Tick;
use crate::params::Switch;

/// A voice has ended once its amplitude has halved this many times, which is 100 dB.
const ENDED: f32 = 16.61;

#[derive(Clone, Copy, Default)]
pub struct RecordingPlayhead {
    /// The seconds played so far, counting every pass of a loop. A note that a glide brings in starts from here.
    played: f64,
    /// The index of each note that is playing, and the position in it. Even notes use the first entry and odd notes the
    /// second.
    cursors: [Option<(usize, NoteCursor)>; 2],
    /// The index of the lower of the two notes that were last read.
    lower: usize,
    /// The noise bands' gains for that note and for the next.
    noise: [Lanes; 2],
    is_blend: bool,
    pub has_ended: bool,
}

/// The seconds of a note played so far, less the passes of its loop. The position control is added to this.
#[derive(Clone, Copy)]
struct NoteCursor(f64);

impl RecordingPlayhead {
    /// Advances by `seconds`, and reads the spectrum there into the first of `spectra`. The second is scratch space.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        tick: &Tick,
        lane: usize,
        prepared: &PreparedRecording,
        seconds: f32,
        spectra: &mut [InstantSpectrum; 2],
    ) {
        let ids = &tick.engines.resynth;
        let (lower, mix) = prepared.place_of(tick.frequency[lane]);
        self.lower = lower;
        self.is_blend = mix > 0.0;
        let tables = &prepared.tables[lower..=lower + usize::from(self.is_blend)];
        let mut cursors = [None; 2];
        for (index, (table, spectrum)) in tables.iter().zip(spectra.iter_mut()).enumerate() {
            let number = lower + index;
            let mut cursor = match self.cursors[number % 2] {
                Some((known, cursor)) if known == number => cursor,
                _ => NoteCursor(self.played),
            };
            spectrum.read(simd, tick, lane, table, cursor.advance(tick, lane, &table.note, seconds));
            cursors[number % 2] = Some((number, cursor));
        }
        self.cursors = cursors;
        self.played += f64::from(seconds * tick.get_lane(lane, ids.speed));

        let [spectrum, higher] = spectra;
        let mut offsets = [&tables[0].offsets_upward; 2];
        if let Some(table) = tables.get(1) {
            spectrum.blend(simd, higher, mix);
            offsets[1] = &table.offsets_downward;
        }
        spectrum.tune(simd, tick, lane, offsets, mix);
        self.noise = [spectrum.noise, higher.noise];
        // A position that is modulated may yet bring the voice back.
        self.has_ended = spectrum.faded > ENDED && tick.overrides.get(ids.position).is_none();
    }

    /// Returns the voice's noise, as the two halves of a tick.
    #[inline(always)]
    pub fn noise<S: Simd>(
        &self,
        simd: S,
        prepared: &PreparedRecording,
        clock: u64,
        seed: i32,
    ) -> [Floats<S>; TICK / LANES] {
        let mut halves = [splat(simd, 0.0); _];
        let tables = prepared.tables.iter().skip(self.lower).take(1 + usize::from(self.is_blend));
        for (table, gains) in tables.zip(&self.noise) {
            table.noise.add(clock, seed, gains, &mut halves);
        }
        halves
    }
}

impl NoteCursor {
    /// Advances by `seconds`, wrapping round the loop, and returns where to read.
    #[inline(always)]
    fn advance(&mut self, tick: &Tick, lane: usize, note: &RecordedNote, seconds: f32) -> ReadPosition {
        let (ids, NoteTiming { loop_start, loop_end, crossfade, .. }) = (&tick.engines.resynth, note.timing);
        let position = tick.get_lane(lane, ids.position) * note.seconds();
        self.0 += f64::from(seconds * tick.get_lane(lane, ids.speed));
        let mut time = position + self.0 as f32;
        // A voice that has never moved, or that started beyond the loop, hears the recording as it is.
        if tick.choice(ids.looping) == Switch::Off || self.0 == 0.0 || position >= loop_end {
            return ReadPosition { time, crossfade: 0.0 };
        }
        if time >= loop_end {
            time = loop_start + (time - loop_start) % (loop_end - loop_start);
            self.0 = f64::from(time - position);
        }
        let along = (1.0 - (loop_end - time) / crossfade.max(1e-6)).max(0.0);
        ReadPosition { time, crossfade: along * along * (3.0 - 2.0 * along) }
    }
}
