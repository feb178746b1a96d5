//! Tests of every source and every target of the matrix, and of the drawn functions.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::analysis::resynthesise;
use crate::dsp::lanes::Width;
use crate::params::params;
use crate::synth::event::{Event, Expression, NoteFilter};
use crate::synth::function::{Function, FunctionError, Point};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};
use crate::synth::status::Status;
use crate::synth::testing::*;

fn differ([a, b]: [[Signal; 2]; 2]) -> bool {
    (0..2).any(|side| a[side].zip(&b[side], |a, b| a - b).peak() > 1e-4 * a[side].peak())
}

#[test]
fn every_source_changes_the_sound() {
    let macros = (1..=8).fold("amp.release=1".to_owned(), |text, number| format!("{text} macro{number}=0.5"));
    for source in ModSource::all() {
        let play = |amount: f32| {
            let mut player = Player::new(&format!("{macros} {}>pitch.fine={amount}", source.name()));
            if let ModSource::Controller(number) = source {
                player.control(0, number, 50);
            }
            player.control(0, 1, 50).control(0, 74, 50).send(Event::Bend { channel: 0, value: 0.5 });
            player.send(Event::ChannelPressure { channel: 0, value: 0.5 });
            player.on(70).wait(0.01).off(70).wait(0.01).stereo()
        };
        assert!(differ([0.0, 1.0].map(play)), "{}", source.name());
    }
}

/// A patch in which this parameter has something to act on.
fn context(name: &str) -> Patch {
    let (stem, last) = (name.split('.').next().unwrap(), name.rsplit('.').next().unwrap());
    let envelope = |at: &str| format!("{at}.attack=0.004 {at}.decay=0.01 {at}.sustain=0.5 {at}.release=0.02");
    let own = match stem {
        "engine" if last == "input_level" => "engine.input=noise".to_owned(),
        "engine" | "pitch" | "noise" | "drift" => "drift.pitch=20".to_owned(),
        "amp" if last == "send" => "reverb.mix=0.5 reverb.decay=0.1".to_owned(),
        "amp" => envelope("amp"),
        "glide" => "glide.time=0.02".to_owned(),
        "unison" => "unison.count=2".to_owned(),
        "layer" => format!("layer.engine=dsf {}", envelope(stem)),
        "filter1" | "filter2" => {
            format!("engine=dsf {stem}.type=peak {stem}.gain=9 {stem}.env_amount=12 {}", envelope(stem))
        }
        "vibrato" | "tremolo" => format!("{stem}.depth=3"),
        "position" => "position.mode=position lfo1>position.distance=0.5".to_owned(),
        "env1" | "env2" => format!("{} {stem}>pitch.fine=0.4", envelope(stem)),
        "dsf" => format!("engine=dsf dsf.env_amount=0.3 {}", envelope(stem)),
        "string" => "engine=string string.second=0.5".to_owned(),
        "iteration" => "engine=iteration iteration.orbit=slow iteration.rate=100 iteration.r_depth=0.5".to_owned(),
        "chebyshev" => format!(
            "engine=chebyshev chebyshev.drive=0.6 chebyshev.env_amount=0.3 chebyshev.h3=1 chebyshev.ring=0.5 {}",
            envelope(stem)
        ),
        "additive" => {
            let spectrum = if last.starts_with("drawbar") {
                "drawbars"
            } else if last.starts_with('h') {
                "drawn additive.h2=0.5"
            } else {
                "pulse"
            };
            format!("engine=additive additive.formant_gain=6 additive.spectrum={spectrum}")
        }
        "sample" => {
            let mode = if last.starts_with("loop") { "play" } else { "grains" };
            let moving = "sample.table=fm sample.position=0.5 sample.grain=0.01 sample.density=300 sample.loop=forward";
            format!(
                "sample.level=0.5 sample.mode={mode} {moving} sample.loop_start=0.5 sample.loop_end=0.505 {}",
                envelope(stem)
            )
        }
        "drive" => "drive.type=soft".to_owned(),
        "eq" => "eq.low.gain=6 eq.mid.gain=6 eq.high.gain=6 engine=dsf".to_owned(),
        "chorus" | "phaser" | "reverb" => format!("{stem}.mix=0.4 reverb.decay=0.1"),
        "delay" => "delay.mix=0.4 delay.time=0.02".to_owned(),
        "compressor" => "compressor.ratio=3 compressor.threshold=-22".to_owned(),
        "fm" => fm_context(name, last),
        "resynth" => {
            let mut patch = recording_context();
            patch.values[id("resynth.bases")] = 3.0;
            return patch;
        }
        _ => format!("{stem}>pitch.fine=1"),
    };
    patch(&format!("amp.release=0.1 {own}"))
}

