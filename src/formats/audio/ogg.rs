//! Whether an Ogg file is all there. It states no length, so its reader cannot tell.

const HEADER: usize = 27;
const END_OF_STREAM: u8 = 4;

/// Whether its pages follow each other without a gap, up to one that says that it is the last.
pub fn is_whole(mut bytes: &[u8]) -> bool {
    let mut has_ended = false;
    while let Some((header, rest)) = bytes.split_first_chunk::<HEADER>().filter(|(head, _)| head.starts_with(b"OggS")) {
        let Some((lengths, rest)) = rest.split_at_checked(header[26].into()) else { return false };
        let Some(rest) = rest.get(lengths.iter().map(|&length| usize::from(length)).sum()..) else { return false };
        has_ended = header[5] & END_OF_STREAM != 0;
        bytes = rest;
    }
    has_ended
}
