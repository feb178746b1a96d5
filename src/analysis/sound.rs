//! Prepares a recording for analysis: one channel, without rumble, and without the silence around the note.

use std::f64::consts::TAU;

use super::error::NoteError;
use super::math::quantile;
use crate::dsp::dot::dot;
use crate::dsp::resample::ResponseResampler;
use crate::formats::audio::Audio;

/// Higher rates are resampled to this one, since they carry nothing more that can be heard.
const HIGHEST_RATE: u32 = 48_000;
const LEAST_SECONDS: f32 = 0.05;
const LEAST_PERIODS: f32 = 8.0;
const RUMBLE_HERTZ: f64 = 2.0;
const BLOCK_SECONDS: f32 = 0.002;
/// Whatever reaches this amplitude is surely the note. The peak is 1.
const SURELY_NOTE: f32 = 0.1;
/// What is quieter than this is cut before the note, and what is quieter than `AFTER` is cut after it.
const BEFORE: f32 = 0.003;
const AFTER: f32 = 0.0003;
/// A note that reaches `SURELY_NOTE` within this many blocks is struck. It is cut at the higher level of
/// `BEFORE_STRIKE`, since a rustle before it would only delay and blur the strike.
const STRIKE_BLOCKS: usize = 5;
const BEFORE_STRIKE: f32 = 0.008;
/// The highest amplitude that is taken for background noise before the note.
const LOUDEST_BACKGROUND: f32 = 0.05;
/// The highest amplitude that is taken for background noise after the note, if there was none before it.
const FAINT_TAIL: f32 = 0.002;
/// A low note is quiet for much of each cycle, so only a gap of more blocks than this is silence.
const GAP_BLOCKS: usize = 22;

pub struct MonoSound {
    /// The samples, scaled to a peak of 1.
    pub samples: Vec<f32>,
    pub rate: f32,
    /// The seconds that were cut from the start.
    pub trimmed: f32,
}

impl MonoSound {
    pub fn of(audio: Audio) -> Result<Self, NoteError> {
        let (mut rate, mut samples) = (audio.rate, mono(audio));
        if (samples.len() as f32) < LEAST_SECONDS * rate as f32 {
            return Err(NoteError::TooShort(LEAST_SECONDS));
        }
        remove_rumble(&mut samples, rate);
        if rate > HIGHEST_RATE {
            let length = (samples.len() as u64 * u64::from(HIGHEST_RATE) / u64::from(rate)) as usize;
            (samples, rate) = (ResponseResampler::new(rate, HIGHEST_RATE).resample(&samples), HIGHEST_RATE);
            samples.truncate(length);
        }
        let (rate, top) = (rate as f32, peak(&samples));
        if top < 1e-6 {
            return Err(NoteError::Silent);
        }
        samples.iter_mut().for_each(|sample| *sample /= top);

        let block = ((BLOCK_SECONDS * rate) as usize).max(1);
        let mut peaks: Vec<_> = samples.chunks(block).map(peak).collect();
        let background = background(&peaks).min(LOUDEST_BACKGROUND);
        let struck = edge(&peaks, background.max(BEFORE_STRIKE));
        let is_struck = surely_note(&peaks) - struck <= STRIKE_BLOCKS;
        let threshold = background.max(if is_struck { BEFORE_STRIKE } else { BEFORE });
        let first = edge(&peaks, threshold);
        let start = first * block + samples[first * block..].iter().position(|x| x.abs() > threshold).unwrap_or(0);
        peaks.reverse();
        // A steady tail may be the note ringing on. It is cut only if it is faint, or was there before the note.
        let tail = self::background(&peaks).min(FAINT_TAIL.max(1.5 * background));
        samples.truncate((peaks.len() - edge(&peaks, tail.max(AFTER))) * block);
        samples.drain(..start);
        let sound = Self { samples, rate, trimmed: start as f32 / rate };
        sound.check_length(0.0).map(|()| sound)
    }

    /// Returns a copy that is high-pass filtered at this frequency, by 24 dB an octave.
    pub fn high_passed(&self, hertz: f32) -> Self {
        let gain = (std::f32::consts::PI * hertz / self.rate).tan();
        let mut samples = self.samples.clone();
        // This is a Butterworth filter, made of two state-variable sections.
        for damping in [1.848, 0.765] {
            let (mut band, mut low) = (0.0, 0.0);
            for sample in &mut samples {
                *sample = (*sample - (damping + gain) * band - low) / (1.0 + gain * (damping + gain));
                low += 2.0 * gain * (band + gain * *sample);
                band += 2.0 * gain * *sample;
            }
        }
        Self { samples, ..*self }
    }

    /// Refuses a sound that is too short for a period of this many samples.
    pub fn check_length(&self, period: f32) -> Result<(), NoteError> {
        let least = LEAST_SECONDS.max(LEAST_PERIODS * period / self.rate);
        if (self.samples.len() as f32) < least * self.rate { Err(NoteError::TooShort(least)) } else { Ok(()) }
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// Returns the mean of the channels, scaled to a peak of about 1, or the loudest channel if they cancel.
fn mono(Audio { mut channels, b_format, .. }: Audio) -> Vec<f32> {
    channels.truncate(if b_format { 1 } else { usize::MAX });
    let (top, count) = (channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max), channels.len() as f32);
    channels.iter_mut().flatten().for_each(|sample| *sample /= top);
    let mean: Vec<f32> = (0..channels[0].len()).map(|at| channels.iter().map(|c| c[at]).sum::<f32>() / count).collect();
    let loudest = channels.into_iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or_default();
    if dot(&mean, &mean) < 0.2 * dot(&loudest, &loudest) { loudest } else { mean }
}

fn remove_rumble(samples: &mut [f32], rate: u32) {
    let mut slow = samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
    // If the file opens in silence, that shows its DC offset better than the mean does.
    let opening = &samples[..(rate as usize / 100).min(samples.len())];
    if opening.iter().all(|sample| (sample - opening[0]).abs() < BEFORE) {
        slow = opening[0].into();
    }
    for sample in samples {
        slow += (f64::from(*sample) - slow) * TAU * RUMBLE_HERTZ / f64::from(rate);
        *sample -= slow as f32;
    }
}

fn surely_note(peaks: &[f32]) -> usize {
    peaks.iter().position(|&peak| peak >= SURELY_NOTE).unwrap_or(0)
}

/// Returns the amplitude that separates the note from background noise before it, or 0 if there is no such noise.
fn background(peaks: &[f32]) -> f32 {
    // Background noise is steady, and the note's own rise or fall is not.
    let mut stretches: Vec<_> = peaks[..surely_note(peaks)].chunks_exact(GAP_BLOCKS).map(peak).collect();
    let (low, higher) = (quantile(&mut stretches, 0.05), quantile(&mut stretches, 0.3));
    if higher < 1.5 * low { 2.0 * low } else { 0.0 }
}

/// Returns the first block of the note, by walking back from what is surely the note to the first gap.
fn edge(peaks: &[f32], threshold: f32) -> usize {
    let mut first = surely_note(peaks);
    while let Some(earlier) = (first.saturating_sub(GAP_BLOCKS)..first).find(|&block| peaks[block] > threshold) {
        first = earlier;
    }
    first
}
