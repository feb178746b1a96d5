//! Reads a recording between its samples and at up to twice its speed, without aliasing.
//!
//! The kernel is a Kaiser-windowed sinc, 80 dB down in its stop band. There is a kernel for each semitone of speed.
//! Each is flat to 0.41 of the output's rate, and its stop band begins at 0.545.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::TICK;
use super::dot::dot;
use super::lanes::*;

/// Positions in a recording are fixed-point numbers, in which this is one sample.
pub const ONE: i64 = 1 << 32;
/// How many samples a kernel reaches to each side, at most.
pub const REACH: usize = 48;

const KAISER: f64 = 8.0;
/// Each kernel is tabulated at 2^`PHASE_BITS` positions between two samples, and interpolated between those.
const PHASE_BITS: u32 = 7;
/// The cutoff, as a fraction of the output's rate, when a recording is read faster than its own speed.
const CUTOFF: f64 = 0.49;

pub struct Kernel {
    /// The length of each row, in vectors of sixteen taps.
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

/// Returns a low-pass's impulse response `x` samples from its centre. `cutoff` is in cycles per sample.
fn windowed_sinc(x: f64, cutoff: f64, reach: f64) -> f32 {
    let turns = 2.0 * cutoff * x;
    let sinc = match turns {
        0.0 => 1.0,
        // The zeros are exact, so that a recording at its own speed comes through untouched.
        _ if turns.fract() == 0.0 => 0.0,
        _ => (PI * turns).sin() / (PI * turns),
    };
    let window = bessel_i0(KAISER * (1.0 - (x / reach).powi(2)).max(0.0).sqrt()) / bessel_i0(KAISER);
    (2.0 * cutoff * sinc * window) as f32
}

impl Kernel {
    /// Computes all the kernels. Call this before the audio thread first needs one.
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

    /// Returns the kernel for a speed of `step` recorded samples per output sample.
    pub fn for_step(step: f32) -> &'static Self {
        &KERNELS[((12.0 * step.max(1.0).log2() + 0.999) as usize).min(12)]
    }

    /// Reads one or two channels at these positions. A position outside the recording gives silence, and so does an
    /// empty second channel.
    pub fn read(&self, width: Width, channels: [&[f32]; 2], positions: &[i64; TICK]) -> [[f32; TICK]; 2] {
        vectorized!(width, simd => match channels {
            [only, []] => [self.read_channels(simd, [only], positions)[0], [0.0; TICK]],
            both => self.read_channels(simd, both, positions),
        })
    }

    #[inline(always)]
    fn read_channels<S: Simd, const N: usize>(
        &self,
        simd: S,
        channels: [&[f32]; N],
        positions: &[i64; TICK],
    ) -> [[f32; TICK]; N] {
        let mut sound = [[0.0; TICK]; N];
        for (index, positions) in positions.as_chunks::<4>().0.iter().enumerate() {
            let mut products = [[splat(simd, 0.0); 4]; N];
            for (at, &position) in positions.iter().enumerate() {
                for (products, product) in products.iter_mut().zip(self.weigh(simd, channels, position)) {
                    products[at] = product;
                }
            }
            for (sound, products) in sound.iter_mut().zip(products) {
                sound.as_chunks_mut().0[index] = sum_four(products).to_array();
            }
        }
        sound
    }

    /// Multiplies the samples around a position by the kernel. The sum of each returned vector's lanes is that
    /// channel's output.
    #[inline(always)]
    fn weigh<S: Simd, const N: usize>(&self, simd: S, channels: [&[f32]; N], position: i64) -> [Floats<S>; N] {
        let taps = self.length * LANES;
        let mut sums = [splat(simd, 0.0); N];
        let first = (position >> 32) + 1 - taps as i64 / 2;
        if first < 0 || first as usize + taps > channels[0].len() {
            return sums;
        }
        let fraction = position as u32;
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

/// Halves the rate: filters out what would alias, and keeps every second sample, starting with the first.
pub fn halve(samples: &[f32]) -> Vec<f32> {
    let kernel = &*HALF_BAND;
    let filtered = |at: usize| dot(&kernel[REACH.saturating_sub(at)..], &samples[at.saturating_sub(REACH)..]);
    (0..samples.len()).step_by(2).map(filtered).collect()
}

/// Halves the rate without allocating, and drops [`REACH`] samples at each end. The result is written to the front of
/// `samples`, and its length is returned.
pub fn halve_in_place(samples: &mut [f32]) -> usize {
    let kernel = &*HALF_BAND;
    let length = samples.len().saturating_sub(2 * REACH) / 2;
    for index in 0..length {
        samples[index] = dot(kernel, &samples[2 * index..]);
    }
    length
}
