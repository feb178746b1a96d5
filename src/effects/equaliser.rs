//! A three-band equaliser: a low shelf, a peak and a high shelf, with the responses of the Audio EQ Cookbook.

use std::f32::consts::{PI, SQRT_2};

use super::insert::Insert;
use super::{EffectContext, gain_of, ring_time};
use crate::dsp::arithmetic::Vector;
use crate::dsp::filter::{Coefficients, FilterShape};
use crate::dsp::frames::{FrameFilter, Frames, Quad};
use crate::dsp::lanes::*;
use crate::params::{Values, params};

const SHAPES: [FilterShape; 3] = [FilterShape::LowShelf, FilterShape::Peak, FilterShape::HighShelf];
/// A band's frequency is held below this fraction of the sample rate.
const HIGHEST: f32 = 0.49;

#[derive(Default)]
pub struct Equaliser {
    filters: [FrameFilter; 3],
    /// Which bands had a gain in the last tick.
    was_on: [bool; 3],
}

fn damping(values: &Values, band: usize) -> f32 {
    if band == 1 { 1.0 / values[params().eq.q] } else { SQRT_2 }
}

/// Returns the coefficients of one band at a gain in decibels. `kind` only gives the type of vector to use.
#[inline(always)]
pub fn coefficients<V: Vector>(kind: V, values: &Values, rate: f32, band: usize, gain: f32) -> Coefficients<V> {
    let warp = (PI * (values[params().eq.bands[band].frequency] / rate).min(HIGHEST)).tan();
    let [warp, damping, a] = [warp, damping(values, band), gain_of(gain / 2.0)];
    Coefficients::of(SHAPES[band], kind.with(warp), kind.with(damping), kind.with(a))
}

impl Insert for Equaliser {
    const KEEPS_SOUND: bool = true;

    fn layout(context: &EffectContext) -> Option<usize> {
        params().eq.bands.iter().any(|band| context.is_on(band.gain, 0.0)).then_some(0)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, context: &EffectContext, _: usize, is_fresh: bool, frames: &mut Frames) {
        for (band, ids) in params().eq.bands.iter().enumerate() {
            let is_on = context.is_on(ids.gain, 0.0);
            let was_on = std::mem::replace(&mut self.was_on[band], is_on) && !is_fresh;
            if is_on || was_on {
                // A band that is switched on while there is sound starts flat, so that it does not click.
                let gain = if was_on || is_fresh { context.values[ids.gain] } else { 0.0 };
                let target = coefficients(Quad::splat(simd, 0.0), context.values, context.rate, band, gain);
                self.filters[band].process(&target, !was_on, frames);
            }
        }
    }

    fn tail(context: &EffectContext) -> f32 {
        let values = context.values;
        let bands = params().eq.bands.iter().enumerate().filter(|(_, ids)| context.is_on(ids.gain, 0.0));
        let tails = bands.map(|(band, ids)| {
            // At its extremes, the gain narrows a band by a factor of four, or widens it by as much, which slows its
            // lower pole.
            let damping = damping(values, band);
            let slowest = (damping / 8.0).min(0.25 / damping);
            let hertz = values[ids.frequency].min(HIGHEST * context.rate);
            // Near half the rate, a band rings as long as its mirror image near zero.
            ring_time(2.0 * PI * hertz.min(0.5 * context.rate - hertz) * slowest)
        });
        tails.fold(0.0, f32::max)
    }
}
