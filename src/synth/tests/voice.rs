//! Tests of a voice's envelope, filters, vibrato, tremolo and stereo placement.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use crate::dsp::lanes::Width;
use crate::synth::event::Transport;
use crate::synth::pictures;
use crate::synth::testing::*;

/// Returns the level of Init's sine at 3,520 Hz around a moment, as a fraction of full level.
fn level(sound: &Signal, at: f64) -> f64 {
    sound.between(at - 0.002, at + 0.002).amplitude(3520.0) / (0.25 * 0.5f64.sqrt())
}

#[test]
fn envelopes_run_from_linear_to_exponential_at_every_width() {
    for width in Width::available() {
        let play = |curve: u8| {
            let times = "amp.attack=0.1 amp.decay=0.2 amp.sustain=0.5 amp.release=0.2";
            let patch =
                patch(&format!("{times} amp.attack_curve={curve} amp.decay_curve={curve} amp.release_curve={curve}"));
            Player::with(width, RATE, &patch).on(105).wait(0.5).off(105).wait(0.4).mono()
        };
        let (straight, curved, fall) = (play(0), play(1), 0.001f64.sqrt());
        for (at, if_straight, if_curved) in [
            (0.05, 0.5, (1.0 - fall) / 0.999),
            (0.2, 0.75, 0.5 + 0.5 * fall),
            (0.45, 0.5, 0.5),
            (0.6, 0.25, 0.5 * fall),
        ] {
            assert!((level(&straight, at) / if_straight - 1.0).abs() < 0.015, "{at}");
            assert!((level(&curved, at) / if_curved - 1.0).abs() < 0.002, "{at}");
        }
        assert!((decibels(level(&curved, 0.7) / 0.5) + 60.0).abs() < 0.1);
        assert!(straight.after(0.705).peak() == 0.0 && curved.after(0.85).peak() == 0.0);
    }
}

#[test]
fn filters_have_the_cookbook_responses_at_every_width() {
    let (comb, frequencies) = ("engine=additive additive.slope=0", || (1..40).map(|k| f64::from(k) * 220.0));
    let open = hold(comb, 57, 0.15).after(0.05).amplitudes(frequencies());
    let (q, a) = (2.5, 10f64.powf(9.0 / 40.0));
    for kind in ["lowpass", "highpass", "bandpass", "notch", "peak", "lowshelf", "highshelf"] {
        let response = |hertz: f64| {
            let s = Complex64::new(0.0, (PI * hertz / RATE).tan() / (PI * 1500.0 / RATE).tan());
            let (poles, shelf) = (s * s + s / q + 1.0, s * a.sqrt() / q);
            match kind {
                "lowpass" => 1.0 / poles,
                "highpass" => s * s / poles,
                "bandpass" => s / q / poles,
                "notch" => (s * s + 1.0) / poles,
                "peak" => (s * s + s * a / q + 1.0) / (s * s + s / a / q + 1.0),
                "lowshelf" => a * (s * s + shelf + a) / (a * s * s + shelf + 1.0),
                _ => a * (a * s * s + shelf + 1.0) / (s * s + shelf + a),
            }
            .norm()
        };
        let patch = patch(&format!("{comb} filter2.type={kind} filter2.cutoff=1500 filter2.q={q} filter2.gain=9"));
        let drawn = pictures::filter_response(
            &patch.values,
            1,
            0.0,
            &frequencies().map(|hertz| hertz as f32).collect::<Vec<_>>(),
        );
        for width in Width::available() {
            let found =
                Player::with(width, RATE, &patch).on(57).wait(0.15).mono().after(0.05).amplitudes(frequencies());
            for (k, hertz) in frequencies().enumerate() {
                assert!(decibels(found[k] / open[k] / response(hertz)).abs() < 0.02, "{kind} at {hertz}");
                assert!(decibels(f64::from(drawn[k]) / response(hertz)).abs() < 0.01, "{kind} at {hertz}");
            }
        }
    }
}

#[test]
fn key_tracking_and_the_envelope_move_the_cutoff() {
    let play = |settings: &str| hold(&format!("engine=dsf filter1.type=lowpass {settings}"), 72, 0.1).after(0.05);
    let plain = play("filter1.cutoff=1000");
    assert!(play("filter1.cutoff=500 filter1.key_track=1").residual(&plain) < -90.0);
    assert!(play("filter1.cutoff=250 filter1.env_amount=48 filter1.sustain=0.5").residual(&plain) < -90.0);
}

#[test]
fn the_fastest_sweep_is_stable() {
    let settings = "noise.level=1 filter1.type=lowpass filter1.q=40 filter1.cutoff=500 lfo1.shape=square lfo1.rate=100 lfo1>filter1.cutoff=1";
    let sound = hold(&format!("{settings} master.gain=-20"), 60, 2.0);
    assert!(sound.peak() < 2.0 && sound.after(1.5).rms() < 1.5 * sound.between(0.1, 0.6).rms());
}

