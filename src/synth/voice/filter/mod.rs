//! One of a voice's two filters, with its drive, envelope and key tracking.

mod response;

pub use response::FilterResponse;
use response::oversampling;

use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::decimator::{Decimator, Oversampled};
use crate::dsp::fade::{fade_block, fade_gains};
use crate::dsp::filter::Filter;
use crate::dsp::interpolator::Interpolator;
use crate::dsp::ladder::{Ladder, LadderCoefficients};
use crate::dsp::lanes::*;
use crate::dsp::math::{decibels_to_gain, lerp};
use crate::dsp::offset::VoiceOffset;
use crate::dsp::saturator::Saturator;
use crate::engines::{Tick, VoiceSound};
use crate::params::Switch;
use crate::params::voice::{self, FilterModel, FilterType};

/// Oversampling shifts phases, so drive fades in and out of a sounding voice over this many seconds.
const DRIVE_FADE: f32 = 0.015;
/// The drive first runs unheard for this fraction of that time, while the oversampling filters settle.
const DRIVE_SETTLING: f32 = 0.2;
/// When the input turns mono, what rings in the side channel fades out over this many seconds.
const SIDE_FADE: f32 = 0.03;

#[derive(Default)]
pub struct VoiceFilter {
    envelope: Adsr,
    /// The filters of the mid and the side channel.
    channels: [FilterChannel; 2],
    /// The gain of the side channel's ringing. It falls from 1 to 0 once the input has turned mono.
    side_gain: f32,
}

#[derive(Default)]
struct FilterChannel {
    /// The model that ran in the last tick. The state is cleared when the model changes, since another model's state is
    /// of no use.
    model: Option<FilterModel>,
    sections: [Filter; 2],
    nonlinear: Nonlinear,
    /// How far the drive has faded in, from 0 to 1.
    drive_mix: f32,
}

/// The part that runs oversampled.
#[derive(Default)]
struct Nonlinear {
    interpolator: Interpolator,
    saturator: Saturator,
    ladder: Ladder,
    decimator: Decimator,
    offset: VoiceOffset,
    was_driven: bool,
}

impl VoiceFilter {
    /// Filters one tick in place. `pitch` is the note's, as a fractional MIDI note number.
    #[inline(never)]
    pub fn process<S: Span>(
        &mut self,
        tick: &Tick,
        ids: &voice::Filter,
        pitch: Floats<S>,
        scratch: &mut Oversampled,
        sound: &mut VoiceSound,
    ) {
        outlined!(pitch.simd, {
            let simd = pitch.simd;
            let swept = tick.scaled_envelope(simd, &mut self.envelope, &ids.envelope, ids.env_amount);
            let is_on = tick.choice(ids.response) != FilterType::Off;
            if tick.edits.is_dipped() && tick.edits.has_jump(&[ids.response.id, ids.cutoff, ids.q]) {
                self.channels.iter_mut().for_each(|channel| channel.model = None);
            }
            let side_fade = self.ring_out_side(simd, tick, is_on, sound);
            let running = usize::from(is_on) * (1 + usize::from(sound.has_side));
            self.channels[running..].iter_mut().for_each(|channel| channel.model = None);
            if !is_on {
                return;
            }
            let response = FilterResponse::of(tick, ids, (pitch - 60.0).mul_add(tick.get(simd, ids.key_track), swept));
            for (channel, block) in self.channels[..running].iter_mut().zip([&mut sound.mid, &mut sound.side]) {
                tick.edits.apply_dip(simd, block);
                channel.process(simd, tick, ids, &response, scratch, block);
            }
            if let Some(fade) = side_fade {
                fade_block(simd, fade_gains(fade), &mut sound.side);
            }
        })
    }

    /// Gives a sound that has just turned mono a silent side channel to ring out in. Returns the progress of that
    /// channel's fade at the start of the tick and at its end.
    #[inline(always)]
    fn ring_out_side<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        is_on: bool,
        sound: &mut VoiceSound,
    ) -> Option<[f32; 2]> {
        if sound.has_side || self.side_gain <= 0.0 || !is_on || tick.notes.live == tick.notes.fresh {
            self.side_gain = f32::from(sound.has_side);
            return None;
        }
        silence(simd, &mut sound.side);
        sound.has_side = true;
        let from = self.side_gain;
        self.side_gain -= TICK as f32 / (SIDE_FADE * tick.rate);
        Some([from, self.side_gain])
    }
}

