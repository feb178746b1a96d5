use super::*;

/// The settings of a loop from one frame to another.
fn between(start: usize, end: usize, frames: usize) -> String {
    format!("sample.loop_start={} sample.loop_end={}", start as f64 / frames as f64, end as f64 / frames as f64)
}

#[test]
fn a_faded_loop_keeps_its_length_however_little_comes_before_it() {
    let samples = noise(1, 0.1);
    for (start, reverse) in [(0, "off"), (50, "off"), (200, "off"), (2000, "off"), (0, "on")] {
        let settings = format!("sample.loop=forward sample.reverse={reverse} {}", between(start, 4800, 4800));
        let sound = player(&settings, &samples).on(60).wait(0.45).mono();
        let lap = (4800 - start) as f64 / RATE;
        let error = sound.after(0.11).between(0.0, 0.1).residual(&sound.after(0.11 + 2.0 * lap));
        assert!(error < -60.0, "{start}: {error}");
    }
}

#[test]
fn a_looped_bar_keeps_its_downbeat() {
    let bar = wave(48_000, 0.2, |time| (1.0 - time / 0.05).max(0.0) * (TAU * 200.0 * time).cos());
    let sound = player("sample.loop=forward", &bar).on(60).wait(0.65).mono();
    assert!(sound.between(0.2, 0.6).residual(&signal(&bar.repeat(2))) < -80.0);
}

#[test]
fn a_looped_cycle_is_in_tune_and_pure_under_the_default_fade() {
    let partials = [80.0, 240.0, 400.0];
    let cycle = wave(48_000, 0.0125, |time| tones(&partials)(time + 0.001));
    for key in [41, 60, 79, 98, 120] {
        let sound = player("sample.loop=forward", &cycle).on(key).wait(0.6).mono().after(0.1);
        assert!(sound.stray(&partials.map(|own| own * hertz(key) / hertz(60))) < -76.0, "key {key}");
    }
}

#[test]
fn a_whole_file_whose_ends_do_not_meet_loops_without_a_click() {
    let tone = wave(48_000, 0.1, |time| (TAU * 113.0 * time + 0.7).sin());
    for key in [53, 60, 76] {
        let clicks = |fade: f32| {
            let settings = format!("sample.loop=forward sample.loop_fade={fade}");
            player(&settings, &tone).on(key).wait(0.4).mono().after(0.02).clicks()
        };
        assert!(clicks(0.0) > -25.0 && clicks(0.1) < -55.0, "key {key}: {}", clicks(0.1));
    }
}

#[test]
fn nothing_outside_a_loop_is_heard_in_it() {
    let stereo_file = |seed: u64| {
        let channel = |side: u64| [noise(seed + side, 0.02), noise(side, 0.06), noise(seed + 2 + side, 0.02)].concat();
        file(48_000, vec![channel(0), channel(1)])
    };
    let ways = [
        "sample.loop=forward",
        "sample.loop=ping_pong",
        "sample.loop=sustain sample.reverse=on",
        "sample.loop=forward sample.loop_direction=backward",
    ];
    for way in ways {
        for key in [50, 67, 79, 93, 110] {
            let settings = format!("{ALONE} {way} sample.loop_fade=0 {}", between(960, 3840, 4800));
            let [[one, _], [other, _]] = [10, 20].map(|seed| {
                let patch = with_sample(&settings, stereo_file(seed));
                Player::with(Width::detect(), RATE, &patch).on(key).wait(0.4).stereo()
            });
            let error = one.after(0.1).residual(&other.after(0.1));
            assert!(error < -100.0, "{way} on key {key}: {error}");
        }
    }
}

#[test]
fn every_kind_of_loop_sounds_as_the_same_frames_written_out() {
    let samples = noise(7, 0.05);
    let (attack, looped) = (&samples[..601], &samples[601..1800]);
    let backwards = Vec::from_iter(looped.iter().rev().copied());
    for (way, laps) in [
        ("sample.loop=forward", [looped, looped]),
        ("sample.loop=ping_pong", [&backwards, looped]),
        ("sample.loop=forward sample.loop_direction=backward", [&backwards, &backwards]),
    ] {
        let written_out = [attack, looped, &laps.concat().repeat(12)].concat();
        for key in [55, 60, 70, 77] {
            let settings = format!("{way} sample.loop_fade=0 {}", between(601, 1800, 2400));
            let sound = player(&settings, &samples).on(key).wait(0.2).mono();
            let error = sound.residual(&player("", &written_out).on(key).wait(0.2).mono());
            assert!(error < -55.0, "{way} on key {key}: {error}");
        }
    }
}

#[test]
fn a_backward_loop_fades_and_lets_go_with_the_key() {
    let backward = "sample.loop_direction=backward sample.loop_start=0.25 sample.loop_end=0.5";
    let tone = wave(48_000, 0.4, tones(&[113.0]));
    let sound = player(&format!("sample.loop=forward {backward}"), &tone).on(60).wait(0.7).mono();
    assert!(sound.after(0.21).clicks() < -40.0);

    let ramp = wave(48_000, 0.4, |time| time / 0.4);
    let held = "sample.loop=sustain sample.loop_fade=0 amp.release=30 amp.release_curve=0 sample.release_curve=0";
    let grains = "sample.mode=grains sample.grain=0.004 sample.density=1000 sample.scatter_place=0";
    for mode in ["", grains] {
        let sound = player(&format!("{held} {backward} {mode}"), &ramp).on(60).wait(0.37).off(60).wait(0.2).mono();
        let height = |time: f64| sound.between(time - 0.002, time + 0.002).rms();
        let places = [0.22, 0.28, 0.32, 0.47].map(|time| (15.0 * height(time) / height(0.15)).round());
        assert_eq!(places, [18.0, 12.0, 18.0, 23.0], "{mode}");
    }
}

#[test]
fn the_loops_switches_do_not_click_under_a_held_note() {
    let tone = wave(48_000, 0.3, tones(&[110.0]));
    for (name, value) in [("sample.loop_direction", "backward"), ("sample.legacy_loop", "on")] {
        let mut player = player("sample.loop=forward sample.loop_start=0.3 sample.loop_end=0.7", &tone);
        let back = if value == "on" { "off" } else { "forward" };
        let sound = player.on(60).wait(0.253).set(name, value).wait(0.211).set(name, back).wait(0.2).mono();
        assert!(sound.after(0.02).clicks() < -36.0, "{name}: {}", sound.after(0.02).clicks());
    }
}
