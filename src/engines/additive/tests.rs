use std::f64::consts::{PI, TAU};

use crate::dsp::lanes::Width;
use crate::synth::pictures;
use crate::synth::testing::*;

/// Plays a note of 110 Hz, compares it with pairs of ratio and amplitude, and checks that nothing else sounds.
fn assert_spectrum(settings: &str, expected: impl IntoIterator<Item = (f64, f64)>) {
    let (frequencies, samples): (Vec<f64>, Vec<f64>) =
        expected.into_iter().map(|(ratio, size)| (ratio * 110.0, size.abs())).unzip();
    let sound = hold(&format!("engine=additive {settings}"), 45, 0.5).after(0.02);
    let found = Signal { samples: sound.amplitudes(frequencies.clone()), rate: RATE };
    assert!(found.residual(&Signal { samples, rate: RATE }) < -45.0, "{settings}: {:?}", found.samples);
    assert!(sound.stray(&frequencies) < -90.0, "{settings}");
}

fn harmonics(count: i32, partial: impl Fn(f64) -> (f64, f64)) -> impl Iterator<Item = (f64, f64)> {
    (1..=count).map(move |k| partial(k.into()))
}

#[test]
fn every_width_equals_the_sum_of_sines() {
    for width in Width::available() {
        for (count, decay) in [(5, 0.0), (100, 0.0), (100, 2.0)] {
            let settings = "engine=additive additive.slope=-3 additive.stretch=1.01 additive.shift=7";
            let patch = patch(&format!("{settings} additive.partials={count} additive.decay={decay}"));
            let sound = Player::with(width, RATE, &patch).on(45).wait(0.03).mono();
            let partial = |k: f64, t: f64| {
                10f64.powf((-3.0 * k.log2() - decay * (k - 1.0) * t) / 20.0)
                    * (TAU * (110.0 * k.powf(1.01) + 7.0) * t).sin()
            };
            let error = sound
                .after(0.005)
                .residual(&sound.like(|t| (1..=count).map(|k| partial(k.into(), t)).sum()).after(0.005));
            assert!(error < -72.0, "{count} partials on {}: {error}", width.name());
        }
    }
}

#[test]
fn the_base_spectra_have_their_shapes() {
    let odd = |k: f64| k % 2.0;
    assert_spectrum("additive.partials=9 additive.spectrum=square", harmonics(9, |k| (k, odd(k) / k)));
    assert_spectrum("additive.partials=9 additive.spectrum=triangle", harmonics(9, |k| (k, odd(k) / k / k)));
    assert_spectrum(
        "additive.partials=9 additive.spectrum=pulse additive.width=0.3",
        harmonics(9, |k| (k, (0.3 * PI * k).sin() / k)),
    );
    assert_spectrum(
        "additive.spectrum=drawbars additive.drawbar2=6 additive.drawbar9=4",
        [(0.5, 1.0), (1.5, 0.501), (1.0, 1.0), (8.0, 0.251)],
    );
    assert_spectrum("additive.spectrum=drawn additive.h3=0.5 additive.h64=0.2", [(1.0, 1.0), (3.0, 0.5), (64.0, 0.2)]);
    assert_spectrum(
        "additive.spectrum=bar additive.partials=3",
        [1.0, 2.7565, 5.4039].map(|ratio| (ratio, f64::powf(ratio, -0.5))),
    );
    assert_spectrum(
        "additive.spectrum=membrane additive.partials=3",
        [1.0, 1.5933, 2.1355].map(|ratio| (ratio, 1.0 / ratio)),
    );
    assert_spectrum("additive.spectrum=bell additive.partials=3", [(0.5, 0.5), (1.0, 0.7), (1.2, 0.8)]);
}

