use std::f64::consts::TAU;

use crate::dsp::lanes::Width;
use crate::synth::pictures;
use crate::synth::testing::*;

fn weight(k: i32) -> f64 {
    f64::from(k * 37 % 19 - 9) / 10.0
}

fn all_terms() -> String {
    (1..=32).fold("engine=chebyshev".to_owned(), |text, k| format!("{text} chebyshev.h{k}={}", weight(k)))
}

fn polynomial(x: f64) -> f64 {
    (1..=32).map(|k| weight(k) * (f64::from(k) * x.acos()).cos()).sum()
}

#[test]
fn every_width_equals_the_polynomial_less_its_mean() {
    for width in Width::available() {
        for drive in [1.0, 0.8, 0.3] {
            let patch = patch(&format!("{} chebyshev.drive={drive}", all_terms()));
            let sound = Player::with(width, RATE, &patch).on(57).wait(0.03).mono();
            let shaped = |turns: f64| polynomial(drive * (TAU * turns).sin());
            let mean = (0..128).map(|step| shaped(f64::from(step) / 128.0)).sum::<f64>() / 128.0;
            let error = sound.after(0.005).residual(&sound.like(|t| shaped(220.0 * t) - mean).after(0.005));
            assert!(error < -75.0, "drive {drive} on {}: {error}", width.name());
        }
    }
}

#[test]
fn loudness_is_compensated_across_drive() {
    let level = |settings: &str| hold(&format!("{} {settings}", all_terms()), 57, 0.25).after(0.05).rms();
    let sine = hold("", 57, 0.25).after(0.05).rms();
    for drive in [1.0, 0.7, 0.3, 0.05] {
        assert!(decibels(level(&format!("chebyshev.drive={drive}")) / sine).abs() < 0.1, "{drive}");
    }
    let plain = hold("engine=chebyshev chebyshev.drive=0.25 chebyshev.compensation=0", 57, 0.25).after(0.05);
    assert!((plain.rms() / sine - 0.25).abs() < 1e-3);
}

#[test]
fn envelope_and_velocity_scale_the_drive() {
    let play = |settings: &str, velocity| {
        Player::new(&format!("{} {settings}", all_terms())).strike(0, 57, velocity).wait(0.1).mono().after(0.03)
    };
    let plain = play("chebyshev.drive=0.5", 1.0);
    assert!(play("chebyshev.velocity=1", 0.5).residual(&plain) < -90.0);
    assert!(play("chebyshev.drive=0.1 chebyshev.env_amount=0.8 chebyshev.sustain=0.5", 1.0).residual(&plain) < -90.0);
}

#[test]
fn a_moving_drive_does_not_thump() {
    let settings =
        "engine=chebyshev chebyshev.h2=1 chebyshev.h4=1 chebyshev.drive=0.6 lfo1.rate=10 lfo1>chebyshev.drive=0.4";
    let found = hold(settings, 81, 1.0).amplitudes([880.0, 0.0, 10.0, 20.0]);
    assert!(found[1..].iter().all(|low| decibels(low / found[0]) < -90.0), "{found:?}");
}

#[test]
fn ring_modulation_splits_each_harmonic_without_aliasing() {
    let sound = hold(&format!("{} chebyshev.ring=1 chebyshev.ring_ratio=1.41", all_terms()), 96, 0.3).after(0.02);
    let sidebands: Vec<f64> =
        (1..12).flat_map(|k| [-1.41, 1.41].map(|side| (f64::from(k) + side) * hertz(96))).collect();
    assert!(sound.stray(&sidebands) < -100.0);
    let harmonics: Vec<f64> = (1..12).map(|k| f64::from(k) * hertz(96)).collect();
    assert!(hold(&all_terms(), 96, 0.3).after(0.02).stray(&harmonics) < -100.0);
}

#[test]
fn a_ring_at_the_edge_of_the_band_silences_no_key() {
    let level = |key| hold("engine=chebyshev chebyshev.ring=0.1 chebyshev.ring_ratio=7.27", key, 0.1).after(0.02).rms();
    for key in 96..108 {
        assert!(decibels(level(key) / level(60)).abs() < 1.0, "{key}");
    }
}

#[test]
fn the_picture_is_the_polynomial() {
    let inputs = [-1.0, -0.4, 0.1, 0.77, 1.0];
    let (drive, drawn) = pictures::transfer_curve(&patch(&all_terms()).values, &inputs);
    assert_eq!(drive, 1.0);
    for (x, y) in inputs.into_iter().zip(drawn) {
        assert!((polynomial(x.into()) - f64::from(y)).abs() < 1e-3);
    }
}
