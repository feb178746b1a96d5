//! Finds the period of a note and follows it through time, by autocorrelation.

use realfft::RealFftPlanner;

use super::error::NoteError;
use super::limits::{MOST_DIVISIONS, PITCHES};
use super::math::{interpolate, parabolic_peak, quantile};
use super::sound::MonoSound;
use crate::dsp::dot::dot;

/// The first search tries about this many places in the sound, at most.
const PROBES: usize = 150;
/// The period is the shortest lag whose correlation is at least this fraction of the best.
const NEARLY: f32 = 0.9;
/// A correlation of 1 is perfect. Below this one, there is no period to speak of.
const CLEAR: f32 = 0.5;
/// This fraction of the sound, weighted by loudness, must agree on the period to within `AGREEMENT_OCTAVES`.
const LEAST_AGREEMENT: f32 = 0.3;
const AGREEMENT_OCTAVES: f32 = 0.2;
const LOWEST_SUNG: f32 = 65.0;
/// A longer period is suspected if its median mismatch, over `SECOND_LOOKS` places, is below this fraction of the
/// current period's.
const FAR_BETTER: f32 = 0.4;
const SECOND_LOOKS: usize = 15;
const STEP_SECONDS: f32 = 0.004;
/// The period may change by this fraction from one step to the next.
const MOST_STEP_CHANGE: f32 = 0.06;
/// Over the whole note, the period may be longer or shorter than where it was first found by this ratio.
const MOST_TOTAL_RATIO: f32 = 1.6;
/// Short periods are measured several at a time, to span this many samples, since the error is a fraction of a sample.
const LEAST_LAG: f32 = 80.0;
/// What lies below this ratio of the fundamental's frequency is rumble.
const RUMBLE_RATIO: f32 = 0.45;

/// The note's pitch through time, held as the phase of the fundamental at every sample, in cycles.
pub struct PitchContour {
    pub cycles: Vec<f64>,
}

/// The period that was found at one place. `centre` and `period` are in samples, and `clarity` is the correlation.
#[derive(Clone, Copy)]
struct PeriodEstimate {
    centre: usize,
    period: f32,
    clarity: f32,
    loudness: f32,
}

impl PitchContour {
    /// Finds and follows the pitch. Unless it is `given` in hertz, the result may be a multiple or a fraction of the
    /// true one.
    pub fn of(sound: &MonoSound, given: Option<f32>) -> Result<Self, NoteError> {
        let probes = probe(sound, *PITCHES.start());
        let PeriodEstimate { centre, period, .. } = match given {
            Some(hertz) if hertz > 0.4 * sound.rate || !PITCHES.contains(&hertz) => {
                return Err(NoteError::WrongPitch(hertz));
            }
            Some(hertz) => {
                PeriodEstimate { period: sound.rate / hertz, ..surest(probes.iter()).ok_or(NoteError::NoPitch)? }
            }
            // A wide vibrato blurs a window that is long enough for the lowest notes, so a shorter one is tried next.
            None => consensus(probes).or_else(|| consensus(probe(sound, LOWEST_SUNG))).ok_or(NoteError::NoPitch)?,
        };
        sound.check_length(period)?;
        Ok(Self::followed(sound, centre, period))
    }

    /// Follows the pitch afresh if a thump or a rumble ever outweighs the note, and so may have led it astray.
    pub fn above_rumble(self, sound: &MonoSound) -> Self {
        let clear = sound.high_passed(RUMBLE_RATIO * sound.rate / self.mean_period());
        let block = (0.1 * sound.rate) as usize;
        let powers = |sound: &MonoSound| sound.samples.chunks(block).map(|block| dot(block, block)).collect::<Vec<_>>();
        let (clear_powers, powers) = (powers(&clear), powers(sound));
        if clear_powers.iter().zip(&powers).all(|(clear, all)| *clear >= 0.5 * all) {
            return self;
        }
        let loudest = (0..powers.len()).max_by(|&a, &b| clear_powers[a].total_cmp(&clear_powers[b])).unwrap_or(0);
        let span = loudest * block..((loudest + 1) * block).min(sound.samples.len());
        let mut periods: Vec<_> = span.clone().map(|at| 1.0 / self.cycles_per_sample(at) as f32).collect();
        Self::followed(&clear, span.start.midpoint(span.end), quantile(&mut periods, 0.5))
    }

