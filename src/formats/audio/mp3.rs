//! Reads MP3 files, including those that begin within a frame, as a recorded stream does, and those that are several
//! files joined end to end.
//!
//! The decoder stops at the length that the first file states, so the frames are walked here to find each file.

use super::byte_order::ByteOrder;
use super::container::Container;
use super::decoded::Audio;
use super::error::AudioError;
use super::layout::Layout;
use super::{compressed, tags};

/// Bytes are taken to be MP3 once this many valid frames follow each other.
const FRAMES_TO_CONFIRM: usize = 4;
/// No frame is this many bytes long, so a file that begins within a frame has a header this near to its start.
const LONGEST_FRAME: usize = 1500;
/// This many bytes from the start of a file are enough to tell whether it is an MP3.
pub const DETECTION_BYTES: usize = (FRAMES_TO_CONFIRM + 1) * LONGEST_FRAME;
/// Bit rates in kilobits a second, by the index in a header. The first row is for MPEG-1, and the second for the later
/// versions.
const BIT_RATES: [[usize; 14]; 2] = [
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];

#[derive(Clone, Copy)]
struct Header {
    rate: usize,
    is_mono: bool,
    /// The size of the whole frame, in bytes.
    size: usize,
    /// The offset after the side information, where a Xing header would begin.
    content_start: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xff, version, rates, mode] = bytes.first_chunk()? else { return None };
        let halvings = match version & 0xfe {
            0xfa => 0,
            0xf2 => 1,
            0xe2 => 2,
            _ => return None,
        };
        let later = usize::from(halvings > 0);
        let bit_rate = BIT_RATES[later].get(usize::from(rates >> 4).checked_sub(1)?)?;
        let rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
        let size = (144_000 >> later) * bit_rate / rate + usize::from(rates >> 1 & 1);
        let is_mono = mode >> 6 == 3;
        let side_information = [[32, 17], [17, 9]][later][usize::from(is_mono)];
        Some(Self { rate, is_mono, size, content_start: 4 + side_information })
    }

    fn has_layout_of(self, other: Self) -> bool {
        self.rate == other.rate && self.is_mono == other.is_mono
    }

    /// Reads the Xing, Info or VBRI header that a file's first frame may hold in place of sound. Returns `None` if
    /// there is none, and otherwise the number of frames that follow, if the header states it.
    fn info_header(self, frame: &[u8]) -> Option<Option<usize>> {
        let number = |bytes: &[u8]| ByteOrder::Big.number(bytes) as usize;
        let xing = frame.get(self.content_start..)?.get(..12)?;
        if xing.starts_with(b"Xing") || xing.starts_with(b"Info") {
            let has_count = xing[7] & 1 == 1;
            return Some(has_count.then(|| number(&xing[8..])));
        }
        let vbri = frame.get(36..54).filter(|vbri| vbri.starts_with(b"VBRI"))?;
        Some(Some(number(&vbri[14..])))
    }
}

fn starts_run(mut bytes: &[u8]) -> bool {
    let Some(first) = Header::parse(bytes) else { return false };
    (0..FRAMES_TO_CONFIRM).all(|_| {
        let header = Header::parse(bytes).filter(|header| header.has_layout_of(first));
        header.inspect(|header| bytes = bytes.get(header.size..).unwrap_or_default()).is_some()
    })
}

/// Finds the offset of the first whole frame, if these are the first bytes of an MP3.
pub fn first_frame(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len().min(LONGEST_FRAME)).find(|&at| starts_run(&bytes[at..]))
}

/// Splits joined MP3 files into the first file and whatever follows it.
fn split(bytes: &[u8]) -> (&[u8], Option<&[u8]>) {
    let mut first = None;
    let mut frames_left = None;
    let mut at = 0;
    while at < bytes.len() {
        let rest = &bytes[at..];
        let Some(header) = Header::parse(rest).filter(|&header| {
            // Among other bytes, something may look like a header by chance.
            first.is_some_and(|first| header.has_layout_of(first)) || at == 0 || starts_run(rest)
        }) else {
            match tags::after_leading(rest).filter(|next| first.is_some() && first_frame(next).is_some()) {
                Some(next) => return (&bytes[..at], Some(next)),
                None => at += 1,
            }
            continue;
        };
        let info_header = header.info_header(rest);
        if let Some(first) = first {
            let is_past_the_end = frames_left == Some(0) && starts_run(rest);
            if info_header.is_some() || is_past_the_end || !header.has_layout_of(first) {
                return (&bytes[..at], Some(rest));
            }
            frames_left = frames_left.map(|frames: usize| frames.saturating_sub(1));
        } else {
            first = Some(header);
            frames_left = info_header.flatten().filter(|&frames| frames > 0);
        }
        at += header.size;
    }
    (bytes, None)
}

pub fn read(bytes: &[u8], most_seconds: usize) -> Result<Audio, AudioError> {
    let bytes = tags::without_trailing(bytes);
    let start = if Header::parse(bytes).is_some_and(|header| header.info_header(bytes).is_some()) {
        0
    } else {
        first_frame(bytes).unwrap_or(0)
    };
    let (first, mut rest) = split(&bytes[start..]);
    let mut audio = compressed::read(first, Container::Mp3, most_seconds)?;
    while let Some((part, after)) = rest.map(split) {
        rest = after;
        let fault = match compressed::read(part, Container::Mp3, most_seconds) {
            Ok(next) if next.rate == audio.rate => {
                append(&mut audio, next);
                let layout = Layout { rate: audio.rate, channels: audio.channels.len() };
                layout.check_limits(audio.channels[0].len() as u64, most_seconds)?;
                continue;
            }
            Ok(_) => "has another sample rate",
            Err(cause @ AudioError::TooLong(_)) => return Err(cause),
            Err(_) => "is damaged",
        };
        let seconds = audio.channels[0].len() as f64 / f64::from(audio.rate);
        audio.warnings.push(format!("it is several files joined, and is read up to {seconds:.3} s, where one {fault}"));
        break;
    }
    Ok(audio)
}

/// Appends one file's sound to another's. If only one of them is stereo, the mono one goes to both sides.
fn append(audio: &mut Audio, next: Audio) {
    if audio.channels.len() < next.channels.len() {
        audio.channels.push(audio.channels[0].clone());
    }
    for (channel, more) in audio.channels.iter_mut().zip(next.channels.iter().cycle()) {
        channel.extend_from_slice(more);
    }
    for warning in next.warnings {
        if !audio.warnings.contains(&warning) {
            audio.warnings.push(warning);
        }
    }
}
