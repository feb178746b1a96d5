use std::f64::consts::{PI, SQRT_2};

use realfft::num_complex::Complex64;

use super::*;
use crate::dsp::lanes::Width;
use crate::effects::pictures::{chorus_delays, equaliser_response, phaser_response};
use crate::synth::pictures::filter_response;

/// The analogue frequency that the bilinear transform puts at `hertz`, over that of the corner.
fn warped(hertz: f32, corner: f64, rate: f64) -> Complex64 {
    Complex64::new(0.0, (PI * f64::from(hertz) / rate).tan() / (PI * corner / rate).tan())
}

fn gains(formula: impl Fn(f32) -> Complex64) -> Vec<f32> {
    partials().into_iter().map(|hertz| formula(hertz).norm() as f32).collect()
}

fn assert_drawn(drawn: &[f32], formula: &[f32]) {
    assert!(drawn.iter().zip(formula).all(|(drawn, formula)| (drawn - formula).abs() < 2e-3 * formula.max(0.01)));
}

#[test]
fn the_equaliser_is_the_cookbooks() {
    let settings = "eq.low.gain=7 eq.low.frequency=300 eq.mid.gain=-11 eq.mid.frequency=1500 eq.mid.q=3 \
        eq.high.gain=-5 eq.high.frequency=6000";
    let formula = gains(|hertz| {
        let [low, mid, high] = [7.0, -11.0, -5.0].map(|gain: f64| 10f64.powf(gain / 40.0));
        let shelf =
            |s: Complex64, a: f64| a * (s * s + s * a.sqrt() * SQRT_2 + a) / (a * s * s + s * a.sqrt() * SQRT_2 + 1.0);
        let s = warped(hertz, 1500.0, RATE);
        let peak = (s * s + s * mid / 3.0 + 1.0) / (s * s + s / (3.0 * mid) + 1.0);
        shelf(warped(hertz, 300.0, RATE), low) * peak * shelf(warped(hertz, 6000.0, RATE).inv(), high)
    });
    assert_response(settings, &formula, 2e-3);
    assert_drawn(&equaliser_response(&patch(settings).values, &partials()), &formula);
}

#[test]
fn the_phaser_is_a_chain_of_all_passes_in_a_loop() {
    for (notches, feedback) in [(1, 0.0), (4, 0.7), (8, -0.5)] {
        let settings = format!("phaser.mix=0.5 phaser.depth=0 phaser.notches={notches} phaser.feedback={feedback}");
        let formula = gains(|hertz| {
            let s = warped(hertz, 800.0, RATE);
            let chain = ((1.0 - s) / (1.0 + s)).powi(2 * notches);
            0.5 + 0.5 * f64::sqrt(1.0 - feedback * feedback) * chain / (1.0 - feedback * chain)
        });
        assert_response(&settings, &formula, 5e-3);
        assert_drawn(&phaser_response(&patch(&settings).values, 0.3, &partials()), &formula);
    }
}

#[test]
fn the_steep_filter_is_a_four_pole_butterworth() {
    for (response, power) in [("lowpass", 1), ("highpass", -1)] {
        let settings = format!("filter1.type={response} filter1.model=steep filter1.cutoff=1200 filter1.q=0.7071");
        let formula = gains(|hertz| (1.0 + warped(hertz, 1200.0, RATE).powi(8 * power)).sqrt().inv());
        assert_response(&settings, &formula, 5e-3);
        assert_drawn(&filter_response(&patch(&settings).values, 0, 0.0, &partials()), &formula);
    }
}

#[test]
fn a_quiet_ladder_is_four_poles_in_a_loop_and_keeps_its_bass() {
    for (factor, q) in [(1, 0.707), (2, 3.0), (8, 1.5)] {
        let feedback = (4.0 * q - 1.0) / (1.0 + q) + 0.2 * (q / 40.0_f64).powi(2);
        for (response, power, gain) in [("lowpass", 0, 1.0 + feedback), ("bandpass", 2, 3.0), ("highpass", 4, 1.0)] {
            let settings = format!(
                "filter1.type={response} filter1.model=ladder filter1.cutoff=900 filter1.q={q} oversampling={factor}"
            );
            let formula = gains(|hertz| {
                let s = warped(hertz, 900.0, RATE * f64::from(factor));
                gain * s.powi(power) / ((1.0 + s).powi(4) + feedback)
            });
            assert_response(&settings, &formula, 0.01);
            assert_drawn(&filter_response(&patch(&settings).values, 0, 0.0, &partials()), &formula);
        }
    }
}

