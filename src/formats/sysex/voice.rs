//! One DX7 voice, in the instrument's own numbers, from either of its two layouts.

use std::array;

/// The length of a voice in a bank, where small fields share bytes.
pub const PACKED: usize = 128;
/// The length of a voice sent on its own, with one byte for each field.
pub const UNPACKED: usize = 155;
pub const NAME: usize = 10;
/// A typical voice has no more faults than this. Text, audio and misaligned voices have 12 or more.
pub const MOST_FAULTS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dx7Envelope {
    pub rates: [u8; 4],
    pub levels: [u8; 4],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dx7Operator {
    pub envelope: Dx7Envelope,
    pub break_point: u8,
    /// The depths of keyboard level scaling, to the left of the break point and to the right.
    pub depths: [u8; 2],
    /// The curves of that scaling. 0 and 3 are linear, and 1 and 2 exponential. 0 and 1 go down, and 2 and 3 up.
    pub curves: [u8; 2],
    pub rate_scaling: u8,
    pub amplitude_sensitivity: u8,
    pub velocity_sensitivity: u8,
    pub level: u8,
    pub fixed: bool,
    pub coarse: u8,
    pub fine: u8,
    /// The detuning, where 7 is in tune.
    pub detune: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dx7Lfo {
    pub speed: u8,
    pub delay: u8,
    pub pitch_depth: u8,
    pub amplitude_depth: u8,
    pub key_sync: bool,
    /// The waveform. From 0 they are triangle, saw down, saw up, square, sine, and sample and hold.
    pub wave: u8,
    pub pitch_sensitivity: u8,
}

/// One voice. Every field is within its range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dx7Voice {
    /// The operators, with operator 1 first.
    pub operators: [Dx7Operator; 6],
    pub pitch_envelope: Dx7Envelope,
    /// The algorithm, counting from 0.
    pub algorithm: u8,
    pub feedback: u8,
    pub key_sync: bool,
    pub lfo: Dx7Lfo,
    /// The transposition in semitones, where 24 is none.
    pub transpose: u8,
    /// The name in printable characters, with single spaces. It may be empty.
    pub name: String,
    pub faults: Faults,
}

/// What was wrong with a voice's bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    pub out_of_range: usize,
    /// How many bytes have bits set that belong to no field. The instrument ignores those bits.
    pub stray: usize,
    pub unprintable: usize,
}

impl Faults {
    pub fn total(self) -> usize {
        self.out_of_range + self.stray + self.unprintable
    }
}

/// Hands out the fields in the order of the unpacked layout, each held within its range.
struct Fields<I> {
    bytes: I,
    faults: Faults,
}

impl<I: Iterator<Item = u8>> Fields<I> {
    fn up_to(&mut self, most: u8) -> u8 {
        let value = self.bytes.next().unwrap_or(0) & 0x7f;
        self.faults.out_of_range += usize::from(value > most);
        value.min(most)
    }

    fn several<const N: usize>(&mut self, most: u8) -> [u8; N] {
        array::from_fn(|_| self.up_to(most))
    }

    fn envelope(&mut self) -> Dx7Envelope {
        Dx7Envelope { rates: self.several(99), levels: self.several(99) }
    }

    fn operator(&mut self) -> Dx7Operator {
        Dx7Operator {
            envelope: self.envelope(),
            break_point: self.up_to(99),
            depths: self.several(99),
            curves: self.several(3),
            rate_scaling: self.up_to(7),
            amplitude_sensitivity: self.up_to(3),
            velocity_sensitivity: self.up_to(7),
            level: self.up_to(99),
            fixed: self.up_to(1) == 1,
            coarse: self.up_to(31),
            fine: self.up_to(99),
            detune: self.up_to(14),
        }
    }

    fn lfo(&mut self) -> Dx7Lfo {
        let [speed, delay, pitch_depth, amplitude_depth] = self.several(99);
        let (key_sync, wave, pitch_sensitivity) = (self.up_to(1) == 1, self.up_to(5), self.up_to(7));
        Dx7Lfo { speed, delay, pitch_depth, amplitude_depth, key_sync, wave, pitch_sensitivity }
    }

    fn name(&mut self) -> String {
        let bytes = self.several::<NAME>(0x7f);
        self.faults.unprintable = bytes.iter().filter(|&&byte| byte < b' ').count();
        // The display's character set is ASCII but for these three.
        let letters = bytes.map(|byte| match byte {
            0x5c => '¥',
            0x7e => '→',
            0x7f => '←',
            _ => char::from(byte.max(b' ')),
        });
        String::from_iter(letters).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn voice(mut self) -> Dx7Voice {
        let mut operators = array::from_fn(|_| self.operator());
        operators.reverse();
        Dx7Voice {
            operators,
            pitch_envelope: self.envelope(),
            algorithm: self.up_to(31),
            feedback: self.up_to(7),
            key_sync: self.up_to(1) == 1,
            lfo: self.lfo(),
            transpose: self.up_to(48),
            name: self.name(),
            faults: self.faults,
        }
    }
}

impl Dx7Voice {
    pub fn looks_damaged(&self) -> bool {
        self.faults.out_of_range > MOST_FAULTS
    }

    /// Reads the layout of a single voice. Bytes that are missing from the end count as zeros.
    pub fn unpacked(bytes: &[u8]) -> Self {
        Fields { bytes: bytes.iter().copied(), faults: Faults::default() }.voice()
    }

    /// Reads the layout of a voice in a bank. Bytes that are missing from the end count as zeros.
    pub fn packed(bytes: &[u8]) -> Self {
        let mut whole = [0; PACKED];
        whole.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        let (operators, rest) = whole.split_at(6 * 17);
        let bits = |byte: u8, from: u8, count: u8| byte >> from & ((1 << count) - 1);
        let (mut fields, mut stray) = (Vec::with_capacity(UNPACKED), 0);
        for op in operators.as_chunks::<17>().0 {
            fields.extend(&op[..11]);
            fields.extend([bits(op[11], 0, 2), bits(op[11], 2, 2), bits(op[12], 0, 3)]);
            fields.extend([bits(op[13], 0, 2), bits(op[13], 2, 3), op[14]]);
            fields.extend([bits(op[15], 0, 1), bits(op[15], 1, 5), op[16], bits(op[12], 3, 4)]);
            stray += [op[11] >> 4, op[13] >> 5, op[15] >> 6].iter().filter(|&&unused| unused != 0).count();
        }
        fields.extend(&rest[..8]);
        fields.extend([bits(rest[8], 0, 5), bits(rest[9], 0, 3), bits(rest[9], 3, 1)]);
        fields.extend(&rest[10..14]);
        fields.extend([bits(rest[14], 0, 1), bits(rest[14], 1, 3), bits(rest[14], 4, 3)]);
        fields.extend(&rest[15..]);
        stray += usize::from(rest[8] >> 5 != 0) + usize::from(rest[9] >> 4 != 0);
        Fields { bytes: fields.into_iter(), faults: Faults { stray, ..Faults::default() } }.voice()
    }
}
