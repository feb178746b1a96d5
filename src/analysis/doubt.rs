//! The warnings that an analysis gives when it is not sure, and the correction that the user can try for each.

use std::fmt;

use super::pitch_name::PitchName;
use super::request::Ending;

#[derive(Clone, Debug, PartialEq)]
pub enum Doubt {
    /// The partials are not harmonics. Here and in the next two, `other` is a pitch in hertz that might be the right
    /// one.
    Inharmonic {
        other: f32,
    },
    WeakFundamental {
        other: f32,
    },
    /// A loud partial rings below the pitch that was found.
    Lower {
        other: f32,
    },
    /// No pitch stands out clearly.
    Rough,
    /// The choice of this ending was a close one.
    Ending(Ending),
    /// Judged alone, the note would end the other way, but it was given this ending to agree with the other notes.
    Outvoted(Ending),
    /// Much of the note's energy is in the noise and not in the partials.
    Noisy,
    /// The note has the same pitch as the note of this name, and is left out of the instrument.
    SamePitch(String),
}

/// A setting that would settle a doubt the other way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Correction {
    Pitch(f32),
    Ending(Ending),
}

impl Doubt {
    pub fn correction(&self) -> Option<Correction> {
        match *self {
            Self::Inharmonic { other } | Self::WeakFundamental { other } | Self::Lower { other } => {
                Some(Correction::Pitch(other))
            }
            Self::Ending(ending) | Self::Outvoted(ending) => Some(Correction::Ending(ending.other())),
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
