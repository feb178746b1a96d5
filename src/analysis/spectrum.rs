//! The mean spectrum of the note with its pitch movement taken out, in which every partial is a sharp peak.

use realfft::RealFftPlanner;

use super::error::NoteError;
use super::limits::{MOST_DIVISIONS, PITCHES};
use super::math::{hann, parabolic_peak, quantile};
use super::pitch::PitchContour;
use super::sound::MonoSound;
use crate::engines::recording::MOST_PARTIALS;

/// The window for placing partials lasts this many periods. It is short, to catch partials that die early.
pub const SHORT_PERIODS: f32 = 24.0;
/// The window for looking between the partials lasts this many periods.
const LONG_PERIODS: f32 = 120.0;
const LEAST_SECONDS: f32 = 0.06;
const HIGHEST_HERTZ: f32 = 20_000.0;
/// A partial has at least this many times the power of the spectrum around it.
const CLEAR: f32 = 8.0;
/// A peak with this prominence is surely a partial. A note must have at least one.
const SURE: f32 = 30.0;
/// The least power of a peak that is kept, relative to the strongest.
const FAINTEST: f32 = 1e-8;
/// The least power of a peak that has a say in the fundamental, relative to the strongest.
const SIGNIFICANT: f32 = 2e-3;
/// This lower power is enough if there are several peaks in the right places.
const SIGNIFICANT_TOGETHER: f32 = 1e-4;
/// A peak that misses a harmonic's expected frequency by more than this fraction is a mode, and not that harmonic.
const MISTUNING: f32 = 0.035;

/// A power spectrum whose frequencies are given as multiples of the contour's, so that harmonics lie near whole
/// numbers.
pub struct HarmonicSpectrum {
    powers: Vec<f32>,
    bins_a_harmonic: f32,
    highest: f32,
}

#[derive(Clone, Copy)]
struct HarmonicPeak {
    ratio: f32,
    /// The peak's power, relative to the strongest in the spectrum.
    power: f32,
    /// The ratio of the peak's power to that of the spectrum around it.
    prominence: f32,
}

