//! Tests everything that a host may do, in random order. `SESTINA_SEEDS=200` runs more seeds than the usual few.

use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use serde_json::json;
use xtask::host::{Audio, ClapEvent, Instance, NoteAddress, Param, ParamId};

use crate::measure::{between, peak};
use crate::state::{CHORD, EVERYTHING, random_values};
use crate::{instance, instance_with, while_active};

const MOST_FRAMES: usize = 8192;
/// The output never passes this amplitude, which is +24 dBFS.
const CEILING: f32 = 15.85;
const RATES: [f64; 8] = [1234.5, 8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0, 768_000.0];

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SESTINA_SEEDS").map_or(4, |count| count.parse().unwrap())
}

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

fn random_event(random: &mut Rng, params: &[Param]) -> ClapEvent {
    use xtask::host::Expression::*;
    let (key, id) = (random.i16(0..128), random.i32(0..20));
    let note = NoteAddress {
        channel: pick(random, &[0, 0, 0, 1, 2, 15, -1, 99]),
        key: pick(random, &[key, key, key, 60, 61, -1, 300]),
        id: pick(random, &[id, id, -1, -1, i32::MAX, i32::MIN]),
    };
    let odd = pick(random, &[0.0, 1.0, -1.0, 120.0, 1e30, f64::NAN, f64::INFINITY]);
    let (value, param) = (if random.u8(..8) == 0 { odd } else { random.f64() }, &params[random.usize(..params.len())]);
    match random.u8(..16) {
        0..4 => ClapEvent::On(note, value),
        4..7 => ClapEvent::Off(note),
        7 => ClapEvent::Choke(note),
        8 => ClapEvent::Express(
            note,
            pick(random, &[Volume, Pan, Tuning, Vibrato, Expression, Brightness, Pressure]),
            value,
        ),
        9..12 => ClapEvent::Value(param.id, value * param.max),
        12 => ClapEvent::Modulate(note, param.id, value - 0.5),
        13 => ClapEvent::Midi([
            0xb0 + random.u8(..3),
            pick(random, &[1, 6, 64, 66, 74, 100, 101, 121, 123]),
            random.u8(..128),
        ]),
        _ => ClapEvent::Midi([random.u8(..), random.u8(..), random.u8(..)]),
    }
}

fn random_block(audio: &mut Audio, random: &mut Rng, params: &[Param], frames: usize, events: usize) {
    let mut times: Vec<_> = (0..if frames == 0 { 0 } else { events }).map(|_| random.usize(..frames)).collect();
    times.sort();
    let channels = audio.block(frames, times.into_iter().map(|time| (time, random_event(random, params)))).unwrap();
    assert!(channels.concat().iter().all(|sample| sample.abs() <= CEILING), "the output is not finite and bounded");
}

fn mangle(state: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut state = state.to_vec();
    for _ in 0..random.usize(1..30) {
        // Changing only digits mostly leaves it readable, so that the damage gets further in.
        let at = random.usize(8..state.len());
        if state[at].is_ascii_digit() || random.u8(..40) == 0 {
            state[at] = pick(random, b"0123456789999e");
        }
    }
    state.truncate(if random.u8(..5) == 0 { random.usize(..state.len()) } else { state.len() });
    state
}

/// Removes the host's modulation, loads Init and lifts every key and pedal, and then asserts that the sound dies away.
fn assert_nothing_sticks(instance: &mut Instance, audio: &mut Audio, params: &[Param]) {
    audio.flush(&Vec::from_iter(params.iter().map(|param| ClapEvent::Modulate(NoteAddress::ALL, param.id, 0.0))));
    instance.load_params(json!({})).unwrap();
    let pedals = (0..16).flat_map(|channel| [64, 66].map(|pedal| ClapEvent::Midi([0xb0 + channel, pedal, 0])));
    let events: Vec<_> = pedals.chain([ClapEvent::Off(NoteAddress::ALL)]).map(|event| (0.0, event)).collect();
    audio.play(0.01, &events).unwrap();
    // A voice may keep a long release of its own from polyphonic modulation.
    assert!((0..200).any(|_| peak(&audio.play(0.5, &[]).unwrap()) == 0.0), "a note is stuck");
}

#[test]
fn any_legal_use_stays_finite_and_ends_in_silence() {
    for seed in seeds() {
        eprintln!("seed {seed}");
        let (mut random, mut instance) = (Rng::with_seed(seed), instance());
        instance.load_preset(EVERYTHING).unwrap();
        let (params, mut state) = (instance.params(), instance.save().unwrap());
        let mut audio = instance.activate(pick(&mut random, &RATES), MOST_FRAMES).unwrap();
        for step in 0..80 {
            match random.u8(..24) {
                0 => {
                    instance.deactivate(audio);
                    instance.set_offline(random.u8(..4) == 0).unwrap();
                    audio = instance.activate(pick(&mut random, &RATES), MOST_FRAMES).unwrap();
                }
                1 => audio.reset(),
                2 => audio.stop(),
                3 => audio.flush(&random_values(&mut instance, &mut random)),
                4 => state = instance.save().unwrap(),
                5 => instance.load(&state).unwrap(),
                6 => _ = instance.load(&mangle(&state, &mut random)),
                7 => {
                    audio.transport =
                        Some((pick(&mut random, &[0.0, 20.0, 133.0, 999.0, f64::NAN]), random.f64() - 0.5))
                }
                _ => {
                    let (short, long) = (random.usize(..300), random.usize(..=MOST_FRAMES));
                    let frames = pick(&mut random, &[0, 1, 64, short, short, short, long, MOST_FRAMES]);
                    random_block(&mut audio, &mut random, &params, frames, 30);
                }
            }
            if step == 50 {
                random_block(&mut audio, &mut random, &params, 1024, 10_000);
            }
            instance.idle();
        }
        assert_nothing_sticks(&mut instance, &mut audio, &params);
        instance.deactivate(audio);
    }
}

