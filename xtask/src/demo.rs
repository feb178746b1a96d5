//! A short piece, played through the built CLAP bundle as a DAW would play it.
//!
//! It is a sestina: six stanzas of the same six notes, each in the order that the form gives the next stanza's
//! end-words, and each on another engine.

use anyhow::{Result, ensure};
use serde_json::json;
use xtask::host::{Cue, Frame, Instance, NoteName};

use crate::bundle::Built;

const RATE: u32 = 48_000;
const OUTPUT: &str = "demo.wav";
const STEP_SECONDS: f64 = 0.36;
const STANZA_SECONDS: f64 = 9.0 * STEP_SECONDS;
const TAIL_SECONDS: f64 = 3.0;
/// Each stanza's engine and bass note.
const STANZAS: [(&str, i16); 6] =
    [("fm", 38), ("dsf", 46), ("string", 41), ("additive", 43), ("iteration", 45), ("chebyshev", 38)];

pub fn run(built: &Built) -> Result<()> {
    let mut instance = Instance::new(&built.clap)?;
    instance.load_params(json!({
        "amp.attack": 0.006, "amp.decay": 1.6, "amp.sustain": 0.3, "amp.release": 0.5,
        "fm.op2.ratio": 2, "fm.op2.level": 0.16, "string.decay": 4,
        "filter1.type": "lowpass", "filter1.cutoff": 5000, "reverb.mix": 0.25, "reverb.decay": 2.4,
    }))?;
    let cues = score(&mut instance)?;
    instance.set_offline(true)?;
    let mut audio = instance.activate(RATE.into(), 512)?;
    let sound = audio.play(6.0 * STANZA_SECONDS + TAIL_SECONDS, &cues)?;
    instance.deactivate(audio);

    println!("\nPlayed through {}:", built.clap.display());
    for (index, (stanza, (engine, _))) in
        sound.chunks((STANZA_SECONDS * f64::from(RATE)) as usize).zip(STANZAS).enumerate()
    {
        let peak = stanza.as_flattened().iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        ensure!(peak > 0.01, "the {engine} engine made no sound");
        println!("  {:4.1} s  {engine:<9}  peak {:5.1} dBFS", index as f64 * STANZA_SECONDS, 20.0 * peak.log10());
    }
    write(&sound[instance.latency()..])?;
    println!("\nSound    {}", std::path::absolute(OUTPUT)?.display());
    println!(
        "Command  {}\nCLAP     {}\nVST3     {}",
        built.command.display(),
        built.clap.display(),
        built.vst3.display()
    );
    println!("\n`cargo xtask install` copies both bundles to your plugin folders.");
    Ok(())
}

fn score(instance: &mut Instance) -> Result<Vec<(f64, Cue)>> {
    let (mut cues, mut keys) = (Vec::new(), [62, 65, 69, 72, 67, 74]);
    for (index, (engine, bass)) in STANZAS.into_iter().enumerate() {
        let start = index as f64 * STANZA_SECONDS;
        cues.push((start, instance.setting("engine", engine)?));
        let mut strike = |key: i16, step: usize, steps: usize, velocity: f64| {
            // A moment after the change of engine, so that the attack is the new engine's.
            let at = |step: usize| start + 0.03 + step as f64 * STEP_SECONDS;
            cues.push((at(step), Cue::On(NoteName::key(key), velocity)));
            cues.push((at(step + steps), Cue::Off(NoteName::key(key))));
        };
        strike(bass, 0, 8, 0.7);
        for (step, key) in keys.into_iter().enumerate() {
            strike(key, step, if step == 5 { 3 } else { 2 }, if step % 3 == 0 { 0.85 } else { 0.65 });
        }
        keys = [5, 0, 4, 1, 3, 2].map(|from| keys[from]);
    }
    Ok(cues)
}

fn write(sound: &[Frame]) -> Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 2, sample_rate: RATE, bits_per_sample: 32, sample_format };
    let mut file = hound::WavWriter::create(OUTPUT, spec)?;
    sound.as_flattened().iter().try_for_each(|&sample| file.write_sample(sample))?;
    Ok(file.finalize()?)
}
