use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use super::input::Input;
use super::instance::Instance;
use super::monitor::{KeyboardSender, Monitor};
use super::mts::testing::{self as master, CLIENTS, HAS_MASTER, TABLE};
use super::processor::Block;
use super::state;
use super::window_messages::WAS_WINDOW_WOKEN;
use crate::params::{Kind, params};
use crate::preset::Preset;
use crate::preset::library::Library;
use crate::preset::setup::{Program, ProgramList, Setup};
use crate::synth::event::{Event, Note, NoteFilter};
use crate::synth::scale::Tuning;
use crate::synth::testing::{RATE, Signal, cents, hertz};

const NOTE: Event = note(0, 61);

const fn note(channel: u8, key: u8) -> Event {
    Event::NoteOn { note: Note { channel, key, id: None }, velocity: 1.0 }
}

fn active(has_mts: bool) -> Instance {
    let instance = Instance::new(Library { folder: "no such folder".into() }, has_mts.then(master::client));
    assert!(instance.activate(RATE as f32));
    instance
}

/// The left channel, in blocks of 256 frames of which the first has the inputs.
fn play(instance: &Instance, seconds: f64, inputs: &[Input]) -> Signal {
    let mut left = vec![0.0; (seconds * RATE) as usize];
    let mut inputs = inputs.iter().map(|input| (0, *input));
    for block in left.chunks_mut(256) {
        let right = &mut [0.0; 256][..block.len()];
        instance.play(Block { output: [block, right], inputs: &mut inputs, is_offline: false }, |_, _| {});
    }
    Signal { samples: left.into_iter().map(f64::from).collect(), rate: RATE }
}

fn silencing_preset() -> Preset {
    let mut preset = Preset::default();
    preset.patch.tuning = Some(Arc::new(Tuning::new(String::new(), vec![1e6]).unwrap()));
    preset
}

