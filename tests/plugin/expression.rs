//! Tests per-note control: CLAP's note expressions, polyphonic modulation, and MPE.

use serde_json::json;
use xtask::host::{ClapEvent, Expression, Frame, NoteAddress, ParamId};

use crate::measure::{amplitude, assert_near, between};
use crate::{instance, instance_with, play, while_active};

const LOW: NoteAddress = NoteAddress { channel: 0, key: 60, id: 1 };
const HIGH: NoteAddress = NoteAddress { channel: 0, key: 81, id: i32::MAX };

/// Plays both notes, and sends `events` a moment later. Returns a function that gives the left and right amplitudes at
/// a pitch, relative to those of a plain note.
fn after(preset: serde_json::Value, events: &[ClapEvent]) -> impl Fn(f64) -> [f64; 2] + use<> {
    let settled = |sound: Vec<Frame>| between(&sound, 0.15, 0.4).to_vec();
    let notes = [(0.0, ClapEvent::On(LOW, 0.8)), (0.0, ClapEvent::On(HIGH, 0.8))];
    let mut instance = instance();
    let plain = amplitude(&settled(play(&mut instance, 0.4, &notes)), 60.0)[0];
    instance.load_preset(&preset.to_string()).unwrap();
    let events: Vec<_> = notes.into_iter().chain(events.iter().map(|&event| (0.02, event))).collect();
    let sound = settled(play(&mut instance, 0.4, &events));
    move |pitch| amplitude(&sound, pitch).map(|amplitude| amplitude / plain)
}

fn after_on_init(events: &[ClapEvent]) -> impl Fn(f64) -> [f64; 2] + use<> {
    after(json!({ "format": 1 }), events)
}

#[test]
fn tuning_volume_and_pan_move_one_note() {
    let express = |kind, value| ClapEvent::Express(NoteAddress::id(HIGH.id), kind, value);
    let level = after_on_init(&[express(Expression::Tuning, -2.5), express(Expression::Volume, 0.5)]);
    [(60.0, 1.0), (81.0, 0.0), (78.5, 0.5)].into_iter().for_each(|(pitch, gain)| assert_near(level(pitch)[0], gain));
    let level = after_on_init(&[express(Expression::Pan, 1.0)]);
    assert_near(level(81.0)[0], 0.0);
    assert_near(level(81.0)[1], 2_f64.sqrt());
    assert_near(level(60.0)[0], 1.0);
}

#[test]
fn the_other_expressions_reach_the_matrix() {
    for (kind, source) in [
        (Expression::Pressure, "pressure"),
        (Expression::Brightness, "timbre"),
        (Expression::Vibrato, "mod_wheel"),
        (Expression::Expression, "cc11"),
    ] {
        // The transposition's range spans 96 semitones.
        let route = json!({ "source": source, "target": "pitch.transpose", "amount": 6.0 / 96.0 });
        let events = [ClapEvent::Express(LOW, kind, 0.0), ClapEvent::Express(NoteAddress::key(81), kind, 1.0)];
        let level = after(json!({ "format": 1, "matrix": [route] }), &events);
        assert!(level(87.0)[0] > 0.98 && level(60.0)[0] > 0.98, "{source}");
    }
}

#[test]
fn polyphonic_modulation_adds_to_automation_and_takes_the_place_of_monophonic_modulation() {
    let transpose = ParamId::of("pitch.transpose");
    let one_note = ClapEvent::Modulate(NoteAddress::id(LOW.id), transpose, 7.0 / 96.0);
    let (automation, all_notes) =
        (ClapEvent::Value(transpose, 50.0 / 96.0), ClapEvent::Modulate(NoteAddress::ALL, transpose, 1.0 / 96.0));
    let level = after_on_init(&[one_note]);
    [67.0, 81.0].into_iter().for_each(|pitch| assert_near(level(pitch)[0], 1.0));
    for events in [[one_note, automation, all_notes], [all_notes, automation, one_note]] {
        let level = after_on_init(&events);
        [69.0, 84.0].into_iter().for_each(|pitch| assert_near(level(pitch)[0], 1.0));
    }
    // A note's own modulation replaces the monophonic modulation even when its amount is 0.
    let level = after_on_init(&[all_notes, ClapEvent::Modulate(NoteAddress::key(60), transpose, 0.0)]);
    [60.0, 82.0].into_iter().for_each(|pitch| assert_near(level(pitch)[0], 1.0));
}

#[test]
fn wildcards_and_ids_pick_the_notes_to_end() {
    for (event, low, high) in [
        (ClapEvent::Off(NoteAddress::ALL), 0.0, 0.0),
        (ClapEvent::Off(NoteAddress::id(LOW.id)), 0.0, 1.0),
        (ClapEvent::Off(NoteAddress::id(7)), 1.0, 1.0),
        (ClapEvent::Off(NoteAddress { channel: 1, ..NoteAddress::ALL }), 1.0, 1.0),
        (ClapEvent::Choke(NoteAddress { key: 81, ..NoteAddress::ALL }), 1.0, 0.0),
        (ClapEvent::Midi([0x90, 60, 0]), 0.0, 1.0),
    ] {
        let level = after_on_init(&[event]);
        assert_near(level(60.0)[0], low);
        assert_near(level(81.0)[0], high);
    }
}

#[test]
fn the_host_hears_of_each_end_once_the_release_is_over() {
    while_active(&mut instance_with(json!({ "amp.release": 0.2 })), |_, audio| {
        let twin = NoteAddress { id: 2, ..LOW };
        audio
            .play(
                0.15,
                &[(0.0, ClapEvent::On(LOW, 1.0)), (0.01, ClapEvent::On(twin, 1.0)), (0.1, ClapEvent::Off(twin))],
            )
            .unwrap();
        assert!(!audio.ended.contains(&twin));
        audio.play(1.0, &[(0.1, ClapEvent::Off(LOW))]).unwrap();
        audio.ended.sort();
        assert_eq!(audio.ended, [LOW, twin]);
    });
}

#[test]
fn mpe_bends_one_channel() {
    let mut instance = instance();
    let mpe = instance.setting("mpe", "on").unwrap();
    let midi = [[0x91, 60, 100], [0x92, 72, 100], [0xe2, 0, 0x50]].map(|message| (0.01, ClapEvent::Midi(message)));
    let sound = play(&mut instance, 0.4, &[&[(0.0, mpe)], &midi[..]].concat());
    let level = |pitch| amplitude(between(&sound, 0.15, 0.4), pitch)[0];
    assert_near(level(84.0) / level(60.0), 1.0);
}