#[test]
fn tempered_partials_lie_on_the_steps_of_the_division() {
    let on_steps = |division: f64, steps: &[f64]| {
        steps.iter().map(|step| (step / division).exp2()).map(|ratio| (ratio, 1.0 / ratio)).collect::<Vec<_>>()
    };
    assert_spectrum(
        "additive.spectrum=tempered additive.division=10 additive.partials=5",
        on_steps(10.0, &[0.0, 10.0, 16.0, 20.0, 23.0]),
    );
    assert_spectrum(
        "additive.spectrum=ladder additive.division=8 additive.partials=4",
        on_steps(8.0, &[0.0, 2.0, 4.0, 6.0]),
    );
}

#[test]
fn balance_and_inversion_follow_their_formulas() {
    let scaled = |odd: f64, even: f64| {
        harmonics(6, move |k| {
            (
                k,
                if k == 1.0 {
                    1.0
                } else if k % 2.0 == 1.0 {
                    odd / k
                } else {
                    even / k
                },
            )
        })
    };
    assert_spectrum("additive.partials=6 additive.odd_even=-0.75", scaled(1.0, 0.25));
    assert_spectrum("additive.partials=6 additive.odd_even=0.5", scaled(0.5, 1.0));
    assert_spectrum("additive.partials=6 additive.inversion=1", harmonics(6, |k| (6.0 / k, 1.0 / k)));
}

#[test]
fn the_formant_stays_put_as_the_pitch_moves() {
    let settings = "engine=additive additive.slope=0 additive.formant=1760 additive.formant_gain=20 additive.formant_width=24 keys.mode=legato";
    let sound = Player::new(settings).on(45).wait(0.3).on(57).wait(0.3).mono();
    for part in [sound.between(0.02, 0.3), sound.after(0.32)] {
        let found = part.amplitudes([1760.0, 880.0, 3520.0]);
        assert!(found[1..].iter().all(|side| (decibels(found[0] / side) - 10.0).abs() < 0.05), "{found:?}");
    }
}

#[test]
fn spread_scatters_partials_at_constant_power() {
    let frequencies = || (1..9).map(|k| f64::from(k) * 220.0);
    let [left, right] = Player::new("engine=additive additive.spread=1 filter1.type=lowpass")
        .on(57)
        .wait(0.2)
        .stereo()
        .map(|side| side.after(0.02).amplitudes(frequencies()));
    let centred = hold("engine=additive filter1.type=lowpass", 57, 0.2).after(0.02).amplitudes(frequencies());
    for k in 0..8 {
        assert!((left[k].hypot(right[k]) / centred[k] - 2f64.sqrt()).abs() < 1e-3);
    }
    assert!((left[0] / right[0] - 1.0).abs() < 1e-3 && right[1] > 3.0 * left[1] && left[2] > 3.0 * right[2]);
}

#[test]
fn all_512_partials_sound_and_none_aliases() {
    let settings = "engine=additive additive.partials=512 additive.slope=0";
    let found = hold(settings, 21, 0.5).after(0.02).amplitudes([27.5, 512.0 * 27.5, 513.0 * 27.5]);
    assert!((found[1] / found[0] - 1.0).abs() < 1e-3 && found[2] / found[0] < 1e-4);
    let expected: Vec<f64> = (1..12).map(|k| f64::from(k) * hertz(97)).collect();
    assert!(hold(settings, 97, 0.3).after(0.02).stray(&expected) < -100.0);
}

#[test]
fn the_picture_shows_what_sounds() {
    let settings = "engine=additive additive.spectrum=bell additive.stretch=1.2 additive.slope=-9";
    let (drawn, unit) = (pictures::partials(&patch(settings).values, 440.0), hold("", 69, 0.1).peak());
    let found = hold(settings, 69, 0.3).after(0.02).amplitudes(drawn.iter().map(|partial| partial.hertz.into()));
    assert_eq!(drawn.len(), 14);
    assert!(drawn.iter().zip(found).all(|(partial, found)| (found / unit - f64::from(partial.amplitude)).abs() < 1e-3));
}
