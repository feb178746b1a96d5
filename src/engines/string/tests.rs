use std::f64::consts::TAU;

use crate::dsp::lanes::Width;
use crate::synth::pictures;
use crate::synth::testing::*;

fn pluck(settings: &str, key: u8, seconds: f64) -> Signal {
    hold(&format!("engine=string {settings}"), key, seconds)
}

/// The time in which the partial at this frequency falls 60 dB, measured from `from` on.
fn decay_time(sound: &Signal, hertz: f64, from: f64) -> f64 {
    let [early, late] = [from, from + 0.2].map(|at| sound.between(at, at + 0.25).amplitude(hertz));
    0.2 * 60.0 / decibels(early / late)
}

#[test]
fn every_width_equals_the_plain_loop() {
    let (period, omega) = (RATE / 220.0, TAU * 220.0 / RATE);
    let (whole, fraction) = ((period - 0.3) as usize, period - (period - 0.3).floor());
    let tuner = (omega * (1.0 - fraction) / 2.0).sin() / (omega * (1.0 + fraction) / 2.0).sin();
    let (gain, lowpass_coefficient) = (10f64.powf(-3.0 / 220.0 / 2.0), 1.0 - (-16.0 * omega).exp());
    let (mut line, mut samples, [mut once, mut twice, mut tuned, mut offset]) =
        (vec![0.0; whole + 1], Vec::new(), [0.0; 4]);
    for index in 0..4800 {
        let position = f64::from(index) / period;
        once += lowpass_coefficient * (if position < 1.0 { 1.0 - 2.0 * position } else { 0.0 } - once);
        twice += lowpass_coefficient * (once - twice);
        tuned = tuner * (line[line.len() - whole] - tuned) + line[line.len() - whole - 1];
        let wave = gain * tuned + twice;
        line.push(wave);
        samples.push(wave - offset);
        offset += TAU * 5.0 / RATE * (wave - offset);
    }
    for width in Width::available() {
        let patch = patch("engine=string string.excitation=pluck string.damping=0 string.decay=2 amp.attack=0");
        let sound = Player::with(width, RATE, &patch).on(57).wait(0.1).mono();
        assert!(sound.residual(&Signal { samples: samples.clone(), rate: RATE }) < -70.0, "{}", width.name());
    }
}

#[test]
fn pitch_and_decay_hold_from_e1_to_c8_at_every_rate() {
    for rate in [22_050.0, 44_100.0, 96_000.0, 192_000.0] {
        for (key, extra) in
            [(28, ""), (52, "string.stiffness=0.6"), (76, "string.damping=1"), (100, "string.stiffness=1"), (108, "")]
        {
            let patch = patch(&format!("engine=string string.decay=3 {extra}"));
            let sound = Player::with(Width::detect(), rate, &patch).on(key).wait(0.55).mono();
            let (error, decay) =
                (cents(sound.after(0.05).pitch(hertz(key)), hertz(key)), decay_time(&sound, hertz(key), 0.08));
            assert!(error.abs() < 0.2 && (decay / 3.0 - 1.0).abs() < 0.03, "{key} at {rate}: {error} cents, {decay} s");
        }
    }
}

#[test]
fn damping_shortens_upper_partials_as_the_picture_says() {
    for damping in [0.0, 0.5] {
        let settings = format!("string.damping={damping} string.excitation=pluck");
        let drawn = f64::from(pictures::string_decays(&patch(&settings).values, 220.0, 8)[7]);
        assert!((decay_time(&pluck(&settings, 57, 0.55), 1760.0, 0.05) / drawn - 1.0).abs() < 0.05);
        assert!(if damping == 0.0 { drawn > 3.9 } else { drawn < 1.0 });
    }
}

#[test]
fn the_pick_silences_partials_with_a_node_there() {
    for excitation in ["noise", "pluck", "hammer"] {
        let sound = pluck(&format!("string.pick=0.25 string.excitation={excitation}"), 45, 0.3).after(0.05);
        let found = sound.amplitudes([220.0, 330.0, 440.0, 550.0]);
        assert!(found[2] < 0.05 * (found[0] + found[1] + found[3]), "{excitation}: {found:?}");
    }
}

