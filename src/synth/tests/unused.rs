//! A part whose level or depth is zero keeps time, so that turning it up finds it where it would have been.

use super::matrix::recording_context;
use crate::dsp::lanes::Width;
use crate::synth::function::{Function, Point};
use crate::synth::patch::Patch;
use crate::synth::testing::*;

/// Sounds that each change during their first second.
const MOVING: [&str; 7] = [
    "fm fm.op2.level=0.2 fm.op2.env.time2=2 fm.op2.env.level2=0 fm.op2.env.level3=0 fm.feedback=1",
    "dsf dsf.env_amount=0.3 dsf.attack=1",
    "string string.decay=1",
    "additive additive.decay=9 additive.stretch=1.01 additive.shift=3",
    "iteration iteration.r_depth=0.3 iteration.ratio=1.01",
    "iteration iteration.orbit=random iteration.rate=400",
    "chebyshev chebyshev.h3=1 chebyshev.drive=0.3 chebyshev.env_amount=0.7 chebyshev.attack=1 chebyshev.ring=0.3",
];

/// Returns the error in dB at the end of a phrase in which `name` goes from 0 to `value`, against one in which it is
/// `value` throughout.
fn late_error(patch: &Patch, name: &str, value: f32) -> f64 {
    let [late, always] = [0.0, value].map(|first| {
        let mut player = Player::with(Width::detect(), RATE, patch);
        player.set(name, first).on(50).wait(0.1003).on(57).wait(0.1).off(50).wait(0.1);
        player.set(name, value).wait(0.25).mono().after(0.45)
    });
    decibels(late.zip(&always, |late, always| late - always).rms() / always.rms())
}

#[test]
fn an_engine_or_layer_at_level_zero_is_muted_and_not_frozen() {
    for engine in MOVING {
        let error = late_error(&patch(&format!("amp.release=3 engine={engine}")), "engine.level", 1.0);
        assert!(error < -45.0, "{engine}: {error}");
        let layer = format!("amp.release=3 engine.level=0 layer.release=3 layer.delay=0.02 layer.engine={engine}");
        let error = late_error(&patch(&layer), "layer.level", 1.0);
        assert!(error < -45.0, "layer {engine}: {error}");
    }
}

#[test]
fn a_muted_recording_plays_on() {
    let [late, always] = [0.0, 1.0].map(|first| {
        let mut player = Player::with(Width::detect(), RATE, &recording_context());
        let sound = player.set("engine.level", first).on(57).wait(0.3).set("engine.level", 1).wait(0.2).mono();
        sound.after(0.4).amplitudes([220.0, 440.0, 660.0])
    });
    assert!(late.iter().zip(&always).all(|(late, always)| decibels(late / always).abs() < 0.2), "{late:?} {always:?}");
}

#[test]
fn an_unused_envelope_or_lfo_keeps_time() {
    let stages = |at: &str| format!("{at}.attack=0.05 {at}.decay=2 {at}.sustain=0.2 {at}.release=2");
    let cases = [
        (
            format!("engine=dsf filter1.type=lowpass filter1.cutoff=200 {}", stages("filter1")),
            "filter1.env_amount",
            36.0,
        ),
        (format!("engine=dsf dsf.ratio=0.1 {}", stages("dsf")), "dsf.env_amount", 0.7),
        (
            format!("engine=chebyshev chebyshev.h3=1 chebyshev.drive=0.2 {}", stages("chebyshev")),
            "chebyshev.env_amount",
            0.7,
        ),
        ("tremolo.delay=0.03 tremolo.rate=7".to_owned(), "tremolo.depth", 12.0),
        ("tremolo.shape=smooth_random tremolo.rate=17".to_owned(), "tremolo.depth", 12.0),
    ];
    for (settings, name, value) in cases {
        let error = late_error(&patch(&format!("amp.release=3 {settings}")), name, value);
        assert!(error < -60.0, "{name}: {error}");
    }
}

#[test]
fn a_new_route_finds_its_source_where_it_would_have_been() {
    let points = [(0.0, 0.0), (0.1, 1.0), (0.2, -1.0), (1.0, 1.0)].map(|(time, value)| Point { time, value });
    for source in ["env1", "lfo2", "function1"] {
        let mut routed = patch(&format!(
            "amp.release=3 env1.attack=0.1 env1.decay=2 env1.sustain=0 env1.release=2 {source}>amp.gain=0.2"
        ));
        routed.values[id("function1.time")] = 0.6;
        routed.functions[0] = Function::new(&points, Some((1, 2))).unwrap();
        let [late, always] = [Patch { routes: Default::default(), ..routed.clone() }, routed.clone()].map(|first| {
            let mut player = Player::with(Width::detect(), RATE, &first);
            player.on(50).wait(0.05).on(57).wait(0.15).off(50).wait(0.1).loader.load(&routed);
            player.wait(0.058).mono().after(0.32)
        });
        assert!(late.zip(&always, |late, always| late - always).peak() < 1e-3 * always.peak(), "{source}");
    }
}