#[test]
fn vibrato_follows_its_formula() {
    let sound = hold("vibrato.depth=2 vibrato.rate=7 oversampling=1 engine=chebyshev", 69, 0.3);
    let (mut reference, mut phase) = (sound.like(|t| hertz(69.0 + 2.0 * (TAU * 7.0 * t).sin())), 0.0);
    reference.samples.iter_mut().for_each(|value| phase += TAU * std::mem::replace(value, f64::sin(phase)) / RATE);
    assert!(sound.after(0.005).residual(&reference.after(0.005)) < -45.0);
}

#[test]
fn tremolo_has_its_shapes_delay_and_fade() {
    let swing = |settings: &str, at: f64| {
        decibels(level(&hold(&format!("tremolo.depth=10 tremolo.rate=2 {settings}"), 105, at + 0.01), at)) / 10.0
    };
    for (shape, expected) in
        [("sine", (TAU * 0.1).sin()), ("triangle", 0.4), ("saw_up", -0.8), ("saw_down", 0.8), ("square", 1.0)]
    {
        assert!((swing(&format!("tremolo.shape={shape}"), 0.05) - expected).abs() < 0.005, "{shape}");
    }
    assert!((swing("tremolo.phase=-90", 0.25) - 1.0).abs() < 0.005);
    let late = "tremolo.delay=0.2 tremolo.fade=0.25";
    assert!(swing(late, 0.15).abs() < 0.001 && (swing(late, 0.325) - 0.5).abs() < 0.005);
    let [stepped, smooth] = ["sample_hold", "smooth_random"]
        .map(|shape| [0.1, 0.4, 0.6].map(|at| swing(&format!("tremolo.shape={shape}"), at)));
    assert!(
        (stepped[0] - stepped[1]).abs() < 1e-3
            && (stepped[1] - stepped[2]).abs() > 0.01
            && (smooth[0] - smooth[1]).abs() > 0.01
    );
}

#[test]
fn lfos_run_free_or_lock_to_the_host() {
    let saw = "tremolo.depth=10 tremolo.shape=saw_up tremolo.rate=1 tremolo.division=1/1";
    let swing = |mode: &str| {
        let mut player = Player::new(&format!("{saw} tremolo.mode={mode}"));
        player.synth.set_transport(Transport { tempo: 90.0, beats: Some(9.0) });
        decibels(level(&player.wait(0.3).on(105).wait(0.2).mono(), 0.4)) / 20.0 + 0.5
    };
    for (mode, phase) in [("retrigger", 0.1), ("free", 0.4), ("tempo", (1.0 + 0.4 * 1.5) / 4.0)] {
        assert!((swing(mode) - phase).abs() < 0.002, "{mode}");
    }
}

#[test]
fn pan_keeps_its_power() {
    for pan in [-1.0, -0.3, 0.0, 0.8] {
        let [left, right] =
            Player::new(&format!("amp.pan={pan}")).on(69).wait(0.1).stereo().map(|side| side.amplitude(440.0));
        assert!((left.hypot(right) - 0.25).abs() < 1e-4 && (right.atan2(left) - (pan + 1.0) * PI / 4.0).abs() < 1e-4);
    }
}

#[test]
fn position_gives_each_ear_its_time_and_level() {
    let settings = "engine=chebyshev position.mode=position position.distance=2 position.azimuth=30";
    let ears = Player::new(settings).on(57).wait(0.1).stereo();
    let paths = [1.0, -1.0].map(|side| f64::hypot(1.0 + side * 0.215 / 2.0, 3f64.sqrt()));
    for (ear, path) in ears.iter().zip(paths) {
        let expected =
            ear.like(|t| 0.25 * 0.5f64.sqrt() / path * (TAU * 220.0 * (t - (path - paths[1]) / 343.2)).sin());
        assert!(ear.zip(&expected, |a, b| a - b).after(0.01).peak() < 2e-5);
    }
}

#[test]
fn a_receding_source_falls_in_pitch() {
    let mut player = Player::new("position.mode=position position.distance=20");
    player.on(81);
    for step in 0..300 {
        player.set("position.distance", 20.0 + 30.0 * 0.002 * f64::from(step)).wait(0.002);
    }
    let expected = 880.0 * 343.2 / (343.2 + 30.0);
    assert!(cents(player.mono().after(0.3).pitch(expected), expected).abs() < 0.5);
}

#[test]
fn the_output_is_linear_to_12_db_and_never_passes_24() {
    let play = |gain: u8| hold(&format!("master.gain=24 amp.gain={gain}"), 69, 0.1);
    assert!(play(3).peak() > 3.9 && play(3).residual(&hold("", 69, 0.1)) < -120.0);
    assert!((12.0..15.85).contains(&play(24).peak()));
}

#[test]
fn the_send_scales_only_the_reverb() {
    let play = |send: f32| hold(&format!("reverb.mix=0.5 reverb.decay=0.2 amp.send={send}"), 69, 0.15);
    let (none, half, all) = (play(0.0), play(0.5), play(1.0));
    assert!(none.residual(&hold("", 69, 0.15)) < -100.0 && all.residual(&none) > -30.0);
    assert!(half.residual(&none.zip(&all, |none, all| none + all)) < -100.0);
}
