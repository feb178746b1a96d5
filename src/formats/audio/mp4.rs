//! Finds where the sound begins and ends in an MP4 file, which Symphonia does not report.

use super::byte_order::ByteOrder;

/// The start and length of the sound, in frames of the decoded track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SoundSpan {
    pub start: u64,
    pub frames: Option<u64>,
}

/// Returns `None` unless the file says that its sound starts after its first frame.
pub fn span(file: &[u8], rate: u32) -> Option<SoundSpan> {
    let movie = child(file, b"moov")?;
    let is_late = |span: &SoundSpan| span.start > 0;
    edit_list(movie, rate).filter(is_late).or_else(|| itunes_tag(movie).filter(is_late))
}

/// Iterates over the name and content of each box, which is MP4's word for a chunk.
fn boxes(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (header, size) = match number(bytes, 0, 4)? {
            0 => (8, bytes.len() as u64),
            1 => (16, number(bytes, 8, 8)?),
            size => (8, size),
        };
        let whole = bytes.split_off(..usize::try_from(size).ok()?)?;
        Some((whole.get(4..8)?, whole.get(header..)?))
    })
}

fn child<'a>(parent: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    boxes(parent).find(|(name, _)| name == wanted).map(|(_, content)| content)
}

fn number(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    bytes.get(at..at + count).map(|bytes| ByteOrder::Big.number(bytes))
}

/// The size in bytes of a time field in this box, which depends on the box's version.
fn time_width(content: &[u8]) -> usize {
    if content.first() == Some(&1) { 8 } else { 4 }
}

/// Reads the ticks in a second from the header of a movie or of a track's media.
fn timescale(header: &[u8]) -> Option<f64> {
    number(header, 4 + 2 * time_width(header), 4).filter(|&ticks| ticks > 0).map(|ticks| ticks as f64)
}

/// Reads the span from the first sound track's edit list, skipping any empty edits.
fn edit_list(movie: &[u8], rate: u32) -> Option<SoundSpan> {
    let is_sound = |track: &&[u8]| {
        let handler = child(track, b"mdia").and_then(|media| child(media, b"hdlr"));
        handler.is_some_and(|handler| handler.get(8..12) == Some(b"soun"))
    };
    let track = boxes(movie).filter(|(name, _)| name == b"trak").map(|(_, track)| track).find(is_sound)?;
    let list = child(child(track, b"edts")?, b"elst")?;
    let width = time_width(list);
    let edit = list.get(8..)?.chunks_exact(2 * width + 4).find(|edit| edit[width] < 0x80)?;
    let seconds = number(edit, 0, width)? as f64 / timescale(child(movie, b"mvhd")?)?;
    let start = number(edit, width, width)? as f64 / timescale(child(child(track, b"mdia")?, b"mdhd")?)?;
    let frames = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    Some(SoundSpan { start: frames(start), frames: (seconds > 0.0).then(|| frames(seconds)) })
}

/// Reads the span from the tag in which Apple's encoders write hexadecimal numbers: a zero, the delay, the padding and
/// the length.
fn itunes_tag(movie: &[u8]) -> Option<SoundSpan> {
    const NAME: &[u8] = b"iTunSMPB";
    let after_name = movie.windows(NAME.len()).position(|word| word == NAME)? + NAME.len();
    let text = str::from_utf8(child(&movie[after_name..], b"data")?.get(8..)?).ok()?;
    let field = |index: usize| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    Some(SoundSpan { start: field(1)?, frames: field(3).filter(|&frames| frames > 0) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
        let content = parts.concat();
        [&(content.len() as u32 + 8).to_be_bytes()[..], name, &content].concat()
    }

    fn numbers(name: &[u8; 4], numbers: &[u32]) -> Vec<u8> {
        boxed(name, &[&numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<_>>()])
    }

    fn track(handler: &[u8; 4], edits: &[u32]) -> Vec<u8> {
        let media = boxed(b"mdia", &[&numbers(b"mdhd", &[0, 0, 0, 96_000]), &boxed(b"hdlr", &[&[0; 8], handler])]);
        let list = numbers(b"elst", &[&[0, edits.len() as u32 / 3], edits].concat());
        boxed(b"trak", &[&boxed(b"edts", &[&list]), &media])
    }

    fn movie(parts: &[&[u8]]) -> Vec<u8> {
        [boxed(b"ftyp", &[b"M4A "]), boxed(b"moov", &[&numbers(b"mvhd", &[0, 0, 0, 1000]), &parts.concat()])].concat()
    }

    #[test]
    fn the_sound_tracks_edit_is_found_and_counted_in_frames() {
        let file = movie(&[&track(b"vide", &[9, 9, 0]), &track(b"soun", &[20, u32::MAX, 0, 500, 2048, 0])]);
        assert_eq!(span(&file, 48_000), Some(SoundSpan { start: 1024, frames: Some(24_000) }));
        assert!((0..file.len()).all(|length| span(&file[..length], 48_000).is_none()));
    }

    #[test]
    fn apples_tag_stands_in_for_an_edit() {
        let text = b" 00000000 00000840 000001CA 0000000000003000 00000000";
        let tag = boxed(b"udta", &[&boxed(b"name", &[b"\0\0\0\0iTunSMPB"]), &boxed(b"data", &[&[0; 8], text])]);
        let plain = track(b"soun", &[500, 0, 0]);
        assert_eq!(span(&movie(&[&plain, &tag]), 44_100), Some(SoundSpan { start: 2112, frames: Some(0x3000) }));
        assert_eq!(span(&movie(&[&plain]), 44_100), None);
    }
}
