use super::*;

/// The test tones are 16 times the note's frequency, so that a tick holds a few cycles.
const HIGH: &str = "op1.ratio=16";

fn high(key: f64) -> f64 {
    16.0 * hertz(key)
}

fn level(settings: &str, key: f64, velocity: f32) -> f64 {
    Rig::new(settings).press(0, key, velocity).level_after(0.004)
}

fn cents(settings: &str, key: f64, reference: f64) -> f64 {
    100.0 * Rig::new(settings).press(0, key, 100.0).pitches(0.004, reference)[5]
}

#[test]
fn frequency_follows_ratio_or_stays_fixed_and_is_detuned() {
    for key in [36.0, 60.0, 72.0] {
        assert_near(cents(HIGH, key, high(key)), 0.0, 0.02);
        assert_near(cents("op1.mode=fixed op1.frequency=5000 op1.detune=-7 pitch.level3=5", key, 5000.0), -7.0, 0.02);
    }
    // The steps were measured in Dexed, where one step of detuning is 1.197 cents at middle C.
    for (key, step) in [(44.0, 1.691), (60.0, 1.197), (76.0, 0.822)] {
        assert_near(cents(&format!("{HIGH} op1.detune=11.97"), key, high(key)), 10.0 * step, 0.03);
    }
}

#[test]
fn velocity_scales_the_level_about_100() {
    assert_near(level("", 60.0, 1.0), 0.0, 1e-3);
    // These levels were measured in Dexed at the highest sensitivity.
    for (velocity, expected) in [(20.0, -31.6), (64.0, -10.5), (100.0, 0.4), (126.0, 5.3)] {
        assert_near(level("op1.velocity=1", 60.0, velocity), expected, 0.8);
        assert_near(level("op1.velocity=1 curves=dx7", 60.0, velocity), expected, 0.8);
        assert_near(level("op1.velocity=0.5", 60.0, velocity), level("op1.velocity=1", 60.0, velocity) / 2.0, 1e-3);
    }
}

#[test]
fn key_scaling_slopes_away_from_the_break_point() {
    let slopes = "op1.level=0.25 op1.break_point=54 op1.left_depth=4 op1.right_depth=-9";
    let gains = key_gains(&Rig::new(slopes).values, 0);
    for (key, expected) in [(30, 8.0), (53, 1.0 / 3.0), (54, 0.0), (55, -0.75), (90, -27.0)] {
        assert_near(level(slopes, key as f64, 100.0) - decibels(0.25), expected, 0.01);
        assert_near(decibels(gains[key].into()), expected, 0.01);
    }
    // The bent curve is an eighth as steep at first, and passes the straight one after some six octaves.
    let bent = "op1.break_point=24 op1.right_depth=-8 op1.right_curve=1 op1.left_depth=-8 op1.left_curve=0.5";
    assert_near(level(bent, 48.0, 100.0), -2.0, 0.01);
    assert_near(level(bent, 12.0, 100.0), -4.5, 0.01);
    assert!(level(bent, 96.0, 100.0) > -48.0 && level(bent, 120.0, 100.0) < -60.0);
    assert_near(level("op1.right_depth=30", 127.0, 100.0), decibels(2.0), 0.01);
    assert_near(level("op1.right_depth=30 curves=dx7", 127.0, 100.0), 0.0, 0.01);
}

#[test]
fn the_dx7_scales_in_groups_of_three_keys() {
    let steps = (60..=66).map(|key| level("curves=dx7 op1.right_depth=-10", key.into(), 100.0) / decibels(2.0) * 8.0);
    assert_eq!(steps.map(f64::round).collect::<Vec<_>>(), [0.0, 0.0, -3.0, -3.0, -3.0, -6.0, -6.0]);
}

#[test]
fn a_slur_takes_the_new_keys_level() {
    let mut rig = Rig::new("op1.right_depth=-6");
    rig.levels(0.01);
    rig.notes.key[0] = 72.0;
    assert_near(rig.watch(0.002, |rig| decibels(rig.out.mid[TICK - 1][0].abs().into()))[2], -6.0, 0.01);
}

const FOUR_STAGES: &str = "op1.env.time1=0.1 op1.env.time2=0.3 op1.env.level2=0.1 op1.env.time3=0.5 \
    op1.env.level3=0.5 op1.env.time4=0.2 op1.env.level4=0.005";

