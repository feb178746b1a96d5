//! Names the system-exclusive dumps that hold no DX7 voices, so that an error can say what a file is.

const YAMAHA: u8 = 0x43;

/// Describes a message from the bytes after its `F0`, if they tell what it is.
pub fn describe(message: &[u8]) -> Option<String> {
    let what = match *message {
        [YAMAHA, 0x75, ..] => "a dump from a Yamaha FB-01",
        [YAMAHA, 0x00..=0x0f, format, _, _, ref data @ ..] => match format {
            0x00 | 0x09 => return None,
            0x01 | 0x02 => "a Yamaha TX7 or DX7 performance dump",
            0x03 | 0x04 => "a dump from a four-operator Yamaha (DX21, DX27, DX100, DX11 or TX81Z)",
            0x05 | 0x06 => "a block of extra settings for the Yamaha DX7II",
            0x7e if data.starts_with(b"LM  8976") => "a dump from a Yamaha TX81Z",
            0x7e if data.starts_with(b"LM  8973") => "a Yamaha DX7II performance or setup",
            _ => "a dump from another Yamaha instrument",
        },
        [YAMAHA, 0x10..=0x1f, ..] => "a Yamaha parameter change",
        [YAMAHA, ..] => return None,
        [0x7e | 0x7f, ..] => "a universal MIDI message",
        [0x01..=0x7d, ..] | [0x00, _, _, ..] => {
            return Some(format!("a dump from an instrument by {}", maker(message)));
        }
        _ => return None,
    };
    Some(what.to_owned())
}

/// Names the manufacturer, from the identifiers that the MIDI Association assigns.
fn maker(message: &[u8]) -> &'static str {
    match message {
        [0x01, ..] => "Sequential",
        [0x04, ..] => "Moog",
        [0x07, ..] => "Kurzweil",
        [0x0f, ..] => "Ensoniq",
        [0x10, ..] => "Oberheim",
        [0x18, ..] => "E-mu",
        [0x33, ..] => "Clavia",
        [0x3e, ..] => "Waldorf",
        [0x40, ..] => "Kawai",
        [0x41, ..] => "Roland",
        [0x42, ..] => "Korg",
        [0x44, ..] => "Casio",
        [0x47, ..] => "Akai",
        [0x00, 0x00, 0x0e, ..] => "Alesis",
        [0x00, 0x20, 0x29, ..] => "Novation",
        [0x00, 0x20, 0x33, ..] => "Access",
        [0x00, 0x20, 0x3c, ..] => "Elektron",
        _ => "another maker",
    }
}
