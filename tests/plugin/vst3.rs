//! Tests the VST3 where it differs from the CLAP: it takes controllers as parameters, and has its own kinds of event.

use serde_json::{Value, json};
use xtask::host::vst3::{Change, Instance, MOST_FRAMES, Vst3Input};
use xtask::host::{Call, ClapEvent, Frame, NoteAddress, ParamId, built_library};

use crate::measure::{amplitude, assert_near, between, peak};
use crate::setup::{PROGRAMS, program, state_with};
use crate::state::EVERYTHING;
use crate::{RATE, instance, user_folder, while_active};

const A: NoteAddress = NoteAddress { channel: 0, key: 69, id: 1 };
const BEND: i16 = 129;
pub const PROGRAM: i16 = 130;
const TUNING: u32 = 2;
const BRIGHTNESS: u32 = 5;

pub fn plugin() -> Instance {
    user_folder();
    Instance::new(&built_library(), RATE).unwrap()
}

pub fn plugin_with(preset: &str) -> Instance {
    let plugin = plugin();
    plugin.load(json!({ "params": {}, "fields": { "preset": preset } }).to_string().as_bytes()).unwrap();
    plugin
}

pub fn control(plugin: &Instance, frame: i32, number: i16, byte: u8) -> Vst3Input {
    Vst3Input::Change(Change { id: plugin.controller_id(0, number), frame, value: f64::from(byte) / 127.0 })
}

/// Asserts that, once it has settled, the sound is one plain note at this pitch.
#[track_caller]
fn assert_pitch(sound: &[Frame], pitch: f64) {
    let settled = between(sound, 0.1, 0.3);
    assert!(peak(settled) > 0.01, "silence");
    assert_near(amplitude(settled, pitch)[0] / f64::from(peak(settled)), 1.0);
}

#[test]
fn it_sounds_as_the_clap_does_under_automation_and_saves_the_same() {
    let cutoff = ParamId::of("filter1.cutoff");
    let sweep = || (0..8).map(|step| (31 * step, 0.3 + 0.05 * f64::from(step)));
    let mut vst3 = plugin_with(EVERYTHING);
    vst3.is_offline = true;
    let changes = sweep().map(|(frame, value)| Vst3Input::Change(Change { id: cutoff, frame, value }));
    let heard = vst3.play(30, &Vec::from_iter(changes.chain([Vst3Input::On(A, 0.0)])));

    let mut clap = instance();
    clap.set_offline(true).unwrap();
    let events = sweep().map(|(frame, value)| (f64::from(frame) / RATE, ClapEvent::Value(cutoff, value)));
    let events = Vec::from_iter(events.chain([(0.0, ClapEvent::On(A, 0.8_f32.into()))]));
    let expected = while_active(&mut clap, |clap, audio| {
        clap.load_preset(EVERYTHING).unwrap();
        audio.play(30.0 * MOST_FRAMES as f64 / RATE, &events).unwrap()
    });
    assert!(peak(&heard) > 0.01 && heard == expected);
    assert_eq!(serde_json::from_slice::<Value>(&vst3.save()).unwrap(), clap.save_json().unwrap());
    assert_eq!(vst3.log.take(), [Call::Rename]);
}

#[test]
fn a_host_that_sends_back_every_value_that_it_has_read_changes_nothing() {
    let play = |sends_back: bool| {
        let mut plugin = plugin();
        let defaults = plugin.defaults();
        assert!(defaults.len() > 2080 && defaults.iter().all(|&(id, value)| (plugin.value(id) - value).abs() < 1e-6));
        let all = defaults
            .into_iter()
            .filter(|_| sends_back)
            .map(|(id, value)| Vst3Input::Change(Change { id, frame: 0, value }));
        plugin.play(2, &Vec::from_iter(all));
        let bend = Vst3Input::Change(Change { id: plugin.controller_id(0, BEND), frame: 0, value: 0.75 });
        [plugin.play(60, &[bend, Vst3Input::On(A, 0.0)]), plugin.play(60, &[Vst3Input::Off(A)])]
    };
    let ([held, released], [plain, _]) = (play(true), play(false));
    assert_pitch(&held, 70.0);
    assert_near((peak(&held) / peak(&plain)).into(), 1.0);
    assert_eq!(peak(between(&released, 0.25, 0.3)), 0.0);
}

