//! Tests saving and loading a host's project.

use serde_json::{Value, json};
use xtask::host::{Call, ClapEvent, Frame, Instance, NoteAddress, ParamId};

use crate::command::listing;
use crate::measure::peak;
use crate::{instance, instance_with, play, while_active};

/// A preset that uses every part of the format.
pub const EVERYTHING: &str = include_str!("../fixtures/format-1.json");
/// The preset that the plugin saves after loading [`EVERYTHING`].
pub fn everything_saved() -> Value {
    let mut preset: Value = EVERYTHING.parse().unwrap();
    preset["format"] = json!(2);
    preset
}

pub const CHORD: [(f64, ClapEvent); 2] = [
    (0.0, ClapEvent::On(NoteAddress { channel: 0, key: 48, id: -1 }, 100.0 / 127.0)),
    (0.0, ClapEvent::On(NoteAddress { channel: 0, key: 67, id: -1 }, 100.0 / 127.0)),
];

pub fn saved_preset(instance: &mut Instance) -> Value {
    serde_json::from_str(instance.save_json().unwrap()["fields"]["preset"].as_str().unwrap()).unwrap()
}

pub fn random_values(instance: &mut Instance, random: &mut fastrand::Rng) -> Vec<ClapEvent> {
    let mut value = |max: f64| [0.0, max, random.f64() * max, random.f64() * max][random.usize(..4)];
    instance.params().iter().map(|param| ClapEvent::Value(param.id, value(param.max))).collect()
}

fn sound_of(instance: &mut Instance) -> Vec<Frame> {
    play(instance, 0.1, &CHORD)
}

#[test]
fn it_opens_on_init() {
    let preset = saved_preset(&mut instance());
    assert_eq!((&preset["name"], &preset["params"]), (&json!("Init"), &json!({})));
}

#[test]
fn a_state_restores_the_same_values_and_sound_whatever_was_there() {
    let (mut random, mut source, mut other) = (fastrand::Rng::with_seed(1), instance(), instance());
    for round in 0..6 {
        // Only one instance has routes and embedded data, so that loading a state must add them in some rounds and
        // remove them in others.
        let [with, without] = if round % 2 == 0 { [&mut source, &mut other] } else { [&mut other, &mut source] };
        with.load_preset(EVERYTHING).unwrap();
        without.load_params(json!({})).unwrap();
        for instance in [with, without] {
            let values = random_values(instance, &mut random);
            instance.flush(&values).unwrap();
        }
        let state = source.save().unwrap();
        other.log.take();
        other.load(&state).unwrap();
        other.idle();
        let calls = other.log.take();
        assert!(calls.contains(&Call::Rescan) && !calls.contains(&Call::Dirty), "{calls:?}");
        assert!(source.params().iter().all(|param| source.value(param.id) == other.value(param.id)));
        assert!(other.save().unwrap() == state && sound_of(&mut other) == sound_of(&mut source), "round {round}");
    }
}

#[test]
fn a_preset_comes_back_from_a_host_as_it_went_in() {
    let mut instance = instance();
    instance.load_preset(EVERYTHING).unwrap();
    assert_eq!(saved_preset(&mut instance), everything_saved());
}

#[test]
fn a_bounce_straight_after_loading_is_right_from_its_first_sample() {
    let mut loaded_first = instance();
    loaded_first.load_preset(EVERYTHING).unwrap();
    let (state, expected) = (loaded_first.save().unwrap(), sound_of(&mut loaded_first));
    let sound = while_active(&mut instance(), |instance, audio| {
        audio.block(256, []).unwrap();
        // Rewinds the free-running LFO. Nothing resets the plugin after the load.
        audio.reset();
        instance.load(&state).unwrap();
        audio.play(0.1, &CHORD).unwrap()
    });
    let difference: Vec<_> = sound.iter().zip(&expected).map(|(a, b)| [a[0] - b[0], a[1] - b[1]]).collect();
    assert!(peak(&expected) > 0.01 && peak(&difference) < 1e-4 * peak(&expected), "{}", peak(&difference));
}

#[test]
fn the_setup_and_the_window_size_are_kept_and_modulation_is_not() {
    let mut instance = instance();
    instance.load_json(r#"{ "params": { "mpe": { "i32": 1 } }, "fields": { "window": "[1400,900]" } }"#).unwrap();
    let state = instance.save_json().unwrap();
    assert_eq!((&state["params"]["mpe"]["i32"], &state["fields"]["window"]), (&json!(1), &json!("[1400,900]")));
    instance.flush(&[ClapEvent::Modulate(NoteAddress::ALL, ParamId::of("filter1.cutoff"), -0.2)]).unwrap();
    assert_eq!(instance.save_json().unwrap(), state);
}

#[test]
fn values_out_of_range_are_cleaned() {
    let (mut instance, listed) = (instance(), listing("params"));
    for wild in [json!({ "f32": 3e38 }), json!({ "f32": -3 }), json!({ "i32": 99_999 }), json!({ "string": "x" })] {
        let params: Value = listed.iter().map(|param| (param["id"].as_str().unwrap(), wild.clone())).collect();
        let fields = json!({ "preset": "{ broken", "window": "[0,4000000000]" });
        instance.load_json(json!({ "params": params, "fields": fields }).to_string()).unwrap();
        assert!(instance.params().iter().all(|param| (0.0..=param.max).contains(&instance.value(param.id).unwrap())));
        let state = instance.save_json().unwrap();
        assert!(state["fields"]["window"].is_null());
        instance.load_json(state.to_string()).unwrap();
    }
}

#[test]
fn a_state_that_is_cut_short_is_refused_and_the_sound_stays() {
    let (state, mut instance) = (instance().save().unwrap(), instance_with(json!({ "engine": "dsf" })));
    let before = instance.save().unwrap();
    for length in [0, 5, 8, 100, state.len() - 1] {
        assert!(instance.load(&state[..length]).is_err());
    }
    assert!(instance.load(&[0xff; 64]).is_err() && instance.save().unwrap() == before);
}

#[test]
fn a_state_above_256_mebibytes_loads() {
    let mut state = instance_with(json!({ "engine": "dsf" })).save_json().unwrap().to_string().into_bytes();
    state.resize(257 << 20, b' ');
    let mut instance = instance();
    instance.load_json(state).unwrap();
    assert_eq!(saved_preset(&mut instance)["params"], json!({ "engine": "dsf" }));
}