#[test]
fn the_last_of_the_windows_changes_reaches_the_synth() {
    let instance = active(false);
    let key_sounds = || {
        instance.reset();
        play(&instance, 0.01, &[Input::Event(NOTE)]).peak() > 0.0
    };
    assert!(key_sounds());
    (0..50).for_each(|_| instance.shared.edit(Preset::default()));
    instance.shared.edit(silencing_preset());
    for _ in (0..1000).take_while(|_| key_sounds()) {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(!key_sounds());
}

#[test]
fn a_lane_that_returns_to_an_edited_value_plays_it_exactly_in_the_reopened_project() {
    let mut random = fastrand::Rng::with_seed(1);
    let [edited, reopened] = [active(false), active(false)];
    let mut stored = Vec::new();
    for (id, spec) in params().all().filter(|(_, spec)| spec.kind == Kind::Real && !spec.id.starts_with("reverb.")) {
        let value = spec.clean(spec.denormalize(random.f32()).next_up());
        edited.shared.parameters.set(id, value);
        stored.push((id, edited.shared.parameters.normalized(id), value));
        edited.shared.parameters.set_normalized(id, random.f32());
    }
    assert!(state::load(&reopened.shared, &state::save(&edited.shared).unwrap()));
    for (id, normalized, value) in stored {
        assert_eq!(reopened.shared.parameters.value(id), edited.shared.parameters.value(id));
        reopened.shared.parameters.set_normalized(id, normalized);
        assert_eq!(reopened.shared.parameters.value(id), value, "{}", params().spec(id).id);
    }
}

#[test]
fn a_presets_values_wait_for_the_rest_of_it() {
    let instance = active(false);
    let before = play(&instance, 0.1, &[Input::Event(NOTE)]).peak();
    let mut quiet = Preset::default();
    quiet.patch.values[params().amp.gain] = -20.0;
    instance.shared.switch(quiet);
    assert!((play(&instance, 0.1, &[]).after(0.05).peak() / before - 1.0).abs() < 0.01);
    instance.shared.deliver();
    assert!((play(&instance, 0.2, &[]).after(0.1).peak() / before - 0.1).abs() < 0.001);
}

#[test]
fn notes_follow_an_mts_esp_master_while_it_is_there_and_wanted() {
    let instance = active(true);
    let assert_pitch = |inputs: &[Input], expected: f64| {
        let found = play(&instance, 0.4, inputs).after(0.1).pitch(expected);
        assert!(cents(found, expected).abs() < 0.5, "{found} Hz for {expected}");
    };
    assert_eq!(play(&instance, 0.05, &[Input::Event(NOTE)]).peak(), 0.0, "the master has taken this key out");
    assert_pitch(&[Input::Event(note(0, 50))], 500.0);
    TABLE.set([333.0; 128]);
    assert_pitch(&[], 333.0);
    instance.shared.follows_mts.store(false, SeqCst);
    assert_pitch(&[], hertz(50));
    instance.shared.follows_mts.store(true, SeqCst);
    instance.reset();
    assert_pitch(&[Input::Event(note(3, 50))], 1000.0);
    HAS_MASTER.set(false);
    assert_pitch(&[], hertz(50));
    assert_eq!(CLIENTS.get(), 1);
    drop(instance);
    assert_eq!(CLIENTS.get(), 0);
}

#[test]
fn keys_played_while_the_host_is_not_listening_do_not_stick() {
    let (sender, mut keyboard) = KeyboardSender::new();
    (0..10_000).for_each(|_| sender.send(NOTE));
    let last = std::iter::from_fn(|| keyboard.pop()).last();
    assert!(matches!(last, Some(Event::NoteOff { notes, .. }) if notes == NoteFilter::default()));
}

#[test]
fn the_monitor_keeps_the_latest_frames_and_the_peaks() {
    let (monitor, mut latest) = (Monitor::new(), [[0.0; 2]; 2]);
    monitor.record(&vec![0.25; 20_000], &vec![-0.75; 20_000]);
    monitor.record(&[-0.5], &[0.125]);
    monitor.latest(&mut latest);
    assert_eq!(latest, [[0.25, -0.75], [-0.5, 0.125]]);
    assert_eq!([monitor.take_peaks(), monitor.take_peaks()], [[0.5, 0.75], [0.0; 2]]);
}

#[test]
fn in_silence_only_a_new_value_wakes_the_window() {
    let instance = active(false);
    for id in [params().amp.gain, params().main.engine.id] {
        let wakes = [0.3, 0.3, 0.9, 0.9].map(|normalized| {
            WAS_WINDOW_WOKEN.set(false);
            play(&instance, 0.01, &[Input::Value(id, normalized)]);
            WAS_WINDOW_WOKEN.get()
        });
        assert_eq!(wakes, [true, false, true, false]);
    }
}

#[test]
fn a_panic_within_a_block_silences_all_of_it_and_only_that_instance() {
    let [failing, other] = [false, false].map(active);
    let [mut left, mut right] = [[9.0; 4096]; 2];
    let inputs =
        [0, 4000].into_iter().map(|frame| if frame == 0 { (2000, Input::Event(NOTE)) } else { panic!("a fault") });
    failing.play(Block { output: [&mut left, &mut right], inputs, is_offline: false }, |_, _| {});
    assert!(left == [0.0; 4096] && right == left);
    assert_eq!(failing.shared.failure.cause().as_deref(), Some("a fault"));
    let peaks = || [&failing, &other].map(|instance| play(instance, 0.05, &[Input::Event(NOTE)]).peak() > 0.1);
    assert_eq!(peaks(), [false, true]);
    assert!(failing.activate(RATE as f32) && peaks() == [true, true]);
    assert!(failing.shared.window.take_errors().concat().contains("a fault"));
}

/// An instance whose worker does nothing until the test calls `work`, so that a program takes as long as it likes.
fn with_slow_programs(setup: Setup) -> Instance {
    let instance = active(false);
    instance.stop_worker();
    let programs = vec![Program { name: "Init".into(), key: "factory/init.json".into() }];
    instance
        .shared
        .set_setup(Setup { programs: Some(Arc::new(ProgramList { title: String::new(), programs })), ..setup });
    instance
}

#[test]
fn what_is_played_while_a_program_loads_outlasts_it_and_what_came_before_does_not() {
    let ids = [params().pitch.transpose, params().pitch.fine, params().amp.pan];
    let [before, after, learned] = ids;
    let instance = with_slow_programs(Setup { controllers: [(21, learned)].into(), ..Setup::default() });
    let knob = Input::Event(Event::Control { channel: 0, number: 21, value: 1.0 });
    play(&instance, 0.01, &[Input::Value(before, 1.0), Input::Program(0), Input::Value(after, 0.5)]);
    play(&instance, 0.01, &[Input::Value(after, 0.75), knob]);
    instance.shared.work();
    assert_eq!(ids.map(|id| instance.shared.parameters.normalized(id)), [0.5, 0.75, 1.0]);
    instance.shared.parameters.set(learned, 0.0);
    let found = play(&instance, 0.4, &[Input::Event(note(0, 69))]).after(0.1).pitch(450.0);
    assert!((cents(found, 440.0) - 50.0).abs() < 0.5, "{found} Hz");

    play(&instance, 0.01, &[Input::Program(0)]);
    instance.shared.work();
    assert_eq!(instance.shared.parameters.normalized(after), 0.5, "the next program replaces it");
}

#[test]
fn the_sound_that_programs_replace_is_kept_for_undo_until_a_project_is_opened() {
    let (instance, pan) = (with_slow_programs(Setup::default()), params().amp.pan);
    let change_program = || {
        play(&instance, 0.01, &[Input::Program(0)]);
        instance.shared.work();
    };
    instance.shared.parameters.set(pan, 0.3);
    change_program();
    change_program();
    let changes = instance.shared.window.take_host_changes().unwrap();
    assert!(!changes.is_project_opened && changes.replaced.unwrap().patch.values[pan] == 0.3);
    change_program();
    assert!(super::state::load(&instance.shared, br#"{ "params": {}, "fields": {} }"#));
    let changes = instance.shared.window.take_host_changes().unwrap();
    assert!(changes.is_project_opened && changes.replaced.is_none());
}

#[test]
fn late_blocks_shed_voices_in_live_playing_and_never_in_a_bounce() {
    for is_offline in [false, true] {
        let instance = active(false);
        let play_late = |events: &[Event], is_offline| {
            // Sleeping for longer than the block lasts makes it late on any machine.
            let stall = std::iter::from_fn(|| {
                std::thread::sleep(Duration::from_millis(8));
                None
            });
            let inputs = events.iter().map(|&event| (0, Input::Event(event))).chain(stall);
            instance.play(Block { output: [&mut [0.0; 256], &mut [0.0; 256]], inputs, is_offline }, |_, _| {});
        };
        let chord = Vec::from_iter((40..72).map(|key| note(0, key)));
        play_late(&chord, is_offline);
        (0..5).for_each(|_| play_late(&[], is_offline));
        let monitor = &instance.shared.monitor;
        assert_eq!((monitor.voice_count() == 32, monitor.is_overloaded()), (is_offline, !is_offline));
        // A bounce straight after an overload has every voice again.
        play_late(&chord, true);
        assert!(monitor.voice_count() >= 32);
    }
}