#[test]
fn the_envelope_keeps_its_rates_and_levels() {
    let mut rig = Rig::new(FOUR_STAGES);
    let held = rig.levels(0.4);
    assert!(at(&held, 0.05) < -10.0 && at(&held, 0.09) < -1.0);
    assert_near(at(&held, 0.1), 0.0, 0.2);
    assert_near(at(&held, 0.15), -10.0, 0.2);
    assert_near(at(&held, 0.2), -20.0, 0.2);
    assert_near(at(&held, 0.4), decibels(0.5), 0.01);
    let released = rig.release().levels(0.2);
    assert_near(at(&released, 0.1), decibels(0.5) - 30.0, 0.1);
    assert_near(at(&released, 0.2), decibels(0.005), 0.01);
}

#[test]
fn the_outlines_are_what_is_played() {
    let mut rig = Rig::new(FOUR_STAGES);
    let outline = operator_outline(&rig.values, 0);
    for (points, played) in [(&outline.held, rig.levels(0.4)), (&outline.released, rig.release().levels(0.4))] {
        for &[seconds, value] in points.iter().filter(|point| point[0] > 0.002) {
            assert_near(decibels(value.into()), at(&played, seconds.into()), 1.2);
        }
    }
    for (corner, level) in outline.corners.iter().zip([1.0, 0.1, 0.5, 0.005]) {
        assert_near(corner[1].into(), level, 1e-5);
    }
    let slowest = pitch_outline(&Rig::new("pitch.level4=-48 pitch.level1=48 pitch.time1=300").values);
    assert_eq!((slowest.held[0], slowest.corners.map(|corner| corner[1])), ([0.0, -48.0], [48.0, 0.0, 0.0, -48.0]));
    assert_near(slowest.corners[0][0].into(), 2400.0, 50.0);
}

#[test]
fn a_stage_that_starts_at_its_level_waits() {
    let delayed = Rig::new("op1.env.level1=0 op1.env.time1=0.1").levels(0.11);
    assert!(at(&delayed, 0.099) < -200.0 && at(&delayed, 0.103) > -0.01);
    // In Dexed, rate 40 was measured to fall 60 dB in 2.96 s, and to hold for 0.42 s.
    for (settings, hold) in [("op1.env.time2=0.2", 0.2), ("curves=dx7 op1.env.time2=2.96", 0.42)] {
        let levels = Rig::new(settings).set("op1.env.level3=0").levels(0.5);
        assert!(at(&levels, hold - 0.005) > -0.01 && at(&levels, hold + 0.008) < -200.0);
    }
}

#[test]
fn a_quiet_operator_rises_sooner_only_under_the_dx7s_curves() {
    let rise = |settings: &str| {
        let levels = Rig::new(settings).set("op1.env.time1=1.578 op1.level=0.01433").levels(1.7);
        levels.iter().position(|&level| level > decibels(0.01433) - 0.06).unwrap() as f64 * TICK as f64 / RATE
    };
    assert_near(rise("curves=smooth"), 1.578, 0.01);
    // This time was measured in Dexed at rate 30 and output level 50.
    assert_near(rise("curves=dx7"), 0.212, 0.005);
}

#[test]
fn rate_scaling_speeds_the_envelope_up_the_keyboard() {
    let fall = |settings: &str, key| {
        let mut rig = Rig::new(settings);
        let levels = rig.set("op1.env.level2=0 op1.env.time2=3.7028").press(0, key, 100.0).levels(0.2);
        (at(&levels, 0.1) - at(&levels, 0.2)) / (6.0 / 3.7028)
    };
    assert_near(fall("op1.rate_scaling=1", 72.0), 2.0, 0.01);
    assert_near(fall("op1.rate_scaling=-0.5", 84.0), 0.5, 0.01);
    for (key, times) in [(60.0, 1.0), (62.0, 1.0), (63.0, 1.25), (66.0, 1.5), (57.0, 0.875), (72.0, 2.0)] {
        assert_near(fall("curves=dx7 op1.rate_scaling=1", key), times, 0.01);
    }
}

