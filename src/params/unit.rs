//! The units in which parameters are measured.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Plain,
    Seconds,
    Hertz,
    Decibels,
    DecibelsPerOctave,
    Semitones,
    Cents,
    Degrees,
    Radians,
    Metres,
    /// A multiple of a frequency or a speed.
    Times,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Seconds => "s",
            Self::Hertz => "Hz",
            Self::Decibels => "dB",
            Self::DecibelsPerOctave => "dB/oct",
            Self::Semitones => "st",
            Self::Cents => "ct",
            Self::Degrees => "deg",
            Self::Radians => "rad",
            Self::Metres => "m",
            Self::Times => "x",
        }
    }
}
