//! One of a voice's two filters, with its drive, envelope and key tracking.

mod response;

pub use response::Response;
use response::oversampling;

use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::decimator::{Decimator, Oversampled};
use crate::dsp::filter::Filter;
use crate::dsp::interpolator::Interpolator;
use crate::dsp::ladder::{Ladder, LadderCoefficients};
use crate::dsp::lanes::*;
use crate::dsp::math::{decibels_to_gain, lerp};
use crate::dsp::offset::VoiceOffset;
use crate::dsp::ramp::Ramp;
use crate::dsp::saturator::Saturator;
use crate::engines::{Sound, Tick};
use crate::params::Switch;
use crate::params::voice::{self, FilterModel, FilterType};

/// Oversampling shifts phases, so drive fades in and out of a sounding voice over this many seconds.
const DRIVE_FADE: f32 = 0.01;

#[derive(Default)]
pub struct VoiceFilter {
    envelope: Adsr,
    /// Mid and side.
    channels: [Channel; 2],
}

#[derive(Default)]
struct Channel {
    /// What ran in the last tick. Nothing that another model left can be used.
    model: Option<FilterModel>,
    sections: [Filter; 2],
    nonlinear: Nonlinear,
    /// From 0 to 1: how far drive has faded in.
    drive_share: f32,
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
    /// `pitch` is the note's, as a fractional MIDI note number.
    #[inline(never)]
    pub fn process<S: Span>(
        &mut self,
        tick: &Tick,
        ids: &voice::Filter,
        pitch: Floats<S>,
        scratch: &mut Oversampled,
        sound: &mut Sound,
    ) {
        outlined!(pitch.simd, {
            let simd = pitch.simd;
            let swept = tick.scaled_envelope(simd, &mut self.envelope, &ids.envelope, ids.env_amount);
            let is_on = tick.choice(ids.response) != FilterType::Off;
            let running = usize::from(is_on) * (1 + usize::from(sound.has_side));
            self.channels[running..].iter_mut().for_each(|channel| channel.model = None);
            if !is_on {
                return;
            }
            let response = Response::of(tick, ids, (pitch - 60.0).mul_add(tick.get(simd, ids.key_track), swept));
            for (channel, block) in self.channels[..running].iter_mut().zip([&mut sound.mid, &mut sound.side]) {
                channel.process(simd, tick, ids, &response, scratch, block);
            }
        })
    }
}

impl Channel {
    #[inline(always)]
    fn process<S: Span>(
        &mut self,
        simd: S,
        tick: &Tick,
        ids: &voice::Filter,
        response: &Response<S>,
        scratch: &mut Oversampled,
        block: &mut Block,
    ) {
        let model = tick.choice(ids.model).for_response(tick.choice(ids.response));
        let fresh = if self.model.replace(model) == Some(model) { tick.notes.fresh } else { LaneSet::ALL };
        let sections = match response {
            Response::Off => return,
            Response::Ladder(ladder) => {
                return self.nonlinear.process(simd, tick, ids, Some(ladder), fresh, scratch, block);
            }
            Response::Clean(only) => std::slice::from_ref(only),
            Response::Steep(both) => both,
        };
        if tick.in_use(ids.drive) || self.drive_share > 0.0 {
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
        let arriving = if self.drive_share == 0.0 { LaneSet::ALL } else { fresh };
        let from = if tick.notes.live.without(fresh).is_empty() { wanted } else { self.drive_share };
        let step = TICK as f32 / (DRIVE_FADE * tick.rate);
        self.drive_share = wanted.clamp(from - step, from + step);
        if from == 1.0 && wanted == 1.0 {
            self.nonlinear.process(simd, tick, ids, None, arriving, scratch, block);
        } else if from + wanted > 0.0 {
            let dry = *block;
            self.nonlinear.process(simd, tick, ids, None, arriving, scratch, block);
            let mut share = Ramp(Lanes([from; LANES])).to(splat(simd, self.drive_share), LaneSet::NONE.mask(simd));
            for (sample, dry) in block.iter_mut().zip(&dry) {
                sample.store(lerp(dry.load(simd), sample.load(simd), share.step()));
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
