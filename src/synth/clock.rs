//! The time that all voices have in common: the sample count, the host's beats, and the phases of free-running LFOs.

use super::event::Transport;
use crate::dsp::TICK;
use crate::params::modulation::{Lfo, LfoMode, MATRIX_LFOS};
use crate::params::{DEFAULT_TEMPO, Params, Values};

/// A voice's LFOs are numbered in this order: vibrato, tremolo, and then the matrix's.
pub const FIRST_MATRIX_LFO: usize = 2;
pub const LFOS: usize = FIRST_MATRIX_LFO + MATRIX_LFOS;
/// The coarsest step, in quarter notes, in which a host is expected to count its position.
const HOST_ROUNDING: f64 = 1.0 / 960.0;

#[inline(always)]
pub fn lfo_ids(params: &Params) -> [&Lfo; LFOS] {
    std::array::from_fn(|number| match number {
        0 => &params.vibrato.lfo,
        1 => &params.tremolo.lfo,
        _ => &params.modulation.lfos[number - FIRST_MATRIX_LFO],
    })
}

/// The host's position and speed in the song.
#[derive(Clone, Copy)]
pub struct SongPosition {
    /// The position in quarter notes.
    pub beats: f64,
    pub beats_a_sample: f64,
    /// Whether the host is playing.
    pub is_rolling: bool,
}

pub struct Clock {
    rate: f64,
    /// The samples since the last reset, at the start of the tick.
    pub samples: u64,
    pub tempo: f64,
    /// The song position in quarter notes. Once `begin_tick` has run, it is that of the tick's end.
    beats: f64,
    is_rolling: bool,
    free_cycles: [f64; LFOS],
}

impl Clock {
    pub fn new(rate: f32) -> Self {
        Self {
            rate: rate.into(),
            samples: 0,
            tempo: DEFAULT_TEMPO,
            beats: 0.0,
            is_rolling: false,
            free_cycles: [0.0; LFOS],
        }
    }

    /// Takes the host's tempo and position, which hold at this `sample` of the coming tick. While the host is stopped,
    /// the beats go on counting.
    pub fn set_transport(&mut self, transport: Transport, sample: usize) {
        let last_tempo = self.tempo;
        if transport.tempo.is_finite() && transport.tempo > 0.0 {
            self.tempo = transport.tempo.clamp(1.0, 2000.0);
        }
        let beats = transport.beats.filter(|beats| beats.abs() < 1e9);
        let was_rolling = std::mem::replace(&mut self.is_rolling, beats.is_some());
        let Some(beats) = beats.map(|beats| beats - self.beats_in(sample)) else { return };
        // Hosts round the position anew for each block. Taking it each time would let the size of the blocks decide
        // on which side of a tick a step or an LFO's edge falls.
        let is_as_expected = was_rolling && self.tempo == last_tempo && (beats - self.beats).abs() < HOST_ROUNDING;
        if !is_as_expected {
            self.beats = beats;
        }
    }

    /// Returns the song position at the start of the tick, or at its end once `begin_tick` has run.
    pub fn position(&self) -> SongPosition {
        SongPosition { beats: self.beats, beats_a_sample: self.beats_in(1), is_rolling: self.is_rolling }
    }

    /// Returns the seconds since the last reset, at the start of the tick.
    pub fn seconds(&self) -> f64 {
        self.samples as f64 / self.rate
    }

    fn beats_in(&self, samples: usize) -> f64 {
        samples as f64 * self.tempo / (60.0 * self.rate)
    }

    pub fn begin_tick(&mut self, params: &Params, values: &Values) {
        self.beats += self.beats_in(TICK);
        let seconds = TICK as f64 / self.rate;
        for (cycles, ids) in self.free_cycles.iter_mut().zip(lfo_ids(params)) {
            *cycles += f64::from(values[ids.rate]) * seconds;
        }
    }

    pub fn end_tick(&mut self) {
        self.samples += TICK as u64;
    }

    /// Returns the cycles that an LFO has made if it is the same for all voices, or `None` if each note restarts it.
    #[inline(always)]
    pub fn shared_cycles(&self, number: usize, ids: &Lfo, values: &Values) -> Option<f64> {
        match values.choice(ids.mode) {
            LfoMode::Retrigger => None,
            LfoMode::Free => Some(self.free_cycles[number]),
            LfoMode::Tempo => Some(self.beats / values.choice(ids.division).beats()),
        }
    }
}
