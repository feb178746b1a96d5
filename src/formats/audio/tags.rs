//! Skips the ID3, APE and Lyrics3 tags that music libraries add to either end of an audio file, even where its format
//! does not allow them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

const ID3V1: usize = 128;
const ID3V2_HEADER: usize = 10;
const APE_FOOTER: usize = 32;
/// The most tags that are skipped at each end. Real files have one or two.
const MOST_TAGS: usize = 8;

/// The whole length of an ID3v2 tag, from its header or its footer.
fn id3v2_length(header: &[u8; ID3V2_HEADER]) -> usize {
    let size = header[6..].iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7f));
    let has_footer = header[5] & 0x10 != 0;
    ID3V2_HEADER + size + if has_footer { ID3V2_HEADER } else { 0 }
}

/// How many bytes of tags, and of zeros after them, the file starts with.
pub fn leading_length(file: &mut File) -> io::Result<u64> {
    let mut start = 0;
    for _ in 0..MOST_TAGS {
        let mut head = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.take(4096).read_to_end(&mut head)?;
        let zeros = head.iter().take_while(|&&byte| byte == 0).count();
        match head.first_chunk() {
            Some(header) if header.starts_with(b"ID3") => start += id3v2_length(header) as u64,
            // An MP4 file begins with zeros of its own.
            Some(_) if start > 0 && zeros > 0 && head[4..8] != *b"ftyp" => start += zeros as u64,
            _ => break,
        }
    }
    Ok(start)
}

/// What follows the ID3v2 tag that these bytes start with, if they start with one.
pub fn after_leading(bytes: &[u8]) -> Option<&[u8]> {
    let header =
        bytes.first_chunk::<ID3V2_HEADER>().filter(|header| matches!(header, [b'I', b'D', b'3', 2..=4, 0, ..]))?;
    bytes.get(id3v2_length(header)..)
}

pub fn without_trailing(mut bytes: &[u8]) -> &[u8] {
    for _ in 0..MOST_TAGS {
        match trailing_length(bytes).and_then(|length| bytes.len().checked_sub(length)) {
            Some(end) => bytes = &bytes[..end],
            None => break,
        }
    }
    bytes
}

fn trailing_length(bytes: &[u8]) -> Option<usize> {
    if let Some(footer) = bytes.last_chunk::<APE_FOOTER>().filter(|footer| footer.starts_with(b"APETAGEX")) {
        let size = u32::from_le_bytes(*footer[12..].first_chunk()?) as usize;
        let has_header = footer[23] & 0x80 != 0;
        return size.checked_add(if has_header { APE_FOOTER } else { 0 });
    }
    if let Some(footer) = bytes.last_chunk().filter(|footer| footer.starts_with(b"3DI\x04")) {
        return Some(id3v2_length(footer));
    }
    if let Some(footer) = bytes.last_chunk::<15>().filter(|footer| footer.ends_with(b"LYRICS200")) {
        return Some(str::from_utf8(&footer[..6]).ok()?.parse::<usize>().ok()? + footer.len());
    }
    bytes.last_chunk::<ID3V1>().filter(|tag| tag.starts_with(b"TAG")).map(|_| ID3V1)
}
