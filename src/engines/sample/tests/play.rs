use super::*;
use crate::synth::event::Event;

#[test]
fn at_its_root_a_stereo_file_comes_through_untouched_from_its_own_sample() {
    let channels = vec![noise(1, 0.1), noise(2, 0.1)];
    let patch = with_sample(&format!("{ALONE} sample.root=47"), file(48_000, channels.clone()));
    for width in Width::available() {
        let mut player = Player::with(width, RATE, &patch);
        for (side, own) in player.frames(13).on(47).wait(0.11).stereo().iter().zip(&channels) {
            let side = side.after(13.0 / RATE);
            assert!(side.between(0.003, 0.098).residual(&signal(own).between(0.003, 0.098)) < -85.0);
            assert!(side.after(0.1).peak() == 0.0);
        }
    }
}

#[test]
fn transposing_neither_aliases_nor_dulls() {
    let frequencies = [97.0, 310.0, 1730.0, 4390.0, 9110.0, 14_870.0, 17_930.0];
    let widths = Width::available();
    for (turn, (file_rate, rate, key)) in [
        (44_100, 48_000.0, 43),
        (44_100, 44_100.0, 61),
        (96_000, 44_100.0, 67),
        (44_100, 192_000.0, 86),
        (48_000, 48_000.0, 115),
    ]
    .into_iter()
    .enumerate()
    {
        let ratio = hertz(key) / hertz(60);
        let patch = with_sample(ALONE, file(file_rate, vec![wave(file_rate, 0.4 * ratio + 0.1, tones(&frequencies))]));
        let sound = Player::with(widths[turn % widths.len()], rate, &patch).on(key).wait(0.35).mono().after(0.05);
        let moved = frequencies.map(|hertz| hertz * ratio);
        assert!(sound.stray(&moved) < -76.0, "key {key}: {}", sound.stray(&moved));
        for hertz in moved.into_iter().filter(|hertz| *hertz < 18_000.0) {
            assert!((sound.amplitude(hertz) / (FULL / 7.0) - 1.0).abs() < 0.01, "key {key} at {hertz}");
        }
    }
}

#[test]
fn position_reverse_and_key_tracking_choose_what_is_heard() {
    let samples = noise(3, 0.2);
    let backwards: Vec<f32> = samples.iter().rev().copied().collect();
    for (settings, key, expected) in [("", 60, &samples), ("sample.reverse=on", 60, &backwards)] {
        let sound = player(&format!("sample.position=0.25 {settings}"), &samples).on(key).wait(0.1).mono();
        assert!(sound.after(0.003).residual(&signal(expected).after(0.053)) < -85.0, "{settings}");
    }
    let sound = player("sample.key_track=0.5 sample.pitch=2 sample.fine=30", &wave(48_000, 1.0, tones(&[1000.0])))
        .on(72)
        .wait(0.2)
        .mono();
    assert!((cents(sound.pitch(1600.0), 1000.0) - 830.0).abs() < 0.1);
}

#[test]
fn a_loop_without_a_fade_is_seamless_even_when_it_is_the_whole_file() {
    let cycle = wave(48_000, 0.0125, tones(&[80.0, 240.0, 400.0]));
    for key in [41, 67, 98] {
        let sound = player("sample.loop=forward sample.loop_fade=0", &cycle).on(key).wait(1.0).mono().after(0.1);
        assert!(sound.stray(&[80.0, 240.0, 400.0].map(|own| own * hertz(key) / hertz(60))) < -80.0, "key {key}");
    }
}

