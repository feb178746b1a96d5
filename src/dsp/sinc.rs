//! Reads a recording between its samples and at up to twice its speed, without aliasing.
//!
//! The kernel is a sinc under a Kaiser window, 80 dB down in its stop band. There is one for each semitone of speed,
//! which is flat to 0.41 of the output's rate and lets nothing through from 0.545.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::TICK;
use super::dot::dot;
use super::lanes::*;

/// A place in a recording: a sample's number times this.
pub const ONE: i64 = 1 << 32;
/// How many samples a kernel reaches to each side, at most.
pub const REACH: usize = 48;

const KAISER: f64 = 8.0;
/// Kernels are tabled at 2 to this power of fractions of a sample, and interpolated in between.
const PHASE_BITS: u32 = 7;
/// The cutoff above the recording's own speed, as a share of the output's rate.
const CUTOFF: f64 = 0.49;

pub struct Kernel {
    /// Of each row, in vectors.
    length: usize,
    rows: Box<[Lanes]>,
}

static KERNELS: LazyLock<[Kernel; 13]> = LazyLock::new(|| std::array::from_fn(Kernel::for_semitones));

/// The low-pass that goes before a halving of the rate.
static HALF_BAND: LazyLock<[f32; 2 * REACH]> =
    LazyLock::new(|| std::array::from_fn(|tap| windowed_sinc(tap as f64 - REACH as f64, 0.25, REACH as f64)));

fn bessel_i0(x: f64) -> f64 {
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * x * x / f64::from(4 * k * k))
}

/// A low-pass at `cutoff` cycles a sample, `x` samples from its centre.
fn windowed_sinc(x: f64, cutoff: f64, reach: f64) -> f32 {
    let turns = 2.0 * cutoff * x;
    let sinc = match turns {
        0.0 => 1.0,
        // Exactly, so that a recording at its own speed comes through untouched.
        _ if turns.fract() == 0.0 => 0.0,
        _ => (PI * turns).sin() / (PI * turns),
    };
    let window = bessel_i0(KAISER * (1.0 - (x / reach).powi(2)).max(0.0).sqrt()) / bessel_i0(KAISER);
    (2.0 * cutoff * sinc * window) as f32
}

impl Kernel {
    /// Computes them all, which the audio thread must not be the first to ask for.
    pub fn prepare() {
        LazyLock::force(&KERNELS);
        LazyLock::force(&HALF_BAND);
    }

    fn for_semitones(semitones: usize) -> Self {
        let speed = (semitones as f64 / 12.0).exp2();
        let cutoff = if semitones == 0 { 0.5 } else { CUTOFF / speed };
        let length = (REACH as f64 * speed / LANES as f64).ceil() as usize;
        let reach = (length * LANES / 2) as f64;
        let vector = |phase: u32, index: usize| {
            let first = (index * LANES + 1) as f64 - reach - f64::from(phase) / f64::from(1 << PHASE_BITS);
            Lanes(std::array::from_fn(|lane| windowed_sinc(first + lane as f64, cutoff, reach)))
        };
        let rows = (0..=1 << PHASE_BITS).flat_map(|phase| (0..length).map(move |index| vector(phase, index)));
        Self { length, rows: rows.collect() }
    }

    /// For this many of the recording's samples to one of the output's.
    pub fn for_step(step: f32) -> &'static Self {
        &KERNELS[((12.0 * step.max(1.0).log2() + 0.999) as usize).min(12)]
    }

    /// One or two channels at these places. What lies outside them is silence, and so is a missing channel.
    pub fn read(&self, width: Width, channels: [&[f32]; 2], places: &[i64; TICK]) -> [[f32; TICK]; 2] {
        vectorized!(width, simd => match channels {
            [only, []] => [self.read_channels(simd, [only], places)[0], [0.0; TICK]],
            both => self.read_channels(simd, both, places),
        })
    }

    #[inline(always)]
    fn read_channels<S: Simd, const N: usize>(
        &self,
        simd: S,
        channels: [&[f32]; N],
        places: &[i64; TICK],
    ) -> [[f32; TICK]; N] {
        let mut sound = [[0.0; TICK]; N];
        for (index, places) in places.as_chunks::<4>().0.iter().enumerate() {
            let mut products = [[splat(simd, 0.0); 4]; N];
            for (at, &place) in places.iter().enumerate() {
                for (products, product) in products.iter_mut().zip(self.weigh(simd, channels, place)) {
                    products[at] = product;
                }
            }
            for (sound, products) in sound.iter_mut().zip(products) {
                sound.as_chunks_mut().0[index] = sum_four(products).to_array();
            }
        }
        sound
    }

    /// For each channel, lanes whose sum is its sample at this place.
    #[inline(always)]
    fn weigh<S: Simd, const N: usize>(&self, simd: S, channels: [&[f32]; N], place: i64) -> [Floats<S>; N] {
        let taps = self.length * LANES;
        let mut sums = [splat(simd, 0.0); N];
        let first = (place >> 32) + 1 - taps as i64 / 2;
        if first < 0 || first as usize + taps > channels[0].len() {
            return sums;
        }
        let fraction = place as u32;
        let rows = &self.rows[(fraction >> (32 - PHASE_BITS)) as usize * self.length..][..2 * self.length];
        let (early, late) = rows.split_at(self.length);
        let between = splat(simd, (fraction << PHASE_BITS >> 8) as i32 as f32 / (1 << 24) as f32);
        let windows = channels.map(|channel| channel[first as usize..][..taps].as_chunks::<LANES>().0);
        for (part, (early, late)) in early.iter().zip(late).enumerate() {
            let weights = (late.load(simd) - early.load(simd)).mul_add(between, early.load(simd));
            for channel in 0..N {
                sums[channel] = Floats::load_array(simd, &windows[channel][part]).mul_add(weights, sums[channel]);
            }
        }
        sums
    }
}

/// Every second sample, from the first, without what would alias.
pub fn halve(samples: &[f32]) -> Vec<f32> {
    let kernel = &*HALF_BAND;
    let filtered = |at: usize| dot(&kernel[REACH.saturating_sub(at)..], &samples[at.saturating_sub(REACH)..]);
    (0..samples.len()).step_by(2).map(filtered).collect()
}

/// The same without allocating, for all but the [`REACH`] samples at each end. The result takes the front of `samples`,
/// and its length is returned.
pub fn halve_in_place(samples: &mut [f32]) -> usize {
    let kernel = &*HALF_BAND;
    let length = samples.len().saturating_sub(2 * REACH) / 2;
    for index in 0..length {
        samples[index] = dot(kernel, &samples[2 * index..]);
    }
    length
}
