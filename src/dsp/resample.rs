//! Changes the sample rate of an impulse response.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

/// The length of the interpolation filter at the lower of the two rates. It passes 97% of that band.
const TAPS: usize = 512;

/// Keeps a response's timing and its gain at every frequency that both rates carry.
pub struct ResponseResampler {
    resampler: Fft<f32>,
    from: usize,
    to: usize,
}

impl ResponseResampler {
    pub fn new(from: u32, to: u32) -> Self {
        let (from, to) = (from.max(1) as usize, to.max(1) as usize);
        // The chunk holds an even number of the two rates' common periods, so that the filter's delay is a whole number
        // of samples at both rates.
        let chunk = (TAPS * from.div_ceil(to)).next_multiple_of(2 * from / greatest_common_divisor(from, to));
        let resampler = Fft::new_custom(from, to, chunk, 1, 1, WindowFunction::BlackmanHarris2, FixedSync::Both);
        Self { resampler: resampler.expect("the rates and the chunk are not zero"), from, to }
    }

    pub fn resample(&mut self, response: &[f32]) -> Vec<f32> {
        self.resampler.reset();
        let (takes, gives) = (self.resampler.input_frames_next(), self.resampler.output_frames_next());
        let delay = self.resampler.output_delay();
        let frames = (response.len() * self.to).div_ceil(self.from) + TAPS / 2 * self.to.div_ceil(self.from);
        let mut output = vec![0.0; (delay + frames).next_multiple_of(gives)];
        let (mut chunks, mut chunk) = (response.chunks(takes), vec![0.0; takes]);
        let gain = self.from as f32 / self.to as f32;
        for output in output.chunks_mut(gives) {
            chunk.fill(0.0);
            chunk.iter_mut().zip(chunks.next().unwrap_or_default()).for_each(|(to, from)| *to = from * gain);
            let input = InterleavedSlice::new(&chunk[..], 1, takes).expect("one channel of that length");
            let mut output = InterleavedSlice::new_mut(output, 1, gives).expect("one channel of that length");
            self.resampler.process_into_buffer(&input, &mut output, None).expect("the sizes are the resampler's own");
        }
        fold_start(&mut output, delay);
        output.truncate(frames);
        output
    }
}

/// Makes a response start at sample `zero`, by mirroring the ringing before it onto what follows. Cutting that off
/// would take much of the gain from a response that begins with a spike, and keeping it would be a delay.
pub fn fold_start(response: &mut Vec<f32>, zero: usize) {
    let (before, after) = response.split_at_mut(zero);
    after.iter_mut().skip(1).zip(before.iter().rev()).for_each(|(after, before)| *after += before);
    response.drain(..zero);
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
pub mod tests {
    use realfft::num_complex::Complex64;

    use super::*;

    /// A response's complex gain at one frequency.
    pub fn gain_at(response: &[f32], hertz: f64, rate: u32) -> Complex64 {
        let turn = -std::f64::consts::TAU * hertz / f64::from(rate);
        response.iter().zip(0..).map(|(&x, n)| Complex64::from_polar(x.into(), turn * f64::from(n))).sum()
    }

    #[test]
    fn gain_and_phase_survive() {
        let mut random = fastrand::Rng::with_seed(1);
        for (from, to) in [(44_100, 48_000), (44_100, 96_000), (192_000, 44_100), (8000, 384_000), (22_254, 48_000)] {
            let lead = from as usize / 20;
            let response: Vec<_> = (0..lead + 500).map(|n| if n < lead { 0.0 } else { random.f32() - 0.5 }).collect();
            let resampled = ResponseResampler::new(from, to).resample(&response);
            for fraction in [0.001, 0.1, 0.3, 0.45] {
                let hertz = fraction * f64::from(from.min(to));
                let error = (gain_at(&resampled, hertz, to) - gain_at(&response, hertz, from)).norm();
                assert!(error < 0.02, "{from} to {to} at {hertz}: {error}");
            }
        }
    }

    #[test]
    fn a_spike_at_the_start_keeps_its_level() {
        let resampled = ResponseResampler::new(44_100, 96_000).resample(&[1.0]);
        for hertz in [50.0, 1000.0, 5000.0] {
            assert!((gain_at(&resampled, hertz, 96_000).norm() - 1.0).abs() < 0.015);
        }
    }
}
