//! DX7 voices from system-exclusive files, as they are found in the wild.
//!
//! A dump is `F0 43 0n`, a format (9 for a bank of 32, 0 for one voice), a count in two bytes, the data, a checksum
//! and `F7`. Real files get each of these wrong, so only the first few bytes are relied on.

mod foreign;
mod framing;
mod salvage;
mod voice;

use framing::{BANK, END, START, checksum};
use salvage::Headerless;
pub use voice::{Dx7Lfo, Dx7Operator, Dx7Voice};
use voice::{NAME, UNPACKED};

use super::file::MEGABYTE;

/// The size limit of a file, which is about a thousand banks.
pub const LIMIT: u64 = 4 * MEGABYTE;

/// Bytes from this one up are real-time messages, such as clock and active sensing, which a recorder may have kept in
/// the middle of a dump.
const REAL_TIME: u8 = 0xf8;
/// The length of a dump's header, from the manufacturer's byte to the count.
const HEADER: usize = 5;
const MOST_WARNINGS: usize = 20;
/// This many bytes outside any dump get no warning. They are too few for a voice, and are likely a librarian's or a
/// Macintosh's header.
const MOST_LOOSE_BYTES: usize = 80;

/// The voices of a file in their order, and a warning for each guess that was needed to read them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dump {
    pub voices: Vec<Dx7Voice>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SysexError {
    #[error("it is empty")]
    Empty,
    #[error("it is not a DX7 bank or voice, but {0}")]
    Foreign(String),
    #[error("it is a DX7 dump, but is cut short before the end of its first voice")]
    Cut,
    #[error("it is not a DX7 bank or voice")]
    Unknown,
}

pub fn parse(bytes: &[u8]) -> Result<Dump, SysexError> {
    let mut dump = Dump::default();
    let mut at = 0;
    let mut has_header = false;
    let mut others = Vec::new();
    let mut loose_bytes = 0;
    let mut message_end = 0;
    while at < bytes.len() {
        if let Some(length) = announced(bytes, at) {
            let (header, rest) = bytes[at..].split_at(HEADER);
            let body = &rest[..body_length(rest, length)];
            dump.add(usize::from(header[3]) << 7 | usize::from(header[4]), length, body);
            at += HEADER + body.len();
            has_header = true;
        } else {
            // `F0` is a common byte in other kinds of file, so it counts only where a message could begin.
            let may_begin = at == 0 || bytes[at - 1] == END && (has_header || bytes[0] == START);
            if bytes[at] == START && may_begin && announced(bytes, at + 1).is_none() {
                let message = bytes[at + 1..].split(|&byte| byte >= 0x80).next().unwrap_or_default();
                if let Some(what) = foreign::describe(message) {
                    others.push((message.len(), what));
                    message_end = at + 1 + message.len();
                }
            }
            loose_bytes += usize::from(at >= message_end && !matches!(bytes[at], 0 | 0x1a | 0x80..));
            at += 1;
        }
    }
    let longest = others.iter().max_by_key(|(length, _)| *length).map(|(_, what)| what.clone());
    if has_header && loose_bytes > MOST_LOOSE_BYTES && !bytes.starts_with(b"MThd") {
        dump.warnings.push(format!("at least {loose_bytes} bytes are in no dump, and were ignored"));
    }
    match longest {
        _ if bytes.is_empty() => return Err(SysexError::Empty),
        Some(what) if !dump.voices.is_empty() => dump.warn_of_others(others.len(), &what),
        None if !dump.voices.is_empty() => {}
        _ if has_header => return Err(SysexError::Cut),
        Some(what) => return Err(SysexError::Foreign(what)),
        None => {
            let Headerless { voices, spare_bytes } = salvage::headerless(bytes).ok_or(SysexError::Unknown)?;
            let spare = if spare_bytes > 0 { format!(", but for {spare_bytes} bytes") } else { String::new() };
            dump.voices = voices;
            dump.warnings.push(format!("it has no DX7 header, and was read as bare voice data{spare}"));
        }
    }
    dump.finish();
    Ok(dump)
}