#[test]
fn the_pitch_envelope_starts_and_ends_on_its_fourth_level() {
    let mut rig = Rig::new(HIGH);
    rig.set("pitch.level4=-6 pitch.level1=6 pitch.time1=0.1 pitch.level2=-3 pitch.time2=0.2");
    let held = rig.set("pitch.level3=2 pitch.time3=0.12 pitch.time4=0.3").pitches(0.35, high(60.0));
    for (seconds, semitones) in [(0.01, -4.8), (0.1, 6.0), (0.2, 0.0), (0.25, -3.0), (0.28, 0.0), (0.35, 2.0)] {
        assert_near(at(&held, seconds), semitones, 0.2);
    }
    let released = rig.release().pitches(0.3, high(60.0));
    assert_near(at(&released, 0.1), -2.0, 0.05);
    assert_near(at(&released, 0.3), -6.0, 0.001);
}

fn vibrato(settings: &str) -> Rig {
    let mut rig = Rig::new(HIGH);
    rig.set("lfo.rate=2 lfo.pitch=2").set(settings);
    rig
}

#[test]
fn the_lfo_has_its_shape_phase_delay_and_fade() {
    for (settings, expected) in [
        ("lfo.shape=sine", [1.176, 1.902, -1.902]),
        ("lfo.shape=triangle", [0.8, 1.6, -1.6]),
        ("lfo.shape=saw_up", [-1.6, -0.8, 1.2]),
        ("lfo.shape=saw_down", [1.6, 0.8, -1.2]),
        ("lfo.shape=square", [2.0, 2.0, -2.0]),
        ("lfo.phase=90", [1.618, -0.618, 0.618]),
        ("lfo.shape=square lfo.delay=0.1 lfo.fade=0.2", [0.0, 0.5, -2.0]),
    ] {
        let pitches = vibrato(settings).pitches(0.4, high(60.0));
        for (seconds, semitones) in [0.05, 0.15, 0.4].into_iter().zip(expected) {
            assert_near(at(&pitches, seconds), semitones, 0.02);
        }
    }
}

#[test]
fn random_lfos_hold_or_glide_and_differ_from_note_to_note() {
    for settings in ["lfo.shape=sample_hold", "lfo.shape=sample_hold curves=dx7", "lfo.shape=smooth_random"] {
        let mut rig = vibrato(settings);
        let first = rig.set("lfo.rate=10").pitches(0.3, high(60.0));
        let second = rig.press(0, 60.0, 100.0).pitches(0.3, high(60.0));
        assert_eq!((at(&first, 0.11) - at(&first, 0.19)).abs() < 1e-3, settings.contains("hold"));
        assert!((at(&first, 0.15) - at(&first, 0.25)).abs() > 0.01 && greatest_difference(&first, &second) > 0.1);
        assert!(first.iter().all(|semitones| semitones.abs() <= 2.001));
    }
}

#[test]
fn tremolo_turns_down_only_the_operators_that_ask_for_it() {
    let levels = |settings: &str| {
        let levels = Rig::new(settings).set("lfo.shape=square lfo.rate=10 lfo.amplitude=1").levels(0.1);
        [at(&levels, 0.03), at(&levels, 0.08)]
    };
    assert!(greatest_difference(&levels("op2.tremolo=1"), &[0.0, 0.0]) < 1e-3);
    assert!(greatest_difference(&levels("op1.tremolo=0.5"), &[0.0, -8.88]) < 0.02);
    // These depths were measured in Dexed at sensitivities 1 and 2.
    assert!(greatest_difference(&levels("curves=dx7 op1.tremolo=0.259"), &[-1.07, -3.40]) < 0.02);
    assert!(greatest_difference(&levels("curves=dx7 op1.tremolo=0.427"), &[-1.07, -7.21]) < 0.03);
    assert!(levels("op1.tremolo=1")[1] < -80.0);
}

#[test]
fn free_operators_and_a_free_lfo_run_on_through_a_new_note() {
    let again = |settings: &str| {
        let (mut rig, whole) = (Rig::new(settings), Rig::new(settings).play(0.04));
        rig.play(0.02);
        let second = rig.press(0, 60.0, 100.0).play(0.02);
        [&whole[..960], &whole[960..]].map(|half| greatest_difference(&second[TICK..], &half[TICK..]) < 1e-3)
    };
    assert_eq!(again("op2.level=0.2 op2.ratio=1.3 phase=reset"), [true, false]);
    assert_eq!(again("op2.level=0.2 op2.ratio=1.3 phase=free"), [false, true]);
    assert_eq!(again("phase=free op1.tremolo=0.5 lfo.amplitude=1 lfo.mode=free"), [false, true]);
    assert_eq!(again("phase=free op1.tremolo=0.5 lfo.amplitude=1 lfo.mode=reset"), [false, false]);
}
