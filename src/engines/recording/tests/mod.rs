mod blending;

use std::f64::consts::TAU;
use std::sync::Arc;

use serde_json::json;

use super::*;
use crate::analysis::tests::{analysed, harmonics, held, sampled, vibrato};
use crate::dsp::lanes::Width;
use crate::synth::patch::Patch;
use crate::synth::testing::{Player, RATE, Signal, cents, decibels, hertz, id};

/// An analysed patch, changed by words such as `resynth.speed=0`.
fn changed(patch: &Patch, settings: &str) -> Patch {
    let mut patch = patch.clone();
    for (name, value) in settings.split_whitespace().filter_map(|word| word.split_once('=')) {
        patch.values[id(name)] = value.parse().unwrap();
    }
    patch
}

fn player(patch: &Patch, settings: &str) -> Player {
    Player::with(Width::detect(), RATE, &changed(patch, settings))
}

fn play(patch: &Patch, settings: &str, key: u8, seconds: f64) -> Signal {
    player(patch, settings).on(key).wait(seconds).mono()
}

/// Returns the level of the second harmonic relative to the first, in decibels, about a time.
fn balance(sound: &Signal, time: f64) -> f64 {
    let found = sound.between(time - 0.04, time + 0.04).amplitudes([440.0, 880.0]);
    decibels(found[1] / found[0])
}

/// A second of a falling note whose second harmonic starts level with the first and loses 20 dB on it.
fn darkening() -> Patch {
    analysed(sampled(1.0, |t| harmonics(313.0 * t, 2, |k| 0.1f64.powf(k * t)))).patch
}

#[test]
fn a_held_key_loops_in_tune_without_a_seam_and_releases() {
    let patch = analysed(sampled(1.0, |t| held(t, 1.0) * harmonics(vibrato(227.0, 0.02, t), 30, |k| k.powi(-3)))).patch;
    let sound = player(&patch, "resynth.noise=0").on(45).wait(4.0).off(45).wait(0.6).mono();
    let (early, late) = (sound.between(0.1, 0.8), sound.between(0.8, 4.0));
    assert!(decibels(late.rms() / early.rms()).abs() < 0.1 && late.clicks() < -65.0, "{}", late.clicks());
    assert!(cents(late.pitch(110.0), 110.0).abs() < 1.0 && sound.after(4.5).peak() < 1e-4);

    // The first sideband of a vibrato is J1 / J0 of its index.
    let sideband = |settings| {
        let found = play(&patch, settings, 45, 4.0).after(0.2).amplitudes([110.0, 115.5]);
        found[1] / found[0]
    };
    assert!((sideband("") - 0.204).abs() < 0.01 && (sideband("resynth.pitch=2") - 0.436).abs() < 0.02);
    assert!(sideband("resynth.pitch=0") < 0.01);
}

#[test]
fn a_decaying_note_ends_unless_it_is_looped() {
    let patch = darkening();
    let mut plain = player(&patch, "");
    let sound = plain.on(69).wait(7.0).mono();
    let fall = decibels(sound.between(0.7, 0.8).amplitude(440.0) / sound.between(0.2, 0.3).amplitude(440.0));
    assert!((fall + 10.0).abs() < 0.4 && plain.synth.voice_count() == 0, "{fall}");
    assert!(play(&patch, "resynth.loop=1", 69, 3.0).after(2.0).rms() > 0.2 * sound.between(0.0, 0.1).rms());
}

#[test]
fn speed_and_position_choose_the_moment() {
    let patch = darkening();
    for (settings, time, expected) in [
        ("", 0.5, -10.0),
        ("resynth.speed=2", 0.4, -16.0),
        ("resynth.position=0.3", 0.2, -10.0),
        ("resynth.speed=0 resynth.position=0.25", 1.4, -5.0),
        ("additive.slope=0", 0.5, -4.0),
    ] {
        let found = balance(&play(&patch, settings, 69, 1.5), time);
        assert!((found - expected).abs() < 0.5, "{settings}: {found}");
    }
    let moved = play(&patch, "additive.stretch=1.5 additive.shift=20", 69, 0.5);
    assert!(cents(moved.pitch(1260.0), 440.0 * 2f64.powf(1.5) + 20.0).abs() < 1.0);
}

#[test]
fn bases_and_weights_move_the_timbre_and_keep_the_level() {
    let patch = darkening();
    let look = |settings| {
        let sound = play(&patch, settings, 69, 0.7);
        (balance(&sound, 0.05), balance(&sound, 0.05) - balance(&sound, 0.45), decibels(sound.rms()))
    };
    let (start, movement, level) = look("");
    assert!(look("resynth.bases=1").1.abs() < 0.05 && look("resynth.weight2=0").1.abs() < 0.05);
    assert!((look("resynth.bases=2").1 - movement).abs() < 0.05 && look("resynth.weight1=2").1 < 0.6 * movement);
    let (wider, brighter) = (look("resynth.weight2=2"), look("resynth.offset2=0.3"));
    assert!(wider.1 > 1.8 * movement && brighter.0 > start + 3.0);
    assert!((wider.2 - level).abs() < 0.05 && (brighter.2 - level).abs() < 0.05);
}

#[test]
fn formants_move_with_the_key_or_stay() {
    let formant = |k: f64| 0.02 + (-((k - 8.0) / 2.0).powi(2)).exp();
    let patch = analysed(sampled(0.6, |t| held(t, 0.6) * harmonics(220.0 * t, 20, formant))).patch;
    for (key, fixed, expected) in [(69, 0.0, 3520.0), (69, 1.0, 1760.0), (69, 0.5, 2489.0), (45, 1.0, 1760.0)] {
        let sound = play(&patch, &format!("resynth.formants={fixed}"), key, 0.4).after(0.1);
        assert!((sound.centroid() / expected - 1.0).abs() < 0.02, "{key} {fixed}: {}", sound.centroid());
    }
}

