//! Works out which sound sources a patch uses: the engines, the sample and the noise that are heard or that feed its
//! engine.

use crate::params::voice::{EngineInput, EngineKind};
use crate::params::{Choice, Id, params};
use crate::synth::patch::Patch;
use crate::synth::route::ModSource;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Engine(EngineKind),
    Sample,
    Noise,
}

impl SourceKind {
    pub fn id(self) -> &'static str {
        match self {
            Self::Engine(engine) => engine.id(),
            Self::Sample => "sample",
            Self::Noise => "noise",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Engine(engine) => engine.label(),
            Self::Sample => "Sample",
            Self::Noise => "Noise",
        }
    }
}

/// The four slots that a voice has for sound sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceSlot {
    Engine,
    Layer,
    Sample,
    Noise,
}

impl SourceSlot {
    pub const ALL: [Self; 4] = [Self::Engine, Self::Layer, Self::Sample, Self::Noise];

    pub fn level(self) -> Id {
        match self {
            Self::Engine => params().main.level,
            Self::Layer => params().layer.level,
            Self::Sample => params().sample.level,
            Self::Noise => params().noise.level,
        }
    }
}

/// How prominent a sound source is in a patch, from the most prominent to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Prominence {
    Heard,
    /// A macro's present position raises its level from 0, or it is the noise, which is seldom the main part of a
    /// sound.
    MixedIn,
    /// Its level rests at 0, and an envelope, an LFO or the playing raises it.
    Modulated,
    /// It is not heard itself, but feeds the engine's input.
    EngineInput,
}

/// Lists the slots that are in use, with the most prominent first.
pub fn slots_in_use(patch: &Patch) -> Vec<SourceSlot> {
    let values = patch.directly_routed_values();
    let patched = match values.choice(params().main.input) {
        EngineInput::Off => None,
        EngineInput::Layer => Some(SourceSlot::Layer),
        EngineInput::Sample => Some(SourceSlot::Sample),
        EngineInput::Noise => Some(SourceSlot::Noise),
    };
    let has_layer = values.choice(params().layer.engine).kind().is_some();
    let prominence = |slot: SourceSlot| {
        prominence_by_level(patch, slot.level()).or((patched == Some(slot)).then_some(Prominence::EngineInput))
    };
    let mut slots = Vec::from(SourceSlot::ALL);
    slots.retain(|&slot| prominence(slot).is_some() && (slot != SourceSlot::Layer || has_layer));
    slots.sort_by_key(|&slot| prominence(slot));
    slots
}

/// Lists the sound sources that are in use, each once, with the most prominent first.
pub fn of(patch: &Patch) -> Vec<SourceKind> {
    let values = patch.directly_routed_values();
    let source = |slot| match slot {
        SourceSlot::Engine => Some(SourceKind::Engine(values.choice(params().main.engine))),
        SourceSlot::Layer => values.choice(params().layer.engine).kind().map(SourceKind::Engine),
        SourceSlot::Sample => Some(SourceKind::Sample),
        SourceSlot::Noise => Some(SourceKind::Noise),
    };
    let mut sources = Vec::new();
    for source in slots_in_use(patch).into_iter().filter_map(source) {
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    sources
}

/// Rates a sound source by its level and the routes to that level. Macros count at their present positions, so a source
/// that is silent until a macro is turned gives `None`.
fn prominence_by_level(patch: &Patch, level: Id) -> Option<Prominence> {
    let ids = &params().modulation;
    let mut resting = params().spec(level).normalize(patch.values[level]);
    let mut can_rise = false;
    for (route, amount) in patch.live_routes().into_iter().zip(ids.amounts) {
        let Some(route) = route.filter(|route| route.target == level) else { continue };
        let mut offset = patch.values[amount];
        let mut moves = false;
        for source in route.sources() {
            match source {
                ModSource::Macro(index) => offset *= patch.values[ids.macros[usize::from(index)]],
                _ => moves = true,
            }
        }
        if moves {
            can_rise |= offset > 0.0 || offset < 0.0 && route.is_bipolar();
        } else {
            resting += offset;
        }
    }
    if resting <= 0.0 {
        return can_rise.then_some(Prominence::Modulated);
    }
    Some(if patch.values[level] > 0.0 && level != SourceSlot::Noise.level() {
        Prominence::Heard
    } else {
        Prominence::MixedIn
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::Preset;
    use crate::preset::library::factory;
    use crate::preset::summary::Summary;
    use crate::synth::testing::patch;

    #[test]
    fn a_sound_is_listed_by_what_is_heard_or_patched_in() {
        for (settings, expected) in [
            ("", "fm"),
            ("engine.level=0", ""),
            ("engine.level=0 sample.level=1 macro4>engine.level=1", "sample"),
            ("engine.level=0 sample.level=1 macro4>engine.level=1 macro4=0.3", "sample fm"),
            ("engine.level=0 noise.level=0.1 macro4>engine.level=1 macro4=0.9", "fm noise"),
            ("engine.level=0 sample.level=1 env1>engine.level=1", "sample fm"),
            ("engine.level=0 noise.level=1 env1*macro1>engine.level=1 velocity>sample.level=-1", "noise"),
            ("engine=string layer.engine=dsf noise.level=0.1", "string dsf noise"),
            ("engine=string layer.engine=dsf layer.level=0 engine.input=sample", "string sample"),
            ("layer.engine=fm", "fm"),
            ("engine.input=layer", "fm"),
            ("macro2=1 macro2>engine=1", "chebyshev"),
        ] {
            let preset = Preset { patch: patch(settings), ..Preset::default() };
            let sources = of(&preset.patch);
            assert_eq!(Vec::from_iter(sources.iter().map(|source| source.id())).join(" "), expected, "{settings}");
            assert_eq!(of(&Summary::of_text(&preset.to_json()).patch), sources, "{settings}");
        }
    }

    #[test]
    fn the_list_agrees_with_every_factory_preset() {
        for entry in factory() {
            assert_eq!(entry.sources, of(&entry.load().unwrap().preset.patch), "{}", entry.name);
            assert!(!entry.sources.is_empty(), "{}", entry.name);
        }
    }
}
