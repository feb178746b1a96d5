//! Puts each voice in the stereo field: by constant-power pan, or by its distance to each ear, after Fabbri.

use std::f32::consts::FRAC_1_SQRT_2;

use super::expression::NoteControls;
use super::matrix::approach;
use crate::dsp::TICK;
use crate::dsp::delay::DelayLines;
use crate::dsp::lanes::*;
use crate::dsp::math::{lerp, only, sin_pi, to_ints, unit};
use crate::dsp::ramp::{Line, Ramp};
use crate::engines::{Tick, VoiceSound};
use crate::params::voice::Placement as Mode;
use crate::synth::keyboard::Voices;

/// The speed of sound in metres a second, and the distance between the ears in metres.
const SPEED_OF_SOUND: f32 = 343.2;
const EAR_SPACING: f32 = 0.215;
/// The source's speed is averaged over this many seconds, since automation moves in steps.
const SPEED_TIME: f32 = 0.02;

pub struct Placement {
    gains: [Ramp; 2],
    /// The note's own pan, and the pan from its channel's controller 10, both smoothed.
    pan: Lanes,
    channel_pan: Lanes,
    /// The delay between the ears, in samples. It is positive when the left ear is the far one.
    lag: Ramp,
    lines: DelayLines,
    distance: Lanes,
    speed: Lanes,
    was_positioned: bool,
}

impl Placement {
    pub fn new(rate: f32) -> Self {
        let mut lines = DelayLines::new((rate * EAR_SPACING / SPEED_OF_SOUND) as usize + 4);
        lines.pages.touch();
        Self {
            gains: [Ramp::default(); 2],
            pan: Lanes::ZERO,
            channel_pan: Lanes::ZERO,
            lag: Ramp::default(),
            lines,
            distance: Lanes::ZERO,
            speed: Lanes::ZERO,
            was_positioned: false,
        }
    }

    /// The delay lines and the speed start afresh with the next tick. New notes set all the rest.
    pub fn reset(&mut self) {
        self.was_positioned = false;
        self.lag = Ramp::default();
    }

    /// The factor by which the source's movement changes its pitch: c / (c + v), for a speed v away from the listener.
    #[inline(always)]
    pub fn doppler<S: Span>(&mut self, simd: S, tick: &Tick) -> Floats<S> {
        let ids = &tick.params.position;
        let is_positioned = tick.choice(ids.mode) == Mode::Position;
        let was_positioned = std::mem::replace(&mut self.was_positioned, is_positioned);
        if !is_positioned {
            return splat(simd, 1.0);
        }
        let arriving = if was_positioned { tick.notes.fresh } else { LaneSet::ALL };
        for lane in arriving {
            self.lines.clear_lane(lane);
        }
        let (distance, seconds) = (tick.get(simd, ids.distance), tick.seconds(simd));
        let speed = ((distance - self.distance.load(simd)) / seconds).max(-0.5 * SPEED_OF_SOUND).min(SPEED_OF_SOUND);
        let speed = only(!arriving.mask(simd), lerp(self.speed.load(simd), speed, seconds / SPEED_TIME));
        (self.distance, self.speed) = (distance.into(), speed.into());
        splat(simd, SPEED_OF_SOUND) / speed.mul_add(tick.get(simd, ids.doppler), SPEED_OF_SOUND)
    }

    /// Follows the pan that the player gives each note.
    #[inline(always)]
    pub fn follow_pan<S: Span>(&mut self, expression: &NoteControls, follow: Floats<S>) {
        let simd = follow.simd;
        self.pan = approach(self.pan.load(simd), expression.pan.load(simd), follow).into();
        self.channel_pan = approach(self.channel_pan.load(simd), expression.channel_pan.load(simd), follow).into();
    }

    /// Applies the pan controller to a stereo position from -1 to 1. It pulls every position towards its own side, so
    /// that at either extreme all voices are there.
    #[inline(always)]
    fn with_channel_pan<S: Span>(&self, place: Floats<S>) -> Floats<S> {
        let channel_pan = self.channel_pan.load(place.simd);
        place.mul_add(-channel_pan.abs() + 1.0, channel_pan)
    }

