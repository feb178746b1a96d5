//! One of a voice's two filters, with its envelope and key tracking.

use crate::dsp::adsr::Adsr;
use crate::dsp::filter::{Coefficients, Filter};
use crate::dsp::lanes::*;
use crate::dsp::math::{decibels_to_gain, exp2, tan_pi};
use crate::engines::{Sound, Tick};
use crate::params::voice::{self, FilterType};

/// The cutoff is held below this share of the rate.
const HIGHEST: f32 = 0.49;
/// Enough to take the lowest cutoff there at any rate, and too few to overflow.
const MOST_OCTAVES: f32 = 20.0;

#[derive(Default)]
pub struct VoiceFilter {
    envelope: Adsr,
    mid: Filter,
    side: Filter,
    was_on: bool,
    had_side: bool,
}

/// The cookbook's responses in state-variable form, with the cutoff moved by `semitones`.
#[inline(always)]
pub fn coefficients<S: Simd>(tick: &Tick, ids: &voice::Filter, semitones: Floats<S>) -> Coefficients<S> {
    let simd = semitones.simd;
    let octaves = (semitones * (1.0 / 12.0)).min(MOST_OCTAVES);
    let cutoff = (tick.get(simd, ids.cutoff) * exp2(octaves)).max(2.0) * (1.0 / tick.rate);
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (warp, damping) = (tan_pi(cutoff.min(HIGHEST)), one / tick.get(simd, ids.q));
    let a = decibels_to_gain(tick.get(simd, ids.gain) * 0.5);
    let (warp, damping, mix) = match tick.choice(ids.response) {
        FilterType::Off => (warp, damping, [one, zero, zero]),
        FilterType::LowPass => (warp, damping, [zero, zero, one]),
        FilterType::HighPass => (warp, damping, [one, -damping, -one]),
        FilterType::BandPass => (warp, damping, [zero, damping, zero]),
        FilterType::Notch => (warp, damping, [one, -damping, zero]),
        FilterType::Peak => (warp, damping / a, [one, damping / a * (a * a - 1.0), zero]),
        FilterType::LowShelf => (warp / a.sqrt(), damping, [one, damping * (a - 1.0), a * a - 1.0]),
        FilterType::HighShelf => (warp * a.sqrt(), damping, [a * a, damping * (one - a) * a, one - a * a]),
    };
    Coefficients { warp, damping, mix }
}

impl VoiceFilter {
    /// `pitch` is the note's, as a fractional MIDI note number.
    #[inline(never)]
    pub fn process<S: Simd>(&mut self, tick: &Tick, ids: &voice::Filter, pitch: Floats<S>, sound: &mut Sound) {
        outlined!(pitch.simd, {
            let simd = pitch.simd;
            let is_on = tick.choice(ids.response) != FilterType::Off;
            let was_on = std::mem::replace(&mut self.was_on, is_on);
            let had_side = std::mem::replace(&mut self.had_side, is_on && sound.has_side);
            let swept = tick.scaled_envelope(simd, &mut self.envelope, &ids.envelope, ids.env_amount);
            if !is_on {
                return;
            }
            let target = coefficients(tick, ids, (pitch - 60.0).mul_add(tick.get(simd, ids.key_track), swept));
            let channels = [(&mut self.mid, &mut sound.mid, was_on), (&mut self.side, &mut sound.side, had_side)];
            for (filter, block, was_running) in channels.into_iter().take(1 + usize::from(sound.has_side)) {
                let fresh = if was_running { tick.notes.fresh } else { LaneSet::ALL };
                filter.process(&target, fresh.mask(simd), tick.notes.live, block);
            }
        })
    }
}
