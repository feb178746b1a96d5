use std::f64::consts::TAU;
use std::ops::ControlFlow;

use tempfile::NamedTempFile;

use super::jacobian::{self, Jacobian};
use super::*;
use crate::dsp::dot::dot;
use crate::dsp::lanes::Width;
use crate::formats::audio::tests::{file_of, float_wave};
use crate::synth::patch::Patch;
use crate::synth::testing::{Player, RATE, Signal, cents, decibels, hertz, hold, id, patch};

const KEY: u8 = 57;

fn samples(signal: &Signal) -> Vec<f32> {
    signal.samples.iter().map(|&sample| sample as f32).collect()
}

fn sampled(seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(seconds * RATE) as u32).map(|index| wave(f64::from(index) / RATE) as f32).collect()
}

fn file(samples: &[f32]) -> NamedTempFile {
    file_of(&float_wave(1, RATE as u32, samples))
}

fn hurried(engine: EngineKind) -> MatchRequest {
    MatchRequest { engine: Some(engine), effort: 0.02, ..MatchRequest::default() }
}

fn matched(file: &NamedTempFile, request: MatchRequest) -> Matches {
    find(file.path(), request, &mut |_| ControlFlow::Continue(())).unwrap()
}

fn play(patch: &Patch, key: u8, seconds: f64) -> Signal {
    Player::with(Width::detect(), RATE, patch).strike(0, key, 100.0 / 127.0).wait(seconds).mono()
}

/// Returns the worst difference in decibels between the relative levels of these partials, in two stretches of the
/// sounds.
fn worst_error(one: &Signal, other: &Signal, ratios: &[f64]) -> f64 {
    let levels = |sound: &Signal| {
        let partials = |start: f64| sound.between(start, start + 0.1).amplitudes(ratios.iter().map(|r| r * hertz(KEY)));
        [0.05, 0.25]
            .into_iter()
            .flat_map(partials)
            .map(|amplitude| decibels(amplitude / sound.rms()))
            .collect::<Vec<_>>()
    };
    levels(one).iter().zip(levels(other)).map(|(one, other)| (one - other).abs()).fold(0.0, f64::max)
}

#[test]
fn each_engine_finds_its_own_sound_again() {
    let sounds: [(&str, &[f64]); 6] = [
        ("fm.op2.ratio=1.41 fm.op2.level=0.15", &[0.41, 1.0, 1.82, 2.41]),
        ("dsf.ratio=0.7 dsf.spacing=2", &[1.0, 3.0, 5.0]),
        ("string.excitation=pluck string.pick=0.15", &[1.0, 2.0, 3.0]),
        ("additive.spectrum=drawn additive.h2=0.2 additive.h3=0.6", &[1.0, 2.0, 3.0]),
        ("iteration.r=2.4 iteration.x_depth=0.5", &[1.0, 3.0, 5.0]),
        ("chebyshev.h2=0.7 chebyshev.h5=0.3", &[1.0, 2.0, 5.0]),
    ];
    for (&engine, (settings, ratios)) in EngineKind::ALL.iter().zip(sounds) {
        let sound =
            hold(&format!("engine={} amp.attack=0.02 amp.decay=2 amp.sustain=0 {settings}", engine.id()), KEY, 0.4);
        let matches = matched(&file(&samples(&sound)), hurried(engine));
        let best = &matches.presets[0];
        assert!(cents(matches.hertz.into(), hertz(KEY)).abs() < 3.0, "{settings}: {}", matches.hertz);
        assert!(best.engine() == engine && best.distance < 0.7, "{settings}: {}", best.distance);
        let error = worst_error(&play(&best.preset.patch, KEY, 0.4), &sound, ratios);
        assert!(error < 1.5, "{settings}: {error}");
    }
}

/// A reed with a formant and some breath, which no engine makes exactly.
fn reed() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    sampled(0.45, |time| {
        let rise = |k: f64| 1.0 - (-time * 60.0 / k.sqrt()).exp();
        let partial = |k: f64| rise(k) * (TAU * hertz(KEY) * k * time).sin() / (2.0 + (k - 3.0).powi(2));
        (1..=12).map(|k| 0.3 * partial(k.into())).sum::<f64>() + 0.01 * (random.f64() - 0.5)
    })
}

