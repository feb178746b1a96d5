//! Parameters of the FM engine.

use super::builder::{Group, Table};
use super::{Id, Range, Role, Section, Unit};

pub struct Operator {
    pub ratio: Id,
    pub level: Id,
}

impl Operator {
    fn declare(g: &mut Group, level: f32) -> Self {
        Self {
            ratio: g
                .real("ratio", "Ratio", Range::power(0.0, 64.0, 4, Unit::Times), 1.0)
                .help("The operator's frequency, as a multiple of the note."),
            level: g.real("level", "Level", Range::AMOUNT, level).help("A carrier's loudness, or a modulator's index."),
        }
    }
}

pub struct Fm {
    pub section: Section,
    pub algorithm: Id,
    pub depth: Id,
    pub feedback: Id,
    pub operators: [Operator; 6],
}

impl Fm {
    pub(super) fn declare(table: &mut Table) -> Self {
        let mut g = table.group("fm", "FM");
        Self {
            section: g.section,
            algorithm: g
                .whole("algorithm", "Algorithm", 1, 32, 1)
                .role(Role::Structural)
                .help("Which operators modulate which, in the DX7's numbering."),
            depth: g.real("depth", "Depth", Range::linear(0.0, 2.0, Unit::Plain), 1.0).help("Scales every modulator."),
            feedback: g
                .real("feedback", "Feedback", Range::power(0.0, 8.0, 2, Unit::Radians), 0.0)
                .help("How strongly the algorithm's loop modulates itself."),
            operators: [1, 2, 3, 4, 5, 6].map(|n| {
                Operator::declare(&mut g.inner(&format!("op{n}"), &format!("Op {n}")), if n == 1 { 1.0 } else { 0.0 })
            }),
        }
    }
}
