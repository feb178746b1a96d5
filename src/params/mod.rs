//! Every parameter, declared once: its id, name, range, default and help.
//!
//! Nothing here knows the plugin framework. The synth, the presets, the command, the editor and the host all read
//! this one table.

pub mod arp;
mod builder;
mod choice;
pub mod effects;
mod engine_params;
pub mod engines;
pub mod fm;
pub mod modulation;
pub mod playing;
mod range;
pub mod resynth;
pub mod reverb;
pub mod sample;
mod spec;
mod text;
mod unit;
mod values;
pub mod voice;

use std::collections::HashMap;
use std::sync::LazyLock;

use builder::{Instance, Table};
pub use choice::{Choice, ChoiceId, Switch};
pub use engine_params::EngineParams;
pub use range::{Range, Taper};
pub use spec::{Id, Kind, Release, Role, Section, Sections, Spec};
#[cfg(feature = "editor")]
pub use text::ROUGH_DIGITS;
pub use unit::Unit;
pub use values::Values;

/// Quarter notes a minute, until a host or a file gives a tempo. The MIDI file standard fixes it at this.
pub const DEFAULT_TEMPO: f64 = 120.0;

/// The table of all parameters. Its public fields give code a typed handle to each one, such as `params().amp.pan`.
pub struct Params {
    pub main: voice::Main,
    pub layer: voice::Layer,
    pub sample: sample::SampleSource,
    pub noise: voice::Noise,
    pub amp: voice::Amp,
    pub filters: [voice::Filter; 2],
    pub vibrato: modulation::DedicatedLfo,
    pub tremolo: modulation::DedicatedLfo,
    pub position: voice::Position,
    pub unison: voice::Unison,
    pub pitch: playing::Pitch,
    pub keys: playing::Keys,
    pub tuning: playing::Tuning,
    pub controller: playing::Controller,
    pub drift: modulation::Drift,
    pub modulation: modulation::Modulation,
    pub engines: EngineParams,
    pub arp: arp::Arp,
    pub drive: effects::Drive,
    pub eq: effects::Equaliser,
    pub chorus: effects::Chorus,
    pub phaser: effects::Phaser,
    pub delay: effects::Delay,
    pub compressor: effects::Compressor,
    pub reverb: reverb::Reverb,
    specs: Vec<Spec>,
    by_name: HashMap<String, Id>,
}

/// The one table of parameters. It is built on first use, which is never on the audio thread.
pub fn params() -> &'static Params {
    static PARAMS: LazyLock<Params> = LazyLock::new(Params::declare);
    &PARAMS
}

impl Params {
    fn declare() -> Self {
        let mut table = Table::default();
        let t = &mut table;
        Self {
            main: voice::Main::declare(t),
            layer: voice::Layer::declare(t),
            sample: sample::SampleSource::declare(t),
            noise: voice::Noise::declare(t),
            amp: voice::Amp::declare(t),
            filters: [1, 2].map(|number| voice::Filter::declare(t, number)),
            vibrato: modulation::DedicatedLfo::vibrato(t),
            tremolo: modulation::DedicatedLfo::tremolo(t),
            position: voice::Position::declare(t),
            unison: voice::Unison::declare(t),
            pitch: playing::Pitch::declare(t),
            keys: playing::Keys::declare(t),
            tuning: playing::Tuning::declare(t),
            controller: playing::Controller::declare(t),
            drift: modulation::Drift::declare(t),
            modulation: modulation::Modulation::declare(t),
            engines: EngineParams::declare(t, Instance::MAIN),
            arp: arp::Arp::declare(t),
            drive: effects::Drive::declare(t),
            eq: effects::Equaliser::declare(t),
            chorus: effects::Chorus::declare(t),
            phaser: effects::Phaser::declare(t),
            delay: effects::Delay::declare(t),
            compressor: effects::Compressor::declare(t),
            reverb: reverb::Reverb::declare(t),
            by_name: table.specs.iter().enumerate().map(|(index, spec)| (spec.id.clone(), Id::at(index))).collect(),
            specs: table.specs,
        }
    }

    /// The envelopes that the matrix can use as sources: its own two, the filters' and the amplifier's.
    #[inline(always)]
    pub fn source_envelopes(&self) -> [&modulation::Envelope; modulation::SOURCE_ENVELOPES] {
        let [first, second] = &self.modulation.envelopes;
        [first, second, &self.filters[0].envelope, &self.filters[1].envelope, &self.amp.envelope]
    }

    pub fn count(&self) -> usize {
        self.specs.len()
    }

    pub fn spec(&self, id: Id) -> &Spec {
        &self.specs[id.index()]
    }

    /// Looks a parameter up by its stable id, such as `filter1.cutoff`.
    pub fn find(&self, name: &str) -> Option<Id> {
        self.by_name.get(name).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = (Id, &Spec)> {
        self.specs.iter().enumerate().map(|(index, spec)| (Id::at(index), spec))
    }

    /// Every parameter, in the order in which hosts list them. Each release's come after the last one's, so that none
    /// ever moves.
    pub fn in_host_order(&self) -> Vec<(Id, &Spec)> {
        let mut all = Vec::from_iter(self.all());
        all.sort_by_key(|(_, spec)| spec.release);
        all
    }

    /// The parameter with that [`Id::index`], if there is one.
    pub fn at(&self, index: usize) -> Option<Id> {
        (index < self.count()).then(|| Id::at(index))
    }
}

#[cfg(test)]
mod tests;
