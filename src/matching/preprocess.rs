//! Prepares the recording for matching: one channel at one rate, from the note's onset, with a peak of 1.

use crate::dsp::dot::dot;
use crate::dsp::resample::ResponseResampler;
use crate::formats::audio::Audio;

/// The sample rate to which the recording is converted for matching.
pub const RATE: f32 = 48_000.0;
/// Whatever reaches this amplitude is surely the note. The peak is 1.
const SURELY_NOTE: f32 = 0.1;
/// The note begins where it first rises above this amplitude.
const ONSET: f32 = 0.01;
/// A low note is quiet for much of each cycle, so only a longer gap is silence.
const GAP_SECONDS: f32 = 0.045;
/// Background noise can be told from the note's own rise only if this many times `GAP_SECONDS` come before the note.
const LEAST_LEAD: usize = 6;
/// A file is silent if less than this fraction of its largest sample is left once its DC offset is removed.
const SILENT: f32 = 1e-5;

/// Returns at most `seconds` of the note, or `None` for silence.
pub fn prepare(audio: &Audio, seconds: f32) -> Option<Vec<f32>> {
    let mut samples = mono(audio);
    let offset = samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
    samples.iter_mut().for_each(|sample| *sample -= offset as f32);
    let top = peak(&samples);
    if top < SILENT {
        return None;
    }
    samples.iter_mut().for_each(|sample| *sample /= top);
    samples.drain(..onset(&samples, (GAP_SECONDS * audio.rate as f32) as usize));
    samples.truncate((seconds * audio.rate as f32) as usize);
    if audio.rate != RATE as u32 {
        let length = (samples.len() as f32 * RATE / audio.rate as f32) as usize;
        samples = ResponseResampler::new(audio.rate, RATE as u32).resample(&samples);
        samples.truncate(length);
    }
    Some(samples)
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// Returns the mean of the channels, or the loudest channel if they cancel. No sample is larger than 1.
fn mono(audio: &Audio) -> Vec<f32> {
    let channels = &audio.channels[..if audio.b_format { 1 } else { audio.channels.len() }];
    let top = channels.iter().map(|channel| peak(channel)).fold(f32::MIN_POSITIVE, f32::max);
    let scaled = channels.iter().map(|channel| channel.iter().map(|sample| sample / top).collect::<Vec<_>>());
    let mut mean = vec![0.0; channels[0].len()];
    let mut loudest = Vec::new();
    for channel in scaled {
        mean.iter_mut().zip(&channel).for_each(|(mean, sample)| *mean += sample / channels.len() as f32);
        if dot(&channel, &channel) >= dot(&loudest, &loudest) {
            loudest = channel;
        }
    }
    if dot(&mean, &mean) < 0.2 * dot(&loudest, &loudest) { loudest } else { mean }
}

/// Returns the note's first sample, by walking back from what is surely the note to the first gap.
fn onset(samples: &[f32], gap: usize) -> usize {
    let mut first = samples.iter().position(|sample| sample.abs() >= SURELY_NOTE).unwrap_or(0);
    let lead = samples[..first].chunks_exact(gap).map(peak);
    let background = if lead.len() < LEAST_LEAD { 0.0 } else { lead.fold(1.0, f32::min) };
    let threshold = ONSET.max(2.0 * background);
    while let Some(earlier) = (first.saturating_sub(gap)..first).find(|&at| samples[at].abs() > threshold) {
        first = earlier;
    }
    first
}