fn fm_context(name: &str, last: &str) -> String {
    let mut settings = "fm.algorithm=5 fm.lfo.rate=20 fm.lfo.amplitude=0.5 fm.lfo.pitch=1".to_owned();
    let owners = (1..=6).map(|number| format!("fm.op{number}.env")).chain(["fm.pitch".to_owned()]);
    for (owner, stage) in owners.flat_map(|owner| (1..=4).map(move |stage| (owner.clone(), stage))) {
        settings += &format!(" {owner}.time{stage}=0.005 {owner}.level{stage}={}", [0.9, 0.7, 0.8, 0.5][stage - 1]);
    }
    for number in 1..=6 {
        settings += &format!(
            " fm.op{number}.level=0.5 fm.op{number}.tremolo=0.5 fm.op{number}.left_depth=-3 fm.op{number}.right_depth=-3"
        );
    }
    if last == "frequency" {
        settings += &format!(" {}=fixed", name.replace(last, "mode"));
    }
    settings
}

/// An analysed note whose partials each move in their own way, with vibrato and breath.
pub fn recording_context() -> Patch {
    static PATCH: LazyLock<Patch> = LazyLock::new(|| {
        let file = tempfile::NamedTempFile::with_suffix(".wav").unwrap();
        let spec =
            WavSpec { channels: 1, sample_rate: 24_000, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let (mut writer, mut random) = (WavWriter::create(file.path(), spec).unwrap(), fastrand::Rng::with_seed(1));
        for t in (0..24_000).map(|index| f64::from(index) / 24_000.0) {
            let angle = TAU * 220.0 * t + (TAU * 5.0 * t).sin();
            let tone: f64 =
                (1..9).map(f64::from).map(|k| (1.2 + (k * (3.0 * t + 1.0)).sin()) / k * (k * angle).sin()).sum();
            writer.write_sample((0.1 * tone + 0.02 * (random.f64() - 0.5)) as f32).unwrap();
        }
        writer.finalize().unwrap();
        resynthesise(file.path(), None, &mut |_| ControlFlow::Continue(())).unwrap().patch
    });
    PATCH.clone()
}

#[test]
fn every_target_changes_the_sound() {
    let mut unmoved = Vec::new();
    for (target, spec) in params().all().filter(|(id, _)| Route::can_target(*id)) {
        let mut patch = context(&spec.id);
        patch.routes[31] = Some(Route { source: ModSource::Velocity, via: None, target });
        let towards_the_middle = if spec.normalize(patch.values[target]) > 0.5 { -0.5 } else { 0.5 };
        let mut player = Player::with(Width::detect(), RATE, &patch);
        let mut play = |amount: f32| {
            player.synth.reset();
            player.set("mod32.amount", amount).strike(0, 40, 0.7).wait(0.035).strike(0, 63, 0.7).wait(0.04);
            player.off(40).off(63).wait(0.02).stereo()
        };
        assert!(!differ([0.0, 0.0].map(&mut play)), "{} does not repeat", spec.id);
        if !differ([0.0, towards_the_middle].map(play)) {
            unmoved.push(&spec.id);
        }
    }
    assert!(unmoved.is_empty(), "{unmoved:?}");
}

#[test]
fn slots_add_along_each_taper_and_a_second_source_scales() {
    for name in ["filter1.cutoff", "amp.attack", "dsf.spacing", "dsf.ratio"] {
        let (spec, base) = (params().spec(id(name)), "engine=dsf filter1.type=lowpass amp.velocity=0 macro1=0.5");
        let moved = spec.denormalize(spec.normalize(spec.default) + 0.5 * 0.4 * 0.5 - 0.5 * 0.1);
        let play = |settings: String| Player::new(&settings).strike(0, 57, 0.4).wait(0.02).mono();
        let routed = play(format!("{base} macro1*velocity>{name}=0.5 macro1>{name}=-0.1"));
        assert!(routed.residual(&play(format!("{base} {name}={moved}"))) < -70.0, "{name}");
    }
}

#[test]
fn the_host_modulates_and_shapes_one_note_by_its_id() {
    let named = NoteFilter { id: Some(7), ..NoteFilter::default() };
    let play = |event: Event| {
        let mut player = Player::new("pressure>pitch.fine=1");
        for (key, id) in [(57, 7), (81, 8)] {
            player.send(Event::NoteOn {
                note: crate::synth::event::Note { channel: 0, key, id: Some(id) },
                velocity: 1.0,
            });
        }
        let [left, _] = player.wait(0.02).send(event).wait(0.3).stereo().map(|side| side.after(0.1));
        assert!((left.amplitude(880.0) - 0.25 * 0.5f64.sqrt()).abs() < 1e-4);
        (cents(left.pitch(230.0), 220.0).round(), (left.amplitude(left.pitch(230.0)) * 400.0).round())
    };
    let shaped = |kind, value| play(Event::Expression { notes: named, kind, value });
    assert_eq!(play(Event::Modulation { notes: named, target: id("pitch.fine"), offset: 0.25 }), (50.0, 71.0));
    assert_eq!(shaped(Expression::Tuning, 1.5), (150.0, 71.0));
    assert_eq!(shaped(Expression::Pressure, 0.2), (40.0, 71.0));
    assert_eq!(shaped(Expression::Volume, 2.0), (0.0, 141.0));
    assert_eq!(shaped(Expression::Pan, -1.0), (0.0, 100.0));
}

#[test]
fn a_function_loops_while_the_key_is_held_and_then_runs_out() {
    let points = [(0.0, 0.0), (0.2, 1.0), (0.6, 0.2), (1.0, 0.6)].map(|(time, value)| Point { time, value });
    let mut patch =
        patch("engine.level=0 function1.time=0.5 amp.release=30 amp.release_curve=0 function1>engine.level=1");
    patch.functions[0] = Function::new(&points, Some((1, 2))).unwrap();
    let sound = Player::with(Width::detect(), RATE, &patch).on(105).wait(0.45).off(105).wait(0.35).mono();
    for (at, expected) in [(0.05, 0.5), (0.2, 0.6), (0.35, 0.8), (0.6, 0.4), (0.75, 0.6)] {
        let found = sound.between(at - 0.002, at + 0.002).amplitude(3520.0) / (0.25 * 0.5f64.sqrt());
        assert!((found - expected).abs() < 0.01, "{found} at {at}");
    }
    assert_eq!(Function::new(&points, Some((2, 4))), Err(FunctionError::Loop));
    assert_eq!(Function::new(&[points[1], points[0]], None), Err(FunctionError::Point(2)));
}

#[test]
fn the_host_can_modulate_every_parameter_of_a_note_at_once_beside_a_full_matrix() {
    let targets = Vec::from_iter(params().all().map(|(id, _)| id).filter(|&id| Route::is_per_voice(id)));
    let mut patch = patch("");
    let sources = ModSource::all();
    for (slot, (source, &target)) in sources.zip(targets.iter().rev()).take(patch.routes.len()).enumerate() {
        patch.routes[slot] = Some(Route { source, via: None, target });
        patch.values[params().modulation.amounts[slot]] = 0.01;
    }
    let mut player = Player::with(Width::detect(), RATE, &patch);
    player.on(60);
    let notes = NoteFilter { key: Some(60), ..NoteFilter::default() };
    targets.iter().for_each(|&target| _ = player.send(Event::Modulation { notes, target, offset: 0.01 }));
    let mut status = Status::default();
    player.wait(0.01).synth.report(&mut status);
    let mut modulated = Vec::from_iter(status.values.iter().map(|(id, _)| *id));
    modulated.sort();
    assert!(targets.len() > 300 && modulated == targets);
}