#[test]
fn a_match_repeats_on_any_number_of_threads_and_plays_across_the_keyboard() {
    let file = file(&reed());
    let mut fractions = Vec::new();
    let mut report = |fraction| {
        fractions.push(fraction);
        ControlFlow::Continue(())
    };
    let matches = find(file.path(), MatchRequest { threads: 1, ..hurried(EngineKind::Fm) }, &mut report).unwrap();
    assert!(matches == matched(&file, MatchRequest { threads: 7, ..hurried(EngineKind::Fm) }));
    assert!(fractions.array_windows().all(|[a, b]| *b > a - 1e-6) && fractions[fractions.len() - 1] > 0.99);

    let MatchedPreset { preset, distance, .. } = &matches.presets[0];
    assert!(matches.is_held && *distance < 1.5, "{distance}");
    assert!(matches.presets.len() > 1 && matches.presets.is_sorted_by_key(|found| found.distance));
    let text = preset.to_json();
    assert!(text.len() < 6000 && Preset::from_json(&text).unwrap().preset == *preset);
    for key in [36, KEY, 84] {
        let level = decibels(play(&preset.patch, key, 3.0).after(2.5).rms());
        assert!((level + 21.0).abs() < 4.0, "{key}: {level}");
    }
}

#[test]
fn hiss_does_not_pass_for_partials() {
    let buzz = samples(&hold("engine=dsf dsf.ratio=0.9 dsf.sidebands=40", KEY, 0.3));
    let note = MeasuredNote::new(buzz, Hints { found_hertz: Some(220.0), ..Hints::default() });
    let target = Target::new(&note, 24_000.0, note.seconds);
    let cost = |noise: f32| {
        let dull = patch(&format!("engine=dsf dsf.ratio=0.9 dsf.sidebands=12 noise.level={noise}"));
        Evaluator::new(&target).cost(&dull)
    };
    assert!(cost(0.0) < cost(0.1) && cost(0.0) < cost(0.3));
}

