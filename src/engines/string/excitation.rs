//! The string's excitation: one period of a shape, fed into the loop sample by sample.
//!
//! Shapes are functions of the position within the period, not of the sample's index, so they are the same at every
//! rate.

use std::f32::consts::{FRAC_PI_4, LOG2_E, TAU};

use crate::dsp::lanes::*;
use crate::dsp::math::{exp2, lerp, one_minus_exp2, only, sin_pi, to_ints, unit};
use crate::dsp::random;
use crate::engines::Tick;
use crate::params::engines::Excitation;

/// The noise burst has this many random values a second.
const NOISE_RATE: f32 = 24_000.0;
/// After this many periods the brightness filter has rung out.
const OVER: f32 = 4.0;
/// Below this pick position the pick's comb filter is faded out, since at 0 it would cancel everything.
const NEAREST_PICK: f32 = 0.02;

#[derive(Default)]
pub struct Exciter {
    /// Periods since the note began.
    position: Lanes,
    dulled: [Lanes; 2],
    /// How many random values make up the noise burst.
    cells: Lanes,
    /// The amplitudes of a constant, a cosine and a sine. Adding them to the burst removes its DC and gives every note
    /// the same fundamental.
    correction: [Lanes; 3],
}

impl Exciter {
    #[inline(never)]
    pub fn render<S: Span>(&mut self, tick: &Tick, hertz: Floats<S>, loop_gain: Floats<S>, out: &mut [Lanes]) {
        outlined!(hertz.simd, {
            let simd = hertz.simd;
            let ids = &tick.engines.string;
            let fresh = tick.fresh(hertz.simd);
            let (kind, advance) = (tick.choice(ids.excitation), hertz / tick.rate);
            let mut position = fresh.select(-tick.notes.onset.load(simd) * advance, self.position.load(simd));
            if kind != Excitation::Breath && !tick.any(position.simd_lt(OVER)) {
                silence(simd, out);
                return;
            }
            for lane in tick.notes.fresh {
                self.cells[lane] = (NOISE_RATE / hertz[lane]).round().clamp(4.0, 1024.0);
                self.correct_burst(simd.whole(), lane, tick.notes.seed[lane]);
            }

            let velocity_gain = lerp(splat(simd, 1.0), tick.notes.velocity.load(simd), tick.get(simd, ids.velocity));
            let reach =
                exp2(tick.get(simd, ids.brightness) * velocity_gain * 8.0).min(splat(simd, 20_000.0) / hertz).max(1.0);
            let lowpass_coefficient = one_minus_exp2(reach * advance * (-TAU * LOG2_E));
            let width = (splat(simd, 2.0) / reach).max(hertz / 6000.0).max(0.04).min(0.5);
            let pick = tick.get(simd, ids.pick);
            let comb = unit(pick / NEAREST_PICK);
            let gain = self.gain(kind, reach, width, pick, comb);
            let breath =
                only(tick.notes.held.mask(simd), (-loop_gain * loop_gain + 1.0) * (tick.rate / NOISE_RATE)).sqrt();

            let (seed, picked) = (tick.notes.seed.load(simd), tick.any(comb.simd_gt(0.0)));
            let [mut once, mut twice] =
                [only(!fresh, self.dulled[0].load(simd)), only(!fresh, self.dulled[1].load(simd))];
            for (index, sample) in out.iter_mut().enumerate() {
                let raw = if kind == Excitation::Breath {
                    random::uniform(seed, (tick.clock as i32).wrapping_add(index as i32)) * breath
                } else {
                    let mut wave = self.shape(kind, seed, width, unit(position));
                    if picked {
                        // The wave's reflection from the near end cancels the partials that have a node at the pick.
                        wave -= self.shape(kind, seed, width, (unit(position) - pick + 1.0).fract()) * comb;
                    }
                    only(position.simd_lt(1.0), wave)
                };
                once = lerp(once, only(position.simd_gt(advance * -0.5), raw * gain), lowpass_coefficient);
                twice = lerp(twice, once, lowpass_coefficient);
                sample.store(twice);
                position += advance;
            }
            // Breath stays at the end of the burst, so that the filter rings out if another excitation is chosen.
            let last_position = if kind == Excitation::Breath { 1.0 } else { OVER };
            (self.position, self.dulled) = (position.min(last_position).into(), [once.into(), twice.into()]);
        })
    }

