//! The modulation sources, and the route from a source to a parameter that each slot of the matrix holds.

use super::keyboard::controller::ALL_SOUND_OFF;
use crate::params::modulation::{FUNCTIONS, MACROS, MATRIX_LFOS, SOURCE_ENVELOPES};
use crate::params::{Id, Role, params};

/// A source of modulation. Numbered sources count from 0 here and from 1 in their names, except that controllers keep
/// their MIDI numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModSource {
    /// The index is that of [`crate::params::Params::source_envelopes`].
    Envelope(u8),
    Lfo(u8),
    Function(u8),
    Velocity,
    ReleaseVelocity,
    Key,
    Pressure,
    Timbre,
    ModWheel,
    Bend,
    Random,
    Macro(u8),
    Controller(u8),
}

impl ModSource {
    /// Every source, in the order of a menu. Controllers from 120 up are commands, and so are left out.
    pub fn all() -> impl Iterator<Item = Self> {
        use ModSource::*;
        (0..SOURCE_ENVELOPES as u8)
            .map(Envelope)
            .chain((0..MATRIX_LFOS as u8).map(Lfo))
            .chain((0..FUNCTIONS as u8).map(Function))
            .chain([Velocity, ReleaseVelocity, Key, Pressure, Timbre, ModWheel, Bend, Random])
            .chain((0..MACROS as u8).map(Macro))
            .chain((0..ALL_SOUND_OFF).map(Controller))
    }

    /// Returns the stem of the stored name, the stem of the label, and the number that follows either.
    fn parts(self) -> (&'static str, &'static str, Option<u8>) {
        match self {
            Self::Envelope(index @ 2..4) => ("filter_env", "Filter envelope ", Some(index - 1)),
            Self::Envelope(4..) => ("amp_env", "Amp envelope", None),
            Self::Envelope(index) => ("env", "Envelope ", Some(index + 1)),
            Self::Lfo(index) => ("lfo", "LFO ", Some(index + 1)),
            Self::Function(index) => ("function", "Function ", Some(index + 1)),
            Self::Velocity => ("velocity", "Velocity", None),
            Self::ReleaseVelocity => ("release_velocity", "Release velocity", None),
            Self::Key => ("key", "Key", None),
            Self::Pressure => ("pressure", "Pressure", None),
            Self::Timbre => ("timbre", "Timbre", None),
            Self::ModWheel => ("mod_wheel", "Mod wheel", None),
            Self::Bend => ("bend", "Pitch wheel", None),
            Self::Random => ("random", "Random", None),
            Self::Macro(index) => ("macro", "Macro ", Some(index + 1)),
            Self::Controller(number) => ("cc", "CC ", Some(number)),
        }
    }

    /// The stable name that presets store: `lfo1`, `mod_wheel`, `cc11`.
    pub fn name(self) -> String {
        let (stem, _, number) = self.parts();
        number.map_or_else(|| stem.to_owned(), |number| format!("{stem}{number}"))
    }

    pub fn label(self) -> String {
        let (_, stem, number) = self.parts();
        number.map_or_else(|| stem.to_owned(), |number| format!("{stem}{number}"))
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|source| source.name().eq_ignore_ascii_case(name))
    }

    /// Whether it runs from -1 to 1 rather than from 0 to 1.
    pub fn is_bipolar(self) -> bool {
        matches!(self, Self::Lfo(_) | Self::Function(_) | Self::Key | Self::Bend | Self::Random)
    }
}

/// A modulation route. It adds its slot's amount times `source` times `via` to the normalized value of `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub source: ModSource,
    pub via: Option<ModSource>,
    pub target: Id,
}

impl Route {
    pub fn can_target(id: Id) -> bool {
        Self::is_per_voice(id) || params().spec(id).is_effect_target
    }

    /// Returns whether a macro without a `via` can move this parameter. Macros reach far more parameters than the other
    /// sources do.
    pub fn can_macro_target(id: Id) -> bool {
        params().spec(id).role != Role::Setup && !params().modulation.amounts.contains(&id)
    }

    pub fn is_possible(self) -> bool {
        let is_macro_alone = matches!(self.source, ModSource::Macro(_)) && self.via.is_none();
        Self::can_target(self.target) || is_macro_alone && Self::can_macro_target(self.target)
    }

    /// Whether each voice has its own value of this parameter.
    pub fn is_per_voice(id: Id) -> bool {
        params().spec(id).role == Role::Voice
    }

    /// Returns whether the route moves its target both up and down.
    pub fn is_bipolar(self) -> bool {
        self.sources().any(ModSource::is_bipolar)
    }

    /// Whether it keeps moving while the player does nothing.
    pub fn sweeps(self) -> bool {
        self.sources()
            .any(|source| matches!(source, ModSource::Envelope(_) | ModSource::Lfo(_) | ModSource::Function(_)))
    }

    pub fn sources(self) -> impl Iterator<Item = ModSource> {
        std::iter::once(self.source).chain(self.via)
    }
}
