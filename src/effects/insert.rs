//! What the effects before the reverb have in common: how they switch in and out, sleep, and are cleared.

use super::{Activity, Bus, Effect, EffectContext, EffectLevels};
use crate::dsp::frames::{Frames, Quad, QuadLine, interleave, is_at_rest, quad, separate};
use crate::dsp::lanes::*;
use crate::dsp::{TICK, is_within};

/// An effect fades in or out over this many seconds, by when a choked voice has gone.
pub const SWITCH_TIME: f32 = 0.01;
/// One that starts under a sound runs unheard for this share of that time, while its filters settle.
const SETTLING: f32 = 0.5;

/// An effect that treats a sound and its copy for the reverb alike. A [`Slot`] makes it an [`Effect`].
pub trait Insert: Send {
    /// Whether it rings or echoes. If so it must be linear: it is switched on by fading its input, so that it keeps
    /// no edge, and All Sound Off clears it.
    const KEEPS_SOUND: bool;

    /// `None` while it is off. Otherwise a number for those of its settings that cannot glide: to change them, it is
    /// faded out and started afresh.
    fn layout(context: &EffectContext) -> Option<usize>;

    /// Changes one tick in place. If `is_fresh`, it forgets what it holds and its settings jump. Must be
    /// `#[inline(always)]`.
    fn process<S: Simd>(
        &mut self,
        simd: S,
        context: &EffectContext,
        layout: usize,
        is_fresh: bool,
        frames: &mut Frames,
    );

    /// For how many seconds its output may go on after its input.
    fn tail(context: &EffectContext) -> f32;

    /// Whether more is to come, although the last tick was silent.
    fn holds_sound(&self) -> bool {
        false
    }

    /// Forgets even what would outlast a sleep.
    fn reset(&mut self) {}

    /// It is switched on under a sound, and will run unheard until this many seconds since the last reset.
    fn settle_until(&mut self, _seconds: f64) {}

    fn report(&self, _levels: &mut EffectLevels) {}
}

pub struct Slot<T> {
    insert: T,
    width: Width,
    /// The layout that plays, or `None` while it is off.
    layout: Option<usize>,
    is_awake: bool,
    /// Each from 0 to 1. The output is the input, but for the product of the two, plus what the insert makes.
    input_share: f32,
    output_share: f32,
    is_clearing: bool,
    /// Whether what it holds for the reverb differs from the sound.
    has_send: bool,
    /// After a reset the sound starts from nothing, so there is nothing to fade.
    is_reset: bool,
    tail: u32,
}

impl<T: Insert> Slot<T> {
    pub fn new(insert: T, width: Width, context: &EffectContext) -> Self {
        let layout = T::layout(context);
        Self {
            insert,
            width,
            layout,
            is_awake: false,
            input_share: 1.0,
            output_share: 1.0,
            is_clearing: false,
            has_send: false,
            is_reset: false,
            tail: layout.map_or(0, |_| Self::tail_samples(context)),
        }
    }

    /// Rounded up by at most an eighth, so that the host is not told of every step of a sweep.
    fn tail_samples(context: &EffectContext) -> u32 {
        // An endless tail would saturate by itself, but ARM flags that as an invalid operation, which tests watch for.
        const LONGEST: f32 = (u32::MAX as f32).next_down();
        let samples = (T::tail(context) * context.rate).min(LONGEST) as u32;
        samples | u32::MAX.unbounded_shr(samples.leading_zeros() + 4)
    }

    fn clear(&mut self) {
        self.insert.reset();
        self.is_clearing = false;
        self.sleep();
    }

    fn sleep(&mut self) {
        self.is_awake = false;
        self.input_share = 1.0;
        self.output_share = 1.0;
        self.has_send = false;
    }