    /// Follows the period outwards from a sample where it is sure, so that neither the attack nor the release can
    /// mislead it.
    fn followed(sound: &MonoSound, centre: usize, period: f32) -> Self {
        let step = (STEP_SECONDS * sound.rate).max(period / 2.0) as usize;
        let (first, mut periods) = (centre / step, vec![period; sound.samples.len() / step + 1]);
        for index in (first..periods.len()).chain((0..first).rev()) {
            let last = periods[if index < first { index + 1 } else { (index.max(1) - 1).max(first) }];
            let found = period_near(sound, index * step, last).map_or(last, |(period, _)| period);
            periods[index] = found.clamp(period / MOST_TOTAL_RATIO, period * MOST_TOTAL_RATIO);
        }
        Self::from_frequencies(sound.samples.len(), |at| {
            1.0 / f64::from(interpolate(&periods, at as f32 / step as f32))
        })
    }

    /// Looks for a subharmonic of this pitch at which the sound repeats far better, and returns it in hertz. This is
    /// needed because a narrow formant can pass for the pitch of a low voice.
    pub fn lower_suspect(&self, sound: &MonoSound) -> Option<f32> {
        let places = (1..=SECOND_LOOKS).map(|look| look * sound.samples.len() / (SECOND_LOOKS + 1));
        let look = |multiple: usize| {
            let near = |at: usize| (multiple as f64 / self.cycles_per_sample(at)) as f32;
            let found = places.clone().map(|at| period_near(sound, at, near(at)).unwrap_or((near(at), 0.0)));
            let (mut periods, mut clarities): (Vec<_>, Vec<_>) = found.unzip();
            (sound.rate / quantile(&mut periods, 0.5), (1.0 - quantile(&mut clarities, 0.5)).max(0.0) + 0.002)
        };
        let most = MOST_DIVISIONS.min((sound.rate / self.mean_period() / PITCHES.start()) as usize);
        let looks: Vec<_> = (1..=most.max(1)).map(look).collect();
        let least = looks.iter().map(|(_, mismatch)| *mismatch).fold(1.0, f32::min);
        let (hertz, mismatch) = *looks.iter().find(|(_, mismatch)| *mismatch < 1.5 * least)?;
        (mismatch < FAR_BETTER * looks[0].1).then_some(hertz)
    }

    /// Integrates a frequency that is given for each sample, in cycles a sample.
    pub fn from_frequencies(length: usize, cycles_per_sample: impl Fn(usize) -> f64) -> Self {
        let mut cycles = vec![0.0; length + 1];
        (0..length).for_each(|at| cycles[at + 1] = cycles[at] + cycles_per_sample(at));
        Self { cycles }
    }

    pub fn cycles_per_sample(&self, at: usize) -> f64 {
        let at = at.min(self.cycles.len() - 2);
        self.cycles[at + 1] - self.cycles[at]
    }

    pub fn total(&self) -> f64 {
        self.cycles[self.cycles.len() - 1]
    }

    /// Returns the mean period, in samples.
    pub fn mean_period(&self) -> f32 {
        ((self.cycles.len() - 1) as f64 / self.total()) as f32
    }

    pub fn times(mut self, factor: f64) -> Self {
        self.cycles.iter_mut().for_each(|cycles| *cycles *= factor);
        self
    }
}

