//! Tests the parameters as a host sees them.

use std::collections::HashSet;

use xtask::host::{ClapEvent, NoteAddress, ParamId};

use crate::command::listing;
use crate::instance;

#[test]
fn every_parameter_is_automatable_grouped_and_named_as_the_command_lists_it() {
    let (params, listed) = (instance().params(), listing("params"));
    assert_eq!(params.iter().map(|param| param.id).collect::<HashSet<_>>().len(), listed.len());
    for listed in listed {
        let id = listed["id"].as_str().unwrap();
        let param = params.iter().find(|param| param.id == ParamId::of(id)).unwrap();
        assert_eq!(listed["name"], param.name);
        assert!(param.is_automatable && !param.group.is_empty(), "{}", param.name);
        let effects = ["drive.", "eq.", "chorus.", "phaser.", "delay.", "compressor.", "reverb."];
        let is_shared = effects.iter().any(|effect| id.starts_with(effect));
        assert_eq!(param.is_per_note, listed["target"] == true && !is_shared, "{id}");
    }
}

#[test]
fn a_stepped_value_is_a_whole_number_and_a_list_is_marked_as_one() {
    let mut instance = instance();
    let params = instance.params();
    for listed in listing("params") {
        let id = listed["id"].as_str().unwrap();
        let param = params.iter().find(|param| param.id == ParamId::of(id)).unwrap();
        assert_eq!(param.is_list, listed["choices"].is_array(), "{id}");
        assert!(!param.is_stepped || param.default.fract() == 0.0, "{id}");
        for step in (0..=param.max as u32).map(f64::from).filter(|_| param.is_stepped) {
            instance.flush(&[ClapEvent::Value(param.id, step)]).unwrap();
            let text = instance.show(param.id, step, &mut [0; 64]).unwrap().to_owned();
            assert_eq!([instance.value(param.id), instance.parse(param.id, &text)], [Some(step); 2], "{id}");
        }
    }
}

#[test]
fn each_text_parses_back_to_its_value() {
    let (mut instance, mut random, mut buffers) = (instance(), fastrand::Rng::with_seed(1), [[0; 64]; 2]);
    for param in instance.params() {
        for value in [0.0, param.max, param.default].into_iter().chain((0..20).map(|_| random.f64() * param.max)) {
            let [first, second] = &mut buffers;
            let text = instance.show(param.id, value, first).unwrap();
            let parsed = instance.parse(param.id, text).unwrap_or_else(|| panic!("{}: {text}", param.name));
            assert_eq!(instance.show(param.id, parsed, second), Some(text), "{}", param.name);
        }
        assert_eq!(instance.parse(param.id, "no such value"), None);
    }
}

#[test]
fn a_value_typed_into_the_host_is_saved_as_typed() {
    let mut instance = instance();
    let typed = [("filter1.cutoff", "440 Hz"), ("fm.op2.ratio", "3"), ("amp.release", "350 ms"), ("engine", "String")];
    let events: Vec<ClapEvent> = typed.iter().map(|(id, text)| instance.setting(id, text).unwrap()).collect();
    instance.flush(&events).unwrap();
    let expected =
        serde_json::json!({ "engine": "string", "amp.release": 0.35, "filter1.cutoff": 440, "fm.op2.ratio": 3 });
    assert_eq!(crate::state::saved_preset(&mut instance)["params"], expected);
}

#[test]
fn a_change_is_kept_while_modulation_holds_the_parameter_at_an_end() {
    let (mut instance, pan) = (instance(), ParamId::of("amp.pan"));
    instance.flush(&[ClapEvent::Modulate(NoteAddress::ALL, pan, 1.0), ClapEvent::Value(pan, 0.75)]).unwrap();
    assert_eq!(instance.value(pan), Some(0.75));
    assert_eq!(crate::state::saved_preset(&mut instance)["params"], serde_json::json!({ "amp.pan": 0.5 }));
}
