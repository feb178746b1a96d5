//! Measures an instance that is idle, and the page faults when it starts to play.

use cpu_time::ProcessTime;
use serde_json::json;
use xtask::host::{ClapEvent, Instance, NoteAddress, built_library};

use crate::meter::{ActiveInstance, BLOCK, RATE, megabytes, page_faults};

pub fn instance() {
    println!("| instance | ready in, ms of processor | memory added, MB | idle, % of a core |\n|---|---|---|---|");
    let open = || {
        let mut instance = Instance::new(&built_library()).unwrap();
        ActiveInstance { audio: instance.activate(RATE, BLOCK).unwrap(), instance }
    };
    let with_reverb = || ActiveInstance::with_params(json!({ "reverb.mix": 0.3 }));
    let cases: [(&str, &dyn Fn() -> ActiveInstance); 3] =
        [("the first, with loading the library", &open), ("the second", &open), ("one with reverb", &with_reverb)];
    let mut kept = Vec::new();
    for (title, open) in cases {
        let (memory, start) = (megabytes(), ProcessTime::now());
        let mut plugin = open();
        plugin.audio.block(BLOCK, []).unwrap();
        let ready = start.elapsed().as_secs_f64() * 1e3;
        // Memory that has never been touched is not yet counted, so the instance plays first.
        plugin.hold((36..100).map(NoteAddress::key));
        plugin.audio.play(0.2, &[(0.1, ClapEvent::Off(NoteAddress::ALL))]).unwrap();
        plugin.measure(10.0);
        let added = megabytes() - memory;
        println!("| {title} | {ready:.1} | {added:.1} | {:.3} |", 100.0 * plugin.measure(120.0).core_load);
        kept.push(plugin);
    }
}

pub fn faults() {
    println!("Page faults on the audio thread in the first 0.2 s of 64 notes.\n");
    println!("| sound | first instance | second |\n|---|---|---|");
    let sounds = [
        json!({ "engine": "fm" }),
        json!({ "engine": "string", "string.second": 1 }),
        json!({ "engine": "additive" }),
        json!({ "sample.level": 1, "sample.mode": "stretch" }),
        json!({ "sample.level": 1, "sample.mode": "grains" }),
        json!({ "chorus.mix": 0.5, "delay.mix": 0.5, "reverb.mix": 0.5 }),
    ];
    for params in sounds {
        let [first, second] = [(); 2].map(|()| {
            let mut plugin = ActiveInstance::with_params(params.clone());
            plugin.measure(0.1);
            let before = page_faults();
            plugin.hold((36..100).map(NoteAddress::key));
            (0..RATE as usize / 5 / BLOCK).for_each(|_| _ = plugin.audio.block(BLOCK, []).unwrap());
            page_faults() - before
        });
        println!("| `{params}` | {first} | {second} |");
    }
}