/// Tries every lag at evenly spaced places, with McLeod and Wyvill's normalised autocorrelation.
fn probe(sound: &MonoSound, lowest_hertz: f32) -> Vec<PeriodEstimate> {
    let length = ((2.5 * sound.rate / lowest_hertz) as usize).min(sound.samples.len());
    let (longest, size) = (length * 2 / 5, (2 * length).next_power_of_two());
    let mut planner = RealFftPlanner::new();
    // The inverse transform has twice the size, which gives the half-sample lags that high notes need.
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(2 * size));
    let (mut spectrum, mut matches) = (inverse.make_input_vec(), inverse.make_output_vec());
    let spare = sound.samples.len() - length;
    let probe = |start: usize| {
        let frame = &sound.samples[start..start + length];
        let mut padded = frame.to_vec();
        padded.resize(size, 0.0);
        spectrum.fill(0.0.into());
        forward.process(&mut padded, &mut spectrum[..=size / 2]).expect("the buffers fit the plan");
        spectrum.iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
        inverse.process(&mut spectrum, &mut matches).expect("the buffers fit the plan, and the bins are real");
        let power = dot(frame, frame);
        let mut overlapping = 2.0 * power;
        for (lag, pair) in matches.chunks_mut(2).enumerate().take(longest) {
            pair.iter_mut().for_each(|value| *value *= 2.0 / (size as f32 * overlapping.max(1e-3 * power + 1e-20)));
            overlapping -= frame[lag].powi(2) + frame[length - 1 - lag].powi(2);
        }
        let matches = &matches[..2 * longest];
        let first = matches.iter().position(|&value| value < 0.0).unwrap_or(matches.len());
        let tops = matches.array_windows().enumerate().skip(first).filter(|(_, [a, b, c])| b > a && b >= c);
        let tops = tops.map(|(index, heights)| (index, parabolic_peak(*heights)));
        let best = tops.clone().map(|(_, (_, height))| height).fold(0.0, f32::max);
        let (index, (shift, clarity)) =
            tops.into_iter().find(|(_, (_, height))| *height >= NEARLY * best).unwrap_or_default();
        PeriodEstimate {
            centre: start + length / 2,
            period: (index as f32 + 1.0 + shift) / 2.0,
            clarity,
            loudness: power.sqrt(),
        }
    };
    (0..=spare).step_by((spare / PROBES).max(length / 8).max(1)).map(probe).collect()
}

fn surest<'a>(probes: impl Iterator<Item = &'a PeriodEstimate>) -> Option<PeriodEstimate> {
    let score = |probe: &PeriodEstimate| probe.loudness * probe.clarity.max(0.1).powi(4);
    probes.max_by(|a, b| score(a).total_cmp(&score(b))).copied()
}

/// Returns the surest of the probes whose period has the most support, or `None` if too little of the sound agrees.
fn consensus(mut probes: Vec<PeriodEstimate>) -> Option<PeriodEstimate> {
    let whole: f32 = probes.iter().map(|probe| probe.loudness).sum();
    probes.retain(|probe| probe.clarity >= CLEAR && probe.period > 2.2);
    let near =
        |period: f32| probes.iter().filter(move |probe| (probe.period / period).log2().abs() < AGREEMENT_OCTAVES);
    let support = |period: f32| near(period).map(|probe| probe.loudness).sum::<f32>();
    let (period, most) = probes.iter().map(|p| (p.period, support(p.period))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    if most < LEAST_AGREEMENT * whole { None } else { surest(near(period)) }
}

/// Returns the period about a sample and its correlation, if there is a clear one close to `last`.
fn period_near(sound: &MonoSound, centre: usize, last: f32) -> Option<(f32, f32)> {
    let period_count = (LEAST_LAG / last).ceil();
    let (lag, radius) = (period_count * last, (MOST_STEP_CHANGE * period_count).min(0.4) * last);
    let lags = (lag - radius) as usize - 1..(lag + radius) as usize + 3;
    let length = (2.0 * last).max(0.01 * sound.rate) as usize;
    let span = length + lags.end;
    let start = centre.saturating_sub(span / 2).min(sound.samples.len().checked_sub(span)?);
    let (frame, later) = (&sound.samples[start..start + length], |lag: usize| &sound.samples[start + lag..][..length]);
    let (power, mut later_power) = (dot(frame, frame), dot(later(lags.start), later(lags.start)));
    let matching = |lag: usize| {
        let value = dot(frame, later(lag)) / (power * later_power.max(0.01 * power)).sqrt().max(1e-20);
        later_power += sound.samples[start + lag + length].powi(2) - sound.samples[start + lag].powi(2);
        value
    };
    let matches: Vec<_> = lags.clone().map(matching).collect();
    let tops = matches.array_windows().zip(lags.start + 1..).filter(|([a, b, c], _)| b > a && b >= c);
    let ((shift, clarity), lag) =
        tops.map(|(heights, lag)| (parabolic_peak(*heights), lag)).max_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
    (clarity >= CLEAR).then_some(((lag as f32 + shift) / period_count, clarity))
}