#[test]
fn a_bounce_repeats_without_a_reset_and_keeps_the_controllers() {
    let bounce = |played_before: &[Vst3Input], frames: usize| {
        let mut plugin = plugin_with(r#"{ "format": 1, "params": { "noise.level": 0.3, "drift.pitch": 20 } }"#);
        plugin.block(frames, &[&[control(&plugin, 0, 10, 0)], played_before].concat());
        plugin.play(60, &[Vst3Input::Off(A)]);
        plugin.is_offline = true;
        plugin.play(20, &[Vst3Input::On(A, 0.0)])
    };
    let fresh = bounce(&[], 64);
    assert!(peak(&fresh) > 0.01 && fresh.iter().all(|[_, right]| right.abs() < 1e-4));
    assert!(bounce(&[Vst3Input::On(A, 0.0)], 77) == fresh);
}

#[test]
fn a_controller_reads_as_it_was_last_sent() {
    let mut plugin = plugin();
    plugin.play(1, &[control(&plugin, 0, 64, 127)]);
    assert_eq!(plugin.value(plugin.controller_id(0, 64)), 1.0);
}

#[test]
fn registered_parameters_keep_their_order_however_the_host_spaces_and_lists_them() {
    let bend_range = [(101, 0), (100, 0), (6, 12), (38, 0), (101, 127), (100, 127)];
    let coarse_tuning = [(101, 0), (100, 2), (6, 65), (38, 0), (101, 127), (100, 127)];
    // The host lists the parameter queues in the order in which the controllers first come, or by rising or falling
    // number.
    for (spacing, order) in [0, 1, 20].into_iter().flat_map(|spacing| [0, 1, -1].map(|order| (spacing, order))) {
        for split in [0, 2, 3, 8] {
            let mut plugin = plugin();
            let messages = [bend_range, coarse_tuning].concat();
            for block in [&messages[..split], &messages[split..]] {
                let mut timed = Vec::from_iter((0..).zip(block));
                timed.sort_by_key(|(_, (number, _))| order * number);
                let sent =
                    timed.iter().map(|&(index, &(number, byte))| control(&plugin, index * spacing, number, byte));
                plugin.play(1, &Vec::from_iter(sent));
            }
            let bend = Vst3Input::Change(Change { id: plugin.controller_id(0, BEND), frame: 0, value: 0.75 });
            println!("spacing {spacing}, order {order}, split {split}");
            assert_pitch(&plugin.play(60, &[bend, Vst3Input::On(A, 0.0)]), 76.0);
        }
    }
}

#[test]
fn a_bend_range_survives_a_host_that_keeps_only_each_controllers_last_value() {
    for (last_values, pitch) in [
        (&[(101, 127), (100, 127), (6, 12), (38, 0)][..], 75.0),
        // A tuning, an MPE zone, an unregistered parameter and a lone data entry must not be taken for a bend range.
        (&[(101, 127), (100, 127), (6, 64)], 70.0),
        (&[(101, 127), (100, 127), (6, 15)], 70.0),
        (&[(99, 127), (98, 127), (101, 127), (100, 127), (6, 12)], 70.0),
        (&[(6, 12)], 70.0),
    ] {
        let mut plugin = plugin();
        let sent = Vec::from_iter(last_values.iter().map(|&(number, byte)| control(&plugin, 0, number, byte)));
        plugin.play(1, &sent);
        let bend = Vst3Input::Change(Change { id: plugin.controller_id(0, BEND), frame: 0, value: 0.75 });
        assert_pitch(&plugin.play(60, &[bend, Vst3Input::On(A, 0.0)]), pitch);
    }
}

#[test]
fn a_pedal_in_a_block_of_no_frames_holds_and_lets_go() {
    let mut plugin = plugin();
    plugin.play(2, &[Vst3Input::On(A, 0.0)]);
    plugin.block(0, &[control(&plugin, 0, 64, 127)]);
    assert_pitch(&plugin.play(60, &[Vst3Input::Off(A)]), 69.0);
    plugin.block(0, &[control(&plugin, 0, 64, 0)]);
    assert_eq!(peak(between(&plugin.play(60, &[]), 0.25, 0.3)), 0.0);
}

#[test]
fn a_note_has_its_own_tuning_and_an_expression_adds_to_it_however_many_notes_came_since() {
    let mut plugin = plugin();
    assert_pitch(&plugin.play(60, &[Vst3Input::On(A, 150.0)]), 70.5);
    let others = (2..60)
        .map(|id| NoteAddress { key: 30, id, ..A })
        .flat_map(|note| [Vst3Input::On(note, 0.0), Vst3Input::Off(note)]);
    plugin.play(60, &Vec::from_iter(others));
    assert_pitch(&plugin.play(60, &[Vst3Input::Express(A.id, TUNING, 0.5 + 2.0 / 240.0)]), 72.5);
}

#[test]
fn brightness_is_the_source_timbre() {
    let route = json!({ "source": "timbre", "target": "pitch.transpose", "amount": 6.0 / 96.0 });
    let mut plugin = plugin_with(&json!({ "format": 1, "matrix": [route] }).to_string());
    assert_pitch(&plugin.play(60, &[Vst3Input::On(A, 0.0), Vst3Input::Express(A.id, BRIGHTNESS, 1.0)]), 75.0);
}

#[test]
fn a_fingers_pressure_is_the_source_pressure() {
    let route = json!({ "source": "pressure", "target": "pitch.transpose", "amount": 6.0 / 96.0 });
    let mut plugin = plugin_with(&json!({ "format": 1, "matrix": [route] }).to_string());
    let [sideways, forwards, pressure] = plugin.finger_expressions();
    assert_eq!([sideways, forwards], [TUNING, BRIGHTNESS]);
    assert_pitch(&plugin.play(60, &[Vst3Input::On(A, 0.0), Vst3Input::Express(A.id, pressure, 1.0)]), 75.0);
}

#[test]
fn automation_and_controllers_on_a_program_changes_own_sample_act_on_the_new_sound() {
    let (mut plugin, fine) = (plugin(), ParamId::of("pitch.fine"));
    plugin.is_offline = true;
    let programs = json!({ "title": "", "programs": [program(("Init", "factory/init.json"))] });
    plugin.load(state_with(json!({ "controllers": { "21": "amp.pan" }, "programs": programs })).as_bytes()).unwrap();
    plugin.play(1, &[]);
    let lane = Vst3Input::Change(Change { id: fine, frame: 0, value: 0.75 });
    plugin.play(2, &[lane, control(&plugin, 0, 21, 127), control(&plugin, 0, PROGRAM, 0)]);
    assert_eq!([plugin.value(fine), plugin.value(ParamId::of("amp.pan"))], [0.75, 1.0]);
}

#[test]
fn automation_on_every_sample_of_every_parameter_ends_on_its_last_values() {
    let mut plugin = plugin();
    let ids = Vec::from_iter(
        instance().params().into_iter().filter(|param| param.is_per_note && param.max == 1.0).map(|param| param.id),
    );
    let ramp = |&id: &ParamId| {
        (0..256).map(move |frame| Vst3Input::Change(Change { id, frame, value: f64::from(frame) / 1020.0 }))
    };
    plugin.play(1, &Vec::from_iter(ids.iter().flat_map(ramp)));
    assert!(ids.len() > 200 && ids.iter().all(|&id| plugin.value(id) == 0.25));
}

#[test]
fn with_no_window_learned_controllers_and_programs_are_reported_with_the_blocks() {
    let mut plugin = plugin();
    plugin.is_offline = true;
    plugin.load(state_with(json!({ "controllers": { "21": "amp.pan" }, "programs": { "title": "", "programs": PROGRAMS.map(program) } })).as_bytes()).unwrap();
    assert_eq!(plugin.log.take(), [Call::RenamePrograms]);
    let name = |plugin: &Instance| {
        let state: Value = serde_json::from_slice(&plugin.save()).unwrap();
        state["fields"]["preset"].as_str().unwrap().parse::<Value>().unwrap()["name"].clone()
    };
    let before = name(&plugin);
    plugin.play(1, &[control(&plugin, 0, PROGRAM, 1), control(&plugin, 9, 21, 127)]);
    assert_eq!(plugin.log.take(), [Call::Moved(ParamId::of("amp.pan"), 1.0)]);
    assert_eq!(name(&plugin), before, "a stopped host was only restoring what it had read");
    plugin.play(2, &[control(&plugin, 0, PROGRAM, 1)]);
    assert_eq!(name(&plugin), PROGRAMS[1].0);
    let calls = plugin.log.take();
    assert!(
        calls.len() > 5
            && calls.iter().all(|call| matches!(*call, Call::Moved(id, value) if value == plugin.value(id)))
    );
}
