//! What the effects before the reverb have in common: fading in and out, sleeping (not running) in silence, and being
//! cleared.

use super::{Activity, Bus, Effect, EffectContext, EffectLevels};
use crate::dsp::frames::{Frames, Quad, QuadLine, interleave, is_at_rest, quad, separate};
use crate::dsp::lanes::*;
use crate::dsp::{TICK, is_within};

/// An effect fades in or out over this many seconds. A choked voice has faded out within that time.
pub const SWITCH_TIME: f32 = 0.01;
/// An effect that is switched on while there is sound first runs unheard for this fraction of the fade's time, so that
/// its filters settle.
const SETTLING: f32 = 0.5;

/// An effect that treats a sound and its copy for the reverb alike. A [`Slot`] makes it an [`Effect`].
pub trait Insert: Send {
    /// Whether the effect rings or echoes. If so it must be linear, because it is switched on by fading in its input,
    /// so that it stores no sudden edge. All Sound Off clears such an effect.
    const KEEPS_SOUND: bool;

    /// Returns `None` while the effect is off. Otherwise it returns a number that stands for the settings that cannot
    /// change smoothly, such as the number of voices. When that number changes, the effect is faded out and restarted.
    fn layout(context: &EffectContext) -> Option<usize>;

    /// Processes one tick in place. If `is_fresh`, the effect clears its state and takes its settings without
    /// smoothing. Implementations must be `#[inline(always)]`.
    fn process<S: Simd>(
        &mut self,
        simd: S,
        context: &EffectContext,
        layout: usize,
        is_fresh: bool,
        frames: &mut Frames,
    );

    /// Returns how many seconds the output may go on after the input has stopped.
    fn tail(context: &EffectContext) -> f32;

    /// Returns whether more sound is to come although the last tick was silent, as between two echoes.
    fn holds_sound(&self) -> bool {
        false
    }

    /// Clears any state that survives a sleep, such as a compressor's envelope.
    fn reset(&mut self) {}

    /// Tells an effect that has been switched on during a sound that it will run unheard until this time, in seconds
    /// since the last reset.
    fn settle_until(&mut self, _seconds: f64) {}

    fn report(&self, _levels: &mut EffectLevels) {}
}

/// Runs an [`Insert`] in the chain. It fades the insert in and out, and stops running it in silence.
pub struct Slot<T> {
    insert: T,
    width: Width,
    /// The layout that plays, or `None` while it is off.
    layout: Option<usize>,
    is_awake: bool,
    /// The two fades, each from 0 to 1. The insert is given the input times `input_gain`. The change that it makes to
    /// that is added to the input, times `output_mix`.
    input_gain: f32,
    output_mix: f32,
    is_clearing: bool,
    /// Whether the insert has been given a reverb send that differs from the sound, since it last slept.
    has_send: bool,
    /// Whether no tick has run since a reset. The sound then starts from silence, so nothing needs fading.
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
            input_gain: 1.0,
            output_mix: 1.0,
            is_clearing: false,
            has_send: false,
            is_reset: false,
            tail: layout.map_or(0, |_| Self::tail_samples(context)),
        }
    }

    /// Returns the tail in samples, rounded up by at most an eighth, so that the host is not told of every step of a
    /// sweep.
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
        self.input_gain = 1.0;
        self.output_mix = 1.0;
        self.has_send = false;
    }

    /// Clears the insert and starts it with a new layout. It fades in if there is sound.
    fn restart(&mut self, context: &EffectContext, layout: Option<usize>, is_under_sound: bool) {
        self.clear();
        self.layout = layout;
        if is_under_sound {
            if T::KEEPS_SOUND {
                self.input_gain = 0.0;
            } else {
                self.output_mix = -SETTLING;
                self.insert.settle_until(context.seconds + f64::from(SETTLING * SWITCH_TIME));
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, context: &EffectContext, layout: usize, stays: bool, bus: &mut Bus) -> bool {
        let is_fresh = !self.is_awake;
        let mut frames = interleave(simd, &bus.sound, bus.send.as_ref().unwrap_or(&bus.sound));
        if stays && self.input_gain == 1.0 && self.output_mix == 1.0 {
            self.insert.run(simd, context, layout, is_fresh, &mut frames);
        } else {
            let step = TICK as f32 / (SWITCH_TIME * context.rate);
            let input_gain = fade(simd, &mut self.input_gain, step);
            let mut output_mix = fade(simd, &mut self.output_mix, if stays { step } else { -step });
            let dry = frames;
            let mut gain = input_gain;
            frames.iter_mut().for_each(|frame| *frame = (quad(simd, *frame) * gain.step()).to_array());
            self.insert.run(simd, context, layout, is_fresh, &mut frames);
            let mut gain = input_gain;
            for (frame, dry) in frames.iter_mut().zip(dry) {
                let change = quad(simd, *frame) - quad(simd, dry) * gain.step();
                *frame = change.mul_add(output_mix.step(), quad(simd, dry)).to_array();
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
    /// Calls `process` from a function that is compiled once for each width.
    #[inline(never)]
    fn run<S: Simd>(&mut self, simd: S, context: &EffectContext, layout: usize, is_fresh: bool, frames: &mut Frames) {
        outlined!(simd, { self.process(simd, context, layout, is_fresh, frames) })
    }
}

impl<T: Insert> Outlined for T {}

/// Moves a fade's progress by `step`, and returns the gain's ramp through the tick. The gain follows an S-shaped curve.
#[inline(always)]
fn fade<S: Simd>(simd: S, gain: &mut f32, step: f32) -> QuadLine<S> {
    let from = std::mem::replace(gain, (*gain + step).min(1.0));
    let [from, to] = [from, *gain].map(|x| x.max(0.0)).map(|x| x * x * (3.0 - 2.0 * x));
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
        if is_leaving && (!self.is_awake || self.output_mix <= 0.0) {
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
