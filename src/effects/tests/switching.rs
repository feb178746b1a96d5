//! Tests that apply to every effect: switching, sleeping, clearing and modulation.

use crate::dsp::lanes::Width;
use crate::synth::event::Transport;
use crate::synth::testing::*;

/// Each row holds an effect's other settings, the parameter that switches it on, and that parameter's values for off
/// and on.
const EFFECTS: [(&str, &str, &str, &str); 10] = [
    ("drive.gain=6 drive.tone=6", "drive.type", "off", "tube"),
    ("eq.mid.frequency=100 eq.mid.q=8", "eq.mid.gain", "0", "12"),
    ("eq.high.gain=3", "eq.low.gain", "0", "-12"),
    ("chorus.voices=3", "chorus.mix", "0", "0.6"),
    ("phaser.center=150 phaser.feedback=0.6", "phaser.mix", "0", "0.5"),
    ("delay.time=0.05 delay.feedback=0.5 delay.low_cut=40 delay.wander=0.5", "delay.mix", "0", "0.5"),
    ("compressor.threshold=-40 compressor.gain=6", "compressor.ratio", "1", "8"),
    ("master.gain=17", "master.limiter", "off", "on"),
    ("filter1.type=lowpass", "filter1.drive", "0", "3"),
    ("filter1.type=lowpass filter1.model=ladder", "filter1.drive", "0", "3"),
];

fn all_on() -> impl Iterator<Item = String> {
    EFFECTS.into_iter().map(|(others, name, _, on)| format!("{others} {name}={on}"))
}

#[test]
fn each_switches_in_and_out_without_a_click_and_leaves_no_trace() {
    for (others, name, off, on) in EFFECTS {
        let mut player = Player::new(others);
        // The offset that the filter's drive has found dies away over 0.4 s.
        let settling = if name == "filter1.drive" { 0.4 } else { 0.0 };
        let sound = player.on(45).wait(0.107).set(name, on).wait(0.2).set(name, off).wait(0.2 + settling).mono();
        let plain = hold(others, 45, 0.507 + settling);
        assert!(sound.after(0.05).clicks() < -54.0, "{name}: {}", sound.after(0.05).clicks());
        assert!(sound.between(0.2, 0.3).zip(&plain.between(0.2, 0.3), |a, b| a - b).peak() > 0.005, "{name}");
        assert!(sound.after(0.4 + settling).zip(&plain.after(0.4 + settling), |a, b| a - b).peak() < 1e-6, "{name}");
    }
}

#[test]
fn settings_that_cannot_glide_change_without_a_click() {
    let changes = [
        ("drive.type=soft drive.gain=6", "drive.type", "fold"),
        ("chorus.mix=0.5", "chorus.voices", "4"),
        ("chorus.mix=0.5", "chorus.delay", "0.04"),
        ("phaser.mix=0.5", "phaser.notches", "6"),
        ("phaser.mix=0.5", "phaser.sync", "on"),
        ("delay.mix=0.5 delay.time=0.03", "delay.mode", "ping_pong"),
        ("delay.mix=0.5 delay.time=0.03", "delay.sync", "on"),
        ("delay.mix=0.5 delay.time=0.03", "delay.low_cut", "300"),
        ("filter1.type=lowpass", "filter1.model", "ladder"),
    ];
    for (settings, name, value) in changes {
        let clicks = Player::new(settings).on(45).wait(0.507).set(name, value).wait(0.2).mono().after(0.45).clicks();
        assert!(clicks < -50.0, "{name}: {clicks}");
    }
}

#[test]
fn each_falls_asleep_within_the_tail_that_the_host_is_told() {
    for settings in all_on() {
        let mut player = Player::new(&settings);
        let told = player.synth.tail();
        player.on(45).wait(0.1).off(45).wait(0.02);
        assert_eq!(player.synth.tail(), told, "{settings}");
        assert!(player.frames(told as usize).synth.is_silent(), "{settings}");
        assert!(player.wait(0.01).mono().samples.ends_with(&[0.0; 400]), "{settings}");
    }
}

