//! The cost of a voice.

use serde_json::{Value, json};
use xtask::host::{ClapEvent, NoteAddress, ParamId};

use crate::meter::{ActiveInstance, BLOCK, least};

const COUNTS: [i16; 3] = [1, 8, 64];

/// Each engine at a typical load, through an envelope and a low-pass filter.
fn workloads() -> [(&'static str, Value); 6] {
    let numbered =
        |count: u32, id: fn(u32) -> String, value: f64| Value::from_iter((1..=count).map(|n| (id(n), value)));
    let with = |mut params: Value, more: Value| {
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        params
    };
    let (operators, terms) =
        (numbered(6, |n| format!("fm.op{n}.level"), 0.3), numbered(16, |n| format!("chebyshev.h{n}"), 0.5));
    let voice = json!({ "voices": 128, "oversampling": 1, "filter1.type": "lowpass", "filter1.cutoff": 5000 });
    [
        ("FM, 6 operators", with(operators, json!({ "fm.feedback": 0.5 }))),
        (
            "summation, 20 partials",
            json!({ "engine": "dsf", "dsf.sides": "one", "dsf.sidebands": 19, "dsf.ratio": 0.8 }),
        ),
        ("string", json!({ "engine": "string", "string.decay": 20 })),
        ("additive, 64 partials", json!({ "engine": "additive", "additive.partials": 64, "additive.slope": -6 })),
        ("iteration, 8 steps", json!({ "engine": "iteration", "iteration.count": 8, "iteration.r": 3.2 })),
        ("Chebyshev, 16 terms", with(terms, json!({ "engine": "chebyshev", "chebyshev.drive": 0.9 }))),
    ]
    .map(|(title, params)| (title, with(params, voice.clone())))
}

/// Starts an instance with `count` notes held. They are low enough for 64 partials to fit.
fn holding(params: &Value, count: i16) -> ActiveInstance {
    let mut plugin = ActiveInstance::with_params(params.clone());
    plugin.hold((0..count).map(|index| NoteAddress { channel: index / 32, key: 31 + index % 32, id: -1 }));
    plugin.measure(0.1);
    plugin
}

#[cfg(target_arch = "x86_64")]
fn widths() -> Vec<&'static str> {
    let avx512 = is_x86_feature_detected!("avx512vbmi2").then_some("avx512");
    [avx512, is_x86_feature_detected!("avx2").then_some("avx2"), Some("sse2")].into_iter().flatten().collect()
}

#[cfg(not(target_arch = "x86_64"))]
fn widths() -> Vec<&'static str> {
    vec!["native"]
}

pub fn engines() {
    println!("Nanoseconds a voice and sample.\n");
    println!("| engine | width | 1 voice | 8 | 64 |\n|---|---|---|---|---|");
    let chosen = std::env::var_os("SESTINA_SIMD").unwrap_or_default();
    for (title, params) in workloads() {
        for width in widths() {
            // SAFETY: no instance is alive, so this is the only thread.
            unsafe { std::env::set_var("SESTINA_SIMD", width) };
            let costs = COUNTS.map(|count| {
                let mut plugin = holding(&params, count);
                format!("{:.1}", least(|| plugin.measure(1.0).nanoseconds_a_frame()) / f64::from(count))
            });
            println!("| {title} | {width} | {} |", costs.join(" | "));
        }
    }
    // SAFETY: every instance has been dropped, so this is the only thread.
    unsafe { std::env::set_var("SESTINA_SIMD", chosen) };
}

pub fn automation() {
    println!("Nanoseconds a frame, host included, with the filter's cutoff still and automated on every sample.\n");
    println!("| engine | voices | still | automated | times |\n|---|---|---|---|---|");
    let cutoff = ParamId::of("filter1.cutoff");
    let sweep = |block: usize| {
        (0..BLOCK)
            .map(move |frame| (frame, ClapEvent::Value(cutoff, 0.5 + ((block * BLOCK + frame) % 9600) as f64 / 32e3)))
    };
    for (title, params) in workloads() {
        for count in [16, 64] {
            let mut plugin = holding(&params, count);
            let still = least(|| plugin.measure(0.5).nanoseconds_a_frame());
            let moving = least(|| plugin.measure_with(0.5, sweep).nanoseconds_a_frame());
            println!("| {title} | {count} | {still:.0} | {moving:.0} | {:.1} |", moving / still);
        }
    }
}