impl FilterChannel {
    #[inline(always)]
    fn process<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        ids: &voice::Filter,
        response: &FilterResponse<S>,
        scratch: &mut Oversampled,
        block: &mut Block,
    ) {
        let model = tick.choice(ids.model).for_response(tick.choice(ids.response));
        let fresh = if self.model.replace(model) == Some(model) { tick.notes.fresh } else { LaneSet::ALL };
        let sections = match response {
            FilterResponse::Off => return,
            FilterResponse::Ladder(ladder) => {
                return self.nonlinear.process(simd, tick, ids, Some(ladder), fresh, scratch, block);
            }
            FilterResponse::Clean(only) => std::slice::from_ref(only),
            FilterResponse::Steep(both) => both,
        };
        if tick.in_use(ids.drive) || self.drive_mix > 0.0 {
            self.drive(simd, tick, ids, fresh, scratch, block);
        }
        for (filter, target) in self.sections.iter_mut().zip(sections) {
            filter.process(target, fresh.mask(simd), tick.notes.live, block);
        }
    }

    #[inline(always)]
    fn drive<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        ids: &voice::Filter,
        fresh: LaneSet,
        scratch: &mut Oversampled,
        block: &mut Block,
    ) {
        let wanted = f32::from(tick.in_use(ids.drive));
        let arriving = if self.drive_mix == 0.0 { LaneSet::ALL } else { fresh };
        let from = if tick.notes.live.without(fresh).is_empty() { wanted } else { self.drive_mix };
        let step = TICK as f32 / (DRIVE_FADE * tick.rate);
        self.drive_mix = wanted.clamp(from - step, from + step);
        if from == 1.0 && wanted == 1.0 {
            self.nonlinear.process(simd, tick, ids, None, arriving, scratch, block);
        } else if from + wanted > 0.0 {
            let dry = *block;
            self.nonlinear.process(simd, tick, ids, None, arriving, scratch, block);
            let heard = [from, self.drive_mix].map(|mix| (mix - DRIVE_SETTLING) / (1.0 - DRIVE_SETTLING));
            for ((sample, dry), mix) in block.iter_mut().zip(&dry).zip(fade_gains(heard)) {
                sample.store(lerp(dry.load(simd), sample.load(simd), mix));
            }
        }
    }
}

impl Nonlinear {
    #[inline(never)]
    #[expect(clippy::too_many_arguments, reason = "a kernel's inputs stay in registers")]
    fn process<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        ids: &voice::Filter,
        ladder: Option<&LadderCoefficients<S>>,
        mut fresh: LaneSet,
        scratch: &mut Oversampled,
        block: &mut Block,
    ) {
        outlined!(simd, {
            let factor = oversampling(tick);
            if self.interpolator.factor() != factor {
                fresh = LaneSet::ALL;
            }
            let samples = self.interpolator.raise(simd, factor, fresh, block, scratch);
            let is_driven = tick.in_use(ids.drive);
            // One more tick lets the gain slide back to 1.
            if std::mem::replace(&mut self.was_driven, is_driven) || is_driven {
                self.saturator.process(decibels_to_gain(tick.get(simd, ids.drive)), fresh.mask(simd), samples);
            } else {
                self.saturator.pass(samples);
            }
            if let Some(ladder) = ladder {
                self.ladder.process(ladder, fresh.mask(simd), samples);
            }
            self.decimator.process(simd, factor, fresh.mask(simd), scratch, block);
            // Saturation gives an offset to any wave that reaches further to one side than to the other.
            let removes_offset = is_driven && tick.choice(ids.legacy_drive) == Switch::Off;
            self.offset.remove(simd, tick.rate, removes_offset, fresh.mask(simd), block);
        })
    }
}