#[test]
fn all_sound_off_clears_every_tail_and_spares_the_next_note() {
    let settings = "amp.attack=0.1 eq.mid.gain=6 eq.mid.frequency=100 eq.mid.q=20 chorus.mix=0.3 phaser.mix=0.2 \
        delay.mix=0.3 delay.time=0.1 delay.feedback=0.9 reverb.mix=0.3";
    let mut player = Player::new(settings);
    let sound = player.on(45).wait(0.3).control(0, 120, 0).wait(0.1).mono();
    assert!(sound.after(0.25).clicks() < -45.0 && sound.after(0.325).peak() == 0.0, "{}", sound.after(0.25).clicks());
    assert!(player.synth.is_silent());

    let echoes = "delay.mix=0.5 delay.time=0.1 delay.feedback=0.9";
    let sound = Player::new(echoes).on(60).wait(0.3).control(0, 120, 0).on(72).wait(0.05).off(72).wait(0.3).mono();
    assert!(sound.after(0.32).amplitude(hertz(60)) < 1e-3 && sound.between(0.425, 0.45).amplitude(hertz(72)) > 0.1);
    // A note on another channel plays on, and so do its echoes.
    let sound = Player::new(echoes).on(60).wait(0.05).off(60).on(72).control(1, 120, 0).wait(0.1).mono();
    assert!(sound.after(0.1).amplitude(hertz(60)) > 0.1);
}

#[test]
fn each_sounds_the_same_at_any_rate_and_width() {
    let widths = Width::available();
    for settings in all_on() {
        let patch = patch(&format!("engine=additive additive.partials=8 {settings}"));
        let [low, high] = [(44_100.0, widths[0]), (192_000.0, widths[widths.len() - 1])].map(|(rate, width)| {
            let sound = Player::with(width, rate, &patch).on(57).wait(0.4).mono().after(0.2);
            sound.amplitudes((1..=8).map(|number| 220.0 * f64::from(number)))
        });
        assert!(low.iter().zip(&high).all(|(a, b)| (a - b).abs() < 0.02 * low[0]), "{settings}: {low:?} {high:?}");
    }
}

#[test]
fn a_synced_phaser_keeps_to_the_hosts_position() {
    let play = |beats: f64| {
        let mut player = Player::new("engine=dsf phaser.mix=0.5 phaser.sync=on phaser.division=1/4");
        player.synth.set_transport(Transport { tempo: 120.0, beats: Some(beats) });
        player.on(48).wait(0.2).mono()
    };
    assert!(play(0.25).residual(&play(17.25)) < -80.0 && play(0.25).residual(&play(0.75)) > -10.0);
}

#[test]
fn the_matrix_gives_an_effect_the_newest_notes_value() {
    let mut player = Player::new("amp.velocity=0 eq.low.frequency=20000 velocity>eq.low.gain=-0.5");
    let sound = player.strike(0, 45, 0.25).wait(0.3).strike(0, 64, 0.75).wait(0.3).off(64).wait(0.3).mono();
    let plain = hold("amp.velocity=0", 45, 0.3).amplitude(110.0);
    let gains = [0.0, 0.35, 0.65]
        .map(|from| decibels(sound.between(from + 0.01, from + 0.25).amplitude(110.0) / plain).round());
    assert_eq!(gains, [-6.0, -18.0, -18.0]);
}

#[test]
fn lfos_and_wheels_go_on_moving_a_tail() {
    let held = "delay.time=0.05 delay.feedback=1 amp.release=0";
    let mut player = Player::new(&format!("{held} lfo1.rate=2 lfo1>delay.mix=1"));
    let sound = player.on(81).wait(0.05).off(81).wait(1.2).mono();
    // The mix rests at 0 for half of each cycle, which must not clear the line.
    assert!(sound.between(0.9, 0.99).peak() == 0.0 && sound.between(1.1, 1.15).peak() > 0.1);
    let mut player = Player::new(&format!("{held} delay.mix=1 mod_wheel>delay.feedback=-1"));
    let sound = player.on(81).wait(0.05).off(81).wait(0.5).control(0, 1, 127).wait(0.4).mono();
    assert!(sound.between(0.5, 0.55).peak() > 0.1 && sound.after(0.8).peak() < 1e-4);
}
