//! The sine map itself, and the level of the tone that it makes.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2};

use crate::dsp::lanes::*;
use crate::dsp::math::{sin_pi, unit};
use crate::dsp::ramp::Line;
use crate::engines::Tick;
use crate::params::engines::Orbit;

/// The level is measured at this many points of the orbit.
const PROBES: usize = 64;
/// An orbit that never closes covers all combinations of x and r. It is measured as a closed orbit with this ratio,
/// which spreads the probes over them.
const FILLING_RATIO: f32 = 19.0;
const MOST_GAIN: f32 = 16.0;
const MOST_PEAK: f32 = 2.5;

/// Replaces each of `xs` with its iterate, and overwrites `rs` and `blend`. A count between two whole numbers blends
/// their iterates.
///
/// The samples are the inner loop: they are independent, where one sample's iterations must wait on each other.
#[inline(never)]
pub fn iterate<S: Span>(tick: &Tick, count: Line<S>, xs: &mut [Lanes], rs: &mut [Lanes], blend: &mut [Lanes]) {
    outlined!(count.value.simd, {
        let simd = count.value.simd;
        let end = count.slope.mul_add(xs.len() as f32, count.value);
        let most = tick.greatest(count.value.max(end)).ceil().min(32.0) as usize;
        let fewest = (32.0 - tick.greatest(-count.value.min(end) + 32.0)).floor().max(1.0) as usize;
        for r in &mut *rs {
            r.store(r.load(simd) * FRAC_1_PI);
        }
        for _ in 0..fewest {
            for (x, r) in xs.iter_mut().zip(&*rs) {
                x.store(sin_pi(x.load(simd) * r.load(simd)));
            }
        }
        if most <= fewest {
            return;
        }
        copy(simd, xs, blend);
        for done in fewest..most {
            let mut count = count;
            for ((shown, x), r) in xs.iter_mut().zip(blend.iter_mut()).zip(&*rs) {
                let next = sin_pi(x.load(simd) * r.load(simd));
                shown.store((next - x.load(simd)).mul_add(unit(count.step() - done as f32), shown.load(simd)));
                x.store(next);
            }
        }
    })
}

/// The offset and gain that centre the tone and give it a sine's power. They are needed because below r = pi the map
/// keeps its sign and may barely move.
#[derive(Default)]
pub struct LevelCorrection {
    pub mean: Lanes,
    pub gain: Lanes,
}

impl LevelCorrection {
    #[inline(always)]
    pub fn measure<S: Span>(simd: S, tick: &Tick, xs: &mut [Lanes], rs: &mut [Lanes], spare: &mut [Lanes]) -> Self {
        let ids = &tick.engines.iteration;
        let (xs, rs, mut ratio) = (&mut xs[..PROBES], &mut rs[..PROBES], splat(simd, FILLING_RATIO));
        if tick.choice(ids.orbit) != Orbit::Random {
            ratio = tick.get(simd, ids.ratio).fract().simd_eq(0.0).select(tick.get(simd, ids.ratio), ratio);
        }
        let (x, x_depth, r) = (tick.get(simd, ids.x), tick.get(simd, ids.x_depth), tick.get(simd, ids.r));
        let (r_depth, lead) = (tick.get(simd, ids.r_depth), tick.get(simd, ids.phase) / 180.0);
        for index in 0..PROBES {
            let angle = splat(simd, 2.0 * index as f32 / PROBES as f32);
            xs[index] = sin_pi(angle).mul_add(x_depth, x).into();
            rs[index] = sin_pi(angle.mul_add(ratio, lead)).mul_add(r_depth, r).into();
        }
        iterate(tick, Line { value: tick.get(simd, ids.count), slope: splat(simd, 0.0) }, xs, rs, &mut spare[..PROBES]);

        let [mut mean, mut power, mut peak] = [splat(simd, 0.0); 3];
        for x in xs.iter() {
            mean = x.load(simd).mul_add(1.0 / PROBES as f32, mean);
        }
        for x in xs.iter() {
            let swing = x.load(simd) - mean;
            (power, peak) = ((swing * swing).mul_add(1.0 / PROBES as f32, power), peak.max(swing.abs()));
        }
        let size = (power.sqrt() / FRAC_1_SQRT_2).max(peak / MOST_PEAK).max(1.0 / MOST_GAIN);
        Self { mean: mean.into(), gain: (splat(simd, 1.0) / size).into() }
    }
}

/// The `count`th iterate from each `[x, r]`.
pub fn iterates(tick: &Tick, count: f32, points: &[[f32; 2]]) -> Vec<f32> {
    let pack = |axis: usize| -> Vec<Lanes> {
        let lanes =
            |chunk: &[[f32; 2]]| Lanes(std::array::from_fn(|lane| chunk.get(lane).map_or(0.0, |point| point[axis])));
        points.chunks(LANES).map(lanes).collect()
    };
    let [mut xs, mut rs, mut spare] = [0, 1, 0].map(pack);
    vectorized!(tick.width, simd => {
        iterate(tick, Line { value: splat(simd, count), slope: splat(simd, 0.0) }, &mut xs, &mut rs, &mut spare);
    });
    xs.iter().flat_map(|lanes| lanes.0).take(points.len()).collect()
}