    #[inline(always)]
    fn shape<S: Span>(&self, kind: Excitation, seed: Ints<S>, width: Floats<S>, position: Floats<S>) -> Floats<S> {
        let simd = position.simd;
        match kind {
            Excitation::Pluck => position.mul_add(-2.0, 1.0),
            Excitation::Hammer => {
                let arch = sin_pi((position / width).min(1.0));
                arch.mul_sub(arch, width * 0.5)
            }
            Excitation::Noise | Excitation::Breath => {
                let cells = self.cells.load(simd);
                let (cell, along) = ((position * cells).floor(), (position * cells).fract());
                let next = only((cell + 1.0).simd_lt(cells), cell + 1.0);
                let noise = lerp(random::uniform(seed, to_ints(cell)), random::uniform(seed, to_ints(next)), along);
                let fundamental = sin_pi(position.mul_add(2.0, 0.5)) * self.correction[1].load(simd)
                    + sin_pi(position * 2.0) * self.correction[2].load(simd);
                noise + self.correction[0].load(simd) + fundamental
            }
        }
    }

    /// Returns the gain that gives each shape about a sine's power after the comb and the low-pass. `reach` is the
    /// low-pass's cutoff, in harmonics.
    #[inline(always)]
    fn gain<S: Span>(
        &self,
        kind: Excitation,
        reach: Floats<S>,
        width: Floats<S>,
        pick: Floats<S>,
        comb: Floats<S>,
    ) -> Floats<S> {
        let one = splat(reach.simd, 1.0);
        let dulled_fundamental = one / (reach * reach) + 1.0;
        match kind {
            Excitation::Pluck => {
                dulled_fundamental * 1.2 / lerp(one, (pick * (-pick + 1.0) * 12.0).max(0.5), comb).sqrt()
            }
            Excitation::Hammer => {
                dulled_fundamental * 0.6 / (width * width.mul_add(-0.25, 0.375) * (comb + 1.0)).sqrt()
            }
            Excitation::Noise | Excitation::Breath => {
                // Each harmonic has a power of 2 / (3 cells); the fundamental counts for more than one.
                let cells = self.cells.load(reach.simd);
                let passed = one / (one / reach.mul_sub(FRAC_PI_4, 0.25) + splat(reach.simd, 3.0) / cells.max(1.0));
                let combed = if kind == Excitation::Noise { comb + 1.0 } else { one };
                (cells * 0.75 / (passed * combed)).sqrt()
            }
        }
    }

    /// Computes the correction for a new note's noise burst. Without it, one note in a hundred would have almost no
    /// fundamental, and most would thump.
    #[inline(always)]
    fn correct_burst<S: Simd>(&mut self, simd: S, lane: usize, seed: i32) {
        let cells = self.cells[lane];
        let [mut mean, mut cosine, mut sine] = [splat(simd, 0.0); 3];
        for first in (0..cells as usize).step_by(LANES) {
            let cell = Lanes::COUNTING.load(simd) + first as f32;
            let value = only(cell.simd_lt(cells), random::uniform(Ints::splat(simd, seed), to_ints(cell))) / cells;
            mean += value;
            cosine += value * sin_pi(cell.mul_add(2.0 / cells, 0.5));
            sine += value * sin_pi(cell * (2.0 / cells));
        }
        self.correction[0][lane] = -mean.reduce_sum();
        self.correction[1][lane] = -2.0 * cosine.reduce_sum();
        self.correction[2][lane] = -2.0 * sine.reduce_sum() + (3.0 / cells).sqrt();
    }
}

/// One period of the first lane's excitation, as it enters the string.
pub fn pluck_shape(tick: &Tick) -> Vec<f32> {
    let (mut exciter, mut block, mut shape) = (Exciter::default(), SILENT_BLOCK, Vec::new());
    let (period, later) =
        ((tick.rate / tick.frequency[0]) as usize, crate::engines::Notes { fresh: LaneSet::NONE, ..*tick.notes });
    while shape.len() < period {
        let tick = if shape.is_empty() { *tick } else { Tick { notes: &later, clock: shape.len() as u64, ..*tick } };
        vectorized!(tick.width, simd => exciter.render(&tick, tick.frequency.load(simd), splat(simd, 0.0), &mut block));
        shape.extend(block.iter().map(|sample| sample[0]));
    }
    shape.truncate(period);
    shape
}
