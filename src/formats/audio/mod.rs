//! Reads audio files. The format is recognised by a file's first bytes, and not by its extension.

mod aiff;
mod byte_order;
mod caf;
mod chunks;
mod codec;
mod compressed;
mod container;
mod decoded;
mod error;
mod flac;
mod layout;
mod mp3;
mod mp4;
mod ogg;
mod pcm;
mod sampler_info;
mod tags;
mod wave;
mod wt;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use byte_order::ByteOrder;
use chunks::Chunks;
use container::Container;
pub use decoded::Audio;
#[cfg(feature = "editor")]
pub use error::KINDS;
use error::{AudioError, MOST_BYTES};
pub use sampler_info::LoopKind;

use super::file::{self, FileError, Parsed};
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

/// Reads a file that lasts at most `most_seconds`. Each warning starts with the file's path.
pub fn read(path: &Path, most_seconds: usize) -> Result<Audio, FileError> {
    let audio = decode(path, most_seconds).map_err(|cause| match cause {
        AudioError::Io(error) => FileError::io(path, error),
        cause => FileError::new(path, cause),
    })?;
    Ok(Audio { warnings: file::prefix_with_path(path, &audio.warnings), ..audio })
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
        warnings.extend(file::prefix_with_path(
            path,
            &[format!("it has {count} channels; only the first {kept}, are used")],
        ));
    }
    Ok(Parsed { value: response, warnings })
}

fn read_by_kind(mut file: File, most_seconds: usize) -> Result<Audio, AudioError> {
    let length = file.metadata()?.len();
    let start = tags::leading_length(&mut file)?;
    let mut head = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    (&mut file).take(mp3::DETECTION_BYTES as u64).read_to_end(&mut head)?;
    let container = match (head.get(..4).unwrap_or_default(), head.get(8..12).unwrap_or_default()) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => {
            return wave::read(Chunks::new(file, start, ByteOrder::Little)?, most_seconds);
        }
        (b"RIFX", b"WAVE") => return wave::read(Chunks::new(file, start, ByteOrder::Big)?, most_seconds),
        (b"FORM", b"AIFF" | b"AIFC") => return aiff::read(Chunks::new(file, start, ByteOrder::Big)?, most_seconds),
        (b"vawt", _) if start == 0 => return wt::read(Chunks::new(file, start, ByteOrder::Little)?, most_seconds),
        (b"caff", _) => return caf::read(Chunks::new(file, start, ByteOrder::Big)?, start, most_seconds),
        _ => container(&head, start > 0).ok_or(if length == 0 { AudioError::Empty } else { AudioError::NotAudio })?,
    };
    if length > MOST_BYTES {
        return Err(AudioError::TooLarge);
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

fn decode(path: &Path, most_seconds: usize) -> Result<Audio, AudioError> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(AudioError::NotAudio);
    }
    let audio = read_by_kind(File::open(path)?, most_seconds)?;
    let samples = || audio.channels.iter().flatten();
    if samples().next().is_none() {
        Err(AudioError::Empty)
    } else if !samples().all(|sample| sample.is_finite()) {
        Err(AudioError::NotFinite)
    } else if !samples().any(|sample| sample.is_normal()) {
        Err(AudioError::Silent)
    } else {
        Ok(audio)
    }
}

#[cfg(test)]
pub mod tests;