impl HarmonicSpectrum {
    pub fn of(sound: &MonoSound, contour: &PitchContour, periods: f32) -> Self {
        let (period, samples) = (contour.mean_period(), with_constant_pitch(sound, contour));
        let length = ((periods * period).max(LEAST_SECONDS * sound.rate) as usize).min(samples.len());
        let window: Vec<_> = hann(length).into_iter().map(|weight| weight * weight).collect();
        let forward = RealFftPlanner::new().plan_fft_forward((2 * length).next_power_of_two());
        let (mut frame, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
        let mut powers = vec![0.0; bins.len()];
        for samples in samples.windows(length).step_by(length / 4 + 1) {
            frame.fill(0.0);
            frame.iter_mut().zip(samples).zip(&window).for_each(|((to, from), weight)| *to = from * weight);
            forward.process(&mut frame, &mut bins).expect("the buffers are the plan's own");
            powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        let strongest = powers.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        powers.iter_mut().for_each(|power| *power = (*power / strongest).max(1e-20));
        let highest = (HIGHEST_HERTZ / sound.rate).min(0.48) * period;
        Self { powers, bins_a_harmonic: frame.len() as f32 / period, highest }
    }

    /// Finds the best peak within `radius` of a ratio. Nearness counts, but for less than power.
    fn peak(&self, ratio: f32, radius: f32) -> Option<HarmonicPeak> {
        let bin = |ratio: f32| ((ratio * self.bins_a_harmonic).round() as usize).clamp(1, self.powers.len() - 2);
        let score =
            |at: usize| self.powers[at] * (-4.0 * ((at as f32 / self.bins_a_harmonic - ratio) / radius).powi(2)).exp();
        let is_top = |&at: &usize| self.powers[at] > self.powers[at - 1] && self.powers[at] >= self.powers[at + 1];
        let top = (bin(ratio - radius)..=bin(ratio + radius))
            .filter(is_top)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        let (shift, height) = parabolic_peak([top - 1, top, top + 1].map(|at| self.powers[at].ln()));
        let ratio = (top as f32 + shift) / self.bins_a_harmonic;
        // The floor is the higher of the two sides, or a slope in the spectrum would pass for a peak.
        let floor = |from: f32, to: f32| quantile(&mut self.powers[bin(from)..=bin(to)].to_vec(), 0.2);
        let floor = floor(ratio - 0.5, ratio).max(floor(ratio, ratio + 0.5));
        Some(HarmonicPeak { ratio, power: height.exp(), prominence: height.exp() / floor })
    }

    /// Returns, for each harmonic, where it is expected and its peak if it has a clear one. A stiff string's partials
    /// lie at k sqrt(a + b k^2), so a line through (k^2, (ratio / k)^2) of those found says where to look next.
    fn harmonics(&self) -> Vec<(f32, Option<HarmonicPeak>)> {
        let (mut harmonics, mut points) = (Vec::<(f32, Option<HarmonicPeak>)>::new(), Vec::new());
        for number in (1..=MOST_PARTIALS).map(|number| number as f32) {
            let (a, b) = stiffness(&points);
            let expected = number * (a + b * number * number).sqrt();
            let last = harmonics.last().map_or(0.0, |(expected, peak)| peak.map_or(*expected, |peak| peak.ratio));
            if expected > self.highest {
                break;
            }
            let peak = self.peak(expected, 0.48).filter(|peak| peak.ratio > last + 0.6 && peak.ratio < self.highest);
            let peak = peak.filter(|peak| peak.prominence > CLEAR && peak.power > FAINTEST);
            // A stray peak where the fundamental is missing must not pass for it.
            let peak = peak.filter(|peak| number > 1.0 || (peak.ratio - 1.0).abs() < 0.06);
            if let Some(peak) = peak.filter(|peak| peak.prominence > SURE && (peak.ratio / expected - 1.0).abs() < 0.04)
            {
                points.push((number * number, (peak.ratio / number).powi(2)));
            }
            harmonics.push((expected, peak));
        }
        harmonics
    }

    /// Returns where each harmonic should lie, judging by those below it.
    pub fn expected(&self) -> Vec<f32> {
        self.harmonics().into_iter().map(|(expected, _)| expected).collect()
    }

    pub fn has_harmonics(&self) -> bool {
        self.harmonics().iter().filter_map(|(_, peak)| *peak).any(|peak| peak.prominence > SURE && peak.power > 0.05)
    }

    /// Returns the frequency ratio of each harmonic up to the last clear one, and at least that of the first.
    pub fn ratios(&self) -> Vec<f32> {
        let found = |(expected, peak): &(f32, Option<HarmonicPeak>)| {
            peak.map(|peak| peak.ratio).filter(|ratio| (ratio / expected - 1.0).abs() < MISTUNING)
        };
        let harmonics = self.harmonics();
        match harmonics.iter().rposition(|harmonic| found(harmonic).is_some()) {
            Some(last) => harmonics[..=last].iter().map(|harmonic| found(harmonic).unwrap_or(harmonic.0)).collect(),
            None => vec![1.0],
        }
    }

    /// Returns the greatest common divisor of the numbers of the strong harmonics.
    fn common_factor(&self) -> usize {
        let harmonics = self.harmonics().into_iter().zip(1usize..);
        let strong: Vec<_> =
            harmonics.filter(|((_, peak), _)| peak.is_some_and(|p| p.power > SIGNIFICANT)).map(|(_, k)| k).collect();
        let lowest = strong.first().copied().unwrap_or(1);
        (1..=lowest).rfind(|&factor| strong.iter().all(|number| number.is_multiple_of(factor))).unwrap_or(1)
    }

    /// Whether several exact harmonics lie between those of a pitch that is `multiple` times higher.
    fn is_harmonic_between(&self, multiple: usize) -> bool {
        let is_exact = |peak: HarmonicPeak, number: usize| {
            peak.prominence > SURE && peak.power > SIGNIFICANT_TOGETHER && (peak.ratio - number as f32).abs() < 0.1
        };
        let others = self.harmonics().into_iter().zip(1usize..).filter(|(_, number)| !number.is_multiple_of(multiple));
        others
            .take(2 * multiple + 2)
            .filter(|((_, peak), number)| peak.is_some_and(|peak| is_exact(peak, *number)))
            .count()
            >= 3
    }

    /// Whether harmonics of a fundamental that is `division` times lower lie between the first few of the contour's.
    fn divides_by(&self, division: usize) -> bool {
        let places =
            (1..3 * division).filter(|step| !step.is_multiple_of(division)).map(|step| step as f32 / division as f32);
        let radius = (0.25 / division as f32).min(0.05);
        let found = |place: f32| self.peak(place, radius).filter(|peak| (peak.ratio / place - 1.0).abs() < 0.01);
        let peaks: Vec<_> = places.filter_map(found).filter(|peak| peak.prominence > SURE).collect();
        let power: f32 = peaks.iter().map(|peak| peak.power).sum();
        let least = if division <= 3 { 1 } else { division - 1 };
        peaks.len() >= least && power > SIGNIFICANT || peaks.len() >= least + 2 && power > SIGNIFICANT_TOGETHER
    }
}

/// Settles which multiple or fraction of the followed pitch is the fundamental.
pub fn find_fundamental(sound: &MonoSound, mut contour: PitchContour) -> Result<PitchContour, NoteError> {
    if let Some(lower) = contour.lower_suspect(sound).and_then(|hertz| PitchContour::of(sound, Some(hertz)).ok()) {
        let multiple = (contour.total() / lower.total()).round() as usize;
        if HarmonicSpectrum::of(sound, &lower, SHORT_PERIODS).is_harmonic_between(multiple) {
            contour = lower;
        }
    }
    let factor = HarmonicSpectrum::of(sound, &contour, SHORT_PERIODS).common_factor();
    let (mut divided, hertz) = (1, |contour: &PitchContour| sound.rate / contour.mean_period());
    contour = contour.times(factor as f64);
    loop {
        let spectrum = HarmonicSpectrum::of(sound, &contour, LONG_PERIODS);
        let most = MOST_DIVISIONS.min((hertz(&contour) / PITCHES.start()) as usize);
        match (2..=most).find(|&division| spectrum.divides_by(division)) {
            Some(division) => (contour, divided) = (contour.times(1.0 / division as f64), divided * division),
            None if divided <= factor => return Ok(contour),
            // The period that was followed was shorter than a true cycle and has wobbled, so the pitch is followed
            // afresh.
            None => return PitchContour::of(sound, Some(hertz(&contour))),
        }
    }
}

/// Returns the intercept and the slope of a line through the points. It uses medians, which a few outliers cannot move.
fn stiffness(points: &[(f32, f32)]) -> (f32, f32) {
    if points.is_empty() {
        return (1.0, 0.0);
    }
    let pairs = points.iter().zip(&points[points.len().div_ceil(2)..]);
    let slope = quantile(&mut pairs.map(|(a, b)| (b.1 - a.1) / (b.0 - a.0)).collect::<Vec<_>>(), 0.5).max(0.0);
    // The line is pinned to the latest points, since the next partial lies beside them.
    let latest = points.iter().rev().take(5).map(|(x, y)| y - slope * x);
    (quantile(&mut latest.collect::<Vec<_>>(), 0.5), slope)
}

/// Resamples the sound at a varying speed, so that its pitch is constant.
pub fn with_constant_pitch(sound: &MonoSound, contour: &PitchContour) -> Vec<f32> {
    let (samples, step, mut at) = (&sound.samples, contour.total() / sound.samples.len() as f64, 0);
    let read = |index: usize| {
        let cycles = index as f64 * step;
        while contour.cycles[at + 1] <= cycles {
            at += 1;
        }
        let along = ((cycles - contour.cycles[at]) / contour.cycles_per_sample(at)) as f32;
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| samples[(at + offset).clamp(1, samples.len()) - 1]);
        // This interpolates with the cubic through all four samples.
        let (slope, bend, twist) = (c - b, (a - b - c + d) / 4.0, (d - a) / 6.0 - (c - b) / 2.0);
        b + along * (slope + (along - 1.0) * (bend + twist * (along - 0.5)))
    };
    (0..samples.len()).map(read).collect()
}
