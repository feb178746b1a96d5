use super::*;

fn amplitude(sound: &[f64], hertz: f64) -> f64 {
    Signal { samples: sound.to_vec(), rate: RATE }.amplitude(hertz)
}

/// Bessel's integral.
fn bessel(order: f64, x: f64) -> f64 {
    (0..256).map(|step| TAU * f64::from(step) / 256.0).map(|t| (order * t - x * t.sin()).cos()).sum::<f64>() / 256.0
}

#[test]
fn sidebands_follow_bessel() {
    for (factor, level, depth) in [(1, 0.1, 1.0), (2, 0.5, 1.0), (4, 0.2, 2.0), (8, 1.0, 0.25)] {
        let mut rig = Rig::new(&format!("oversampling={factor} op2.ratio=1.41 op2.level={level} depth={depth}"));
        let sound = rig.press(0, 69.0, 100.0).play(0.25);
        for order in (-10..=10).map(f64::from) {
            let expected = bessel(order, 2.0 * TAU * level * depth).abs();
            assert_near(amplitude(&sound, 440.0 * (1.0 + 1.41 * order)), expected, 1e-4);
        }
    }
}

#[test]
fn feedback_follows_kepler() {
    for (feedback, level) in [(0.3, 1.0), (0.8, 1.0), (1.2, 0.5)] {
        let settings = format!("oversampling=2 algorithm=32 op1.level=0 op6.level={level} feedback={feedback}");
        let (sound, index) = (Rig::new(&settings).press(0, 45.0, 100.0).play(0.25), feedback * level);
        for n in (1..=10).map(f64::from) {
            assert_near(amplitude(&sound, 110.0 * n), level * 2.0 * bessel(n, n * index) / (n * index), 2e-3);
        }
    }
}

#[test]
fn oversampling_removes_the_sidebands_that_would_fold_back() {
    let loudest_alias = |factor: u8| {
        let mut rig = Rig::new(&format!("oversampling={factor} op2.ratio=3 op2.level=0.5"));
        let sound = rig.press(0, 93.0, 100.0).play(0.1);
        let sidebands = (-30..=30).map(|order| (1760.0 * (1.0 + 3.0 * f64::from(order))).abs());
        let folded = sidebands.filter(|&hertz| hertz > RATE / 2.0).map(|hertz| hertz - (hertz / RATE).round() * RATE);
        let apart = |hertz: &f64| hertz.abs() < 20000.0 && (hertz / 1760.0 - (hertz / 1760.0).round()).abs() > 0.1;
        decibels(folded.filter(apart).map(|hertz| amplitude(&sound, hertz)).fold(0.0, f64::max))
    };
    assert!(loudest_alias(1) > -20.0);
    assert!(loudest_alias(4) < -100.0 && loudest_alias(8) < -100.0);
}

#[test]
fn an_operator_above_nyquist_is_silent() {
    assert_eq!(Rig::new("op1.ratio=64").press(0, 69.0, 100.0).play(0.002), [0.0; 96]);
    let folded = Rig::new("op1.ratio=64 curves=dx7").press(0, 69.0, 100.0).play(0.05);
    assert_near(amplitude(&folded, RATE - 64.0 * 440.0), 1.0, 1e-3);
}

#[test]
fn a_jump_in_level_or_feedback_is_spread_over_a_tick() {
    let mut rig = Rig::new("algorithm=32 op1.level=0");
    let mut sound = rig.press(0, 21.0, 100.0).play(0.01);
    for settings in ["op6.level=1", "feedback=0.9", "feedback=0", "op6.level=0"] {
        sound.extend(rig.set(settings).play(0.018));
    }
    assert!(greatest_difference(&sound[1..], &sound[..sound.len() - 1]) < 0.05);
    assert!(sound.iter().any(|&x| x > 0.99));
}
