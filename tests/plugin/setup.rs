//! Tests learned controllers and program change in a host, with no window open.

use serde_json::{Value, json};
use xtask::host::{Call, ClapEvent, Instance, NoteAddress, ParamId};

use crate::measure::{between, peak};
use crate::state::saved_preset;
use crate::{instance, play, user_folder, while_active};

/// The names and library keys of two factory presets.
pub const PROGRAMS: [(&str, &str); 2] =
    [("Dub Bass", "factory/bass/dub-bass.json"), ("Felt Piano", "factory/keys/felt-piano.json")];

const NOTE: (f64, ClapEvent) = (0.0, ClapEvent::On(NoteAddress { channel: 0, key: 60, id: -1 }, 0.8));

pub fn program((name, key): (&str, &str)) -> Value {
    json!({ "name": name, "key": key })
}

pub fn state_with(setup: Value) -> String {
    json!({ "params": {}, "fields": { "preset": r#"{ "format": 1 }"#, "setup": setup.to_string() } }).to_string()
}

fn instance_with_setup(setup: Value) -> Instance {
    let mut instance = instance();
    instance.set_offline(true).unwrap();
    instance.load_json(state_with(setup)).unwrap();
    instance.log.take();
    instance
}

#[test]
fn a_learned_controller_turns_its_parameter_and_does_nothing_else() {
    let mut instance = instance_with_setup(json!({ "controllers": { "7": "amp.pan" } }));
    let sound =
        play(&mut instance, 0.2, &[NOTE, (0.01, ClapEvent::Midi([0xb5, 7, 0])), (0.01, ClapEvent::Midi([0xb0, 7, 0]))]);
    let settled = between(&sound, 0.1, 0.2);
    assert!(settled.iter().all(|frame| frame[1].abs() < 1e-6) && peak(settled) > 0.1);
    assert!(instance.log.take().contains(&Call::Moved(ParamId::of("amp.pan"), 0.0)));
}

#[test]
fn the_setup_is_saved_with_the_project_and_outlasts_presets_but_not_other_projects() {
    let setup = json!({ "controllers": { "21": "amp.pan" }, "soft_takeover": true, "programs": { "title": "", "programs": PROGRAMS.map(program) }, "mts_esp": false });
    let mut instance = instance_with_setup(setup.clone());
    play(&mut instance, 0.01, &[(0.0, ClapEvent::Midi([0xc0, 1, 0]))]);
    assert_eq!(instance.save_json().unwrap()["fields"]["setup"].as_str().unwrap().parse::<Value>().unwrap(), setup);
    assert!(saved_preset(&mut instance).get("setup").is_none());
    instance.load_params(json!({})).unwrap();
    assert!(instance.save_json().unwrap()["fields"]["setup"].is_null());
}

#[test]
fn program_changes_are_ignored_until_a_list_is_chosen() {
    let mut instance = instance();
    instance.set_offline(true).unwrap();
    play(&mut instance, 0.02, &[(0.0, ClapEvent::Midi([0xc0, 1, 0]))]);
    assert_eq!(saved_preset(&mut instance)["name"], "Init");
}

#[test]
fn programs_and_banks_step_through_the_list_and_the_host_reads_the_values_again() {
    std::fs::write(user_folder().join("far.json"), r#"{ "format": 1, "name": "Far", "params": { "amp.pan": 1 } }"#)
        .unwrap();
    let mut programs = vec![program(("Gone", "user/gone.json")); 131];
    programs.splice(..2, PROGRAMS.map(program));
    programs[130] = program(("Far", "user/far.json"));
    let mut instance = instance_with_setup(json!({ "programs": { "title": "", "programs": programs } }));
    while_active(&mut instance, |instance, audio| {
        for (messages, name, is_changed) in [
            (&[[0xc3, 1, 0]][..], "Felt Piano", true),
            (&[[0xb0, 32, 1], [0xc0, 2, 0]], "Far", true),
            (&[[0xc0, 3, 0]], "Far", false),
            (&[[0xb0, 32, 0], [0xc0, 0, 0]], "Dub Bass", true),
            (&[[0xc0, 5, 0]], "Dub Bass", false),
            (&[[0xb0, 0, 1], [0xc0, 2, 0]], "Far", true),
        ] {
            audio.play(0.02, &Vec::from_iter(messages.iter().map(|&message| (0.0, ClapEvent::Midi(message))))).unwrap();
            instance.idle();
            assert_eq!(saved_preset(instance)["name"], name);
            let mut calls = instance.log.take();
            calls.retain(|call| ![Call::Tail, Call::Voices, Call::Rename].contains(call));
            assert_eq!(calls, if is_changed { &[Call::Rescan, Call::Dirty][..] } else { &[] }, "{messages:?}");
        }
    });
}

#[test]
fn in_a_bounce_a_note_straight_after_a_program_change_has_the_new_sound() {
    let setup = json!({ "programs": { "title": "", "programs": PROGRAMS.map(program) } });
    let change = (0.0, ClapEvent::Midi([0xc0, 1, 0]));
    let mut instance = instance_with_setup(setup);
    let straight_after = play(&mut instance, 0.2, &[change, NOTE]);
    let expected = play(&mut instance, 0.2, &[NOTE]);
    let difference: Vec<_> = straight_after.iter().zip(&expected).map(|(a, b)| [a[0] - b[0], a[1] - b[1]]).collect();
    assert!(peak(&expected) > 0.01 && peak(&difference) < 1e-4 * peak(&expected), "{}", peak(&difference));
}
