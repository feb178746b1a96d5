//! Tests that change parameters and routes while notes sound.

use super::sources::ENGINES;
use crate::synth::testing::*;

#[test]
fn changing_engine_does_not_click() {
    let dull = "dsf.ratio=0.2 additive.partials=2 string.brightness=0 string.excitation=hammer iteration.count=1";
    for (from, to) in ENGINES.into_iter().zip(ENGINES.into_iter().cycle().skip(1)) {
        let sound = Player::new(&format!("{dull} engine={from}")).on(45).wait(0.103).set("engine", to).wait(0.2).mono();
        assert!(sound.after(0.05).clicks() < -50.0, "{from} to {to}: {}", sound.after(0.05).clicks());
        assert!(cents(sound.after(0.13).pitch(110.0), 110.0).abs() < 1.0 && sound.after(0.13).rms() > 0.03);
    }
}

#[test]
fn no_other_switch_clicks() {
    let switches = [
        ("filter1.type", "highpass"),
        ("layer.engine", "chebyshev"),
        ("oversampling", "8"),
        ("position.mode", "position"),
        ("fm.algorithm", "32"),
        ("amp.gain", "-40"),
        ("master.gain", "-40"),
        ("amp.pan", "1"),
        ("amp.sustain", "0.1"),
    ];
    for (name, value) in switches {
        let mut player = Player::new("fm.op2.level=0.1 position.azimuth=90");
        let [left, _] = player.on(45).wait(0.052).set(name, value).wait(0.1).stereo();
        assert!(left.after(0.02).clicks() < -50.0, "{name}: {}", left.after(0.02).clicks());
    }
}

#[test]
fn automation_once_a_block_of_1024_does_not_step() {
    let mut player = Player::new("engine.level=0.1");
    player.on(105);
    for block in 0..30 {
        player.set("engine.level", 0.1 + 0.03 * f64::from(block)).frames(1024);
    }
    // Steps would put sidebands at the block rate, 36 dB down.
    let found = player.mono().after(0.1).amplitudes([3520.0, 3520.0 + RATE / 1024.0]);
    assert!(decibels(found[1] / found[0]) < -90.0, "{found:?}");
}

#[test]
fn a_change_in_silence_is_there_for_the_next_note() {
    let mut player = Player::new("");
    player.wait(0.01).set("engine", "dsf").set("dsf.ratio", 0.9).set("master.gain", -9);
    assert!(player.on(60).wait(0.05).mono().after(0.01) == hold("engine=dsf dsf.ratio=0.9 master.gain=-9", 60, 0.05));
}

#[test]
fn a_loaded_matrix_reaches_sounding_notes_and_leaves_no_trace() {
    let mut player = Player::new("engine=dsf mod1.amount=0.1");
    player.on(69).wait(0.1).loader.load(&patch("velocity>dsf.ratio=0.1"));
    player.wait(0.1).loader.load(&patch(""));
    let sound = player.wait(0.1).mono();
    for (from, ratio) in [(0.01, 0.6), (0.11, 0.9), (0.21, 0.6)] {
        let found = sound.between(from, from + 0.08).amplitudes([440.0, 880.0]);
        assert!((found[1] / found[0] - ratio).abs() < 1e-3);
    }
}

#[test]
fn notes_start_on_their_sample() {
    for engine in ENGINES {
        let settings = format!("engine={engine} amp.attack=0 filter1.type=lowpass string.excitation=pluck");
        let first = hold(&settings, 60, 0.02);
        for start in [1, 17, 31, 32, 1005] {
            let sound = Player::new(&settings).frames(start).on(60).wait(0.02).mono();
            let (before, from_start) = sound.samples.split_at(start);
            assert!(before.iter().all(|&sample| sample == 0.0));
            let error = Signal { samples: from_start.to_vec(), rate: RATE }.residual(&first);
            assert!(error < -50.0, "{engine} at {start}: {error}");
        }
    }
}
