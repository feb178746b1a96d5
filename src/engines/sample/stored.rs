//! A user's sample, and the form in which presets and host state embed it.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize, Serializer};
use thiserror::Error;

use super::decoded::DecodedSample;
use super::overview::Overview;
use super::prepared::PreparedSample;
use crate::dsp::packing;
use crate::params::Choice;
use crate::params::sample::FrameLength;

const LONGEST_NAME: usize = 255;
/// The packed form holds no sample above this.
const LARGEST: f32 = 2.0;

/// A sample that the user has loaded. It always plays from its packed form, even just after it is read, so saving it
/// cannot change the sound. Equal samples use one copy of the packed and prepared data, across all instances.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Sample(Arc<SharedSample>);

struct SharedSample {
    stored: Stored,
    overview: Overview,
    /// The prepared sample for each frame length. These are large, so they are held weakly and live only while a synth
    /// plays them, not while the undo history has the sample.
    prepared_cuts: Mutex<[Weak<PreparedSample>; FrameLength::ALL.len()]>,
}

/// A sample as it is written in a preset.
#[derive(PartialEq, Serialize, Deserialize)]
struct Stored {
    #[serde(default)]
    name: String,
    rate: u32,
    channels: usize,
    frames: usize,
    /// The length of a wavetable's frames. A guess is stored too, so that a better way of guessing cannot change a sound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cycle: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not", rename = "guessed")]
    is_cycle_guessed: bool,
    /// The file's own loop: its first frame, and the one after its last.
    #[serde(default, skip_serializing_if = "Option::is_none", rename = "loop")]
    looped: Option<[usize; 2]>,
    /// The packed samples in Base64.
    samples: String,
}

#[derive(Debug, Error, PartialEq)]
pub enum SampleError {
    #[error("its length, channels or sample rate are out of range")]
    Size,
    #[error("its frames or its loop do not fit in it")]
    Marks,
    #[error("its samples are damaged")]
    Damaged,
}

static LOADED: Mutex<Vec<Weak<SharedSample>>> = Mutex::new(Vec::new());

impl Sample {
    pub const MOST_SECONDS: usize = 120;
    /// The most samples in all channels together, which is a minute of stereo at 192 kHz.
    pub const MOST_SAMPLES: usize = 60 * 2 * 192_000;
    const RATES: RangeInclusive<u32> = 1000..=768_000;

    /// Packs one or two channels of finite samples. Also returns by how many decibels they had to be turned down to
    /// fit, which is usually 0.
    pub fn new(name: &str, mut decoded: DecodedSample) -> Result<(Self, f32), SampleError> {
        let peak = decoded.channels.iter().flatten().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let excess = if peak > LARGEST { peak } else { 1.0 };
        decoded.channels.iter_mut().flatten().for_each(|sample| *sample /= excess);
        let stored = Stored {
            name: name.to_owned(),
            rate: decoded.rate,
            channels: decoded.channels.len(),
            frames: decoded.frames(),
            cycle: decoded.cycle,
            is_cycle_guessed: decoded.is_cycle_guessed,
            looped: decoded.looped,
            samples: BASE64_STANDARD.encode(packing::pack(&decoded.channels)),
        };
        Ok((stored.try_into()?, 20.0 * excess.log10()))
    }

    pub fn name(&self) -> &str {
        &self.0.stored.name
    }

    pub fn rate(&self) -> u32 {
        self.0.stored.rate
    }

    pub fn is_stereo(&self) -> bool {
        self.0.stored.channels == 2
    }

    pub fn has_own_loop(&self) -> bool {
        self.0.stored.looped.is_some()
    }

    /// Whether its file stated a frame length, or its sound showed one.
    pub fn is_wavetable(&self) -> bool {
        self.0.stored.cycle.is_some()
    }

    /// Returns the frame length that is used when `sample.frame` is automatic, or `None` if the file stated its own.
    pub fn guessed_cycle(&self) -> Option<usize> {
        let is_stated = self.is_wavetable() && !self.0.stored.is_cycle_guessed;
        (!is_stated).then(|| self.overview().table(FrameLength::Auto).length)
    }

    /// Whether its sound alone suggests a wavetable of several frames.
    pub fn looks_like_wavetable(&self) -> bool {
        self.0.stored.is_cycle_guessed && self.overview().table(FrameLength::Auto).count > 1
    }

    pub fn overview(&self) -> &Overview {
        &self.0.overview
    }

    /// Unpacks it, which is slow.
    pub fn decoded(&self) -> DecodedSample {
        self.0.stored.unpack().expect("it was unpacked when it was loaded")
    }

    /// Returns the sample prepared for playing. This is slow, unless a synth plays it already.
    pub fn prepared(&self, frame: FrameLength) -> Arc<PreparedSample> {
        let mut prepared_cuts = self.0.prepared_cuts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(prepared) = prepared_cuts[frame.index()].upgrade() {
            return prepared;
        }
        let prepared = Arc::new(match prepared_cuts.iter().find_map(Weak::upgrade) {
            Some(other_cut) => other_cut.recut(frame),
            None => PreparedSample::of_file(&self.decoded(), frame),
        });
        prepared_cuts[frame.index()] = Arc::downgrade(&prepared);
        prepared
    }
}

impl Stored {
    fn unpack(&self) -> Result<DecodedSample, SampleError> {
        let Self { rate, channels, frames, cycle, is_cycle_guessed, looped, .. } = *self;
        let most = Sample::MOST_SECONDS.saturating_mul(rate as usize).min(Sample::MOST_SAMPLES / channels.max(1));
        if !(Sample::RATES.contains(&rate) && (1..=2).contains(&channels) && (1..=most).contains(&frames)) {
            return Err(SampleError::Size);
        }
        let has_bad_cycle = cycle.is_some_and(|cycle| !(2..=frames.min(DecodedSample::LONGEST_CYCLE)).contains(&cycle));
        if has_bad_cycle || looped.is_some_and(|[start, end]| start >= end || end > frames) {
            return Err(SampleError::Marks);
        }
        let packed = BASE64_STANDARD.decode(&self.samples).map_err(|_| SampleError::Damaged)?;
        let mut channels = packing::unpack(&packed, channels, frames).ok_or(SampleError::Damaged)?;
        channels.iter_mut().flatten().for_each(|sample| *sample = sample.clamp(-LARGEST, LARGEST));
        Ok(DecodedSample { rate, channels, cycle, is_cycle_guessed, looped })
    }
}

impl TryFrom<Stored> for Sample {
    type Error = SampleError;

    fn try_from(mut stored: Stored) -> Result<Self, SampleError> {
        stored.name = stored.name.chars().take(LONGEST_NAME).collect();
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.retain(|shared| shared.strong_count() > 0);
        if let Some(shared) = loaded.iter().filter_map(Weak::upgrade).find(|shared| shared.stored == stored) {
            return Ok(Self(shared));
        }
        let overview = Overview::of_file(&stored.unpack()?);
        let shared = Arc::new(SharedSample { stored, overview, prepared_cuts: Mutex::default() });
        loaded.push(Arc::downgrade(&shared));
        Ok(Self(shared))
    }
}

impl Serialize for Sample {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.stored.serialize(serializer)
    }
}

impl PartialEq for Sample {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Stored { name, rate, channels, frames, .. } = &self.0.stored;
        write!(f, "Sample({name:?}, {channels} x {frames} at {rate} Hz)")
    }
}