#[test]
fn a_match_can_be_called_off_at_any_stage() {
    let file = file(&reed());
    for last in [0.0, 0.05, 0.4] {
        let mut reached = 0.0;
        let outcome = find(file.path(), hurried(EngineKind::Dsf), &mut |fraction| {
            reached = fraction;
            if fraction > last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert!(matches!(outcome, Err(MatchError::Cancelled)) && reached < last + 0.3, "{last}: {reached}");
    }
}

#[test]
fn noise_is_matched_with_a_warning_and_what_is_no_sound_is_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let snare = sampled(0.2, |time| (random.f64() - 0.5) * (-20.0 * time).exp());
    let matches = matched(&file(&snare), hurried(EngineKind::Dsf));
    assert!(matches.warnings[0].contains("groß.bin: it has no clear pitch") && !matches.is_held);
    assert!(play(&matches.presets[0].preset.patch, 60, 0.1).peak() < 1.0);

    let click = sampled(0.5, |time| if time > 0.48 { (3000.0 * time).sin() } else { 0.0 });
    for (samples, cause) in [(vec![0.3; 9000], "it is silent"), (click, "it is too short")] {
        let error =
            find(file(&samples).path(), MatchRequest::default(), &mut |_| ControlFlow::Continue(())).unwrap_err();
        assert!(error.to_string().contains(&format!("groß.bin: {cause}")), "{error}");
    }
}

#[test]
fn the_note_is_found_behind_hiss_at_any_rate() {
    let mut random = fastrand::Rng::with_seed(1);
    let tone = |time: f64| if time < 0.0 { 0.0 } else { (TAU * 440.0 * time).sin() };
    let left: Vec<_> =
        (0..22_050).map(|at| (tone(f64::from(at) / 22_050.0 - 0.6) + 0.04 * random.f64()) as f32).collect();
    let channels = vec![left.iter().map(|sample| -sample).collect(), left];
    let samples = preprocess::prepare(&audio::Audio { rate: 22_050, channels, ..Default::default() }, 10.0).unwrap();
    assert!((samples.len() as f64 / RATE - 0.4).abs() < 0.002, "{}", samples.len());
}

#[test]
fn the_pitch_of_fm_is_its_carriers_even_if_that_is_silent() {
    // At the second level J0 is zero. The hints are what a search for the period might make of each sound.
    for (ratio, hint) in [(1.41, None), (1.41, Some(0.41)), (3.5, Some(0.5)), (3.5, Some(2.5)), (2.0, Some(1.0))] {
        for level in [0.1, 0.1914, 0.4] {
            let sound = hold(&format!("fm.op2.ratio={ratio} fm.op2.level={level}"), KEY, 0.7);
            let found_hertz = hint.map(|multiple| multiple * hertz(KEY) as f32);
            let note = MeasuredNote::new(samples(&sound), Hints { found_hertz, ..Hints::default() });
            assert!(cents(note.hertz.into(), hertz(KEY)).abs() < 2.0, "{ratio} at {level}: {}", note.hertz);
        }
    }
}

#[test]
fn a_vibrato_is_measured_and_a_release_is_left_out() {
    let settings = "engine=dsf vibrato.depth=0.3 vibrato.rate=6.2 vibrato.phase=40 amp.release=1";
    let sound = Player::new(settings).on(KEY).wait(1.5).off(KEY).wait(0.6).mono();
    let hints = Hints { found_hertz: Some(220.0), ..Hints::default() };
    let note = MeasuredNote::new(samples(&sound), hints);
    let vibrato = note.vibrato.unwrap();
    assert!(note.is_held && (note.seconds - 1.5).abs() < 0.08, "{}", note.seconds);
    assert!((vibrato.hertz - 6.2).abs() < 0.11 && (vibrato.depth - 0.3).abs() < 0.03, "{vibrato:?}");
    assert!((vibrato.phase - 40.0).abs() < 15.0, "{vibrato:?}");
    assert!(MeasuredNote::new(samples(&hold("engine=dsf", KEY, 1.0)), hints).vibrato.is_none());
}

#[test]
fn slopes_that_are_worked_out_agree_with_the_synth() {
    let note = MeasuredNote::new(reed(), Hints { found_hertz: Some(220.0), ..Hints::default() });
    let target = Target::new(&note, 24_000.0, note.seconds);
    let input = recipe_input::RecipeInput { note: &note, bandwidth: target.bandwidth() };
    let mut candidate = recipes::start(EngineKind::Chebyshev, &input, 1);
    voice::add_functions(&mut candidate, &note);
    candidate.patch.values[id("mod2.amount")] = 0.02;
    for variable in
        candidate.variables.iter().filter(|variable| matches!(variable.setting, candidate::Adjustable::Point { .. }))
    {
        variable.set(&mut candidate.patch, 0.2);
    }
    let mut evaluator = Evaluator::new(&target);
    let banks: Vec<_> =
        jacobian::probes(&candidate).iter().map(|bank| jacobian::read(&candidate, bank, &mut evaluator)).collect();
    let slopes = Jacobian::new(&candidate, &target, &banks);
    let before = banks[0].lane(0);
    let fractions = target.power_fractions(&before);

    let mut checked = 0;
    for variable in
        candidate.variables.iter().filter(|variable| !matches!(variable.setting, candidate::Adjustable::Parameter(_)))
    {
        let mut patch = candidate.patch.clone();
        variable.set(&mut patch, variable.range.denormalize(variable.normalized(&candidate.patch) + 0.01));
        let after = evaluator.read(&patch, &[], 1).lane(0);
        let cells = after.iter().zip(&before).zip(slopes.of(variable)).zip(&fractions);
        let (measured, errors): (Vec<_>, Vec<_>) = cells
            .map(|(((after, before), slope), fraction)| {
                (fraction.sqrt() * (after - before), fraction.sqrt() * (after - before - 0.01 * slope))
            })
            .unzip();
        if dot(&measured, &measured) > 1e-3 {
            assert!(dot(&errors, &errors) < 0.15 * dot(&measured, &measured), "variable {checked}");
            checked += 1;
        }
    }
    assert!(checked > 8, "{checked}");
}
