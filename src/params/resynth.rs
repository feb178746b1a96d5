//! Parameters for playing an analysed recording on the additive engine.

use super::builder::Table;
use super::{ChoiceId, Id, Range, Role, Switch, Unit};

/// The highest setting for the number of Karhunen-Loeve bases (principal components). At this setting the whole
/// analysis plays.
pub const MOST_BASES: usize = 16;
/// How many bases have a weight of their own.
pub const WEIGHTED_BASES: usize = 3;

pub struct Resynth {
    pub speed: Id,
    pub position: Id,
    pub looping: ChoiceId<Switch>,
    /// How much of the recording's own pitch movement, such as vibrato, is played.
    pub pitch: Id,
    pub noise: Id,
    pub formants: Id,
    pub bases: Id,
    /// Factors on the first bases' coefficients, which vary through the note. The first basis is its mean spectrum.
    pub weights: [Id; WEIGHTED_BASES],
    /// What is added to the coefficients of the second and third bases. The first has none.
    pub offsets: [Id; WEIGHTED_BASES - 1],
}

impl Resynth {
    pub(super) fn declare(table: &mut Table) -> Self {
        const WEIGHT: Range = Range::linear(-2.0, 4.0, Unit::Plain);
        let mut g = table.group("resynth", "Recording");
        Self {
            speed: g
                .real("speed", "Speed", Range::power(0.0, 8.0, 3, Unit::Times), 1.0)
                .help("How fast the recording is played through. 0 freezes it."),
            position: g
                .real("position", "Position", Range::AMOUNT, 0.0)
                .help("Moves the playing point along the recording. At speed 0 it picks the moment that sounds."),
            looping: g
                .choice("loop", "Loop", Switch::On)
                .help("Whether a held key goes round the recording's sustain, if it has one."),
            pitch: g
                .real("pitch", "Pitch Movement", Range::linear(0.0, 4.0, Unit::Plain), 1.0)
                .help("How much of the recorded vibrato and drift is played."),
            noise: g
                .real("noise", "Noise", Range::power(0.0, 8.0, 3, Unit::Plain), 1.0)
                .help("The level of the recording's breath or bow noise. 1 is as recorded."),
            formants: g
                .real("formants", "Fixed Formants", Range::AMOUNT, 0.0)
                .help("At 0 the spectrum moves with the pitch; at 1 its peaks stay where they were recorded."),
            bases: g.whole("bases", "Bases", 1, MOST_BASES as i16, MOST_BASES as i16).role(Role::Voice).help(
                "How many Karhunen-Loeve bases are kept: 1 is a fixed spectrum, and the most is the whole analysis.",
            ),
            weights: [
                g.real("weight1", "Weight 1", WEIGHT, 1.0).help("Scales the first basis: the note's mean spectrum."),
                g.real("weight2", "Weight 2", WEIGHT, 1.0)
                    .help("Scales the second basis: the main way in which the timbre moves."),
                g.real("weight3", "Weight 3", WEIGHT, 1.0)
                    .help("Scales the third basis: the next way in which the timbre moves."),
            ],
            offsets: [
                g.real("offset2", "Offset 2", Range::SIGNED, 0.0)
                    .help("Adds the second basis throughout the note. Above 0 is brighter."),
                g.real("offset3", "Offset 3", Range::SIGNED, 0.0)
                    .help("Adds the third basis throughout the note. Above 0 is brighter."),
            ],
        }
    }
}
