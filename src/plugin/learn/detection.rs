//! Tells an endless encoder from a knob by the first values that it sends.
//!
//! A knob sends its position, and so never the same value several times running. An encoder that is turned steadily
//! sends the same small step over and over.

use crate::preset::setup::Encoding;

/// An encoder is recognised by this many equal values in a row.
const EQUAL_VALUES: u8 = 3;
/// A controller that has not shown that within this many values is a knob.
const MOST_VALUES: u8 = 8;

pub enum ControllerKind {
    Undecided,
    Knob,
    Encoder(Encoding),
}

#[derive(Default)]
pub struct Detection {
    last: Option<u8>,
    equal_values: u8,
    values: u8,
}

impl Detection {
    pub fn observe(&mut self, byte: u8) -> ControllerKind {
        // 65 is also a step down in sign and magnitude, so the manual asks for a turn to the right.
        let encoding = match byte {
            1..=7 | 121..=127 => Encoding::AroundZero,
            57..=63 | 65..=71 => Encoding::Around64,
            _ => return ControllerKind::Knob,
        };
        self.equal_values = if self.last.replace(byte) == Some(byte) { self.equal_values + 1 } else { 1 };
        self.values += 1;
        if self.equal_values == EQUAL_VALUES {
            ControllerKind::Encoder(encoding)
        } else if self.values == MOST_VALUES {
            ControllerKind::Knob
        } else {
            ControllerKind::Undecided
        }
    }
}
