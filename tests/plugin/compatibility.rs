//! Tests that released parameters, presets and projects keep their meaning. The fixtures are only ever added to.

use std::f64::consts::TAU;
use std::path::Path;

use xtask::host::{ClapEvent, Frame, Instance, NoteAddress, ParamId};

use crate::command::listing;
use crate::state::{CHORD, EVERYTHING, everything_saved, saved_preset};
use crate::{RATE, instance, play};

const ENGINES: [&str; 6] = ["fm", "dsf", "string", "additive", "iteration", "chebyshev"];
/// This is far more than the SIMD widths differ by, and less than can be heard.
const TOLERANCE_DB: f64 = 0.3;

/// Fails the test, and writes what was found to a file that can be compared with the fixture.
fn fail(fixture: &str, found: &str, cause: &str) -> ! {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(fixture);
    std::fs::write(&path, found).unwrap();
    panic!("{cause}\nCompare tests/fixtures/{fixture} with {}", path.display());
}

#[test]
fn no_place_id_range_taper_default_or_choice_has_changed() {
    let (mut instance, mut found) = (instance(), String::new());
    let order = Vec::from_iter(instance.params().iter().map(|param| param.id));
    let mut params = listing("params");
    params.sort_by_key(|param| order.iter().position(|id| *id == ParamId::of(param["id"].as_str().unwrap())));
    for param in params {
        let (id, default) = (param["id"].as_str().unwrap(), &param["default"]);
        let range = format!("{} to {} {}", param["min"], param["max"], param["unit"].as_str().unwrap());
        let meaning = match param["whole"].as_bool() {
            None => param["choices"].to_string(),
            Some(true) => format!("whole {}", range.trim_end()),
            Some(false) => {
                let quarter = instance.show(ParamId::of(id), 0.25, &mut [0; 64]).unwrap().to_owned();
                format!("{}, a quarter of the way at {quarter}", range.trim_end())
            }
        };
        found += &format!("{id} = {default}: {meaning}\n");
    }
    let (released, now) = (include_str!("../fixtures/parameters.txt"), Vec::from_iter(found.lines()));
    // Some hosts store automation by a parameter's place.
    if let Some((_, line)) = released.lines().enumerate().find(|(place, line)| now.get(*place) != Some(line)) {
        fail("parameters.txt", &found, &format!("hosts' projects and presets rely on the place and terms of {line}"));
    }
    if released.lines().count() != now.len() {
        fail("parameters.txt", &found, "a new parameter must be added to the list");
    }
}

#[test]
fn every_matrix_target_remains_one() {
    let targets = listing("params").into_iter().filter(|param| param["target"] == true);
    let found = String::from_iter(targets.map(|param| format!("{}\n", param["id"].as_str().unwrap())));
    let (released, now) = (include_str!("../fixtures/targets.txt"), Vec::from_iter(found.lines()));
    if let Some(id) = released.lines().find(|id| !now.contains(id)) {
        fail("targets.txt", &found, &format!("presets' routes and hosts' modulation rely on {id}"));
    }
    if released.lines().count() != now.len() {
        fail("targets.txt", &found, "a new target must be added to the list");
    }
}

/// Measures the levels in dB of four octave bands, in each channel, for each fifth of a second.
fn band_levels(sound: &[Frame]) -> Vec<f64> {
    let mut levels = Vec::new();
    for (channel, hertz) in (0..2).flat_map(|channel| [125.0, 500.0, 2000.0, 8000.0].map(|hertz| (channel, hertz))) {
        let (sine, cosine) = f64::sin_cos(TAU * hertz / RATE);
        let (alpha, mut state) = (sine / 8_f64.sqrt(), [0.0; 2]);
        for window in sound.chunks(RATE as usize / 5) {
            let band = window.iter().map(|frame| {
                let inner =
                    (f64::from(frame[channel]) + 2.0 * cosine * state[0] - (1.0 - alpha) * state[1]) / (1.0 + alpha);
                let sample = alpha * (inner - state[1]);
                state = [inner, state[0]];
                sample * sample
            });
            levels.push(10.0 * (band.sum::<f64>() / window.len() as f64 + 1e-9).log10());
        }
    }
    levels
}

