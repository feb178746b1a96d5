//! Finds voices in bytes that are damaged or have no header, by looking for the reading that has the fewest faults.

use super::framing::{BANK, checksum};
use super::voice::{Dx7Voice, MOST_FAULTS, NAME, PACKED, UNPACKED};

/// A bank without a header is searched for among at most this many extra bytes.
const MOST_WRAPPING: usize = 256;
/// In a file whose length fits no whole number of voices, fewer voices than this could be chance.
const FEWEST_IN_CUT_FILE: usize = 4;

fn faults(voices: &[u8]) -> usize {
    voices.chunks(PACKED).map(|bytes| Dx7Voice::packed(bytes).faults.total()).sum()
}

/// Reads the whole packed voices, and a last one that lacks only some of its name.
pub fn voices(bytes: &[u8]) -> Vec<Dx7Voice> {
    bytes.chunks(PACKED).filter(|bytes| bytes.len() >= PACKED - NAME).map(Dx7Voice::packed).collect()
}

/// Repairs a bank whose data and checksum are one byte short together. Returns the data with the lost byte put back,
/// and the index of the voice that it went into. Returns `None` if it seems to be the checksum that was lost.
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

/// One way to read bytes that have no header.
pub struct Headerless {
    pub voices: Vec<Dx7Voice>,
    /// How many bytes lie before and after the voices.
    pub spare_bytes: usize,
}

impl Headerless {
    /// Reads voices of `size` bytes, one after another from the start.
    fn in_a_row(bytes: &[u8], size: usize) -> Self {
        let read = if size == PACKED { Dx7Voice::packed } else { Dx7Voice::unpacked };
        Self { voices: bytes.chunks_exact(size).map(read).collect(), spare_bytes: bytes.len() % size }
    }

    /// Reads whole banks that have a few bytes of some other program's around them.
    fn wrapped(bytes: &[u8]) -> Option<Self> {
        let banks = (bytes.len() + NAME) / BANK * BANK;
        let spare_bytes = bytes.len().saturating_sub(banks);
        if banks == 0 || spare_bytes > MOST_WRAPPING {
            return None;
        }
        let from = |start: usize, count: usize| &bytes[start..bytes.len().min(start + count)];
        // A header of zeros has no value out of range, but it has no name either, and so still counts as faulty.
        let start = (0..=spare_bytes).min_by_key(|&start| faults(from(start, BANK)))?;
        Some(Self { voices: voices(from(start, banks)), spare_bytes })
    }

    fn is_plausible(&self) -> bool {
        self.voices.iter().any(sounds)
            && 2 * self.voices.iter().filter(|voice| is_odd(voice)).count() < self.voices.len()
    }

    fn is_convincing(&self) -> bool {
        self.is_plausible() && are_convincing(&self.voices)
    }

    fn mean_faults(&self) -> f32 {
        self.voices.iter().map(|voice| voice.faults.total()).sum::<usize>() as f32 / self.voices.len() as f32
    }
}

/// Whether the voice makes any sound. Operator 1 is a carrier in every algorithm, and blank files and four-operator
/// banks have zeros there.
fn sounds(voice: &Dx7Voice) -> bool {
    voice.operators[0].level > 0
}

fn is_odd(voice: &Dx7Voice) -> bool {
    voice.faults.out_of_range + voice.faults.stray > MOST_FAULTS
}

fn is_good(voice: &Dx7Voice) -> bool {
    sounds(voice) && !is_odd(voice) && voice.faults.unprintable < NAME / 2
}

/// Whether most of the voices that are not blank are sound and named. This is the stricter test, for when little else
/// says that these are voices.
pub fn are_convincing(voices: &[Dx7Voice]) -> bool {
    let used = voices.iter().filter(|voice| sounds(voice) || !voice.name.is_empty()).count();
    2 * voices.iter().filter(|voice| is_good(voice)).count() > used
}

/// Returns the voices in bytes that have no header, if they look like voices.
pub fn headerless(bytes: &[u8]) -> Option<Headerless> {
    // A 156th byte says which operators were switched on while the voice was edited.
    let sizes = [PACKED, UNPACKED, UNPACKED + 1];
    let in_a_row = |size| Headerless::in_a_row(bytes, size);
    let least_faulty = |a: &Headerless, b: &Headerless| a.mean_faults().total_cmp(&b.mean_faults());
    let is_short = |size| bytes.len() == size || (size == PACKED && bytes.len() < BANK);
    let exact = sizes.into_iter().filter(|size| bytes.len().is_multiple_of(*size)).filter_map(|size| {
        Some(in_a_row(size)).filter(|row| if is_short(size) { row.is_plausible() } else { row.is_convincing() })
    });
    let wrapped = Headerless::wrapped(bytes).filter(Headerless::is_plausible);
    match exact.min_by(least_faulty) {
        // A wrapper can be just as long as a voice.
        Some(row)
            if wrapped.is_none() || [row.voices.first(), row.voices.last()].into_iter().flatten().all(is_good) =>
        {
            Some(row)
        }
        _ => wrapped.or_else(|| {
            let cut = [PACKED, UNPACKED].map(in_a_row).into_iter();
            cut.filter(|row| row.voices.len() >= FEWEST_IN_CUT_FILE && row.is_convincing()).min_by(least_faulty)
        }),
    }
}