    /// Takes up a layout, with nothing left of the last.
    fn restart(&mut self, context: &EffectContext, layout: Option<usize>, is_under_sound: bool) {
        self.clear();
        self.layout = layout;
        if is_under_sound {
            if T::KEEPS_SOUND {
                self.input_share = 0.0;
            } else {
                self.output_share = -SETTLING;
                self.insert.settle_until(context.seconds + f64::from(SETTLING * SWITCH_TIME));
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, context: &EffectContext, layout: usize, stays: bool, bus: &mut Bus) -> bool {
        let is_fresh = !self.is_awake;
        let mut frames = interleave(simd, &bus.sound, bus.send.as_ref().unwrap_or(&bus.sound));
        if stays && self.input_share == 1.0 && self.output_share == 1.0 {
            self.insert.run(simd, context, layout, is_fresh, &mut frames);
        } else {
            let step = TICK as f32 / (SWITCH_TIME * context.rate);
            let input_share = fade(simd, &mut self.input_share, step);
            let mut output_share = fade(simd, &mut self.output_share, if stays { step } else { -step });
            let dry = frames;
            let mut share = input_share;
            frames.iter_mut().for_each(|frame| *frame = (quad(simd, *frame) * share.step()).to_array());
            self.insert.run(simd, context, layout, is_fresh, &mut frames);
            let mut share = input_share;
            for (frame, dry) in frames.iter_mut().zip(dry) {
                let change = quad(simd, *frame) - quad(simd, dry) * share.step();
                *frame = change.mul_add(output_share.step(), quad(simd, dry)).to_array();
            }
        }
        self.has_send |= bus.send.is_some();
        let [sound, send] = separate(simd, &frames);
        bus.sound = sound;
        bus.send = self.has_send.then_some(send);
        is_at_rest(simd, &frames)
    }
}

trait Outlined: Insert {
    /// Compiles an insert once for each width.
    #[inline(never)]
    fn run<S: Simd>(&mut self, simd: S, context: &EffectContext, layout: usize, is_fresh: bool, frames: &mut Frames) {
        outlined!(simd, { self.process(simd, context, layout, is_fresh, frames) })
    }
}

impl<T: Insert> Outlined for T {}

/// Moves a share by `step`, and returns its way through the tick, along a curve without corners.
#[inline(always)]
fn fade<S: Simd>(simd: S, share: &mut f32, step: f32) -> QuadLine<S> {
    let from = std::mem::replace(share, (*share + step).min(1.0));
    let [from, to] = [from, *share].map(|x| x.max(0.0)).map(|x| x * x * (3.0 - 2.0 * x));
    QuadLine::between(Quad::splat(simd, from), Quad::splat(simd, to))
}

impl<T: Insert> Effect for Slot<T> {
    fn process(&mut self, context: &EffectContext, bus: &mut Bus) {
        let wanted = T::layout(context);
        let is_reset = std::mem::take(&mut self.is_reset);
        if wanted.is_none() && self.layout.is_none() {
            return;
        }
        self.tail = wanted.map_or(0, |_| Self::tail_samples(context));
        self.is_clearing |= T::KEEPS_SOUND && self.is_awake && context.is_clearing;
        let is_leaving = wanted != self.layout || self.is_clearing;
        if is_leaving && (!self.is_awake || self.output_share <= 0.0) {
            self.restart(context, wanted, context.activity == Activity::Sounding && !is_reset);
        }
        let Some(layout) = self.layout else { return };
        let is_input_silent = context.activity == Activity::Idle || is_within(0.0, &bus.sound);
        if !is_input_silent || self.is_awake {
            let stays = wanted == self.layout && !self.is_clearing;
            let is_at_rest = vectorized!(self.width, simd => self.run(simd, context, layout, stays, bus));
            self.is_awake = !(is_input_silent && is_at_rest) || self.insert.holds_sound();
        }
        if !self.is_awake {
            self.sleep();
        }
    }

    fn reset(&mut self) {
        self.clear();
        self.is_reset = true;
    }

    fn tail(&self) -> u32 {
        self.tail
    }

    fn is_silent(&self) -> bool {
        !self.is_awake
    }

    fn report(&self, levels: &mut EffectLevels) {
        if self.is_awake {
            self.insert.report(levels);
        }
    }
}