#[test]
fn a_stiff_string_keeps_its_stretch_at_every_width() {
    let ratio = |k: f64| k * ((1.0 + 4e-4 * k * k) / 1.0004).sqrt();
    let string = |t: f64| {
        (1..=40).map(f64::from).map(|k| (TAU * 98.0 * ratio(k) * t).sin() * (-t * (1.0 + k / 9.0)).exp() / k).sum()
    };
    let patch = analysed(sampled(1.0, string)).patch;
    for width in Width::available() {
        let sound = Player::with(width, 44_100.0, &patch).on(48).wait(0.5).mono();
        let (numbers, wanted) = ([1.0, 7.0, 23.0, 40.0], |k: f64| (-0.25 * k / 9.0).exp() / k);
        let within_3_cents =
            |k: f64| (-12..=12).map(move |step| hertz(48) * ratio(k) * (f64::from(step) / 4800.0).exp2());
        let found = numbers.map(|k| sound.amplitudes(within_3_cents(k)).into_iter().fold(0.0, f64::max));
        for (k, amplitude) in numbers.into_iter().zip(&found) {
            assert!(decibels(amplitude / found[0] * wanted(1.0) / wanted(k)).abs() < 0.8, "{k} on {}", width.name());
        }
    }
}

#[test]
fn noise_has_its_recorded_level_at_every_rate() {
    let mut random = fastrand::Rng::with_seed(1);
    let patch = analysed(sampled(1.0, |t| held(t, 1.0) * ((TAU * 900.0 * t).sin() + 0.1 * (random.f64() - 0.5)))).patch;
    for (rate, amount) in [(44_100.0, 1.0), (96_000.0, 2.0)] {
        let play = |amount: f64| {
            let patch = changed(&patch, &format!("resynth.noise={amount}"));
            Player::with(Width::detect(), rate, &patch).on(60).wait(0.8).mono().after(0.1)
        };
        let tone = play(0.0);
        let found = decibels(play(amount).zip(&tone, |all, tone| all - tone).rms() / tone.rms() / amount);
        assert!((found + 27.8).abs() < 1.0, "{found}");
    }
}

#[test]
fn line_segments_stay_within_their_tolerance() {
    let mut random = fastrand::Rng::with_seed(1);
    let values: Vec<_> = (0..900).map(|frame| 50.0 * (frame as f32 / 40.0).sin() + random.f32()).collect();
    let track = Track::fit(TrackScale::Cents, &values, |_| 2.0);
    assert!(track.segments() < 70 && track.values().count() == 900);
    for ((frame, line), value) in (0u16..).zip(track.values()).zip(values) {
        assert!((line - value).abs() <= 2.001 && (track.at(frame.into()) - line).abs() < 1e-3);
    }
}

#[test]
fn the_stored_form_is_stable_and_checked() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let recording = darkening().recording.unwrap();
    let text = serde_json::to_string(&*recording).unwrap();
    let reloaded: Recording = serde_json::from_str(&text).unwrap();
    assert!(reloaded == *recording && serde_json::to_string(&reloaded).unwrap() == text);

    // The pitch rises 10 cents, the noise is silent, and one partial falls from 0 to -20 dB.
    let flat = [0, 0, 0, 100];
    let bytes = [&[0, 0, 0xc8, 1, 100][..], &flat.repeat(4), &[0xe0, 0x12, 0, 0x8f, 3, 100], &flat].concat();
    let timing = json!({"last_frame": 100, "attack": 0, "sustains": true, "loop_start": 0.1, "loop_end": 0.2, "seam": 0.05, "fall": 30});
    let stored = json!({"name": "", "fundamental": 99, "course": timing, "offsets": [0], "noise": vec![-99; 28], "tracks": BASE64_STANDARD.encode(&bytes)});
    let known: Recording = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!((known.cents(1.0), known.amplitude(0, 0.0)), (10.0, 1.0));
    assert!((known.amplitude(0, 1.0) - 0.1).abs() < 1e-6);

    let with = |pointer: &str, value| {
        let mut stored = stored.clone();
        *stored.pointer_mut(pointer).unwrap() = value;
        serde_json::from_value::<Recording>(stored)
    };
    for pointer in [
        "/fundamental",
        "/offsets/0",
        "/noise/3",
        "/course/last_frame",
        "/course/loop_end",
        "/course/seam",
        "/course/fall",
    ] {
        assert!(
            [json!(1e300), json!(-9999), json!(65_535 + 65_535)].into_iter().all(|value| with(pointer, value).is_err()),
            "{pointer}"
        );
    }
    let (mut random, mut patch) = (fastrand::Rng::with_seed(1), darkening());
    for _ in 0..40 {
        let mut bytes = bytes.clone();
        bytes[random.usize(..31)] = random.u8(..);
        if let Ok(recording) = with("/tracks", json!(BASE64_STANDARD.encode(bytes))) {
            patch.recording = Some(recording.into());
            let sound = Player::with(Width::detect(), 8000.0, &changed(&patch, "resynth.formants=1 resynth.bases=3"))
                .on(random.u8(..128))
                .wait(0.3)
                .mono();
            assert!(sound.peak() <= 16.0);
        }
    }
}
