//! Tests of the layer, the noise, unison, drift and tuning.

use std::f64::consts::{SQRT_2, TAU};

use crate::dsp::lanes::Width;
use crate::synth::testing::*;

pub const ENGINES: [&str; 6] = ["fm", "dsf", "string", "additive", "iteration", "chebyshev"];

#[test]
fn engines_are_about_equally_loud_as_engine_and_as_layer() {
    let sine = hold("", 60, 0.15).rms();
    for engine in ENGINES {
        for settings in [format!("engine={engine}"), format!("engine.level=0 layer.engine={engine} layer.level=1")] {
            assert!(decibels(hold(&settings, 60, 0.15).rms() / sine).abs() < 3.0, "{settings}");
        }
    }
}

#[test]
fn a_layer_mixes_or_modulates_at_its_own_pitch_and_time() {
    let layer =
        "engine=chebyshev layer.engine=chebyshev layer.level=0.6 layer.pitch=7 layer.fine=20 layer.delay=0.0201";
    for mode in ["mix", "ring", "am"] {
        let sound = hold(&format!("{layer} layer.mode={mode}"), 57, 0.1);
        let expected = sound.like(|t| {
            let (main, other) = ((TAU * 220.0 * t).sin(), (TAU * hertz(64.2) * (t - 965.0 / RATE)).sin());
            match mode {
                _ if t < 0.02 => main,
                "mix" => main + 0.6 * other,
                "ring" => main * (0.4 + 0.6 * SQRT_2 * other),
                _ => main * (1.0 + 0.6 * other),
            }
        });
        for (from, to) in [(0.005, 0.02), (0.03, 0.1)] {
            assert!(sound.between(from, to).residual(&expected.between(from, to)) < -80.0, "{mode}");
        }
    }
}

#[test]
fn a_chiff_leaves_the_plain_tone_behind() {
    let (sound, plain) =
        (hold("layer.engine=dsf layer.pitch=19 layer.decay=0.05 layer.sustain=0", 60, 0.2), hold("", 60, 0.2));
    assert!(sound.between(0.0, 0.02).residual(&plain) > -20.0 && sound.after(0.1) == plain.after(0.1));
}

/// The power density in dB in each octave band from 125 Hz to 16 kHz.
fn octave_densities(color: &str, rate: f64) -> Vec<f64> {
    let patch = patch(&format!("engine.level=0 noise.level=1 noise.color={color} unison.count=16"));
    let sound = Player::with(Width::detect(), rate, &patch).on(60).wait(4.0).mono();
    let mut bands = [0.0; 7];
    for start in 0..38 {
        for (hertz, size) in sound.between(f64::from(start) * 0.1, f64::from(start) * 0.1 + 0.25).spectrum() {
            if (125.0..16_000.0).contains(&hertz) {
                bands[(hertz / 125.0).log2() as usize] += size * size / hertz;
            }
        }
    }
    bands.iter().map(|power| 10.0 * power.log10()).collect()
}

#[test]
fn noise_colours_keep_their_slopes() {
    for rate in [44_100.0, 96_000.0] {
        // The same seeds give every colour the same white noise, so that noise's own unevenness cancels.
        let white = octave_densities("white", rate);
        assert!(((white[6] - white[0]) / 6.0).abs() < 0.2);
        let relative = |color| {
            octave_densities(color, rate).iter().zip(&white).map(|(own, white)| own - white).collect::<Vec<_>>()
        };
        for (color, slope) in [("pink", -3.01), ("brown", -6.02), ("black", -12.04), ("blue", 3.01), ("violet", 6.02)] {
            let bands = relative(color);
            assert!(
                bands.windows(2).all(|pair| (pair[1] - pair[0] - slope).abs() < 0.5),
                "{color} at {rate}: {bands:?}"
            );
        }
        let grey = relative("grey");
        assert!(grey[0] > grey[4] + 10.0 && grey[6] > grey[4] + 3.0, "{grey:?}");
    }
}

#[test]
fn unison_is_the_same_at_every_rate() {
    let patch = patch("engine=chebyshev unison.count=3 unison.detune=100 unison.width=1");
    let [low, high] =
        [48_000.0, 96_000.0].map(|rate| Player::with(Width::detect(), rate, &patch).on(69).wait(0.5).stereo());
    let found = low.each_ref().map(|side| side.amplitudes([68, 69, 70].map(hertz)));
    for (found, expected) in found.concat().into_iter().zip([1.0, SQRT_2 / 2.0, 0.0, 0.0, SQRT_2 / 2.0, 1.0]) {
        assert!((found - expected * 0.25 / 3f64.sqrt()).abs() < 1e-4);
    }
    let halved = Signal { samples: high[0].samples.iter().copied().step_by(2).collect(), rate: RATE };
    assert!(halved.after(0.01).residual(&low[0].after(0.01)) < -70.0);
}

#[test]
fn drift_differs_for_each_note_and_keeps_within_its_bounds() {
    let mut player = Player::new("drift.pitch=20 drift.level=3 drift.rate=0.05");
    let notes: Vec<Signal> =
        (0..12).map(|_| player.on(81).wait(0.1).off(81).wait(0.02).mono().between(0.0, 0.1)).collect();
    let detunings = notes.iter().map(|note| cents(note.pitch(880.0), 880.0) / 20.0).collect::<Vec<_>>();
    let levels = notes.iter().map(|note| decibels(note.peak() / (0.25 / SQRT_2)) / 3.0).collect::<Vec<_>>();
    for fractions in [detunings, levels] {
        assert!(
            fractions.iter().all(|fraction| fraction.abs() < 1.01)
                && fractions.iter().any(|&fraction| fraction > 0.3)
                && fractions.iter().any(|&fraction| fraction < -0.3)
        );
    }
}

#[test]
fn built_in_tunings_are_within_a_hundredth_of_a_cent() {
    let cases = [
        ("tuning.reference=415", 57, 207.5),
        ("tuning.divisions=19", 80, 440.0 * (11.0f64 / 19.0).exp2()),
        ("tuning.system=just", 60, 264.0),
        ("tuning.system=just tuning.root=a", 73, 550.0),
        ("tuning.system=pythagorean tuning.root=d", 54, 440.0 / 3.0 * 81.0 / 64.0),
        ("pitch.transpose=-12 pitch.fine=50", 69, hertz(57.5)),
    ];
    for (settings, key, expected) in cases {
        assert!(cents(hold(settings, key, 0.5).pitch(expected), expected).abs() < 0.01, "{settings}");
    }
}
