//! Waveshaping: a cosine through a sum of Chebyshev polynomials, of which the kth makes the kth harmonic.

mod curve;
mod patched;
#[cfg(test)]
mod tests;

pub use curve::transfer;
use curve::{TransferCurve, drive};
use patched::InputShaper;

use super::{BAND_EDGE, BAND_FADE, Engine, EngineResources, Tick, VoiceSound};
use crate::dsp::TICK;
use crate::dsp::adsr::Adsr;
use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{cos_pi_exact, lerp, only, sin_pi, unit};
use crate::dsp::phasor::{Phasor, QUARTER_TURN, half_turns};
use crate::dsp::ramp::{Ramp, cross_fade};

/// Ring modulation fades out as its sidebands near the band's edge, over this fraction of the sample rate.
const RING_FADE: f32 = 0.01;

#[derive(Default)]
pub struct Chebyshev {
    phasor: Phasor,
    envelope: Adsr,
    /// The drive is eased after a jump, because loudness compensation brings in the whole level within its first few
    /// hundredths.
    eased_drive: Easing,
    curve: TransferCurve,
    /// The frequency for which the curve's terms were faded at the band's edge. It is 0 in lanes where no term is near
    /// the edge.
    faded_for: Lanes,
    ring_phasor: Phasor,
    ring_depth: Ramp,
    patched: InputShaper,
}

impl Engine for Chebyshev {
    #[inline(always)]
    fn render<S: Span>(&mut self, simd: S, tick: &Tick, resources: &mut EngineResources, out: &mut VoiceSound) {
        let ids = &tick.engines.chebyshev;
        let start = tick.start(simd);
        let note = tick.frequency.load(simd);
        let mut sweep = self.phasor.advance(note / tick.rate, TICK, start);
        let ring_hertz = note * tick.get(simd, ids.ring_ratio);
        // Ring modulation fades out before its sideband would push the fundamental out of the band, which would silence
        // the note.
        let margin = (-ring_hertz - note).mul_add(1.0 / tick.rate, BAND_EDGE - BAND_FADE);
        let ring_target = tick.get(simd, ids.ring) * unit(margin * (1.0 / RING_FADE));
        let mut ring = self.ring_phasor.advance(ring_hertz / tick.rate, TICK, start);
        let mut depth = self.ring_depth.to(ring_target, start.fresh);
        let drive = drive(tick, tick.scaled_envelope(simd, &mut self.envelope, &ids.envelope, ids.env_amount));
        let drive = tick.ease(&mut self.eased_drive, tick.edits.has_jump(&[ids.drive, ids.env_amount]), drive);
        if tick.is_muted {
            // A new note must not fade in from the last one's curve.
            if !tick.notes.fresh.is_empty() {
                self.curve = TransferCurve::default();
            }
            return;
        }
        for sample in &mut out.mid {
            // The wave starts at the cosine's zero crossing instead of at its peak.
            sample.store(cos_pi_exact(half_turns(sweep.step() - QUARTER_TURN)));
        }

        let [oversampled, before, ..] = &mut *resources.scratch;
        let is_patched = resources.input.is_patched;
        let samples = if is_patched {
            self.patched.blend(simd, tick, &resources.input.sound, &mut out.mid, oversampled)
        } else {
            &mut out.mid[..]
        };

        // Ring modulation raises every partial, so the terms must fade out at lower frequencies while it is on.
        let lift = ring_hertz * unit(ring_target * 1000.0);
        let highest = note.mul_add(self.curve.terms as f32, lift);
        let faded_for = only(highest.simd_gt((BAND_EDGE - BAND_FADE) * tick.rate), note);
        let moved = drive.simd_ne(self.curve.drive.load(simd)) | faded_for.simd_ne(self.faded_for.load(simd));
        if tick.changed(ids.section) || tick.any(moved) {
            // Each curve is free of DC and aliases on its own, and so is a fade from one to the other.
            let before = &mut before[..samples.len()];
            copy(simd, samples, before);
            self.curve.shape(simd, before);
            self.curve.rebuild(tick, drive, lift);
            self.faded_for = faded_for.into();
            self.curve.shape(simd, samples);
            cross_fade(simd, before, samples, start.fresh);
        } else {
            self.curve.shape(simd, samples);
        }
        if is_patched {
            self.patched.finish(simd, tick, oversampled, &mut out.mid);
        }

        if tick.any(depth.value.max(ring_target).simd_gt(0.0)) {
            for sample in &mut out.mid {
                let modulator = sin_pi(half_turns(ring.step())) * std::f32::consts::SQRT_2;
                sample.store(sample.load(simd) * lerp(splat(simd, 1.0), modulator, depth.step()));
            }
        }
    }
}
