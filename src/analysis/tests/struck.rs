//! Notes that ring: their tails, their modes and their knock.

use super::*;
use crate::dsp::lanes::Width;
use crate::synth::testing::{self, Player, Signal, decibels, id};

fn play(patch: &Patch, key: u8, seconds: f64) -> Signal {
    Player::with(Width::detect(), testing::RATE, patch).on(key).wait(seconds).mono()
}

fn string(hertz: f64, time: f64) -> f64 {
    harmonics(hertz * time, 8, |k| (-time * 0.5 * k).exp() / k)
}

const BAR: [Mode; 4] = [(1.0, 0.15, 2.0), (2.76, 0.1, 4.0), (5.4, 1.0, 6.0), (8.93, 0.3, 9.0)];

#[test]
fn a_level_tail_is_kept_and_rings_on_at_its_own_rate() {
    // This is a piano's prompt sound, followed by its long aftersound.
    let note = |t: f64| ((-6.0 * t).exp() + 0.03 * (-0.3 * t).exp()) * harmonics(220.0 * t, 3, |k| 1.0 / k);
    let Analysis { patch, report, .. } = analysed(sampled(4.0, note));
    assert!(report.notes[0].note.seconds() > 3.9 && report.ending() == Ending::Decay, "{report}");
    let sound = play(&patch, 57, 6.0);
    let level = |time: f64| decibels(sound.between(time, time + 0.2).rms());
    assert!((level(3.5) - level(2.5) + 2.6).abs() < 0.3, "{}", level(3.5) - level(2.5));
    assert!((-6.0..-2.0).contains(&(level(5.5) - level(4.5))), "{}", level(5.5) - level(4.5));
}

#[test]
fn hiss_that_was_there_before_the_note_is_cut_after_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let note = |t: f64| {
        0.02 * (random.f64() - 0.5) + if t > 0.5 { (-6.0 * (t - 0.5)).exp() * (2000.0 * t).sin() } else { 0.0 }
    };
    let report = report_of(sampled(4.0, note));
    assert!((report.trimmed - 0.5).abs() < 0.01 && report.note.seconds() < 1.0, "{report}");
}

#[test]
fn a_bar_has_the_pitch_of_its_lowest_mode_and_keeps_the_others() {
    let Analysis { patch, report, .. } = analysed(sampled(1.0, |t| ringing(440.0, &BAR, t)));
    assert_pitch(&report.notes[0].note, 440.0);
    assert!(matches!(report.notes[0].doubts[..], [Doubt::Inharmonic { other }] if (other - 2376.0).abs() < 2.0));
    for width in Width::available() {
        let sound = Player::with(width, testing::RATE, &patch).on(57).wait(0.4).mono().between(0.2, 0.3);
        let found = sound.amplitudes(BAR.map(|(ratio, ..)| 220.0 * ratio));
        let wanted = BAR.map(|(_, gain, decay)| gain * (-0.25 * decay).exp());
        for (found_one, wanted_one) in found.iter().zip(wanted) {
            assert!(
                decibels(found_one / found[0] * wanted[0] / wanted_one).abs() < 0.5,
                "{found:?} on {}",
                width.name()
            );
        }
    }
}

#[test]
fn the_additive_controls_treat_a_mode_by_its_frequency() {
    let mut patch = analysed(sampled(1.0, |t| ringing(440.0, &BAR, t))).patch;
    let balance = |patch: &Patch| {
        let found = play(patch, 69, 0.3).after(0.1).amplitudes([440.0, 5.4 * 440.0]);
        decibels(found[1] / found[0])
    };
    let plain = balance(&patch);
    patch.values[id("additive.slope")] = -12.0;
    assert!((balance(&patch) - plain + 6.0 * 5.4f64.log2()).abs() < 0.3);
    patch.values[id("additive.partials")] = 4.0;
    assert!(balance(&patch) < -50.0);
}

#[test]
fn a_chime_has_its_strike_note_and_modes_that_lie_close() {
    let chime = [
        (0.62, 0.1, 1.0),
        (1.22, 0.15, 1.0),
        (2.0, 0.5, 2.0),
        (2.96, 0.9, 3.0),
        (4.1, 1.0, 4.0),
        (4.2, 0.5, 4.0),
        (5.4, 0.4, 5.0),
    ];
    let Analysis { patch, report, .. } = analysed(sampled(1.5, |t| ringing(440.0, &chime, t)));
    assert_pitch(&report.notes[0].note, 440.0);
    let found = play(&patch, 69, 0.7).between(0.3, 0.7).amplitudes(chime.map(|(ratio, ..)| 440.0 * ratio));
    let wanted = chime.map(|(_, gain, decay)| gain * (-0.5 * decay).exp());
    for (found_one, wanted_one) in found.iter().zip(wanted) {
        assert!(decibels(found_one / found[2] * wanted[2] / wanted_one).abs() < 0.7, "{found:?}");
    }
}

