//! Parameters of the reverb.

use super::builder::Table;
use super::{Id, Range, Role, Unit};

pub struct Reverb {
    pub mix: Id,
    pub decay: Id,
}

impl Reverb {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("reverb", "Reverb");
        Self {
            mix: g.real("mix", "Mix", Range::AMOUNT, 0.0).role(Role::Global).help("From dry to all wet."),
            decay: g
                .real("decay", "Decay", Range::logarithmic(0.1, 30.0, Unit::Seconds), 2.0)
                .role(Role::Instant)
                .help("The time for a built-in space to fall 60 dB at 1 kHz."),
        }
    }
}
