//! Parameters for playing an analysed recording on the additive engine.

use super::builder::Table;
use super::{Id, Range, Section, Unit};

pub struct Resynth {
    pub section: Section,
    pub speed: Id,
}

impl Resynth {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("resynth", "Recording");
        Self {
            section: g.section,
            speed: g
                .real("speed", "Speed", Range::power(0.0, 8.0, 3, Unit::Times), 1.0)
                .help("How fast the recording is played through. 0 freezes it."),
        }
    }
}