#[test]
fn any_loop_keeps_its_level_and_does_not_click() {
    let tone = wave(48_000, 0.5, tones(&[113.0]));
    for settings in [
        "sample.loop_start=0.3 sample.loop_end=0.77",
        "sample.reverse=on sample.loop_end=0.61",
        "lfo1.rate=9 lfo1>sample.loop_end=-0.6",
    ] {
        let settings = format!("sample.loop=forward {settings}");
        let sound = player(&settings, &tone).on(62).wait(1.5).mono().after(0.02);
        assert!(sound.clicks() < -40.0, "{settings}: {}", sound.clicks());
        let sound = player(&format!("{settings} sample.loop_fade=0.5"), &noise(4, 0.5)).on(60).wait(1.5).mono();
        let levels =
            (0..14).map(|tenth| sound.after(f64::from(tenth) / 10.0).between(0.0, 0.1).rms() / (FULL / 12f64.sqrt()));
        assert!(levels.map(decibels).all(|level| level.abs() < 0.7), "{settings}");
    }
}

#[test]
fn ping_pong_turns_round_and_a_sustain_loop_lets_go() {
    let ramp = wave(48_000, 0.4, |time| time / 0.4);
    let looped = "sample.loop_start=0.25 sample.loop_end=0.5 sample.loop_fade=0 amp.release=30 amp.release_curve=0 sample.release_curve=0";
    let places =
        |sound: Signal, times: [f64; 3]| times.map(|time| (sound.after(time).samples[0] / FULL * 40.0).round());
    let sound = player(&format!("sample.loop=ping_pong {looped}"), &ramp).on(60).wait(0.4).mono();
    assert_eq!(places(sound, [0.15, 0.22, 0.33]), [15.0, 18.0, 13.0]);
    let sound = player(&format!("sample.loop=sustain {looped}"), &ramp).on(60).wait(0.35).off(60).wait(0.3).mono();
    assert_eq!(places(sound, [0.22, 0.45, 0.61]), [12.0, 25.0, 0.0]);
}

#[test]
fn raising_the_level_finds_the_file_where_it_would_be() {
    let samples = noise(5, 0.4);
    let sound = player("sample.level=0", &samples).on(60).wait(0.1).set("sample.level", 1).wait(0.2).mono();
    assert!(sound.after(0.15).residual(&signal(&samples).after(0.15)) < -30.0);
}

#[test]
fn a_new_file_or_table_fades_in_under_a_held_note() {
    let mut player = player("", &wave(48_000, 1.0, tones(&[110.0])));
    player.on(60).wait(0.207);
    player.loader.load(&with_sample(ALONE, file(48_000, vec![wave(48_000, 1.0, tones(&[173.0]))])));
    let sound = player.wait(0.3).mono();
    assert!(sound.after(0.1).clicks() < -40.0 && sound.after(0.25).amplitude(173.0) > 0.99 * FULL);
    let mut player = Player::new(&format!("{ALONE} sample.mode=wavetable sample.table=fm"));
    let sound = player.on(45).wait(0.207).set("sample.table", "harmonics").wait(0.2).mono();
    assert!(sound.after(0.1).clicks() < -40.0);
}

#[test]
fn key_tracking_scales_the_key_and_nothing_else() {
    let tone = wave(48_000, 1.0, tones(&[1000.0]));
    let moved = "pitch.transpose=3 pitch.fine=20";
    // The wheel adds 100 cents.
    for (settings, expected) in [
        ("sample.key_track=0", 420.0),
        ("sample.key_track=0.5", 720.0),
        ("sample.key_track=0 sample.mode=stretch", 420.0),
        ("sample.key_track=0.5 sample.legacy_key_track=on", 510.0),
    ] {
        let mut player = player(&format!("{moved} {settings}"), &tone);
        let sound = player.send(Event::Bend { channel: 0, value: 0.5 }).on(66).wait(0.3).mono().after(0.05);
        assert!((cents(sound.pitch(1400.0), 1000.0) - expected).abs() < 0.5, "{settings}");
    }
    let mut player = player(&format!("{moved} sample.key_track=0"), &tone);
    let sound = player.on(66).wait(0.103).set("sample.legacy_key_track", "on").wait(0.1).mono().after(0.02);
    assert!(sound.clicks() < sound.between(0.0, 0.05).clicks() + 6.0);
}
