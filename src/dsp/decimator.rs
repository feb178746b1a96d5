//! Brings oversampled lanes down to the host's rate.
//!
//! Each halving is an elliptic half-band filter in polyphase form: two chains of first-order all-passes that run at
//! the lower rate. They delay low frequencies by about two samples, so there is no latency worth reporting.

use super::TICK;
use super::arithmetic::Vector;
use super::lanes::*;
use super::math::only;

pub const MOST_OVERSAMPLING: usize = 8;

/// A buffer for one tick at the highest oversampling factor.
pub type Oversampled = [Lanes; TICK * MOST_OVERSAMPLING];

/// The all-pass coefficients of the last halving. With an output at 44.1 kHz, it is flat to 20 kHz and 104 dB down from
/// 24.1 kHz.
pub(super) const STEEP: [f32; 8] =
    [0.037_365_116, 0.139_361_83, 0.281_346_02, 0.436_261_83, 0.584_461_15, 0.717_065_45, 0.834_582_03, 0.944_304_05];
/// The all-pass coefficients of the earlier halvings. They are 116 dB down wherever an alias would fall into the band
/// that the last halving keeps.
pub(super) const GENTLE: [f32; 4] = [0.042_454_71, 0.170_739_84, 0.393_319_9, 0.745_713_6];

#[derive(Clone, Copy, Default)]
pub struct Decimator {
    eight_to_four: [Lanes; GENTLE.len() + 2],
    four_to_two: [Lanes; GENTLE.len() + 2],
    two_to_one: [Lanes; STEEP.len() + 2],
}

impl Decimator {
    /// Decimates `TICK * factor` samples of `input` into `output`. It overwrites `input` as it works.
    #[inline(always)]
    pub fn process<S: Span>(
        &mut self,
        simd: S,
        factor: usize,
        fresh: Mask<S>,
        input: &mut Oversampled,
        output: &mut Block,
    ) {
        if factor >= 8 {
            halve(simd, GENTLE, &mut self.eight_to_four, fresh, &mut input[..TICK * 8]);
        }
        if factor >= 4 {
            halve(simd, GENTLE, &mut self.four_to_two, fresh, &mut input[..TICK * 4]);
        }
        if factor >= 2 {
            halve(simd, STEEP, &mut self.two_to_one, fresh, &mut input[..TICK * 2]);
        }
        copy(simd, &input[..TICK], output);
    }
}

/// Runs both all-pass chains for one sample. Their sections are interleaved, so `memory[k]` is both the last input of
/// section k and the last output of section k - 2.
#[inline(always)]
pub(super) fn all_passes<V: Vector, const SECTIONS: usize, const MEMORY: usize>(
    coefficients: [f32; SECTIONS],
    memory: &mut [V; MEMORY],
    mut chains: [V; 2],
) -> [V; 2] {
    for k in 0..SECTIONS {
        let input = chains[k % 2];
        chains[k % 2] = (input - memory[k + 2]).times_plus(input.with(coefficients[k]), memory[k]);
        memory[k] = input;
    }
    [memory[SECTIONS], memory[SECTIONS + 1]] = chains;
    chains
}

#[inline(always)]
fn halve<S: Span, const SECTIONS: usize, const MEMORY: usize>(
    simd: S,
    coefficients: [f32; SECTIONS],
    state: &mut [Lanes; MEMORY],
    fresh: Mask<S>,
    samples: &mut [Lanes],
) {
    let mut memory = [splat(simd, 0.0); MEMORY];
    for k in 0..MEMORY {
        memory[k] = only(!fresh, state[k].load(simd));
    }
    for index in 0..samples.len() / 2 {
        let pair = [samples[2 * index + 1].load(simd), samples[2 * index].load(simd)];
        let chains = all_passes(coefficients, &mut memory, pair);
        samples[index].store((chains[0] + chains[1]) * 0.5);
    }
    for k in 0..MEMORY {
        state[k] = memory[k].into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gain in dB of a tone on its way down to 44.1 kHz.
    fn gain(width: Width, factor: usize, hertz: f64) -> f64 {
        let (mut decimator, mut power) = (Decimator::default(), 0.0);
        for tick in 0..80 {
            let mut input = [Lanes::ZERO; TICK * MOST_OVERSAMPLING];
            for (index, sample) in input.iter_mut().enumerate() {
                let angle =
                    std::f64::consts::TAU * hertz * (tick * TICK * factor + index) as f64 / (44100 * factor) as f64;
                (sample[0], sample[1]) = (angle.sin() as f32, angle.cos() as f32);
            }
            let mut output = [Lanes::ZERO; TICK];
            vectorized!(width, simd => decimator.process(simd, factor, LaneSet::NONE.mask(simd), &mut input, &mut output));
            power = f64::from(output[0][0].powi(2) + output[0][1].powi(2));
        }
        10.0 * power.log10()
    }

    #[test]
    fn keeps_the_audible_band_and_folds_nothing_into_it() {
        for width in Width::available() {
            for factor in [2, 4, 8] {
                for hertz in (1..=10).map(|step| f64::from(step) * 2000.0) {
                    assert!(gain(width, factor, hertz).abs() < 0.001);
                    let images = (1..=factor / 2).flat_map(|k| [-hertz, hertz].map(|side| 44100.0 * k as f64 + side));
                    for image in images.filter(|&image| image < 22050.0 * factor as f64) {
                        assert!(gain(width, factor, image) < -100.0, "{image} Hz at {factor}x");
                    }
                }
            }
        }
    }
}
