use std::f64::consts::TAU;

use crate::dsp::lanes::Width;
use crate::synth::pictures;
use crate::synth::testing::*;

#[test]
fn every_width_equals_the_direct_sum() {
    // At a ratio of 1 or near it, the closed form's denominator vanishes once a cycle.
    let cases = [
        ("one", 0.6, 1.0),
        ("one", 1.0, 1.0),
        ("two", 0.999, 1.41),
        ("two", 1.3, 0.37),
        ("one", 3.0, -0.7),
        ("one", 0.9, 0.0),
    ];
    for width in Width::available() {
        for (sides, ratio, spacing) in cases {
            let settings = format!(
                "engine=dsf dsf.sides={sides} dsf.ratio={ratio} dsf.spacing={spacing} dsf.sidebands=7 dsf.phase=30"
            );
            let sound = Player::with(width, RATE, &patch(&settings)).on(57).wait(0.04).mono();
            let partial = |k: i32, t: f64| {
                f64::powi(ratio, k.abs()) * (TAU * (220.0 * (1.0 + f64::from(k) * spacing) * t + 1.0 / 12.0)).sin()
            };
            let direct = sound.like(|t| (if sides == "two" { -7 } else { 0 }..=7).map(|k| partial(k, t)).sum());
            let error = sound.after(0.005).residual(&direct.after(0.005));
            assert!(error < -75.0, "{settings} on {}: {error}", width.name());
        }
    }
}

#[test]
fn power_is_constant_even_where_reflections_cancel() {
    let sine = hold("", 57, 0.3).after(0.05).rms();
    for spectrum in ["dsf.sides=one", "dsf.sides=two", "dsf.sides=two dsf.center=3", "dsf.center=2.5 dsf.spacing=-1"] {
        for (ratio, phase) in [(0.0, 0), (0.5, 0), (0.9, 0), (0.9, 90), (1.0, 30), (1.2, 0), (3.0, 60)] {
            let settings = format!("engine=dsf {spectrum} dsf.ratio={ratio} dsf.phase={phase}");
            let level = decibels(hold(&settings, 57, 0.3).after(0.05).rms() / sine);
            assert!(level.abs() < 0.1, "{settings}: {level}");
        }
    }
}

#[test]
fn skew_splits_reflected_sidebands_from_the_others() {
    let sound = hold("engine=dsf dsf.sides=two dsf.ratio=0.8 dsf.skew=10", 57, 1.0).after(0.05);
    let found = sound.amplitudes([230.0, 210.0, 220.0]);
    assert!((found[1] / found[0] - 0.64).abs() < 1e-3 && found[2] / found[0] < 1e-4, "{found:?}");
}

#[test]
fn the_envelope_moves_the_ratio() {
    let sound = hold("engine=dsf dsf.ratio=0.2 dsf.env_amount=0.6 dsf.decay=0.1 dsf.sustain=0.5 dsf.attack=0", 69, 0.4);
    let found = sound.after(0.2).amplitudes([440.0, 880.0]);
    assert!((found[1] / found[0] - 0.5).abs() < 1e-3);
    assert!(sound.between(0.0, 0.02).centroid() > 1.1 * sound.after(0.2).centroid());
}

#[test]
fn the_infinite_forms_do_not_alias() {
    for settings in [
        "dsf.ratio=0.97",
        "dsf.ratio=2",
        "dsf.sides=two dsf.ratio=0.97 dsf.phase=45",
        "dsf.center=12 dsf.spacing=-1 dsf.ratio=1",
    ] {
        let patch = patch(&format!("engine=dsf dsf.sidebands=1024 {settings}"));
        let sound = Player::with(Width::detect(), 44_100.0, &patch).on(97).wait(0.3).mono().after(0.02);
        let harmonics: Vec<f64> = (1..12).map(|k| f64::from(k) * hertz(97)).collect();
        assert!(sound.stray(&harmonics) < -100.0, "{settings}");
    }
}

#[test]
fn a_glide_through_nyquist_neither_steps_nor_aliases() {
    let mut player = Player::new("engine=dsf dsf.sidebands=1024 dsf.ratio=1 keys.mode=legato glide.time=0.5");
    let sound = player.on(96).wait(0.05).on(108).wait(0.5).mono().after(0.03);
    let spectrum = sound.spectrum();
    let loudest = |low: f64, high: f64| {
        spectrum.iter().filter(|bin| (low..high).contains(&bin.0)).fold(0.0, |top: f64, bin| top.max(bin.1))
    };
    assert!(decibels(loudest(20.0, 1500.0) / loudest(0.0, RATE)) < -75.0);
}

#[test]
fn the_picture_shows_what_sounds() {
    let settings = "engine=dsf dsf.sides=two dsf.spacing=1.41 dsf.ratio=1.1 dsf.sidebands=1024";
    let (drawn, unit) = (pictures::sidebands(&patch(settings).values, 880.0), hold("", 81, 0.1).peak());
    let found = hold(settings, 81, 0.3).after(0.02).amplitudes(drawn.iter().map(|partial| partial.hertz.abs().into()));
    assert_eq!(drawn.len(), 38);
    for (partial, found) in drawn.iter().zip(found) {
        assert!((found / unit - f64::from(partial.amplitude)).abs() < 1e-3, "{partial:?}");
    }
}
