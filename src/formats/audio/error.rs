//! The reasons for which an audio file is refused, and the limits that they quote.

use std::io;
use std::ops::RangeInclusive;

use thiserror::Error;

use crate::effects::reverb::Response;
use crate::formats::file::MEGABYTE;

/// The supported formats, as help texts and messages list them.
pub const KINDS: &str = "WAV, AIFF, FLAC, MP3, Ogg, M4A or CAF";
/// This is enough for third-order ambisonics.
pub const MOST_CHANNELS: usize = 16;
/// The size limit of a file that is decoded from memory. It allows for the most samples at eight bytes each.
pub const MOST_BYTES: u64 = 192 * MEGABYTE;
pub const RATES: RangeInclusive<u32> = Response::RATES;

/// Why a file is refused. Each message follows the file's path.
#[derive(Debug, Error)]
pub enum AudioError {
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

impl AudioError {
    pub fn damaged(why: impl ToString) -> Self {
        Self::Damaged(why.to_string())
    }
}