#[test]
fn states_load_while_another_thread_plays() {
    while_active(&mut instance(), |instance, audio| {
        let (params, finished) = (instance.params(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut random = Rng::with_seed(1);
                while !finished.load(Ordering::Relaxed) {
                    random_block(audio, &mut random, &params, 64, 2);
                }
            });
            let loads = (0..12).try_for_each(|round| {
                instance.load_preset(if round % 3 == 0 { r#"{ "format": 1 }"# } else { EVERYTHING })?;
                instance.idle();
                instance.save().map(drop)
            });
            finished.store(true, Ordering::Relaxed);
            loads.unwrap();
        });
        assert_nothing_sticks(instance, audio, &params);
    });
}

#[test]
fn a_space_can_be_automated_and_swapped_for_a_response_in_live_playing() {
    let space = json!({ "format": 1, "params": { "reverb.mix": 0.5, "reverb.decay": 0.3 } }).to_string();
    while_active(&mut instance(), |instance, audio| {
        let mut random = Rng::with_seed(1);
        for preset in [&space, EVERYTHING, &space] {
            instance.load_preset(preset).unwrap();
            for _ in 0..20 {
                let control = ParamId::of(pick(&mut random, &["reverb.decay", "reverb.size", "reverb.length"]));
                let events = [CHORD[0], (0.001, ClapEvent::Value(control, 0.4 * random.f64()))];
                assert!((0.001..=CEILING).contains(&peak(&audio.play(0.03, &events).unwrap())));
                // Lets the worker finish now and then, so that its spaces arrive in mid-play.
                std::thread::sleep(std::time::Duration::from_millis(3));
            }
        }
    });
}

#[test]
fn samples_tables_and_effects_can_be_changed_in_live_playing() {
    let with_file = include_str!("../fixtures/sounds/sample.json");
    let with_tables = json!({ "format": 1, "params": { "sample.level": 1, "engine.level": 0 } }).to_string();
    let controls = ["sample.mode", "sample.table", "sample.loop", "engine.input", "filter1.model", "drive.type"];
    let controls = [&controls[..], &["chorus.mix", "phaser.mix", "delay.mix", "compressor.ratio", "arp.mode"]].concat();
    while_active(&mut instance(), |instance, audio| {
        let (mut random, params) = (Rng::with_seed(1), instance.params());
        for preset in [&with_tables, with_file, &with_tables, with_file] {
            instance.load_preset(preset).unwrap();
            let mut loudest = 0.0_f32;
            for control in controls.iter().cycle().take(4 * controls.len()) {
                let param = params.iter().find(|param| param.id == ParamId::of(control)).unwrap();
                let events = [CHORD[0], (0.001, ClapEvent::Value(param.id, random.f64() * param.max))];
                loudest = loudest.max(peak(&audio.play(0.02, &events).unwrap()));
                // Lets the worker finish now and then, so that its tables arrive in mid-play.
                std::thread::sleep(std::time::Duration::from_millis(3));
            }
            assert!((0.01..=CEILING).contains(&loudest), "{loudest}");
        }
        assert_nothing_sticks(instance, audio, &params);
    });
}

#[test]
fn every_note_of_a_flood_is_reported_as_ended() {
    while_active(&mut instance_with(json!({ "voices": 8 })), |_, audio| {
        let notes: Vec<_> =
            (0..10_000).map(|id| NoteAddress { channel: id as i16 % 16, key: id as i16 % 128, id }).collect();
        let ons = notes.iter().map(|&note| (0.0, ClapEvent::On(note, 1.0)));
        let sound = audio.play(0.3, &Vec::from_iter(ons.chain([(0.1, ClapEvent::Off(NoteAddress::ALL))]))).unwrap();
        audio.ended.sort_by_key(|note| note.id);
        assert!(audio.ended == notes && peak(between(&sound, 0.25, 0.3)) == 0.0, "{} ended", audio.ended.len());
    });
}

#[test]
fn the_output_is_linear_to_12_db_and_never_passes_24() {
    let loudest = |count: i16, gain: f32| {
        let params = json!({ "master.gain": gain, "filter1.type": "peak", "filter1.gain": 18, "filter1.cutoff": 440 });
        let notes = (0..count).map(|channel| (0.0, ClapEvent::On(NoteAddress { channel, key: 69, id: -1 }, 1.0)));
        peak(&crate::play(&mut instance_with(params), 0.1, &Vec::from_iter(notes)))
    };
    let quiet = loudest(2, -20.0);
    let just_under_12_db = loudest(2, -20.0 + 20.0 * (3.9 / quiet).log10());
    assert!(
        (just_under_12_db - 3.9).abs() < 0.004 && (4.0..=CEILING).contains(&loudest(16, 12.0)),
        "{just_under_12_db}"
    );
}

#[test]
fn an_impossible_rate_is_refused() {
    let mut instance = instance();
    assert!([0.0, 1e9].into_iter().all(|rate| instance.activate(rate, 64).is_err()));
    assert!(peak(&crate::play(&mut instance, 0.05, &CHORD)) > 0.01);
}
