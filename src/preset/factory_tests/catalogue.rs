//! Tests of what the factory library holds, and of how it is named and filed.

use std::collections::HashSet;
use std::path::Path;

use super::{FILES, OWN_MACROS, sounds};
use crate::params::sample::SampleMode;
use crate::params::voice::EngineKind;
use crate::params::{Choice, params};
use crate::preset::library::start_here;
use crate::preset::{Preset, embedded};
use crate::synth::testing::id;

const CATEGORIES: [&str; 13] = [
    "Arpeggio",
    "Bass",
    "Bells",
    "Bowed",
    "Brass and Winds",
    "Keys",
    "Lead",
    "MPE",
    "Pad",
    "Percussion",
    "Plucked",
    "Stabs and Sweeps",
    "Texture",
];

fn slug(name: &str) -> String {
    name.to_lowercase().replace('\'', "").replace(' ', "-")
}

fn changes(sound: &Preset, name: &str) -> bool {
    sound.patch.values[id(name)] != params().spec(id(name)).default
}

#[test]
fn every_engine_and_category_is_well_stocked() {
    assert!(sounds().count() >= 250);
    let main = &params().main;
    for &engine in EngineKind::ALL {
        let heard = sounds().filter(|sound| sound.patch.values[main.level] > 0.0);
        let count = heard.filter(|sound| sound.patch.values.choice(main.engine) == engine).count();
        assert!(count >= 20, "{engine:?} has {count}");
    }
    for category in CATEGORIES {
        let count = sounds().filter(|sound| sound.category == category).count();
        assert!(count >= 10, "{category} has {count}");
    }
}

#[test]
fn every_part_of_the_synth_has_sounds_that_show_it() {
    let parts = [
        ("delay.mix", 60),
        ("chorus.mix", 30),
        ("drive.type", 30),
        ("filter1.model", 30),
        ("sample.level", 30),
        ("arp.mode", 16),
        ("engine.input", 12),
        ("phaser.mix", 6),
    ];
    for (part, least) in parts {
        let count = sounds().filter(|sound| changes(sound, part)).count();
        assert!(count >= least, "{part} is used by {count}");
    }
    for &mode in SampleMode::ALL {
        let heard = sounds().filter(|sound| changes(sound, "sample.level"));
        let count = heard.filter(|sound| sound.patch.values.choice(params().sample.mode) == mode).count();
        assert!(count >= 3, "{mode:?} is used by {count}");
    }
}

#[test]
fn each_is_named_described_and_filed() {
    for (path, sound) in FILES.iter() {
        let name = &sound.name;
        assert!(CATEGORIES.contains(&sound.category.as_str()), "{name}");
        assert_eq!(*path, Path::new(&slug(&sound.category)).join(slug(name) + ".json"));
        assert_eq!(sound.author, "Sestina", "{name}");
        assert!(sound.description.ends_with('.'), "{name}");
        assert!((20..=140).contains(&sound.description.len()), "{name}");
        assert_eq!(changes(sound, "arp.mode"), sound.category == "Arpeggio", "{name}");
        assert!(!changes(sound, "master.gain"), "{name}");
        assert!(!changes(sound, "master.limiter"), "{name}");
    }
}

#[test]
fn the_macros_for_the_effects_are_in_the_same_place_on_every_sound() {
    for sound in sounds() {
        let name = &sound.name;
        let is_wet = changes(sound, "reverb.mix") || changes(sound, "delay.mix");
        let dry = if is_wet { "Dry" } else { "" };
        assert_eq!(sound.macro_names[OWN_MACROS..], ["Space", "Echo", dry, ""], "{name}");

        let named = Vec::from_iter(sound.macro_names.iter().filter(|label| !label.is_empty()));
        assert!(sound.macro_names[..OWN_MACROS].iter().all(|label| !label.is_empty()), "{name}");
        assert_eq!(HashSet::<_>::from_iter(&named).len(), named.len(), "{name} repeats a macro's name");

        for (mix, more) in [("reverb.mix", "macro5"), ("delay.mix", "macro6")] {
            assert!(amount(sound, more, mix) >= 0.15, "{name}: {more}");
            let left = sound.patch.values[id(mix)] + amount(sound, "macro7", mix);
            assert!(left.abs() < 1e-6, "{name}: Dry leaves {mix} at {left}");
        }
    }
}

/// The total amount of the matrix's routes from this source to this target.
fn amount(sound: &Preset, source: &str, target: &str) -> f32 {
    let slots = sound.patch.routes.iter().zip(params().modulation.amounts);
    let routed = slots.filter_map(|(route, amount)| Some((route.as_ref()?, sound.patch.values[amount])));
    routed
        .filter(|(route, _)| route.source.name() == source && route.target == id(target))
        .map(|(_, amount)| amount)
        .sum()
}

#[test]
fn start_here_names_twenty_factory_sounds() {
    let names: HashSet<_> = start_here().collect();
    assert_eq!((start_here().count(), names.len()), (20, 20));
    for name in names {
        assert!(sounds().any(|sound| sound.name == name), "there is no {name}");
    }
}

#[test]
fn embedded_data_stays_small() {
    let fields = sounds().flat_map(|sound| embedded::fields().filter_map(|field| field.to_json(&sound.patch)));
    let bytes: usize = fields.map(|text| text.len()).sum();
    assert!(bytes < 3_000_000, "{bytes} bytes");
    assert!(sounds().all(|sound| sound.patch.recording.is_none()), "an analysed recording is someone else's sound");
}

#[test]
fn grains_stay_cheap() {
    let sample = &params().sample;
    for sound in sounds().filter(|sound| sound.patch.values.choice(sample.mode) == SampleMode::Grains) {
        let overlap = sound.patch.values[sample.grain] * sound.patch.values[sample.density];
        assert!(overlap <= 12.0, "{} overlaps {overlap} grains", sound.name);
    }
}
