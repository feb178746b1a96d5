use super::*;

const STRETCH: &str = "sample.mode=stretch";

#[test]
fn at_the_files_own_speed_and_pitch_it_gives_the_file_back() {
    let channels = vec![noise(1, 0.5), noise(2, 0.5)];
    let patch = with_sample(&format!("{ALONE} {STRETCH}"), file(48_000, channels.clone()));
    for (side, own) in Player::with(Width::detect(), RATE, &patch).on(60).wait(0.4).stereo().iter().zip(&channels) {
        assert!(side.after(0.003).residual(&signal(own).after(0.003)) < -70.0);
    }
}

#[test]
fn a_chord_keeps_its_partials_at_any_speed_key_and_rate() {
    let chord = [110.0, 165.2, 553.0, 1410.0];
    let widths = Width::available();
    let cases =
        [(0.0, 60, 44_100.0), (0.25, 41, 48_000.0), (1.0, 67, 96_000.0), (3.0, 55, 48_000.0), (-0.5, 91, 48_000.0)];
    for (turn, (speed, key, rate)) in cases.into_iter().enumerate() {
        let settings = format!("{ALONE} {STRETCH} sample.speed={speed} sample.position=0.2");
        let patch = with_sample(&settings, file(44_100, vec![wave(44_100, 6.0, tones(&chord))]));
        let sound = Player::with(widths[turn % widths.len()], rate, &patch).on(key).wait(1.3).mono().after(0.4);
        let moved = chord.map(|own| own * hertz(key) / hertz(60));
        assert!(sound.stray(&moved) < -45.0, "{speed} on {key}: {}", sound.stray(&moved));
        assert!(
            sound.amplitudes(moved).iter().all(|size| (size / (FULL / 4.0) - 1.0).abs() < 0.03),
            "{speed} on {key}"
        );
    }
}

#[test]
fn attacks_stay_sharp_and_come_when_the_cursor_passes_them() {
    let mut random = fastrand::Rng::with_seed(3);
    let drums =
        wave(48_000, 1.2, |time| 0.05 * tones(&[200.0])(time) + (random.f64() - 0.5) * (-(time % 0.4) / 0.006).exp());
    for speed in [0.25, 0.6, 1.5] {
        let sound = player(&format!("{STRETCH} sample.speed={speed}"), &drums).on(60).wait(1.0 / speed).mono();
        let slopes = Signal { samples: sound.samples.windows(2).map(|pair| pair[1] - pair[0]).collect(), rate: RATE };
        for at in [0.4 / speed, 0.8 / speed] {
            let [before, during] =
                [slopes.between(at - 0.04, at - 0.004), slopes.between(at - 0.003, at + 0.006)].map(|part| part.rms());
            assert!(decibels(before / during) < -25.0, "{speed} at {at}: {}", decibels(before / during));
            assert!(during > 0.7 * slopes.between(0.0, 0.009).rms(), "{speed} at {at}");
        }
    }
}

#[test]
fn a_glide_over_octaves_stays_in_tune_and_level() {
    let mut player = player(
        &format!("{STRETCH} sample.speed=0 sample.position=0.5 keys.mode=legato glide.time=0.3"),
        &wave(48_000, 1.0, tones(&[200.0])),
    );
    let sound = player.on(48).wait(0.3).on(96).wait(0.7).mono();
    assert!(sound.after(0.7).stray(&[1600.0]) < -50.0);
    assert!(
        (15..90).all(|step| (sound.after(f64::from(step) / 100.0).between(0.0, 0.02).peak() / FULL - 1.0).abs() < 0.15)
    );
}
