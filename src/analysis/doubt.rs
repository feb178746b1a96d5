//! What an analysis is not sure of, and what to try instead.

use std::fmt;

use super::{Ending, PitchName};

#[derive(Clone, Debug, PartialEq)]
pub enum Doubt {
    /// Each `other` is a pitch in hertz that might be the right one.
    Inharmonic {
        other: f32,
    },
    WeakFundamental {
        other: f32,
    },
    Lower {
        other: f32,
    },
    Rough,
    /// It was taken to end in this way, but narrowly.
    Ending(Ending),
    /// By itself it would end otherwise than the rest of the instrument, which ends in this way.
    Outvoted(Ending),
    Noisy,
    /// It has the pitch of the note of this name, and is not played.
    SamePitch(String),
}

/// A setting that would settle a doubt the other way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    Pitch(f32),
    Ending(Ending),
}

impl Doubt {
    pub fn remedy(&self) -> Option<Remedy> {
        match *self {
            Self::Inharmonic { other } | Self::WeakFundamental { other } | Self::Lower { other } => {
                Some(Remedy::Pitch(other))
            }
            Self::Ending(ending) | Self::Outvoted(ending) => Some(Remedy::Ending(ending.other())),
            Self::Rough | Self::Noisy | Self::SamePitch(_) => None,
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Inharmonic { other } => {
                write!(f, "its partials are not harmonics, and its pitch may be {}", PitchName(*other))
            }
            Self::WeakFundamental { other } => {
                write!(f, "its fundamental is weak, and its pitch may be {}", PitchName(*other))
            }
            Self::Lower { other } => write!(f, "something rings below it, and its pitch may be {}", PitchName(*other)),
            Self::Rough => write!(f, "its pitch is unclear; give the pitch, if you know it"),
            Self::Ending(Ending::Hold) => write!(f, "it is held, but it may be a note that dies away slowly"),
            Self::Ending(Ending::Decay) => write!(f, "it decays, but it may be a held note that grows softer"),
            Self::Outvoted(Ending::Hold) => write!(f, "it seems to decay, but is held as the other notes are"),
            Self::Outvoted(Ending::Decay) => write!(f, "it seems to be held, but decays as the other notes do"),
            Self::Noisy => {
                write!(f, "much of it is played as noise; check the pitch, or use a dry recording of one note")
            }
            Self::SamePitch(name) => {
                write!(f, "it is left out, since it has the pitch of “{name}”; give its pitch if that is wrong")
            }
        }
    }
}
