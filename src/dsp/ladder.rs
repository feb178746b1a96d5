//! A ladder filter: four one-pole low-passes in a feedback loop. The loop is solved without a delay, so the resonance
//! is in tune at any cutoff.
//!
//! Only the feedback saturates. That bounds the resonance, and since it has passed all four poles it has little treble
//! to alias.

use super::lanes::*;
use super::math::only;
use super::ramp::Ramp;

/// The feedback saturates along x - x^3 / 27, which levels out at this input, with a value of 2.
const KNEE: f32 = 3.0;
/// The filter self-oscillates when the feedback is above 4. At [`OSCILLATING_Q`] the feedback is this much higher,
/// which makes the oscillation as loud as a full voice.
const OSCILLATING_EXCESS: f32 = 0.2;
const OSCILLATING_Q: f32 = 40.0;
/// Makes the band-pass's gain 1 at a Q of 0.707.
const BAND_GAIN: f32 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Low,
    High,
    Band,
}

#[derive(Clone, Copy)]
pub struct LadderCoefficients<S: Span> {
    pub pass: Pass,
    /// The prewarped cutoff, tan(pi cutoff / rate).
    pub warp: Floats<S>,
    feedback: Floats<S>,
}

impl<S: Span> LadderCoefficients<S> {
    /// Chooses the feedback so that the low-pass's gain at the cutoff is `q`, as in a two-pole filter. That holds until
    /// the filter nears self-oscillation.
    #[inline(always)]
    pub fn new(pass: Pass, warp: Floats<S>, q: Floats<S>) -> Self {
        let feedback = (q.mul_sub(4.0, 1.0) / (q + 1.0)).max(0.0);
        Self { pass, warp, feedback: (q * q).mul_add(OSCILLATING_EXCESS / (OSCILLATING_Q * OSCILLATING_Q), feedback) }
    }

    /// Returns the small-signal gain at the frequency f for which `warp` is tan(pi f / rate).
    #[inline(always)]
    pub fn magnitude(&self, warp: Floats<S>) -> Floats<S> {
        let w = warp / self.warp;
        let square = w * w;
        let real = square.mul_add(square - 6.0, self.feedback + 1.0);
        let imaginary = w * square.mul_add(-4.0, 4.0);
        let top = match self.pass {
            Pass::Low => self.feedback + 1.0,
            Pass::High => square * square,
            Pass::Band => square * BAND_GAIN,
        };
        // The terms are scaled down, since the eighth power of w would overflow.
        let scale = (square * square + 1.0).recip();
        let [real, imaginary] = [real * scale, imaginary * scale];
        top * scale / real.mul_add(real, imaginary * imaginary).sqrt().max(1e-6)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Ladder {
    /// The fraction of its input that each pole passes within the same sample.
    direct: Ramp,
    feedback: Ramp,
    /// The feedback gain after the delay-free loop is solved: feedback / (1 + feedback direct^4).
    solved: Ramp,
    state: [Lanes; 4],
}

impl Ladder {
    /// Filters one tick, which may be oversampled, while sliding to `target`.
    #[inline(always)]
    pub fn process<S: Span>(&mut self, target: &LadderCoefficients<S>, fresh: Mask<S>, samples: &mut [Lanes]) {
        let simd = target.warp.simd;
        let direct = target.warp / (target.warp + 1.0);
        let solved = target.feedback / (direct * direct * target.feedback).mul_add(direct * direct, 1.0);
        let mut direct = self.direct.over(samples.len(), direct, fresh);
        let mut feedback = self.feedback.over(samples.len(), target.feedback, fresh);
        let mut solved = self.solved.over(samples.len(), solved, fresh);
        let mut state = [splat(simd, 0.0); 4];
        for (state, kept) in state.iter_mut().zip(&self.state) {
            *state = only(!fresh, kept.load(simd));
        }
        for sample in samples {
            let input = sample.load(simd);
            let g = direct.step();
            // What each pole would put out if the loop's input were zero.
            let mut held = [splat(simd, 0.0); 4];
            for (held, state) in held.iter_mut().zip(state) {
                *held = (-g).mul_add(state, state);
            }
            let square = g * g;
            let ringing = g.mul_add(held[0], held[1]).mul_add(square, g.mul_add(held[2], held[3]));
            let fed = ((square * square).mul_add(input, ringing) * solved.step()).max(-KNEE).min(KNEE);
            let entering = (fed * fed).mul_add(fed * (1.0 / (3.0 * KNEE * KNEE)), input - fed);
            let mut poles = [entering; 4];
            let mut signal = entering;
            for ((pole, state), held) in poles.iter_mut().zip(&mut state).zip(held) {
                signal = g.mul_add(signal, held);
                *state = signal.mul_sub(2.0, *state);
                *pole = signal;
            }
            let [first, second, third, fourth] = poles;
            sample.store(match target.pass {
                // Feedback reduces the gain in the bass, and this restores it.
                Pass::Low => fourth.mul_add(feedback.step(), fourth),
                Pass::High => (first + third).mul_add(-4.0, second.mul_add(6.0, entering + fourth)),
                Pass::Band => third.mul_add(-2.0, second + fourth) * BAND_GAIN,
            });
        }
        for (kept, state) in self.state.iter_mut().zip(state) {
            *kept = state.into();
        }
    }
}