#[test]
fn a_low_drum_keeps_a_long_mode_beside_a_loud_one() {
    let drum = [(1.0, 1.0, 3.0), (1.5, 0.15, 0.5), (1.74, 0.6, 4.0), (2.3, 0.2, 3.0)];
    let sound = play(&analysed(sampled(3.0, |t| ringing(55.0, &drum, t))).patch, 33, 2.6).after(1.6);
    assert!(sound.amplitude(82.5) > 0.95 * 2f64.sqrt() * sound.rms());
}

#[test]
fn a_given_pitch_picks_another_mode() {
    let report = attempt(sampled(1.0, |t| ringing(440.0, &BAR, t)), Some(2349.0)).unwrap();
    assert_pitch(&report.report.notes[0].note, 2376.0);
    assert!(report.report.notes[0].doubts.is_empty());
    // The modes below the given pitch still follow the key.
    let found = play(&report.patch, 86, 0.3).after(0.1).amplitudes([1174.66, 1174.66 / 5.4, 1174.66 * 2.76 / 5.4]);
    assert!(found[1] > 0.2 * found[0] && found[2] > 0.1 * found[0], "{found:?}");
}

#[test]
fn a_knock_louder_than_the_note_is_not_its_pitch_and_stays_put() {
    let mut random = fastrand::Rng::with_seed(1);
    let board: Vec<Mode> = (0..60).map(|_| (200.0 + 1500.0 * random.f64(), 0.08 * random.f64(), 20.0)).collect();
    let note = |t: f64| ringing(1.0, &[(3520.0, 0.5, 8.0), (110.0, 1.0, 14.0)], t) + ringing(1.0, &board, t);
    let Analysis { mut patch, report, .. } = analysed(sampled(1.0, note));
    assert_pitch(&report.notes[0].note, 3520.0);
    let balance = |patch: &Patch, key: u8| {
        let found = play(patch, key, 0.2).between(0.05, 0.15).amplitudes([testing::hertz(key), 110.0]);
        decibels(found[1] / found[0])
    };
    for key in [105, 93] {
        assert!(
            (balance(&patch, key) - decibels(2.0 * (-0.6f64).exp())).abs() < 1.5,
            "{key}: {}\n{report}",
            balance(&patch, key)
        );
    }
    for silencer in ["resynth.noise", "resynth.speed"] {
        patch.values[id(silencer)] = 0.0;
        assert!(balance(&patch, 105) < -50.0, "{silencer}");
        patch.values[id(silencer)] = 1.0;
    }
}

#[test]
fn a_string_in_sympathy_does_not_lower_the_pitch() {
    // A fourth, a fifth and a major third above: the two strings repeat together at a third, a half and a quarter.
    for (interval, gain) in [(4.0 / 3.0, 0.05), (4.0 / 3.0, 0.2), (1.5, 0.1), (1.25, 0.1)] {
        let note = |t: f64| string(110.0, t) + gain * harmonics(110.0 * interval * t, 3, |k| (-0.3 * t).exp() / k);
        let found = report_of(sampled(1.5, note)).note.fundamental();
        assert!((found - 110.0).abs() < 0.4, "{interval} at {gain}: {found}");
    }
}

#[test]
fn a_loud_line_below_a_string_is_named() {
    let report = report_of(sampled(1.0, |t| string(660.0, t) + ringing(293.0, &[(1.0, 0.4, 0.5)], t)));
    assert_pitch(&report.note, 660.0);
    assert!(
        matches!(report.doubts[..], [Doubt::Lower { other }] if (other - 293.0).abs() < 1.0),
        "{:?}",
        report.doubts
    );
}

#[test]
fn a_pluck_that_starts_sharp_is_in_tune_once_it_is_heard() {
    // The note is a semitone sharp at the pluck, and loudest there.
    let note = |t: f64| (0.2 + (-12.0 * t).exp()) * string(196.0, t + 0.06 * (1.0 - (-20.0 * t).exp()) / 20.0);
    let sound = play(&analysed(sampled(1.5, note)).patch, 57, 1.0).after(0.1);
    assert!(testing::cents(sound.pitch(220.0), 220.0).abs() < 3.0, "{}", sound.pitch(220.0));
}
