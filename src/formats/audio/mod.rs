//! Reads audio files. The format is recognised by a file's first bytes, and not by its extension.

mod aiff;
mod caf;
mod chunks;
mod codec;
mod compressed;
mod flac;
mod marks;
mod mp3;
mod mp4;
mod ogg;
mod pcm;
mod tags;
mod wave;
mod wt;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;

use chunks::Chunks;
use compressed::Container;
use marks::Length;
pub use marks::{LoopKind, Marks};
use pcm::Order;
use thiserror::Error;

use super::file::{self, FileError, MEGABYTE, Parsed};
use crate::effects::reverb::Response;

/// The extensions that file dialogs offer.
pub const EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "amb", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "opus", "m4a", "mp4",
    "aac", "caf",
];
pub const SAMPLE_EXTENSIONS: &[&str] = &[
    "wav", "wave", "wt", "bwf", "rf64", "aif", "aiff", "aifc", "flac", "mp3", "ogg", "oga", "opus", "m4a", "mp4",
    "aac", "caf",
];
/// The supported formats, as help texts and messages list them.
pub const KINDS: &str = "WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF";

/// This is enough for third-order ambisonics.
const MOST_CHANNELS: usize = 16;
/// The size limit of a file that is decoded from memory. It allows for the most samples at eight bytes each.
const MOST_BYTES: u64 = 192 * MEGABYTE;
const RATES: RangeInclusive<u32> = Response::RATES;

/// A decoded audio file. Once [`read`](super::read) returns it, its samples are finite and not all zero.
#[derive(Default)]
pub struct Audio {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
    /// Whether the header says that this is ambisonic B-format.
    pub b_format: bool,
    pub marks: Marks,
    /// Messages for the user about whatever was left out or guessed.
    pub warnings: Vec<String>,
}

impl Audio {
    fn length(&self) -> Length {
        Length { frames: self.channels.first().map_or(0, Vec::len), rate: self.rate }
    }
}

/// Why a file is refused. Each message follows the file's path.
#[derive(Debug, Error)]
enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not a {KINDS} file")]
    NotAudio,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it is damaged or cut short: {0}")]
    Undecodable(String),
    #[error("it is encoded as {0}, which Sestina does not read; save it as a plain WAV file")]
    Encoding(String),
    #[error("it is damaged, or of a kind that Sestina does not read ({0}); save it as a plain WAV file")]
    Unsupported(&'static str),
    #[error("it is larger than the limit of {} MB", MOST_BYTES / MEGABYTE)]
    TooLarge,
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

/// The sample rate and channel count that a header states. They are checked before any sample is read.
#[derive(Clone, Copy)]
struct Layout {
    rate: u32,
    channels: usize,
}

impl Layout {
    /// Refuses a file with this many frames if its channel count, sample rate or length is past a limit.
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

/// The warning for a file that has fewer frames than its header states.
fn cut_short(frames: u64, stated: u64, rate: u32) -> String {
    let milliseconds = 1000.0 * (stated - frames) as f64 / f64::from(rate);
    let seconds = stated as f64 / f64::from(rate);
    format!("it is cut short or damaged: {milliseconds:.2} ms of its {seconds:.3} s are missing")
}

/// Reads a file that lasts at most `most_seconds`. Each warning starts with the file's path.
pub fn read(path: &Path, most_seconds: usize) -> Result<Audio, FileError> {
    let audio = decode(path, most_seconds).map_err(|cause| match cause {
        Cause::Io(error) => FileError::io(path, error),
        cause => FileError::new(path, cause),
    })?;
    Ok(Audio { warnings: file::naming(path, &audio.warnings), ..audio })
}

/// Reads an impulse response, which is named after its file.
pub fn read_response(path: &Path) -> Result<Parsed<Response>, FileError> {
    let Audio { rate, channels, b_format, mut warnings, .. } = read(path, Response::MOST_SECONDS)?;
    let count = channels.len();
    let response = Response::new(&file::stem(path), rate, channels, b_format);
    let response = response.map_err(|cause| FileError::new(path, cause))?;
    if response.channel_count() < count {
        let kept =
            if response.channel_count() == 2 { "two, as the front pair" } else { "four, as first-order B-format" };
        warnings.extend(file::naming(path, &[format!("it has {count} channels; only the first {kept}, are used")]));
    }
    Ok(Parsed { value: response, warnings })
}

fn read_by_kind(mut file: File, most_seconds: usize) -> Result<Audio, Cause> {
    let length = file.metadata()?.len();
    let start = tags::leading_length(&mut file)?;
    let mut head = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    (&mut file).take(mp3::TELLING_BYTES as u64).read_to_end(&mut head)?;
    let container = match (head.get(..4).unwrap_or_default(), head.get(8..12).unwrap_or_default()) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => {
            return wave::read(Chunks::new(file, start, Order::Little)?, most_seconds);
        }
        (b"RIFX", b"WAVE") => return wave::read(Chunks::new(file, start, Order::Big)?, most_seconds),
        (b"FORM", b"AIFF" | b"AIFC") => return aiff::read(Chunks::new(file, start, Order::Big)?, most_seconds),
        (b"vawt", _) if start == 0 => return wt::read(Chunks::new(file, start, Order::Little)?, most_seconds),
        (b"caff", _) => return caf::read(Chunks::new(file, start, Order::Big)?, start, most_seconds),
        _ => container(&head, start > 0).ok_or(if length == 0 { Cause::Empty } else { Cause::NotAudio })?,
    };
    if length > MOST_BYTES {
        return Err(Cause::TooLarge);
    }
    let mut bytes = head;
    file.take(MOST_BYTES).read_to_end(&mut bytes)?;
    match container {
        Container::Mp3 => mp3::read(&bytes, most_seconds),
        _ => compressed::read(&bytes, container, most_seconds),
    }
}

fn container(head: &[u8], was_tagged: bool) -> Option<Container> {
    Some(match head.split_at_checked(4)? {
        (b"fLaC", _) => Container::Flac,
        (b"OggS", _) => Container::Ogg,
        (_, [b'f', b't', b'y', b'p', ..]) => Container::Mp4,
        _ if mp3::first_frame(head).is_some() => Container::Mp3,
        // A frame begins with a sync word and a layer number, which is 0 for AAC and layer III for MP3.
        (&[0xff, second, ..], _) if second & 0xf6 == 0xf0 => Container::Adts,
        (&[0xff, second, ..], _) if second & 0xe6 == 0xe2 => Container::Mp3,
        // A tagger may leave junk before the first frame, which the reader steps over.
        _ if was_tagged => Container::Mp3,
        _ => return None,
    })
}

fn decode(path: &Path, most_seconds: usize) -> Result<Audio, Cause> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(Cause::NotAudio);
    }
    let audio = read_by_kind(File::open(path)?, most_seconds)?;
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
