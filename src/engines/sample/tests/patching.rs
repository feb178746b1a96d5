use super::*;

/// The engine alone, with this sound patched in.
fn patched(settings: &str, width: Width, input: impl Fn(f64) -> f64) -> Player {
    let patch = with_sample(
        &format!("engine.input=sample sample.key_track=0 {settings}"),
        file(48_000, vec![wave(48_000, 1.0, input)]),
    );
    Player::with(width, RATE, &patch)
}

fn assert_same_spectrum(sound: &Signal, formula: impl Fn(f64) -> f64, lines: &[f64], case: &str) {
    let [ours, its] =
        [sound.clone(), sound.like(formula)].map(|sound| sound.after(0.1).amplitudes(lines.iter().copied()));
    let [ours, its] = [ours, its].map(|sizes| {
        Vec::from_iter(sizes.iter().map(|size| size / sizes.iter().map(|size| size * size).sum::<f64>().sqrt()))
    });
    assert!(ours.iter().zip(&its).all(|(a, b)| (a - b).abs() < 0.01), "{case}: {ours:.3?} for {its:.3?}");
}

#[test]
fn the_input_moves_the_phase_of_every_carrier_and_of_the_summations_centre() {
    let input = |time: f64| 0.2 * (TAU * 90.0 * time).sin();
    let lines = Vec::from_iter((-5..=5).map(|side| 880.0 + 90.0 * f64::from(side)));
    let cases = [
        "oversampling=1",
        "fm.op2.level=0.0001 oversampling=4",
        "fm.algorithm=32 fm.op1.level=0 fm.op6.level=1 fm.feedback=0.0001",
        "engine=dsf dsf.sidebands=0",
    ];
    for (width, settings) in Width::available().into_iter().cycle().zip(cases) {
        let sound = patched(&format!("engine.input_level=0.75 {settings}"), width, input).on(81).wait(0.4).mono();
        assert_same_spectrum(
            &sound,
            |time| (TAU * 880.0 * time + 2.0 * TAU * 0.75 * input(time)).sin(),
            &lines,
            settings,
        );
    }
}

#[test]
fn the_input_is_added_to_the_iterations_start() {
    let input = |time: f64| 0.6 * (TAU * 150.0 * time).sin();
    let settings = "engine=iteration iteration.count=2 iteration.r=2.5 iteration.x=0.1 iteration.x_depth=0.0001 iteration.r_depth=0 amp.gain=-20";
    let sound = patched(settings, Width::detect(), input).on(81).wait(0.4).mono();
    let lines = Vec::from_iter((1..12).map(|number| 150.0 * f64::from(number)));
    assert_same_spectrum(
        &sound,
        |time| (2.5 * (2.5 * (0.1 + TAU / 4.0 * input(time))).sin()).sin(),
        &lines,
        "iteration",
    );
}

#[test]
fn chebyshevs_curve_shapes_the_input_and_silence_stays_silent() {
    let settings = "engine=chebyshev chebyshev.h1=0 chebyshev.h2=0.5 chebyshev.h3=1 chebyshev.drive=1";
    let sound = patched(settings, Width::detect(), tones(&[300.0])).on(60).wait(0.4).mono().after(0.2);
    assert!(
        sound.stray(&[600.0, 900.0]) < -70.0 && (sound.amplitude(900.0) / sound.amplitude(600.0) - 2.0).abs() < 0.01
    );
    assert!(patched(settings, Width::detect(), |time| f64::from(time > 0.5)).on(60).wait(0.1).mono().peak() < 1e-5);
}

#[test]
fn a_string_rings_as_loud_at_any_decay_and_does_not_swell() {
    let level = |settings: &str| {
        decibels(hold(&format!("engine=string string.damping=0 amp.gain=0 {settings}"), 57, 1.5).after(1.0).rms())
    };
    let [short, long] =
        [0.1, 0.8].map(|decay| level(&format!("engine.input=noise engine.input_level=0.5 string.decay={decay}")));
    assert!((short - long).abs() < 1.5 && short > -30.0, "{short} {long}");
    let resonant = level("engine.input=layer layer.engine=dsf layer.level=0 string.decay=30");
    assert!((resonant - decibels(FULL)).abs() < 2.0, "{resonant}");
}

#[test]
fn the_input_is_taken_after_its_envelope_and_before_its_level() {
    let settings = "engine.input=layer engine.input_level=0.1 layer.engine=chebyshev layer.pitch=19 layer.level=0 layer.decay=0.1 layer.sustain=0";
    let sound = hold(settings, 69, 0.6);
    assert!(sound.between(0.002, 0.02).stray(&[440.0]) > -15.0 && sound.after(0.3).stray(&[440.0]) < -90.0);
    assert!(hold("engine=additive engine.input=noise", 60, 0.05) == hold("engine=additive", 60, 0.05));
}
