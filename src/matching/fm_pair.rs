//! Tells whether a spectrum is that of one FM carrier and one modulator, and finds their frequencies and the index.
//!
//! Such a sound may have no period, or one far longer than its note's, and its carrier may be silent. So its pitch has
//! to be found this way.

use std::f32::consts::PI;

use super::spectrum::SpectralPeak;

/// This many sidebands are modelled on each side of the carrier.
const SIDEBANDS: usize = 14;
const INDEX_STEP: f32 = 0.05;
const INDICES: usize = 200;
/// The carrier and the modulator are looked for among the sums and differences of this many peaks.
const STRONGEST: usize = 4;
/// The pair may leave this fraction of the power unexplained.
const MOST_LEFT: f32 = 0.01;
/// A peak counts from this fraction of the strongest one's power. `LEAST_PEAKS` are needed, since any two would fit a
/// pair.
const CLEAR: f32 = 1e-3;
const LEAST_PEAKS: usize = 4;
/// A sideband may miss its peak by the first number in hertz, plus the second as a fraction of the frequency.
const SLACK: [f32; 2] = [1.0, 0.002];
const LOWEST_HERTZ: f32 = 24.0;

#[derive(Clone, Copy, Debug)]
pub struct FmPair {
    /// The carrier's frequency in hertz. The modulator's is in hertz too.
    pub carrier: f32,
    pub modulator: f32,
    pub index: f32,
}

pub fn find(peaks: &[SpectralPeak]) -> Option<FmPair> {
    if peaks.get(LEAST_PEAKS - 1)?.power < CLEAR * peaks[0].power {
        return None;
    }
    let strongest = &peaks[..STRONGEST];
    let spacings = strongest.iter().flat_map(|a| strongest.iter().flat_map(|b| [a.hertz + b.hertz, a.hertz - b.hertz]));
    let modulators = spacings.flat_map(|hertz| [hertz, hertz / 2.0]).filter(|hertz| *hertz > LOWEST_HERTZ);
    // The strongest peak is one of the sidebands, which may have been reflected about 0 Hz.
    let carriers = |modulator: f32| (-8..=8).map(move |k| (peaks[0].hertz + k as f32 * modulator).abs());
    let pairs = modulators.flat_map(|modulator| carriers(modulator).map(move |carrier| (carrier, modulator)));
    let table: Vec<_> = (1..=INDICES).map(|step| bessel(step as f32 * INDEX_STEP)).collect();
    let fits = pairs.filter(|(carrier, _)| *carrier > LOWEST_HERTZ).map(|(c, m)| fit(peaks, c, m, &table));
    fits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(left, _)| *left < MOST_LEFT).map(|(_, pair)| pair)
}

/// Finds the best index for these frequencies, solving for the level by least squares. Returns the fraction of the
/// power that is left unexplained, and the pair.
fn fit(peaks: &[SpectralPeak], carrier: f32, modulator: f32, table: &[[f32; SIDEBANDS + 1]]) -> (f32, FmPair) {
    let place = |k: i32| {
        let hertz = carrier + k as f32 * modulator;
        let is_near = |peak: &SpectralPeak| (peak.hertz - hertz.abs()).abs() < SLACK[0] + SLACK[1] * peak.hertz;
        // Odd lower sidebands are inverted, and so is whatever is reflected about 0 Hz.
        let sign = if (k < 0 && k % 2 != 0) == (hertz < 0.0) { 1.0 } else { -1.0 };
        (k.unsigned_abs() as usize, sign, peaks.iter().position(is_near))
    };
    let places: Vec<_> = (-(SIDEBANDS as i32)..=SIDEBANDS as i32).map(place).collect();
    let amplitudes: Vec<_> = peaks.iter().map(|peak| peak.power.sqrt()).collect();
    let total: f32 = peaks.iter().map(|peak| peak.power).sum();
    let mut sums = vec![0.0; peaks.len()];
    let left = |orders: &[f32; SIDEBANDS + 1]| {
        sums.fill(0.0);
        let mut power = 0.0;
        for &(order, sign, peak) in &places {
            match peak {
                Some(peak) => sums[peak] += sign * orders[order],
                None => power += orders[order] * orders[order],
            }
        }
        power += sums.iter().map(|sum| sum * sum).sum::<f32>();
        let overlap: f32 = sums.iter().zip(&amplitudes).map(|(sum, amplitude)| sum.abs() * amplitude).sum();
        1.0 - overlap * overlap / (power * total).max(f32::MIN_POSITIVE)
    };
    let (step, left) = table.iter().map(left).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0));
    (left, FmPair { carrier, modulator, index: (step + 1) as f32 * INDEX_STEP })
}

/// Returns the Bessel functions J0(x), J1(x) and so on, by Bessel's integral.
fn bessel(x: f32) -> [f32; SIDEBANDS + 1] {
    const STEPS: usize = 32;
    let angles = (0..STEPS).map(|step| PI * (step as f32 + 0.5) / STEPS as f32);
    std::array::from_fn(|order| {
        angles.clone().map(|a| (order as f32 * a - x * a.sin()).cos()).sum::<f32>() / STEPS as f32
    })
}
