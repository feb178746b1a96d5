//! Turns the reverb's controls, and any loaded response, into the impulse response that plays.

use std::f32::consts::TAU;
use std::sync::Arc;

use super::response::Response;
use super::rhythm::RhythmPattern;
use super::space::BuiltInSpace;
use super::synthesis::{self, fade_out};
use crate::dsp::convolver::StereoResponse;
use crate::dsp::denormals::FlushToZero;
use crate::dsp::resample::ResponseResampler;
use crate::params::reverb::{FourChannels, Space};
use crate::params::{Switch, Values, params};

/// Every response is scaled so that noise which falls 6 dB an octave outside this band, as music roughly does, keeps
/// its power. The edges are in hertz.
const MUSIC_BAND: [f32; 2] = [100.0, 1000.0];
/// A shortened response is faded out over this fraction of its length.
const FADED_FRACTION: f32 = 0.3;
const OUTLINE_FLOOR: f32 = -90.0;

/// Every control that shapes the response, and no other. The audio thread compares these to notice a change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ResponseSettings {
    origin: ResponseOrigin,
    length: f32,
    reverse: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum ResponseOrigin {
    BuiltIn(BuiltInSpace),
    Loaded(FourChannels),
}

impl ResponseSettings {
    pub fn of(values: &Values, tempo: f64, loaded: bool) -> Self {
        let ids = &params().reverb;
        let space = values.choice(ids.space);
        let origin = if loaded {
            ResponseOrigin::Loaded(values.choice(ids.channels))
        } else {
            ResponseOrigin::BuiltIn(BuiltInSpace {
                space,
                decay: values[ids.decay],
                size: values[ids.size],
                damping: values[ids.damping],
                color: values[ids.color],
                pattern: (space == Space::Rhythm).then(|| RhythmPattern::of(values, tempo)),
            })
        };
        Self { origin, length: values[ids.length], reverse: values.choice(ids.reverse) == Switch::On }
    }

    /// The length of the built-in space, if one plays.
    pub fn space_seconds(&self) -> Option<f32> {
        match &self.origin {
            ResponseOrigin::BuiltIn(built_in) => Some(built_in.seconds()),
            ResponseOrigin::Loaded(_) => None,
        }
    }
}

/// All that decides the response.
#[derive(Clone, Debug, PartialEq)]
pub struct ResponseSpec {
    pub(super) settings: ResponseSettings,
    pub(super) response: Option<Arc<Response>>,
}

/// The level of a response over time, for drawing.
pub struct ResponseOutline {
    pub seconds: f32,
    /// The left and right levels of each column, in decibels relative to the loudest, down to -90.
    pub levels: [Vec<f32>; 2],
}

impl ResponseSpec {
    pub fn of(values: &Values, tempo: f64, response: Option<&Arc<Response>>) -> Self {
        Self { settings: ResponseSettings::of(values, tempo, response.is_some()), response: response.cloned() }
    }

    /// The length of the loaded response, if there is one.
    pub(super) fn response_seconds(&self) -> Option<f32> {
        self.response.as_ref().map(|response| response.seconds())
    }

    /// Computes the response at the host's rate.
    pub(super) fn paths(&self, rate: u32) -> StereoResponse {
        let _flush = FlushToZero::enable();
        let (mut paths, own_rate) = self.shaped();
        if own_rate != rate {
            let mut resampler = ResponseResampler::new(own_rate, rate);
            paths.channels_mut().for_each(|channel| *channel = resampler.resample(channel));
        }
        paths
    }

    /// Computes the response at its own rate, with the length and reverse controls applied, and returns it with that
    /// rate.
    fn shaped(&self) -> (StereoResponse, u32) {
        let (mut paths, rate) = match (&self.settings.origin, &self.response) {
            (ResponseOrigin::BuiltIn(built_in), _) => (built_in.paths(), synthesis::RATE),
            (ResponseOrigin::Loaded(channels), Some(response)) => (response.paths(*channels), response.rate()),
            (ResponseOrigin::Loaded(_), None) => (StereoResponse::default(), synthesis::RATE),
        };
        let energy = paths.channels_mut().map(|channel| music_energy(channel, rate)).sum::<f64>() / 2.0;
        let gain = if energy > 0.0 { (music_energy(&[1.0], rate) / energy).sqrt() as f32 } else { 0.0 };
        let frames = paths.frames();
        let kept = (f64::from(self.settings.length) * frames as f64).ceil() as usize;
        for channel in paths.channels_mut() {
            if kept < frames {
                channel.truncate(kept);
                // The fade grows with the cut, so that nothing jumps as the length leaves 1.
                fade_out(channel, ((FADED_FRACTION * kept as f32) as usize).min(4 * (frames - kept)));
            }
            channel.iter_mut().for_each(|sample| *sample *= gain);
            if self.settings.reverse {
                channel.reverse();
            }
        }
        (paths, rate)
    }

    /// Computes the whole response, so it is slow for a long one.
    pub fn outline(&self, columns: usize) -> ResponseOutline {
        let _flush = FlushToZero::enable();
        let (paths, rate) = self.shaped();
        let frames = paths.frames();
        let powers = [0, 1].map(|side| {
            let power = |column: usize| {
                let start = column * frames / columns;
                let span = start..((column + 1) * frames / columns).max(start + 1).min(frames);
                let channels =
                    [&paths.straight].into_iter().chain(&paths.crossed).map(|pair| &pair[side][span.clone()]);
                channels.flatten().map(|sample| sample * sample).sum::<f32>() / span.len().max(1) as f32
            };
            (0..columns).map(power).collect::<Vec<_>>()
        });
        let loudest = powers.iter().flatten().copied().fold(f32::MIN_POSITIVE, f32::max);
        let level = |power: f32| (10.0 * (power / loudest).log10()).max(OUTLINE_FLOOR);
        ResponseOutline {
            seconds: frames as f32 / rate as f32,
            levels: powers.map(|side| side.into_iter().map(level).collect()),
        }
    }
}

/// Returns the energy of a response after a band-pass filter over `MUSIC_BAND`.
fn music_energy(response: &[f32], rate: u32) -> f64 {
    let [low, high] = MUSIC_BAND.map(|hertz| (-TAU * hertz / rate as f32).exp());
    let ringing = std::iter::repeat_n(&0.0, rate as usize / 50);
    let (mut last, mut without_bass, mut band, mut energy) = (0.0, 0.0, 0.0, 0.0);
    for &sample in response.iter().chain(ringing) {
        without_bass = low * without_bass + (sample - last);
        band = high * band + without_bass;
        energy += f64::from(band).powi(2);
        last = sample;
    }
    energy
}