/// Returns the length of the dump's data, if a DX7 header has its manufacturer's byte at `at`.
fn announced(bytes: &[u8], at: usize) -> Option<usize> {
    let marked = at > 0 && bytes[at - 1] == START;
    // Without its `F0`, as in a MIDI file, a header has to be right in every other byte.
    match bytes[at..] {
        [0x43, 0..=0x0f, 9, 0x20, 0x00, ..] => Some(BANK),
        [0x43, 0..=0x0f, 0, 0x01, 0x1b, ..] => Some(UNPACKED),
        [0x43, 0..=0x0f, 9, _, _, ..] if marked => Some(BANK),
        // Here the channel has overflowed its four bits. A parameter change that began so would have ended by now.
        [0x43, 0x10..=0x7f, 9, 0x20, 0x00, ..END, ..] if marked => Some(BANK),
        [0x43, 0..=0x0f, 0, _, _, ..] if marked => Some(UNPACKED),
        _ => None,
    }
}

/// Returns how many bytes of data and checksum follow a header.
fn body_length(rest: &[u8], expected: usize) -> usize {
    // Damaged data can hold any byte, so an end in the right place wins over an earlier one.
    let limit = rest.len().min(expected + 1);
    let interrupted = || rest[..limit].windows(2).any(|pair| pair == [START, 0x43] || pair == [END, START]);
    if rest.get(expected + 1) == Some(&END) && !interrupted() {
        return expected + 1;
    }
    rest.iter().position(|&byte| byte == END || byte == START).unwrap_or(rest.len())
}

impl Dump {
    /// Whether the voices look real. Any large file may hold the first bytes of a header by chance, but not good voices
    /// after them.
    pub fn is_convincing(&self) -> bool {
        salvage::are_convincing(&self.voices)
    }

    fn add(&mut self, count: usize, expected: usize, body: &[u8]) {
        let mut body = body.to_vec();
        if body.len() > expected + 1 {
            body.retain(|&byte| byte < REAL_TIME);
        }
        // The length is a better guide to the kind of dump than the format byte is.
        let expected = match body.len() {
            length if length.abs_diff(BANK) <= 1 => BANK,
            length if length.abs_diff(UNPACKED + 1) <= 1 => UNPACKED,
            _ => expected,
        };
        let first = self.voices.len() + 1;
        let subject = if expected == BANK { format!("the bank from voice {first}") } else { format!("voice {first}") };
        let subject = if first == 1 && expected == BANK { "the bank" } else { &subject };
        let mut warn = |what: String| self.warnings.push(format!("{subject} {what}"));

        if count != expected {
            warn(format!("claims {count} bytes in its header, and was read as {expected}"));
        }
        if body.len() == BANK
            && let Some((restored, voice)) = salvage::restore_lost_byte(&body)
        {
            warn(format!("has lost a byte near voice {}, which was put back by guesswork", first + voice));
            body = restored;
        } else if body.len() == expected {
            warn("has no checksum".to_owned());
        } else if body.len() < expected {
            warn(format!("is cut short after {} of {expected} bytes; only whole voices were read", body.len()));
        } else if checksum(&body[..=expected]) != 0 {
            warn("has a wrong checksum, so a voice may be damaged".to_owned());
        }
        if body.len() > expected + 1 {
            warn(format!("is {} bytes too long, and the rest was ignored", body.len() - expected - 1));
        }
        body.truncate(expected);
        if expected == BANK {
            self.voices.extend(salvage::voices(&body));
        } else if body.len() >= UNPACKED - NAME {
            self.voices.push(Dx7Voice::unpacked(&body));
        }
    }

    fn warn_of_others(&mut self, count: usize, longest: &str) {
        self.warnings.push(match count {
            1 => format!("one message was skipped: {longest}"),
            _ => format!("{count} messages were skipped; the longest is {longest}"),
        });
    }

    fn finish(&mut self) {
        let more = self.warnings.len().saturating_sub(MOST_WARNINGS);
        if more > 0 {
            self.warnings.truncate(MOST_WARNINGS);
            self.warnings.push(format!("{more} more warnings are not shown"));
        }
        self.warn_of_damage();
    }

    /// Most real banks have a few values past their limits, or odd bytes in a name. Only many in one voice mean harm.
    fn warn_of_damage(&mut self) {
        let what = "so many values are out of range that the data may be damaged";
        let numbers = (1..).zip(&self.voices).filter(|(_, voice)| voice.looks_damaged()).map(|(number, _)| number);
        let numbers: Vec<String> = numbers.map(|number: usize| number.to_string()).collect();
        match numbers.len() {
            0 => {}
            1 => self.warnings.push(format!("voice {}: {what}", numbers[0])),
            2..=32 => self.warnings.push(format!("voices {}: {what}", numbers.join(", "))),
            count => self.warnings.push(format!("{count} voices: {what}")),
        }
    }
}

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
