use std::f64::consts::TAU;

use crate::dsp::lanes::Width;
use crate::synth::pictures;
use crate::synth::testing::*;

fn iterate(count: usize, x: f64, r: f64) -> f64 {
    (0..count).fold(x, |x, _| (r * x).sin())
}

#[test]
fn every_width_equals_the_sine_map() {
    let orbit = "iteration.r=2.9 iteration.r_depth=0.4 iteration.x=0.4 iteration.x_depth=0.3 iteration.ratio=2 iteration.phase=60";
    for width in Width::available() {
        for (count, oversampling) in [(3.0, 1), (2.25, 2), (4.0, 8)] {
            let patch = patch(&format!("engine=iteration {orbit} iteration.count={count} oversampling={oversampling}"));
            let sound = Player::with(width, RATE, &patch).on(69).wait(0.2).mono().after(0.1);
            let reference = sound.like(|t| {
                let (x, r) = (0.4 + 0.3 * (TAU * 440.0 * t).sin(), 2.9 + 0.4 * (TAU * (880.0 * t + 1.0 / 6.0)).sin());
                let (whole, fraction) = (count as usize, f64::fract(count));
                iterate(whole, x, r) * (1.0 - fraction) + iterate(whole + 1, x, r) * fraction
            });
            // The decimator and the DC blocker turn phases, so only the amplitudes are compared.
            let [found, expected] =
                [&sound, &reference].map(|signal| signal.amplitudes((1..30).map(|k| f64::from(k) * 440.0)));
            let [found, expected] = [found, expected].map(|samples| Signal { samples, rate: RATE });
            assert!(found.residual(&expected) < -75.0, "{count} on {}", width.name());
            assert!(sound.amplitude(0.0) < 1e-2 * sound.rms());
        }
    }
}

#[test]
fn the_level_is_normalised_below_pi() {
    let sine = hold("", 57, 0.3).after(0.1).rms();
    for r in [0.8, 1.2, 2.6, 3.1, 3.9] {
        let sound = hold(&format!("engine=iteration iteration.r={r} iteration.x=0.5 iteration.x_depth=0.4"), 57, 0.3);
        assert!(decibels(sound.after(0.1).rms() / sine).abs() < 1.0, "{r}");
    }
}

#[test]
fn the_count_moves_without_a_jump() {
    let mut player = Player::new("engine=iteration iteration.r=1.5 iteration.count=1");
    assert!(player.on(45).wait(0.1).set("iteration.count", 3).wait(0.1).mono().after(0.02).clicks() < -60.0);
}

#[test]
fn an_open_orbit_is_inharmonic_and_a_slow_one_has_its_own_rate() {
    let harmonics: Vec<f64> = (1..90).map(|k| f64::from(k) * 220.0).collect();
    let swept = |ratio: f64| {
        hold(&format!("engine=iteration iteration.r_depth=0.5 iteration.ratio={ratio}"), 57, 0.5).after(0.1)
    };
    assert!(swept(2.0).stray(&harmonics) < -80.0 && swept(1.41).stray(&harmonics) > -30.0);
    let slow = hold("engine=iteration iteration.orbit=slow iteration.rate=90", 60, 0.5);
    assert!(cents(slow.pitch(90.0), 90.0).abs() < 1.0 && slow.amplitude(hertz(60)) < 0.1 * slow.amplitude(90.0));
}

#[test]
fn a_random_orbit_differs_for_each_note_and_repeats_in_each_bounce() {
    let settings = "engine=iteration iteration.orbit=random iteration.rate=40 iteration.count=8 iteration.r=3.5";
    let play = || Player::new(settings).on(60).wait(0.2).off(60).wait(0.1).on(60).wait(0.2).mono();
    let sound = play();
    assert!(sound == play() && sound.rms() > 0.01);
    assert!(sound.between(0.0, 0.2).residual(&sound.after(0.3)) > -3.0);
}

#[test]
fn oversampling_removes_aliases() {
    let harmonics: Vec<f64> = (1..12).map(|k| f64::from(k) * hertz(96)).collect();
    let bright = "engine=iteration iteration.count=3 iteration.r=3.2 iteration.x=0.3 iteration.x_depth=0.8";
    let stray = |factor: u8| hold(&format!("{bright} oversampling={factor}"), 96, 0.4).after(0.2).stray(&harmonics);
    assert!(stray(1) > -30.0 && stray(8) < -90.0);
}

#[test]
fn the_picture_is_the_map() {
    let drawn = pictures::iterates(4.0, &[[0.3, 3.1], [-1.0, 2.0]]);
    assert!(
        (f64::from(drawn[0]) - iterate(4, 0.3, 3.1)).abs() < 1e-4
            && (f64::from(drawn[1]) - iterate(4, -1.0, 2.0)).abs() < 1e-4
    );
}
