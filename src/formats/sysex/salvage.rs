//! Finds voices in damaged or unmarked bytes, by looking for the reading that has the fewest faults.

use super::voice::{NAME, PACKED, UNPACKED, Voice};
use super::{BANK, checksum};

/// The most bytes around a bank without a header that are searched through.
const MOST_WRAPPING: usize = 256;
/// A typical voice has no more faults than this. Text, sound and shifted voices have 12 or more.
const MOST_FAULTS: usize = 8;

fn faults(voices: &[u8]) -> usize {
    voices.chunks(PACKED).map(|bytes| Voice::packed(bytes).faults.total()).sum()
}

/// Whole voices, and a last one that lacks only some of its name.
pub fn voices(bytes: &[u8]) -> Vec<Voice> {
    bytes.chunks(PACKED).filter(|bytes| bytes.len() >= PACKED - NAME).map(Voice::packed).collect()
}

/// A bank's data and checksum that are one byte short together, if what was lost is not the checksum: the data with
/// the byte put back, and the voice that it was put in.
pub fn restore_lost_byte(body: &[u8]) -> Option<(Vec<u8>, usize)> {
    let data = &body[..BANK - 1];
    let with_byte_at = |at: usize| [&data[..at], &[checksum(body)], &data[at..]].concat();
    let as_it_is = faults(body);
    if as_it_is <= MOST_FAULTS {
        return None;
    }
    // The voices before the loss are in place, and those after it a byte early. A loss near the end of a voice
    // hardly shows in it, so two voices are searched.
    let shifted = with_byte_at(0);
    let gain = |voice: usize| {
        let range = voice * PACKED..(voice + 1) * PACKED;
        faults(&body[range.clone()]) as isize - faults(&shifted[range]) as isize
    };
    let totals = (0..BANK / PACKED).rev().scan(0, |total, voice| {
        *total += gain(voice);
        Some((*total, voice))
    });
    let first = totals.max()?.1.saturating_sub(1) * PACKED;
    let near = first..first + 2 * PACKED;
    let at = near.clone().rev().min_by_key(|&at| faults(&with_byte_at(at)[near.clone()]))?;
    let restored = with_byte_at(at);
    (faults(&restored) + MOST_FAULTS / 2 < as_it_is).then_some((restored, at / PACKED))
}

/// The voices in bytes that have no header, if they look like voices.
pub fn unmarked(bytes: &[u8]) -> Option<Vec<Voice>> {
    let banks = (bytes.len() + NAME) / BANK * BANK;
    let voices = match bytes.len() {
        // A 156th byte says which operators were switched on while the voice was edited.
        length if length == UNPACKED || length == UNPACKED + 1 => vec![Voice::unpacked(bytes)],
        length if length % PACKED == 0 && length < BANK => voices(bytes),
        length if banks > 0 && length <= banks + MOST_WRAPPING => {
            let from = |start: usize, count: usize| &bytes[start..length.min(start + count)];
            let start = (0..=length.saturating_sub(banks)).min_by_key(|&start| faults(from(start, BANK)))?;
            voices(from(start, banks))
        }
        _ => return None,
    };
    let odd = voices.iter().filter(|voice| voice.faults.out_of_range + voice.faults.stray > MOST_FAULTS).count();
    // Operator 1 is heard in every algorithm. Blank files and four-operator banks have zeros there.
    let sounding = voices.iter().any(|voice| voice.operators[0].level > 0);
    (sounding && odd * 2 < voices.len()).then_some(voices)
}
