//! Decodes text files in the encodings that editors save, and builds the parts of messages that quote the user's text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or UTF-32, marked or not, and any other bytes as Windows-1252. Every line ends in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let with = |encoding: &'static Encoding, bytes| encoding.decode_without_bom_handling(bytes).0;
    let wide = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or('\u{fffd}')).collect()
    };
    // Every format read here begins with an ASCII character, whose zero bytes give an unmarked encoding away.
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => wide(u32::from_le_bytes),
        [0, 0, ..] => wide(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => with(UTF_16LE, bytes).into(),
        [0xfe, 0xff, ..] | [0, _, ..] => with(UTF_16BE, bytes).into(),
        _ => bytes.utf8_chunks().flat_map(|part| [part.valid().into(), with(WINDOWS_1252, part.invalid())]).collect(),
    };
    // DOS editors end a file with control-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// Whether [`decode`] has to guess the code page.
pub fn is_legacy(bytes: &[u8]) -> bool {
    !matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]) && str::from_utf8(bytes).is_err()
}

/// Shortens text from a file or a user and makes it printable, for quoting in a message.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let shown = text.chars().take(MOST).map(|c| if c.is_control() { '?' } else { c });
    shown.chain(text.chars().nth(MOST).map(|_| '…')).collect()
}

/// Returns advice on decimal commas, to end a message about a number that was refused. It is empty unless the text has
/// a comma between two digits.
pub fn comma_advice(text: &str) -> String {
    let is_decimal = |three: &[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    if !text.as_bytes().windows(3).any(is_decimal) {
        return String::new();
    }
    // The comma is not simply read as a decimal point, because 1,500 can mean 1.5 or 1500.
    let mended = excerpt(&text.trim_matches('"').replace(',', "."));
    let example = if text.matches([',', '.']).count() == 1 { &mended } else { "1200.5" };
    format!("; write decimals with a full stop and no commas, as in {example}")
}

/// Returns a "did you mean" question with the names nearest to `wanted`, to end a message with. It is empty if no name
/// is near.
pub fn suggestion<T: AsRef<str>>(wanted: &str, names: impl IntoIterator<Item = T>) -> String {
    let wanted = excerpt(wanted).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let part = if wanted.len() > 2 && name.contains(&wanted) { 0.7 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&wanted, &name).max(part)
    };
    let mut near: Vec<_> = names.into_iter().map(|name| (likeness(name.as_ref()), name)).collect();
    near.retain(|(likeness, _)| *likeness >= 0.6);
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    let near: Vec<_> = near.iter().take(3).map(|(_, name)| format!("\"{}\"", name.as_ref())).collect();
    if near.is_empty() { String::new() } else { format!(" (did you mean {}?)", near.join(" or ")) }
}
