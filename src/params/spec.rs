//! What is known about one parameter.

use super::Range;

/// A parameter's place in the table. It may differ between releases: only [`Spec::id`] is ever stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u16);

impl Id {
    pub(super) fn at(index: usize) -> Self {
        Self(index as u16)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// Parameters that belong together, so that derived values are worked out again only when one of them moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Section(pub(super) u16);

impl Section {
    #[inline(always)]
    fn bit(self) -> u128 {
        1 << (u32::from(self.0) % u128::BITS)
    }
}

/// A set of sections. Past 128, several have the same bit, so that a change in one makes the others work their values out
/// again too. That costs a little time and changes no result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sections(u128);

impl Sections {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn insert(&mut self, section: Section) {
        self.0 |= section.bit();
    }

    #[inline(always)]
    pub fn contains(self, section: Section) -> bool {
        self.0 & section.bit() != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Real,
    Whole,
    /// The value is an index into these lists of stable ids and of labels.
    Choice {
        ids: &'static [&'static str],
        labels: &'static [&'static str],
    },
}

/// How a change reaches the sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Smoothed, and each voice may have its own value: a target for the matrix and for polyphonic modulation.
    Voice,
    /// Smoothed, and the same for all voices. See [`Spec::is_effect_target`].
    Global,
    /// Taken at once.
    Instant,
    /// Would click if taken at once, so the voices dip for a few milliseconds around the change.
    Structural,
    /// Describes the player's controller. Taken at once, stored in the host's project and never in a preset.
    Setup,
}

/// The release that a parameter came with. Some hosts store automation by a parameter's place in their list, so each
/// release's parameters are listed after those of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Release {
    First,
    Second,
    Third,
}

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

#[derive(Clone, Debug)]
pub struct Spec {
    /// The stable id, such as `filter1.cutoff`.
    pub id: String,
    /// Unique among all parameters: `Filter 1 Cutoff`.
    pub name: String,
    /// The name within its group: `Cutoff`.
    pub label: String,
    /// Where hosts list it, with `/` between levels: `FM/Op 1`.
    pub group: String,
    /// What it does, for a musician.
    pub help: &'static str,
    pub section: Section,
    pub kind: Kind,
    pub role: Role,
    /// The matrix may move it although all voices share it, and then follows the newest note.
    pub is_effect_target: bool,
    pub release: Release,
    pub range: Range,
    /// The value under Init.
    pub default: f32,
}

impl Spec {
    pub fn is_smoothed(&self) -> bool {
        matches!(self.role, Role::Voice | Role::Global)
    }

    /// Whether the parameter can take exactly this value.
    pub fn accepts(&self, value: f32) -> bool {
        (self.range.min..=self.range.max).contains(&value) && (self.kind == Kind::Real || value.fract() == 0.0)
    }

    /// The nearest value that the parameter can take; the default for NaN.
    pub fn clean(&self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default;
        }
        let value = value.clamp(self.range.min, self.range.max);
        if self.kind == Kind::Real { value } else { value.round() }
    }

    /// The value at a fraction of the control's travel.
    pub fn value_at(&self, fraction: f32) -> f32 {
        self.clean(self.range.value_at(fraction))
    }

    /// The fraction of the control's travel at which it has this value.
    pub fn fraction_of(&self, value: f32) -> f32 {
        self.range.fraction_of(self.clean(value))
    }
}
