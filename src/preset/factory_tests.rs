//! What every factory preset promises.

use std::collections::HashSet;
use std::path::Path;

use super::Preset;
use super::library::{Origin, factory};
use crate::dsp::lanes::Width;
use crate::params::voice::EngineKind;
use crate::params::{Choice, params};
use crate::synth::patch::Patch;
use crate::synth::testing::{Player, Signal, decibels};

const CATEGORIES: [&str; 9] =
    ["Bass", "Bells", "Brass and Winds", "Keys", "Lead", "Pad", "Percussion", "Plucked", "Texture"];
const NAMED_MACROS: usize = 4;
/// Low enough to be quick, and high enough for the hi-hat.
const RATE: f64 = 24_000.0;
const FIRM: f32 = 100.0 / 127.0;
const MOD_WHEEL: u8 = 1;

/// Every factory preset but Init, with its path within `presets/`.
fn sounds() -> Vec<(&'static Path, Preset)> {
    let mut sounds = Vec::new();
    for entry in factory().into_iter().filter(|entry| entry.name != "Init") {
        let loaded = entry.load().unwrap();
        assert!(loaded.warnings.is_empty(), "{:?}", loaded.warnings);
        let Origin::Factory(path) = entry.origin else { panic!("{} is not built in", entry.name) };
        sounds.push((path, loaded.preset));
    }
    sounds
}

fn slug(name: &str) -> String {
    name.to_lowercase().replace('\'', "").replace(' ', "-")
}

/// Without the reverb, which is slow to prepare and would blur small differences.
fn dry(mut patch: Patch) -> Patch {
    patch.values[params().reverb.mix] = 0.0;
    patch.values[params().reverb.decay] = 0.1;
    patch
}

/// Middle C, held and then let go.
fn play(patch: &Patch, velocity: f32, wheel: u8) -> [Signal; 2] {
    let mut player = Player::with(Width::detect(), RATE, patch);
    player.control(0, MOD_WHEEL, wheel).strike(0, 60, velocity).wait(1.1).off(60).wait(0.3).stereo()
}

fn level(sound: &[Signal; 2]) -> f64 {
    decibels(sound[0].rms().hypot(sound[1].rms()))
}

/// What is left of `sound`, in dB, once `reference` is taken out at any gain. So a change of level is no change.
fn change(sound: &[Signal; 2], reference: &[Signal; 2]) -> f64 {
    let joined =
        |[left, right]: &[Signal; 2]| Signal { samples: [&left.samples[..], &right.samples].concat(), rate: RATE };
    joined(sound).residual(&joined(reference))
}

#[test]
fn every_engine_and_category_is_well_stocked() {
    let sounds = sounds();
    for &engine in EngineKind::ALL {
        let count = sounds.iter().filter(|(_, sound)| sound.patch.values.choice(params().source.engine) == engine);
        assert!(count.count() >= 18, "{engine:?}");
    }
    for category in CATEGORIES {
        assert!(sounds.iter().filter(|(_, sound)| sound.category == category).count() >= 10, "{category}");
    }
    let names: HashSet<_> = sounds.iter().map(|(_, sound)| sound.name.to_lowercase()).collect();
    assert_eq!(names.len(), sounds.len(), "two presets share a name");
}

#[test]
fn each_is_named_described_and_filed() {
    for (path, sound) in sounds() {
        let name = &sound.name;
        assert!(CATEGORIES.contains(&sound.category.as_str()), "{name}");
        assert_eq!(path, Path::new(&slug(&sound.category)).join(slug(name) + ".json"));
        assert_eq!(sound.author, "Sestina", "{name}");
        assert!(sound.description.ends_with('.') && (20..=140).contains(&sound.description.len()), "{name}");
        let macros: HashSet<_> = sound.macro_names[..NAMED_MACROS].iter().filter(|name| !name.is_empty()).collect();
        assert_eq!(macros.len(), NAMED_MACROS, "{name}");
        let has_space_macro = ["Space", "Echo"].contains(&sound.macro_names[NAMED_MACROS].as_str());
        assert_eq!(has_space_macro, sound.patch.values[params().reverb.mix] > 0.0, "{name}");
        assert_eq!(sound.patch.values[params().source.master_gain], 0.0, "{name}");
    }
}

#[test]
fn velocity_the_wheel_and_each_macro_change_the_sound() {
    const LEAST_CHANGE: f64 = -30.0;
    let mut faults = Vec::new();
    for (_, Preset { name, macro_names, patch, .. }) in sounds() {
        let patch = dry(patch);
        let plain = play(&patch, FIRM, 0);
        let soft = play(&patch, 0.3, 0);
        if level(&soft) > level(&plain) - 1.5 {
            faults.push(format!("{name}: a soft note is as loud"));
        }
        let mut gestures = vec![("velocity", soft), ("the wheel", play(&patch, FIRM, 127))];
        for (label, &id) in macro_names.iter().zip(&params().modulation.macros).take(NAMED_MACROS) {
            let mut turned = patch.clone();
            turned.values[id] = 1.0;
            gestures.push((label, play(&turned, FIRM, 0)));
        }
        for (label, sound) in gestures {
            let change = change(&sound, &plain);
            if change < LEAST_CHANGE {
                faults.push(format!("{name}: {label} changes it by only {change:.0} dB"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn levels_match() {
    let mut levels = Vec::new();
    for (_, sound) in sounds() {
        let mut player = Player::with(Width::detect(), RATE, &sound.patch);
        let note = player.strike(0, 60, FIRM).wait(2.0).mono();
        let tenths = (0..20).map(|tenth| f64::from(tenth) / 10.0).map(|from| note.between(from, from + 0.1).rms());
        levels.push((decibels(tenths.fold(0.0, f64::max)), sound.name));
    }
    levels.sort_by(|one, other| one.0.total_cmp(&other.0));
    let median = levels[levels.len() / 2].0;
    levels.retain(|(level, _)| (level - median).abs() > 5.0);
    assert!(levels.is_empty(), "the median is {median:.1} dB, but {levels:.1?}");
}

#[test]
fn a_hard_chord_does_not_clip() {
    for (_, sound) in sounds() {
        let mut player = Player::with(Width::detect(), 48_000.0, &sound.patch);
        let chord = player.on(36).on(55).on(64).on(84).wait(0.5).stereo();
        assert!(chord.iter().all(|channel| channel.peak() < 1.0), "{} clips", sound.name);
    }
}