#[test]
fn the_ladder_sings_at_its_cutoff_at_any_rate_and_width() {
    for (width, (rate, cutoff)) in
        Width::available().into_iter().cycle().zip([(44_100.0, 9000.0), (48_000.0, 440.0), (192_000.0, 2000.0)])
    {
        let settings = format!(
            "filter1.type=lowpass filter1.model=ladder filter1.cutoff={cutoff} filter1.q=40 engine.level=0 noise.level=0.003"
        );
        let sound = Player::with(width, rate, &patch(&settings)).on(60).wait(1.3).mono().after(1.0);
        assert!(cents(sound.pitch(cutoff), cutoff).abs() < 2.0, "{} for {cutoff}", sound.pitch(cutoff));
        assert!((decibels(sound.peak()) + 15.0).abs() < 3.0, "{} dB", decibels(sound.peak()));
    }
}

#[test]
fn filter_drive_follows_its_curve_and_hardly_aliases() {
    let open = "filter1.type=peak filter1.drive=18";
    let sound = hold(open, 45, 0.6).after(0.2);
    let gain = 10f64.powf(18.0 / 20.0);
    let curve = sound.like(|time| {
        let x = (2.0 * PI * 110.0 * time).sin();
        0.25 / SQRT_2 * gain * x / (1.0 + (gain * gain - 1.0) * x * x).sqrt()
    });
    let odd = || (0..8).map(|index| 110.0 * f64::from(2 * index + 1));
    assert!(
        sound.amplitudes(odd()).iter().zip(curve.amplitudes(odd())).all(|(ours, its)| (ours / its - 1.0).abs() < 0.01)
    );
    for model in ["clean", "ladder"] {
        let sound =
            hold(&format!("filter1.type=lowpass filter1.cutoff=16000 filter1.model={model} filter1.drive=18"), 90, 0.6);
        let stray = sound.after(0.2).stray(&Vec::from_iter((1..14).map(|number| hertz(90) * f64::from(number))));
        assert!(stray < -70.0, "{model}: {stray}");
    }
}

#[test]
fn a_chorus_voice_is_the_sound_delayed_as_drawn() {
    let settings = "chorus.mix=1 chorus.rate=3 chorus.depth=1 chorus.shimmer=1";
    let values = patch(settings).values;
    for (side, sound) in Player::new(settings).on(105).wait(0.3).stereo().into_iter().enumerate() {
        let delay = |time: f64| f64::from(chorus_delays(&values, 3.0 * time as f32)[side]);
        let expected =
            |shift: f64| sound.like(|time| (2.0 * PI * 3520.0 * (time - delay(time)) + shift).sin()).after(0.1);
        // The sound is fitted with a sine and a cosine, so the engine's starting phase does not matter.
        let [sine, cosine] = [0.0, PI / 2.0].map(expected);
        let sound = sound.after(0.1);
        let [a, b] = [&sine, &cosine].map(|wave| wave.zip(&sound, |x, y| x * y).samples.iter().sum::<f64>());
        assert!(sound.residual(&sine.zip(&cosine, |x, y| a * x + b * y)) < -50.0);
    }
}

#[test]
fn an_ensemble_is_wide_and_keeps_the_level() {
    let [dry, _] = Player::new("engine.level=0 noise.level=1").on(57).wait(1.0).stereo();
    for voices in [1, 3, 6] {
        let settings = format!("engine.level=0 noise.level=1 chorus.mix=0.5 chorus.voices={voices}");
        let [left, right] = Player::new(&settings).on(57).wait(1.0).stereo();
        assert!(decibels(left.rms() / dry.rms()).abs() < 1.0);
        assert!(decibels(left.zip(&right, |a, b| a - b).rms() / left.rms()) > -2.0);
    }
}
