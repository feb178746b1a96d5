//! Applies the additive engine's controls to a base spectrum: Randall's operations on a set of partials, and the
//! formant.

use super::base::{BaseSpectrum, DRAWBAR_OF_PIPE, GROUPS};
use crate::dsp::lanes::*;
use crate::dsp::math::{OCTAVES_PER_DECIBEL, exp2, log2, only, sin_pi, unit};
use crate::engines::{Partial, Tick, band_fade};
use crate::params::engines::{NEUTRAL_SLOPE, Spectrum};

/// Sixteen partials of one voice.
#[derive(Clone, Copy, Default)]
pub struct ShapedPartials {
    pub ratio: Lanes,
    pub gain: Lanes,
    /// The partial's ratio in the base spectrum, minus 1. The partial decays in proportion to this.
    pub overtone: Lanes,
}

/// Fills `out` with one lane's spectrum, normalized to the power of a sine, and returns how many groups it takes.
#[inline(never)]
pub fn shape<S: Simd>(
    simd: S,
    tick: &Tick,
    lane: usize,
    base: &BaseSpectrum,
    out: &mut [ShapedPartials; GROUPS],
) -> usize {
    outlined!(simd, {
        let ids = &tick.engines.additive;
        let get = |id| tick.get_lane(lane, id);
        let count = get(ids.partials).clamp(1.0, base.count.max(1) as f32);
        let groups = (count.ceil() as usize).div_ceil(LANES);
        let (stretch, inversion, odd_even) = (get(ids.stretch), get(ids.inversion), get(ids.odd_even));
        let tilt = (get(ids.slope) - NEUTRAL_SLOPE) * OCTAVES_PER_DECIBEL;
        // The inversion mirrors the partials between the lowest and the highest. The highest is interpolated for a
        // fractional count, so that it glides as partials are added.
        let ratio_at = |index: f32| base.ratios[index as usize / LANES][index as usize % LANES];
        let highest =
            ratio_at(count.floor() - 1.0) * (1.0 - count.fract()) + ratio_at(count.ceil() - 1.0) * count.fract();
        let mirror = log2(splat(simd, ratio_at(0.0) * highest));
        let formant_height = get(ids.formant_gain) * OCTAVES_PER_DECIBEL;

        let mut power = splat(simd, 0.0);
        for (group, shaped) in out[..groups].iter_mut().enumerate() {
            let (index, base_ratio) =
                (Lanes::COUNTING.load(simd) + (group * LANES) as f32, base.ratios[group].load(simd));
            let octaves = log2(base_ratio);
            // The change is a factor on the base ratio, so that harmonics stay exactly whole while nothing moves them.
            let moved = (mirror - octaves * 2.0).mul_add(inversion * stretch, octaves * (stretch - 1.0));
            let ratio = base_ratio * exp2(moved);
            let mut boost = octaves * tilt;
            if formant_height != 0.0 {
                let hertz = ratio.mul_add(tick.frequency[lane], get(ids.shift)).abs();
                let away = log2(hertz / get(ids.formant)) * (24.0 / get(ids.formant_width));
                boost = exp2(-away * away).mul_add(formant_height, boost);
            }
            let is_even = (index * 0.5).fract().simd_gt(0.25);
            let balance =
                unit(is_even.select(splat(simd, odd_even), only(index.simd_gt(0.0), splat(simd, -odd_even))) + 1.0);
            let weight = base.weights[group].load(simd) * voice_weights(tick, lane, group, base_ratio);
            let gain = weight * exp2(boost) * balance * unit(-index + count);
            power = gain.mul_add(gain, power);
            *shaped =
                ShapedPartials { ratio: ratio.into(), gain: gain.into(), overtone: (base_ratio - 1.0).max(0.0).into() };
        }
        // Drawn and drawbar spectra may be quiet or empty on purpose, and so are only ever turned down.
        let by_hand = matches!(tick.choice(ids.spectrum), Spectrum::Drawn | Spectrum::Drawbars);
        let scale = 1.0 / power.reduce_sum().max(if by_hand { 1.0 } else { 1e-12 }).sqrt();
        for shaped in &mut out[..groups] {
            shaped.gain = (shaped.gain.load(simd) * scale).into();
        }
        groups
    })
}

/// Returns the weights that a base spectrum takes from its own controls, such as the drawbars. They may differ between
/// voices.
#[inline(always)]
fn voice_weights<S: Simd>(tick: &Tick, lane: usize, group: usize, ratio: Floats<S>) -> Floats<S> {
    let simd = ratio.simd;
    let ids = &tick.engines.additive;
    let mut weights = Lanes::ZERO;
    match tick.choice(ids.spectrum) {
        Spectrum::Pulse => sin_pi(ratio * tick.get_lane(lane, ids.width)),
        Spectrum::Drawn => {
            for (weight, &id) in weights.0.iter_mut().zip(ids.drawn.iter().skip(group * LANES)) {
                *weight = tick.get_lane(lane, id);
            }
            weights.load(simd)
        }
        Spectrum::Drawbars => {
            for (weight, drawbar) in weights.0.iter_mut().zip(DRAWBAR_OF_PIPE) {
                *weight = tick.get_lane(lane, ids.drawbars[drawbar]);
            }
            let drawn_out = weights.load(simd);
            exp2((drawn_out.max(1.0) - 8.0) * (3.0 * OCTAVES_PER_DECIBEL)) * unit(drawn_out)
        }
        _ => splat(simd, 1.0),
    }
}

/// The first lane's partials as a note begins, in the order of the base set.
pub fn partials(tick: &Tick) -> Vec<Partial> {
    let ids = &tick.engines.additive;
    let mut base = BaseSpectrum::default();
    let mut shaped = [ShapedPartials::default(); GROUPS];
    base.select(tick.choice(ids.spectrum), tick.values[ids.division]);
    let groups = vectorized!(tick.width, simd => shape(simd, tick, 0, &base, &mut shaped));
    let mut partials = Vec::new();
    for group in &shaped[..groups] {
        let hertz = Lanes(group.ratio.0.map(|ratio| (ratio * tick.frequency[0] + tick.values[ids.shift]).abs()));
        let fade: Lanes = vectorized!(tick.width, simd => band_fade(hertz.load(simd), tick.rate).into());
        partials.extend((0..LANES).map(|k| Partial { hertz: hertz[k], amplitude: group.gain[k].abs() * fade[k] }));
    }
    partials.truncate(base.count.min(tick.values[ids.partials].ceil() as usize));
    partials
}
