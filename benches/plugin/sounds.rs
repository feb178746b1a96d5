//! Measures whole sounds: the factory presets, the sample source, long responses and fading tails.

use serde_json::json;
use tempfile::TempPath;
use xtask::host::{ClapEvent, NoteAddress};

use crate::meter::{ActiveInstance, BLOCK, RATE, factory_presets, least, saved};

pub fn presets() {
    let measure = |(name, preset): (String, String)| {
        let mut plugin = ActiveInstance::new(&preset);
        // The notes are played again every second, so that short sounds count as playing throughout.
        let strike = |block: usize| {
            let ons = (0..16).map(|step| ClapEvent::On(NoteAddress::key(36 + 3 * step), 0.8));
            let events = [ClapEvent::Choke(NoteAddress::ALL)].into_iter().chain(ons);
            events.filter(move |_| block.is_multiple_of(RATE as usize / BLOCK)).map(|event| (0, event))
        };
        let reading = plugin.measure_with(4.0, strike);
        (name, 100.0 * reading.core_load, reading.percent_of_deadline(99.9))
    };
    let mut rows: Vec<_> = factory_presets().into_iter().map(measure).collect();
    rows.sort_by(|a, b| b.1.total_cmp(&a.1));
    println!("16 notes, struck every second.\n");
    println!("| preset | % of a core | 99.9th percentile block, % of its deadline |\n|---|---|---|");
    rows.iter().for_each(|(name, load, block)| println!("| {name} | {load:.1} | {block:.1} |"));
    let (name, _, block) = rows.iter().max_by(|a, b| a.2.total_cmp(&b.2)).unwrap();
    let (count, dearest, median) = (rows.len(), rows[0].1, rows[rows.len() / 2].1);
    println!("\nOf {count}, the median takes {median:.1}% of a core and the dearest {dearest:.1}%.");
    println!("The slowest 99.9th percentile block is that of {name}, at {block:.1}% of its deadline.");
}

pub fn sample() {
    println!("16 notes, from 24 keys below the root to 21 above, in % of a core.\n");
    println!("| mode | built-in table | stereo file |\n|---|---|---|");
    let file = decaying_noise(30);
    let modes = ["play", "wavetable", "grains", "grains --set sample.density=2000 --set sample.grain=0.1", "stretch"];
    for mode in modes {
        let words = format!("--set engine.level=0 --set sample.level=1 --set sample.mode={mode}");
        let flags: Vec<_> = words.split(' ').collect();
        let with_file = [&flags[..], &["--sample", file.to_str().unwrap()]].concat();
        let [table, stereo] = [flags, with_file].map(|flags| {
            let mut plugin = ActiveInstance::new(&saved(&flags));
            plugin.hold((0..16).map(|step| NoteAddress::key(36 + 3 * step)));
            least(|| 100.0 * plugin.measure(1.0).core_load)
        });
        println!("| {mode} | {table:.1} | {stereo:.1} |");
    }
}

/// Writes a stereo file of decaying noise.
fn decaying_noise(seconds: u32) -> TempPath {
    let file = tempfile::Builder::new().suffix(".wav").tempfile().unwrap().into_temp_path();
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 2, sample_rate: RATE as u32, bits_per_sample: 32, sample_format };
    let (mut writer, mut random) = (hound::WavWriter::create(&file, spec).unwrap(), fastrand::Rng::with_seed(1));
    let samples = 2 * seconds * spec.sample_rate;
    for index in 0..samples {
        writer.write_sample((random.f32() - 0.5) * 0.01_f32.powf(index as f32 / samples as f32)).unwrap();
    }
    writer.finalize().unwrap();
    file
}

fn with_response(seconds: u32) -> ActiveInstance {
    ActiveInstance::new(&saved(&["--set", "reverb.mix=1", "--ir", decaying_noise(seconds).to_str().unwrap()]))
}

pub fn reverb() {
    println!("One note of Init through a stereo response. Blocks are in % of their deadline.\n");
    println!("| response | ns a frame | median block | 99th percentile | 99.9th |\n|---|---|---|---|---|");
    for (title, mut plugin) in
        [("none", ActiveInstance::with_params(json!({}))), ("3 s", with_response(3)), ("30 s", with_response(30))]
    {
        plugin.hold([NoteAddress::key(60)]);
        plugin.measure(31.0);
        let reading = plugin.measure(60.0);
        let blocks = [50.0, 99.0, 99.9].map(|percentile| format!("{:.1}", reading.percent_of_deadline(percentile)));
        println!("| {title} | {:.0} | {} |", reading.nanoseconds_a_frame(), blocks.join(" | "));
    }
}

/// Subnormal numbers would show here, as a tail that costs more as it fades.
pub fn tails() {
    println!("16 strings through a resonant filter and the reverb, in % of a core for each 2 s after their release.\n");
    let mut plugin = ActiveInstance::with_params(json!({
        "engine": "string", "string.decay": 3, "amp.release": 4, "filter1.type": "lowpass", "filter1.q": 8,
        "reverb.mix": 0.5, "reverb.decay": 4,
    }));
    plugin.hold((48..64).map(NoteAddress::key));
    plugin.audio.play(0.2, &[(0.1, ClapEvent::Off(NoteAddress::ALL))]).unwrap();
    let loads: Vec<_> = (0..10).map(|_| format!("{:.2}", 100.0 * plugin.measure(2.0).core_load)).collect();
    println!("{}", loads.join(", "));
}