#[test]
fn excitations_are_about_equally_loud_and_brighten_with_velocity() {
    let sine = hold("", 57, 0.1).rms();
    for excitation in ["noise", "pluck", "hammer", "breath"] {
        let settings =
            format!("engine=string string.excitation={excitation} string.velocity=1 amp.velocity=0 string.decay=2");
        let [soft, hard] = [0.2, 1.0].map(|velocity| Player::new(&settings).strike(0, 57, velocity).wait(0.15).mono());
        assert!(hard.centroid() > 1.3 * soft.centroid(), "{excitation}");
        for sound in [soft, hard] {
            assert!(
                (-9.0..3.0).contains(&decibels(sound.rms() / sine)),
                "{excitation}: {}",
                decibels(sound.rms() / sine)
            );
        }
    }
    let blown = pluck("string.excitation=breath string.decay=0.3", 57, 1.5);
    assert!(decibels(blown.after(1.0).rms() / blown.between(0.1, 0.6).rms()).abs() < 4.0);
}

#[test]
fn stiffness_sharpens_upper_partials() {
    let sharpness = |stiffness: f64| {
        let sound = pluck(&format!("string.excitation=pluck string.stiffness={stiffness}"), 45, 0.4);
        cents(sound.pitch(4.2 * 110.0), 440.0)
    };
    assert!(sharpness(0.0).abs() < 0.5 && (1.0..5.0).contains(&sharpness(0.2)) && sharpness(0.7) > 40.0);
}

#[test]
fn the_blend_gives_a_bottle_and_a_drum() {
    let bottle = pluck("string.blend=0 string.excitation=pluck", 69, 0.55);
    let found = bottle.after(0.1).amplitudes([220.0, 440.0, 660.0]);
    assert!(found[1] < 1e-3 * found[2] && cents(bottle.pitch(220.0), 220.0).abs() < 0.2);
    assert!((decay_time(&bottle, 220.0, 0.05) / 4.0 - 1.0).abs() < 0.03);
    let periodicity =
        |sound: Signal| sound.between(0.01, 0.05).residual(&sound.between(0.01 + 1.0 / 110.0, 0.05 + 1.0 / 110.0));
    assert!(periodicity(pluck("string.blend=0.5", 45, 0.1)) > -1.0 && periodicity(pluck("", 45, 0.1)) < -10.0);
}

#[test]
fn a_second_string_beats_and_decays_in_two_stages() {
    let apart = pluck("string.second=1 string.detune=100 string.coupling=0", 69, 0.6).amplitudes([440.0, hertz(70)]);
    assert!((apart[1] / apart[0] - 0.56).abs() < 0.05, "{apart:?}");
    let coupled = pluck("string.second=1 string.detune=0.5 string.coupling=0.5 string.decay=20", 57, 2.5);
    assert!(decay_time(&coupled, 220.0, 0.0) < 1.5 && decay_time(&coupled, 220.0, 2.0) > 10.0);
}

#[test]
fn vibrato_and_slurs_are_smooth() {
    let dull = "engine=string string.excitation=pluck string.brightness=0 string.damping=1";
    let bent = hold(&format!("{dull} vibrato.depth=1"), 45, 1.0).after(0.3);
    let above = bent.spectrum().into_iter().filter(|bin| bin.0 > 1300.0).fold(0.0, |top: f64, bin| top.max(bin.1));
    assert!(decibels(above / bent.peak()) < -90.0, "{}", decibels(above / bent.peak()));

    let slurred =
        Player::new(&format!("{dull} keys.mode=legato string.decay=2")).on(57).wait(0.3).on(60).wait(0.3).mono();
    assert!(cents(slurred.after(0.35).pitch(hertz(60)), hertz(60)).abs() < 0.5 && slurred.after(0.2).clicks() < -50.0);
    assert!(slurred.between(0.3, 0.35).peak() < slurred.between(0.25, 0.3).peak());
}

#[test]
fn a_new_note_hears_nothing_of_the_last_in_its_lane() {
    let settings = "engine=string string.excitation=pluck string.second=1";
    let reused = Player::new(settings).on(30).wait(0.1).off(30).wait(0.1).on(50).wait(0.1).mono().after(0.2);
    assert!(reused.residual(&hold(settings, 50, 0.1)) < -100.0);
}
