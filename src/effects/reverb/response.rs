//! A user's impulse response, and the form in which presets and host state embed it.

use std::fmt;
use std::ops::RangeInclusive;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use thiserror::Error;

use super::channels;
use crate::dsp::convolver::StereoResponse;
use crate::dsp::packing;
use crate::params::reverb::FourChannels;
use crate::params::{Choice, Values, params};

const LONGEST_NAME: usize = 255;

/// An impulse response from a file. It plays from the packed form even when it has just been read, so saving it changes
/// nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredResponse", try_from = "StoredResponse")]
pub struct Response {
    name: String,
    rate: u32,
    channels: usize,
    frames: usize,
    /// The layout that four channels were judged to have. It is stored so that a later release reads them in the same
    /// way.
    detected: Option<FourChannels>,
    packed: Vec<u8>,
}

#[derive(Debug, Error, PartialEq)]
pub enum ResponseError {
    #[error("it has {0} channels, and a response needs one, two or four")]
    Channels(usize),
    #[error("its length or sample rate is out of range")]
    Size,
    #[error("the channels that would be used are silent")]
    Silent,
    #[error("its samples are damaged")]
    Damaged,
    #[error("its layout is none of the choices of reverb.channels")]
    Layout,
}

impl Response {
    pub const MOST_SECONDS: usize = 60;
    /// The limit on the samples of all channels together, which is a minute of stereo at 192 kHz.
    pub const MOST_SAMPLES: usize = 60 * 2 * 192_000;
    pub const RATES: RangeInclusive<u32> = 1000..=768_000;

    /// Takes channels of one length, with finite samples, and keeps those that it can play.
    pub fn new(name: &str, rate: u32, mut channels: Vec<Vec<f32>>, b_format: bool) -> Result<Self, ResponseError> {
        channels.resize(channels::playable_count(&channels, rate, b_format), Vec::new());
        let last_sound =
            channels.iter().filter_map(|channel| channel.iter().rposition(|sample| sample.is_normal())).max();
        let frames = last_sound.ok_or(ResponseError::Silent)? + 1;
        Self::check_size(rate, channels.len(), frames)?;
        // Scaling by a power of two loses nothing.
        let peak = channels.iter().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
        let scale = 2f64.powi(-peak.log2().ceil() as i32);
        for channel in &mut channels {
            channel.resize(frames, 0.0);
            channel.iter_mut().for_each(|sample| *sample = (f64::from(*sample) * scale) as f32);
        }
        let four = <&[Vec<f32>; 4]>::try_from(&channels[..]).ok();
        let detected = four.map(|four| if b_format { FourChannels::FuMa } else { channels::detect(four, rate) });
        let name = name.chars().take(LONGEST_NAME).collect();
        Ok(Self { name, rate, channels: channels.len(), frames, detected, packed: packing::pack(&channels) })
    }

    fn check_size(rate: u32, channels: usize, frames: usize) -> Result<(), ResponseError> {
        if !matches!(channels, 1 | 2 | 4) {
            return Err(ResponseError::Channels(channels));
        }
        let most = Self::MOST_SECONDS.saturating_mul(rate as usize).min(Self::MOST_SAMPLES / channels);
        (Self::RATES.contains(&rate) && (1..=most).contains(&frames)).then_some(()).ok_or(ResponseError::Size)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn seconds(&self) -> f32 {
        self.frames as f32 / self.rate as f32
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn channel_count(&self) -> usize {
        self.channels
    }

    /// If there are four channels, returns a sentence that says how they are read under these values.
    pub fn reading(&self, values: &Values) -> Option<String> {
        let chosen = values.choice(params().reverb.channels);
        let reading = match self.layout(chosen)? {
            FourChannels::FuMa => "ambisonic B-format in FuMa order (W, X, Y, Z)",
            FourChannels::AmbiX => "ambisonic B-format in AmbiX order (W, Y, Z, X)",
            FourChannels::FirstPair => "left and right, with the last two left out",
            FourChannels::TrueStereo | FourChannels::Auto => "true stereo (L to L, L to R, R to L, R to R)",
        };
        Some(format!("The four channels of \"{}\" are read as {reading}.", self.name))
    }

    fn layout(&self, chosen: FourChannels) -> Option<FourChannels> {
        self.detected.map(|detected| if chosen == FourChannels::Auto { detected } else { chosen })
    }

    /// Unpacks the samples into a stereo response, at the file's own rate.
    pub(super) fn paths(&self, chosen: FourChannels) -> StereoResponse {
        let channels = packing::unpack(&self.packed, self.channels, self.frames).unwrap_or_default();
        channels::route(channels, self.layout(chosen).unwrap_or(FourChannels::FirstPair))
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Response({:?}, {} x {} at {} Hz)", self.name, self.channels, self.frames, self.rate)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredResponse {
    name: String,
    rate: u32,
    channels: usize,
    frames: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layout: Option<String>,
    /// The packed samples in Base64.
    samples: String,
}

impl From<Response> for StoredResponse {
    fn from(Response { name, rate, channels, frames, detected, packed }: Response) -> Self {
        let layout = detected.map(|layout| layout.id().to_owned());
        Self { name, rate, channels, frames, layout, samples: BASE64_STANDARD.encode(packed) }
    }
}

impl TryFrom<StoredResponse> for Response {
    type Error = ResponseError;

    fn try_from(
        StoredResponse { name, rate, channels, frames, layout, samples }: StoredResponse,
    ) -> Result<Self, Self::Error> {
        let name: String = name.chars().take(LONGEST_NAME).collect();
        Self::check_size(rate, channels, frames)?;
        let packed = BASE64_STANDARD.decode(samples).ok();
        let packed = packed.filter(|packed| packing::unpack(packed, channels, frames).is_some());
        let packed = packed.ok_or(ResponseError::Damaged)?;
        let stated = FourChannels::ALL.iter().copied().find(|choice| Some(choice.id()) == layout.as_deref());
        if layout.is_some() && stated.is_none() {
            return Err(ResponseError::Layout);
        }
        let detected = (channels == 4).then_some(stated.unwrap_or(FourChannels::TrueStereo));
        Ok(Self { name, rate, channels, frames, detected, packed })
    }
}
