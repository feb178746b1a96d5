//! Audio files: WAV, AIFF and FLAC, told apart by their first bytes.

mod aiff;
mod chunks;
mod flac;
mod pcm;
mod wave;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::RangeInclusive;
use std::path::Path;

use thiserror::Error;

use super::file::{self, FileError};
use crate::synth::reverb::Response;

/// For file dialogs.
pub const EXTENSIONS: &[&str] = &["wav", "wave", "bwf", "rf64", "amb", "aif", "aiff", "aifc", "flac"];

const MOST_CHANNELS: usize = 8;
const RATES: RangeInclusive<u32> = Response::RATES;

/// The samples of a file: finite, and not all zero.
pub struct Audio {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
    /// Whether the header says that this is ambisonic B-format.
    pub b_format: bool,
}

#[derive(Debug, Error)]
enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not a WAV, AIFF or FLAC file")]
    NotAudio,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it is encoded as {0}, which Sestina does not read; save it as plain PCM or floating point")]
    Encoding(String),
    #[error("it has {0} channels, and the most is {MOST_CHANNELS}")]
    Channels(usize),
    #[error("it has a sample rate of {0} Hz, outside {min} to {max} Hz", min = RATES.start(), max = RATES.end())]
    Rate(u32),
    #[error("it is too long: the limit is {0} s")]
    TooLong(usize),
    #[error("it is empty")]
    Empty,
    #[error("it is silent")]
    Silent,
    #[error("it has samples that are infinite or not a number")]
    NotFinite,
}

impl Cause {
    fn damaged(why: impl ToString) -> Self {
        Self::Damaged(why.to_string())
    }
}

/// What a header says, checked before any sample is read.
#[derive(Clone, Copy)]
struct Layout {
    rate: u32,
    channels: usize,
}

impl Layout {
    /// Refuses a file with this many frames if it is past a limit.
    fn admit(self, frames: u64, most_seconds: usize) -> Result<(), Cause> {
        if !(1..=MOST_CHANNELS).contains(&self.channels) {
            return Err(Cause::Channels(self.channels));
        }
        if !RATES.contains(&self.rate) {
            return Err(Cause::Rate(self.rate));
        }
        let most = (most_seconds * self.rate as usize).min(Response::MOST_SAMPLES / self.channels);
        if frames > most as u64 { Err(Cause::TooLong(most / self.rate as usize)) } else { Ok(()) }
    }
}

/// Reads a file that lasts at most `most_seconds`.
pub fn read(path: &Path, most_seconds: usize) -> Result<Audio, FileError> {
    decode(path, most_seconds).map_err(|cause| match cause {
        Cause::Io(error) => FileError::io(path, error),
        cause => FileError::new(path, cause),
    })
}

/// Reads an impulse response, which is named after its file.
pub fn read_response(path: &Path) -> Result<Response, FileError> {
    let audio = read(path, Response::MOST_SECONDS)?;
    Response::new(&file::stem(path), audio.rate, audio.channels, audio.b_format)
        .map_err(|cause| FileError::new(path, cause))
}

fn decode(path: &Path, most_seconds: usize) -> Result<Audio, Cause> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(Cause::NotAudio);
    }
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    (&mut file).take(12).read_to_end(&mut start)?;
    file.rewind()?;
    let audio = match (start.get(..4).unwrap_or_default(), start.get(8..).unwrap_or_default()) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wave::read(file, pcm::Order::Little, most_seconds),
        (b"RIFX", b"WAVE") => wave::read(file, pcm::Order::Big, most_seconds),
        (b"FORM", b"AIFF" | b"AIFC") => aiff::read(file, most_seconds),
        (b"fLaC" | [b'I', b'D', b'3', _], _) => flac::read(file, most_seconds),
        _ => Err(if start.is_empty() { Cause::Empty } else { Cause::NotAudio }),
    }?;
    let samples = || audio.channels.iter().flatten();
    if samples().next().is_none() {
        Err(Cause::Empty)
    } else if !samples().all(|sample| sample.is_finite()) {
        Err(Cause::NotFinite)
    } else if !samples().any(|sample| sample.is_normal()) {
        Err(Cause::Silent)
    } else {
        Ok(audio)
    }
}

#[cfg(test)]
pub mod tests;
