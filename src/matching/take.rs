//! The recording as matching wants it: one channel at one rate, from the note's onset, with a peak of 1.

use super::note::RATE;
use crate::dsp::dot::dot;
use crate::dsp::resample::ResponseResampler;
use crate::formats::audio::Audio;

/// As shares of the peak: what is surely the note, and where it begins.
const SURELY_NOTE: f32 = 0.1;
const ONSET: f32 = 0.01;
/// A low note is quiet for much of each cycle, so only a longer gap is silence.
const GAP_SECONDS: f32 = 0.045;
/// It takes this many gaps' length before the note to tell a background from the note's own rise.
const LEAST_LEAD: usize = 6;
/// As a share of the largest sample, what is left of a file that holds only an offset.
const SILENT: f32 = 1e-5;

/// At most `seconds` of the note, or `None` for silence.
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

/// The mean of the channels, or the loudest if they cancel. No sample is larger than 1.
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

/// Walks back from what is surely the note, as far as the first gap.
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