    /// Adds the voices, at `gain`, to the left and right buses.
    #[inline(never)]
    pub fn mix<S: Span>(
        &mut self,
        tick: &Tick,
        voices: &Voices,
        gain: Floats<S>,
        sound: &VoiceSound,
        bus: &mut [Block; 2],
    ) {
        outlined!(gain.simd, {
            let simd = gain.simd;
            let ids = tick.params;
            let aside = tick.get(simd, ids.unison.width).mul_add(voices.stereo_place.load(simd), self.pan.load(simd));
            let [left_bus, right_bus] = bus;
            let buses = left_bus.iter_mut().zip(right_bus);

            if self.was_positioned {
                let across =
                    self.with_channel_pan(sin_pi(aside.mul_add(0.5, tick.get(simd, ids.position.azimuth) / 180.0)));
                let distance = tick.get(simd, ids.position.distance);
                let (square, offset) =
                    (distance.mul_add(distance, EAR_SPACING * EAR_SPACING / 4.0), distance * across * EAR_SPACING);
                let paths = [(square + offset).sqrt(), (square - offset).sqrt()];
                let [mut left, mut right] =
                    self.lines_to(tick, [gain * FRAC_1_SQRT_2 / paths[0], gain * FRAC_1_SQRT_2 / paths[1]]);
                let mut lag = self.lag.to((paths[0] - paths[1]) * (tick.rate / SPEED_OF_SOUND), tick.fresh(simd));
                let mut cursor = self.lines.open();
                for ((to_left, to_right), sample) in buses.zip(&sound.mid) {
                    let (near, lag) = (sample.load(simd), lag.step());
                    cursor.write(near);
                    // Linear interpolation dulls the far ear a little, as the head would.
                    let whole = to_ints(lag.abs());
                    let far = lerp(cursor.read(whole + 1), cursor.read(whole + 2), lag.abs().fract());
                    to_left.store(lag.simd_gt(0.0).select(far, near).mul_add(left.step(), to_left.load(simd)));
                    to_right.store(lag.simd_gt(0.0).select(near, far).mul_add(right.step(), to_right.load(simd)));
                }
                return;
            }

            let place = self.with_channel_pan((tick.get(simd, ids.amp.pan) + aside).max(-1.0).min(1.0));
            let angle = place.mul_add(0.25, 0.25);
            let [mut left, mut right] = self.lines_to(tick, [gain * sin_pi(-angle + 0.5), gain * sin_pi(angle)]);
            for (((to_left, to_right), mid), side) in buses.zip(&sound.mid).zip(&sound.side) {
                let (mut on_left, mut on_right) = (mid.load(simd), mid.load(simd));
                if sound.has_side {
                    (on_left, on_right) = (on_left - side.load(simd), on_right + side.load(simd));
                }
                to_left.store(on_left.mul_add(left.step(), to_left.load(simd)));
                to_right.store(on_right.mul_add(right.step(), to_right.load(simd)));
            }
        })
    }

    /// Returns the ramp of each side's gain through the tick. It is zero in lanes that are not live, and rises from the
    /// onset in a new note.
    #[inline(always)]
    fn lines_to<S: Span>(&mut self, tick: &Tick, targets: [Floats<S>; 2]) -> [Line<S>; 2] {
        let simd = targets[0].simd;
        let live = tick.notes.live.mask(simd);
        let fresh = tick.fresh(simd);
        let mut lines = [Line { value: splat(simd, 0.0), slope: splat(simd, 0.0) }; 2];
        for ((line, ramp), target) in lines.iter_mut().zip(&mut self.gains).zip(targets) {
            ramp.0 = only(live, ramp.0.load(simd)).into();
            *line = ramp.to(only(live, target), fresh);
            if !tick.notes.fresh.is_empty() {
                // An attack shorter than what is left of the tick starts part of the way up.
                let onset = tick.notes.onset.load(simd);
                let rise = target * unit(tick.get(simd, tick.params.amp.envelope.attack) / tick.seconds(simd));
                let slope = only(fresh, rise / (-onset + TICK as f32));
                *line = Line { value: line.value - slope * TICK as f32, slope: line.slope + slope };
            }
        }
        lines
    }
}