const FORMAT_1_SOUND: (&str, &str) = ("format-1-sound.txt", include_str!("../fixtures/format-1-sound.txt"));
const FORMAT_2_SOUND: (&str, &str) = ("format-2-sound.txt", include_str!("../fixtures/format-2-sound.txt"));
/// A preset that uses everything that format 2 adds.
const FORMAT_2: &str = include_str!("../fixtures/format-2.json");

fn assert_sounds_as_released(instance: &mut Instance, (fixture, released): (&str, &str)) {
    // The second note comes late enough to glide from the first, which the notes of a chord do not.
    let notes = [(0.0, CHORD[0].1), (0.05, CHORD[1].1)];
    let gestures = [
        (0.1, ClapEvent::Midi([0xb0, 1, 90])),
        (0.2, ClapEvent::Midi([0xd0, 70, 0])),
        (0.3, ClapEvent::Midi([0xe0, 0, 80])),
        (0.6, ClapEvent::Off(NoteAddress::ALL)),
    ];
    let by_engine = ENGINES.map(|engine| {
        let engine = instance.setting("engine", engine).unwrap();
        instance.flush(&[engine]).unwrap();
        band_levels(&play(instance, 1.0, &[&notes[..], &gestures].concat()))
    });
    let released: Vec<f64> = released.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let worst = by_engine.concat().iter().zip(&released).fold(0.0, |worst: f64, (a, b)| worst.max((a - b).abs()));
    if worst > TOLERANCE_DB || released.len() != by_engine.concat().len() {
        let line = |(engine, levels): (&&str, &Vec<f64>)| {
            format!("{engine}{}\n", String::from_iter(levels.iter().map(|level| format!(" {level:.2}"))))
        };
        let found = String::from_iter(ENGINES.iter().zip(&by_engine).map(line));
        fail(fixture, &found, &format!("the sound has changed, by up to {worst:.2} dB in a band"));
    }
}

#[test]
fn a_preset_of_format_1_sounds_the_same_on_every_engine() {
    let mut instance = instance();
    instance.load_preset(EVERYTHING).unwrap();
    assert_sounds_as_released(&mut instance, FORMAT_1_SOUND);
}

#[test]
fn a_state_of_format_1_holds_the_same_and_sounds_the_same() {
    let (mut instance, stored) = (instance(), include_str!("../fixtures/format-1-state.json"));
    instance.load_json(stored).unwrap();
    let (stored, saved): (serde_json::Value, _) = (stored.parse().unwrap(), instance.save_json().unwrap());
    assert!(stored["params"].as_object().unwrap().iter().all(|(id, value)| saved["params"][id] == *value));
    assert_eq!(saved["fields"]["window"], stored["fields"]["window"]);
    assert_eq!(saved_preset(&mut instance), everything_saved());
    assert_sounds_as_released(&mut instance, FORMAT_1_SOUND);
}

#[test]
fn a_preset_and_a_state_of_format_2_hold_the_same_and_sound_the_same() {
    let (mut from_preset, mut from_state) = (instance(), instance());
    from_preset.load_preset(FORMAT_2).unwrap();
    from_state.load_json(include_str!("../fixtures/format-2-state.json")).unwrap();
    for instance in [&mut from_preset, &mut from_state] {
        assert_eq!(saved_preset(instance), FORMAT_2.parse::<serde_json::Value>().unwrap());
        assert_sounds_as_released(instance, FORMAT_2_SOUND);
    }
}

/// The state is Sestina 0.2's own, and so has a value for each of that version's parameters and for no later one.
#[test]
fn a_project_of_format_1_keeps_its_loop_key_tracking_and_drive_even_when_saved_again() {
    let (mut opened, mut reopened) = (instance(), instance());
    opened.load_json(include_str!("../fixtures/format-1-sample-state.json")).unwrap();
    reopened.load(&opened.save().unwrap()).unwrap();
    let released = ("format-1-sample-sound.txt", include_str!("../fixtures/format-1-sample-sound.txt"));
    for instance in [&mut opened, &mut reopened] {
        let saved = saved_preset(instance);
        let switches = ["sample.legacy_loop", "sample.legacy_key_track", "filter1.legacy_drive"];
        assert!(saved["format"] == 2 && switches.iter().all(|id| saved["params"][id] == "on"), "{}", saved["params"]);
        assert_sounds_as_released(instance, released);
    }
}
