//! Tells whether a spectrum is that of one FM carrier and one modulator, and of which.
//!
//! Such a sound may have no period, or one far longer than its note's, and its carrier may be silent. So its pitch has to
//! be found this way.

use std::f32::consts::PI;

use super::spectrum::Peak;

/// Sidebands on each side.
const SIDEBANDS: usize = 14;
const INDEX_STEP: f32 = 0.05;
const INDICES: usize = 200;
/// The carrier and the modulator are looked for among the sums and differences of this many peaks.
const STRONGEST: usize = 4;
/// The share of the power that the pair may leave unexplained.
const MOST_LEFT: f32 = 0.01;
/// A peak counts from this share of the strongest one's power, and any two could be taken for a pair.
const CLEAR: f32 = 1e-3;
const LEAST_PEAKS: usize = 4;
/// How far a sideband may be from its peak, in hertz and as a share of its frequency.
const SLACK: [f32; 2] = [1.0, 0.002];
const LOWEST_HERTZ: f32 = 24.0;

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// In hertz, as is the modulator.
    pub carrier: f32,
    pub modulator: f32,
    pub index: f32,
}

pub fn find(peaks: &[Peak]) -> Option<Pair> {
    if peaks.get(LEAST_PEAKS - 1)?.power < CLEAR * peaks[0].power {
        return None;
    }
    let strongest = &peaks[..STRONGEST];
    let spacings = strongest.iter().flat_map(|a| strongest.iter().flat_map(|b| [a.hertz + b.hertz, a.hertz - b.hertz]));
    let modulators = spacings.flat_map(|hertz| [hertz, hertz / 2.0]).filter(|hertz| *hertz > LOWEST_HERTZ);
    // The strongest peak is some sideband, reflected or not.
    let carriers = |modulator: f32| (-8..=8).map(move |k| (peaks[0].hertz + k as f32 * modulator).abs());
    let pairs = modulators.flat_map(|modulator| carriers(modulator).map(move |carrier| (carrier, modulator)));
    let table: Vec<_> = (1..=INDICES).map(|step| bessel(step as f32 * INDEX_STEP)).collect();
    let fits = pairs.filter(|(carrier, _)| *carrier > LOWEST_HERTZ).map(|(c, m)| fit(peaks, c, m, &table));
    fits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(left, _)| *left < MOST_LEFT).map(|(_, pair)| pair)
}

/// The best index, and the share of the power that is left once the level is solved by least squares.
fn fit(peaks: &[Peak], carrier: f32, modulator: f32, table: &[[f32; SIDEBANDS + 1]]) -> (f32, Pair) {
    let place = |k: i32| {
        let hertz = carrier + k as f32 * modulator;
        let is_near = |peak: &Peak| (peak.hertz - hertz.abs()).abs() < SLACK[0] + SLACK[1] * peak.hertz;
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
    (left, Pair { carrier, modulator, index: (step + 1) as f32 * INDEX_STEP })
}

/// J0(x) and the orders after it, by Bessel's integral.
fn bessel(x: f32) -> [f32; SIDEBANDS + 1] {
    const STEPS: usize = 32;
    let angles = (0..STEPS).map(|step| PI * (step as f32 + 0.5) / STEPS as f32);
    std::array::from_fn(|order| {
        angles.clone().map(|a| (order as f32 * a - x * a.sin()).cos()).sum::<f32>() / STEPS as f32
    })
}
