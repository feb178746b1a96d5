//! An hour of playing in one instance, to show that memory and tuning hold.

use serde_json::json;
use xtask::host::{ClapEvent, NoteAddress, ParamId};

use crate::meter::{ActiveInstance, BLOCK, RATE, factory_presets, megabytes};

pub fn run() {
    let (presets, mut random) = (factory_presets(), fastrand::Rng::with_seed(1));
    let (mut plugin, mut drone) = (ActiveInstance::with_params(json!({})), ActiveInstance::with_params(json!({})));
    plugin.audio.transport = Some((112.0, 0.0));
    drone.hold([NoteAddress::key(69)]);
    println!("A factory preset every 15 s, with about 8 notes a second, pedal, wheels and automation.");
    println!("A second instance holds one A throughout.\n");
    println!("| minutes | memory, MB | a new A, cents | the held A, cents |\n|---|---|---|---|");
    for minutes in (10..=60).step_by(10) {
        for _ in 0..40 {
            plugin.instance.load_preset(&presets[random.usize(..presets.len())].1).unwrap();
            for _ in 0..15 * RATE as usize / BLOCK {
                let channels = plugin.audio.block(BLOCK, gesture(&mut random)).unwrap();
                assert!(channels.iter().all(|channel| channel.iter().all(|sample| sample.is_finite())));
                drone.audio.block(BLOCK, []).unwrap();
                plugin.instance.idle();
            }
            plugin.audio.ended.clear();
        }
        plugin.instance.load_params(json!({})).unwrap();
        let rest = [ClapEvent::Midi([0xb0, 64, 0]), ClapEvent::Midi([0xe0, 0, 64]), ClapEvent::Off(NoteAddress::ALL)];
        plugin.audio.play(2.0, &rest.map(|event| (0.0, event))).unwrap();
        plugin.audio.play(0.2, &[(0.0, ClapEvent::On(NoteAddress::key(69), 0.8))]).unwrap();
        println!(
            "| {minutes} | {:.1} | {:.4} | {:.4} |",
            megabytes(),
            cents_from_a(&mut plugin),
            cents_from_a(&mut drone)
        );
    }
}

fn gesture(random: &mut fastrand::Rng) -> Option<(usize, ClapEvent)> {
    let note = NoteAddress::key(random.i16(40..80));
    let event = match random.u32(..750) {
        0..8 => ClapEvent::On(note, 0.2 + 0.8 * random.f64()),
        8..48 => ClapEvent::Off(note),
        48 => ClapEvent::Midi([0xb0, 64, 127 * random.u8(..2)]),
        49..54 => ClapEvent::Midi([0xb0, 1, random.u8(..128)]),
        54..59 => ClapEvent::Midi([0xe0, 0, random.u8(..128)]),
        59..70 => ClapEvent::Value(ParamId::of(&format!("macro{}", random.u8(1..5))), random.f64()),
        _ => return None,
    };
    Some((random.usize(..BLOCK), event))
}

/// Measures the pitch from the rising zero crossings of the next second, in cents from 440 Hz.
fn cents_from_a(plugin: &mut ActiveInstance) -> f64 {
    let sound = plugin.audio.play(1.0, &[]).unwrap();
    let rising = sound.windows(2).zip(0..).filter(|(pair, _)| pair[0][0] < 0.0 && pair[1][0] >= 0.0);
    let times: Vec<_> =
        rising.map(|(pair, at)| f64::from(at) + f64::from(pair[0][0] / (pair[0][0] - pair[1][0]))).collect();
    let hertz = (times.len() - 1) as f64 * RATE / (times[times.len() - 1] - times[0]);
    1200.0 * (hertz / 440.0).log2()
}
