//! A Fourier transform of sixteen signals at once, one in each lane.

use std::f64::consts::TAU;

use crate::dsp::lanes::*;

/// Blocks of up to this many points fit in the level 1 cache, and are finished one at a time.
const CACHED: usize = 256;

/// The real and the imaginary parts of one point of all sixteen signals.
pub type ComplexLanes = [Lanes; 2];
type ComplexFloats<S> = [Floats<S>; 2];

pub struct Fft {
    /// The cosine and sine at even steps round the unit circle, clockwise.
    twiddles: Vec<[f32; 2]>,
}

impl Fft {
    /// `size` is a power of two.
    pub fn new(size: usize) -> Self {
        let angles = (0..size).map(|index| -TAU * index as f64 / size as f64);
        Self { twiddles: angles.map(|angle| [angle.cos() as f32, angle.sin() as f32]).collect() }
    }

    /// Returns the index at which [`Self::transform`] leaves a bin.
    pub fn place(&self, bin: usize) -> usize {
        bin.reverse_bits() >> (usize::BITS - self.twiddles.len().ilog2())
    }

    /// Transforms in place by decimation in frequency, which leaves the bins in bit-reversed order.
    #[inline(never)]
    pub fn transform<S: Simd>(&self, simd: S, points: &mut [ComplexLanes]) {
        outlined!(simd, {
            let mut length = points.len();
            if length.ilog2() % 2 == 1 {
                self.halve(simd, points);
                length /= 2;
            }
            while length > CACHED {
                self.quarter(simd, points, length);
                length /= 4;
            }
            for block in points.chunks_exact_mut(length) {
                let mut length = length;
                while length > 1 {
                    self.quarter(simd, block, length);
                    length /= 4;
                }
            }
        })
    }

    #[inline(always)]
    fn halve<S: Simd>(&self, simd: S, points: &mut [ComplexLanes]) {
        let (first, second) = points.split_at_mut(points.len() / 2);
        for ((a, b), twiddle) in first.iter_mut().zip(second).zip(&self.twiddles) {
            let (sum, difference) = butterfly(load(simd, a), load(simd, b));
            *a = store(sum);
            *b = store(turn(difference, *twiddle));
        }
    }

    /// Does one radix-4 pass, which is two radix-2 passes at once, over each block of `length` points.
    #[inline(always)]
    fn quarter<S: Simd>(&self, simd: S, points: &mut [ComplexLanes], length: usize) {
        let stride = self.twiddles.len() / length;
        for block in points.chunks_exact_mut(length) {
            let (front, back) = block.split_at_mut(length / 2);
            let (first, second) = front.split_at_mut(length / 4);
            let (third, fourth) = back.split_at_mut(length / 4);
            for (index, (((a, b), c), d)) in first.iter_mut().zip(second).zip(third).zip(fourth).enumerate() {
                let (even_sum, even_difference) = butterfly(load(simd, a), load(simd, c));
                let (odd_sum, [real, imaginary]) = butterfly(load(simd, b), load(simd, d));
                let (zeroth, twice) = butterfly(even_sum, odd_sum);
                let (once, thrice) = butterfly(even_difference, [imaginary, -real]);
                let step = index * stride;
                *a = store(zeroth);
                *b = store(turn(twice, self.twiddles[2 * step]));
                *c = store(turn(once, self.twiddles[step]));
                *d = store(turn(thrice, self.twiddles[3 * step]));
            }
        }
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, [real, imaginary]: &ComplexLanes) -> ComplexFloats<S> {
    [real.load(simd), imaginary.load(simd)]
}

#[inline(always)]
fn store<S: Simd>([real, imaginary]: ComplexFloats<S>) -> ComplexLanes {
    [real.into(), imaginary.into()]
}

#[inline(always)]
fn butterfly<S: Simd>(a: ComplexFloats<S>, b: ComplexFloats<S>) -> (ComplexFloats<S>, ComplexFloats<S>) {
    ([a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]])
}

#[inline(always)]
fn turn<S: Simd>([real, imaginary]: ComplexFloats<S>, [cosine, sine]: [f32; 2]) -> ComplexFloats<S> {
    [real.mul_sub(cosine, imaginary * sine), real.mul_add(sine, imaginary * cosine)]
}

#[test]
fn every_width_matches_the_plain_sum() {
    use realfft::num_complex::Complex64;
    let mut random = fastrand::Rng::with_seed(1);
    for size in [1024, 2048] {
        let fft = Fft::new(size);
        let mut noise = || Lanes(std::array::from_fn(|_| random.f32() - 0.5));
        let input: Vec<ComplexLanes> = (0..size).map(|_| [noise(), noise()]).collect();
        let lane = |point: &ComplexLanes| Complex64::new(point[0][5].into(), point[1][5].into());
        for width in Width::available() {
            let mut points = input.clone();
            vectorized!(width, simd => fft.transform(simd, &mut points));
            for bin in (0..size).step_by(37) {
                let turned = |at: usize| lane(&input[at]) * Complex64::cis(-TAU * (bin * at) as f64 / size as f64);
                let expected: Complex64 = (0..size).map(turned).sum();
                assert!((lane(&points[fft.place(bin)]) - expected).norm() < 1e-4, "{size} {bin} {}", width.name());
            }
        }
    }
}
