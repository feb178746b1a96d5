use std::f64::consts::TAU;

use crate::dsp::lanes::Width;
use crate::effects::drive::make_up;
use crate::synth::testing::*;

type Curve = fn(f64) -> f64;

const CURVES: [(&str, Curve); 6] = [
    ("soft", f64::tanh),
    ("hard", |x| x.clamp(-1.0, 1.0)),
    ("fold", f64::sin),
    ("tube", |x| ((x + 0.5).tanh() - 0.5_f64.tanh()) * 0.5_f64.cosh().powi(2)),
    ("rectify", |x| x.tanh().abs()),
    ("zigzag", |x| (x * TAU / 4.0).sin().asin() * 4.0 / TAU),
];

fn harmonics(key: u8) -> Vec<f64> {
    (1..).map(|number| hertz(key) * f64::from(number)).take_while(|hertz| *hertz < 24_000.0).collect()
}

#[test]
fn each_curve_is_its_formula_at_every_width_and_rate() {
    let height = hold("", 48, 0.2).after(0.1).peak();
    let rates = [44_100.0, 96_000.0, 192_000.0];
    for (index, (name, curve)) in CURVES.into_iter().enumerate() {
        for (turn, width) in Width::available().into_iter().enumerate() {
            let decibels = [30.0, 6.0, 40.0][turn % 3];
            let gain = 10f64.powf(decibels / 20.0);
            let patch = patch(&format!("drive.type={name} drive.gain={decibels}"));
            let sound = Player::with(width, rates[(index + turn) % 3], &patch).on(48).wait(0.6).mono().after(0.3);
            let after = f64::from(make_up(gain as f32));
            let formula = sound.like(|time| after * curve(gain * height * (TAU * hertz(48) * time).sin()));
            let [ours, its] = [sound, formula].map(|sound| sound.amplitudes(harmonics(48).into_iter().take(30)));
            let error = ours.iter().zip(&its).fold(0.0, |error: f64, (a, b)| error.max((a - b).abs()));
            assert!(
                error < 3e-3 * its[0].max(its[1]).max(0.05),
                "{name} at {decibels} dB on {}: {error}",
                width.name()
            );
        }
    }
}

#[test]
fn a_high_note_hardly_aliases() {
    for (name, gain, most) in [
        ("soft", 36, -110.0),
        ("soft", 48, -66.0),
        ("hard", 30, -80.0),
        ("fold", 40, -83.0),
        ("tube", 36, -110.0),
        ("rectify", 24, -72.0),
        ("zigzag", 30, -66.0),
    ] {
        let stray = hold(&format!("drive.type={name} drive.gain={gain}"), 96, 0.8).after(0.4).stray(&harmonics(96));
        assert!(stray < most, "{name} at {gain} dB: {stray}");
    }
}

#[test]
fn a_chord_keeps_about_its_level_at_any_gain() {
    let level = |settings: &str| decibels(Player::new(settings).on(48).on(55).wait(0.2).mono().rms());
    for gain in [0, 12, 24, 48] {
        assert!((level(&format!("drive.type=soft drive.gain={gain}")) - level("")).abs() < 1.5, "{gain} dB");
    }
}

#[test]
fn a_mix_does_not_comb_and_the_tone_tilts_about_its_pivot() {
    let tone = |settings: &str, key: u8| {
        let settings = format!("amp.gain=-40 drive.type=soft drive.gain=0 {settings}");
        decibels(hold(&settings, key, 0.3).after(0.1).rms() / hold("amp.gain=-40", key, 0.3).after(0.1).rms())
    };
    assert!([60, 100, 115].into_iter().all(|key| tone("drive.mix=0.5", key).abs() < 0.15));
    let [low, pivot, high] = [24, 79, 127].map(|key| tone("drive.tone=12", key));
    assert!((low + 6.0).abs() < 0.3 && pivot.abs() < 0.3 && (high - 6.0).abs() < 0.3, "{low} {pivot} {high}");
}

#[test]
fn the_send_scales_what_the_reverb_hears_of_every_effect() {
    let effects = "drive.type=soft drive.gain=40 eq.low.gain=6 chorus.mix=0.5 phaser.mix=0.5 delay.mix=0.5 delay.time=0.1 \
        compressor.ratio=4 reverb.mix=1 reverb.decay=0.2";
    let play =
        |send: f32| Player::new(&format!("{effects} amp.send={send}")).on(60).wait(0.05).off(60).wait(0.4).mono();
    let [none, half, all] = [0.0, 0.5, 1.0].map(play);
    assert!(none.peak() < 1e-6);
    assert!(half.residual(&all) < -60.0 && (half.rms() / all.rms() - 0.5).abs() < 0.01);
}
