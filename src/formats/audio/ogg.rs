//! Finds where an Ogg file ends. The format states no length, so Symphonia cannot tell whether a file is complete.

const HEADER: usize = 27;
const END_OF_STREAM: u8 = 4;

/// Iterates over the page headers for as long as the pages follow each other without a gap. A page that is cut short
/// gives `None`.
fn pages(mut bytes: &[u8]) -> impl Iterator<Item = Option<&[u8; HEADER]>> {
    std::iter::from_fn(move || {
        let (header, rest) = bytes.split_first_chunk::<HEADER>().filter(|(head, _)| head.starts_with(b"OggS"))?;
        let after = rest
            .split_at_checked(header[26].into())
            .and_then(|(lengths, rest)| rest.get(lengths.iter().map(|&length| usize::from(length)).sum()..));
        bytes = after.unwrap_or_default();
        Some(after.map(|_| header))
    })
}

fn is_last(header: &[u8; HEADER]) -> bool {
    header[5] & END_OF_STREAM != 0
}

/// Whether the file's pages run unbroken to one that is flagged as the last.
pub fn is_whole(bytes: &[u8]) -> bool {
    pages(bytes).last().flatten().is_some_and(is_last)
}

/// The granule position at which the stream with this serial number ends.
pub fn end_position(bytes: &[u8], serial: u32) -> Option<u64> {
    let header = pages(bytes).flatten().find(|header| is_last(header) && header[14..18] == serial.to_le_bytes())?;
    Some(u64::from_le_bytes(*header[6..].first_chunk()?))
}
