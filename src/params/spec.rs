//! The description of one parameter, and the types that identify and classify it.

use super::Range;

/// A parameter's index in the table. It may differ between releases, so only [`Spec::id`] is ever stored.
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

/// A set of sections. Past 128, several have the same bit, so that a change in one makes the others work their values
/// out again too. That costs a little time and changes no result.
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
    /// The change is smoothed, and each voice may have its own value. The matrix and polyphonic modulation can move it.
    Voice,
    /// The change is smoothed, and the value is the same for all voices. See [`Spec::is_effect_target`].
    Global,
    /// The change takes effect at once, with no smoothing.
    Instant,
    /// The change would click, so the voices fade out and in for a few milliseconds around it.
    Structural,
    /// The parameter describes the player's MIDI controller. It changes at once, and is stored in the host's project
    /// but never in a preset.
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

#[derive(Clone, Debug)]
pub struct Spec {
    /// The stable id, such as `filter1.cutoff`.
    pub id: String,
    /// The full name, which is unique among all parameters, such as `Filter 1 Cutoff`.
    pub name: String,
    /// The name within its group, such as `Cutoff`.
    pub label: String,
    /// The group under which hosts list it, with `/` between levels, such as `FM/Op 1`.
    pub group: String,
    /// The help text, which tells a musician what the parameter does.
    pub help: &'static str,
    pub section: Section,
    pub kind: Kind,
    pub role: Role,
    /// Whether the matrix may move it although it has one value for all voices. The modulation then follows the newest
    /// note.
    pub is_effect_target: bool,
    pub release: Release,
    pub range: Range,
    /// The value in the Init preset.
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

    /// Returns the nearest value that the parameter can take, or the default for NaN.
    pub fn clean(&self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default;
        }
        let value = value.clamp(self.range.min, self.range.max);
        if self.kind == Kind::Real { value } else { value.round() }
    }

    /// Converts a normalized value, from 0 to 1, to the nearest value that the parameter can take.
    pub fn denormalize(&self, normalized: f32) -> f32 {
        self.clean(self.range.denormalize(normalized))
    }

    /// Converts a value to its normalized value, from 0 to 1.
    pub fn normalize(&self, value: f32) -> f32 {
        self.range.normalize(self.clean(value))
    }
}
