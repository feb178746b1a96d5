//! A short piece for factory sounds, each played through its own instance of the built CLAP bundle as in a DAW.
//!
//! The tune is a sestina: six stanzas of the same six notes, each in the order that the form gives the next stanza's
//! end-words, and each on another engine.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use xtask::host::{ClapEvent, Frame, Instance, NoteAddress};

use crate::bundle::Built;

const RATE: u32 = 48_000;
const OUTPUT: &str = "demo.wav";
/// The mix is scaled to peak at -1 dBFS.
const PEAK: f32 = 0.89;
const TEMPO: f64 = 120.0;
const BAR: f64 = 4.0;
const STANZA: f64 = 4.0 * BAR;
const LAST_CHORD: f64 = 6.0 * STANZA;
const END: f64 = LAST_CHORD + 4.0 * BAR;

/// A bass note and a chord for each bar of a stanza: D minor, B flat, F and C.
const HARMONY: [(i16, [i16; 4]); 4] =
    [(38, [57, 62, 65, 69]), (34, [58, 62, 65, 69]), (41, [57, 60, 65, 67]), (36, [55, 60, 62, 67])];
const FIRST_STANZA: [i16; 6] = [69, 72, 74, 77, 67, 65];
/// The place in one stanza from which each note of the next is taken.
const NEXT_ORDER: [usize; 6] = [5, 0, 4, 1, 3, 2];
/// The beat of the stanza on which each note of the tune starts, and its length.
const RHYTHM: [(f64, f64); 6] = [(0.0, 2.6), (2.5, 1.4), (4.0, 3.5), (8.0, 2.6), (10.5, 1.4), (12.0, 3.5)];

struct Note {
    key: i16,
    beat: f64,
    beats: f64,
    velocity: f64,
}

struct Part {
    /// The preset's file within `presets/`, without the extension.
    preset: &'static str,
    decibels: f32,
    notes: Vec<Note>,
}

fn score() -> Vec<Part> {
    let part = |preset, decibels, notes| Part { preset, decibels, notes };
    vec![
        part("keys/grand-piano", 7.0, tune(0, 0)),
        part("keys/crystal-piano", 2.0, tune(1, 0)),
        part("bowed/cello", 3.0, tune(2, -12)),
        part("lead/folded-lead", 3.0, tune(3, 0)),
        part("lead/amp-guitar", 4.0, tune(4, 0)),
        part("bowed/erhu", 1.0, tune(5, 0)),
        part("keys/grand-piano", -1.0, left_hand(0..1)),
        part("pad/aurora", -9.0, chords(0..3)),
        part("arpeggio/six-stanzas", -5.0, chords(1..3)),
        part("bass/fretless-bass", -1.0, bass(1..3, &[0.0], 3.8)),
        part("stabs-and-sweeps/noise-riser", -3.0, once(&[60], 3.0 * STANZA - 2.0 * BAR, 2.0 * BAR)),
        part("arpeggio/berlin-sequence", -3.0, chords(3..5)),
        part("bass/ladder-bass", 2.0, bass(3..5, &[0.5, 1.5, 2.5, 3.5], 0.4)),
        part("percussion/club-kick", 6.0, drum(3..5, &[0.0, 1.0, 2.0, 3.0])),
        part("percussion/hi-hat", -7.0, drum(3..5, &[0.5, 1.5, 2.5, 3.5, 3.75])),
        part("percussion/hand-clap", -1.0, drum(4..5, &[1.0, 3.0])),
        part("pad/pumping-saws", -6.0, chords(4..5)),
        part("stabs-and-sweeps/cinema-impact", 3.0, once(&[62], 5.0 * STANZA, BAR)),
        part("pad/harp-cloud", -9.0, chords(5..6)),
        part("bowed/string-section", -8.0, chords(5..6)),
        part("keys/grand-piano", 0.0, rolled(&[38, 50, 57, 62, 65, 69, 76], LAST_CHORD)),
        part("pad/frozen-gong", -6.0, once(&[50, 62], LAST_CHORD, BAR)),
    ]
}

fn tune(stanza: usize, transposition: i16) -> Vec<Note> {
    let keys = (0..stanza).fold(FIRST_STANZA, |keys, _| NEXT_ORDER.map(|from| keys[from]));
    let start = stanza as f64 * STANZA;
    let note = |(key, (beat, beats))| {
        let velocity = if beat % BAR == 0.0 { 0.85 } else { 0.7 };
        Note { key: key + transposition, beat: start + beat, beats, velocity }
    };
    keys.into_iter().zip(RHYTHM).map(note).collect()
}

/// Returns the first beat of each bar of these stanzas, with its bass note and chord.
fn bars(stanzas: Range<usize>) -> impl Iterator<Item = (f64, i16, [i16; 4])> {
    (stanzas.start * HARMONY.len()..stanzas.end * HARMONY.len()).map(|bar| {
        let (root, chord) = HARMONY[bar % HARMONY.len()];
        (bar as f64 * BAR, root, chord)
    })
}

fn once(keys: &[i16], beat: f64, beats: f64) -> Vec<Note> {
    keys.iter().map(|&key| Note { key, beat, beats, velocity: 0.8 }).collect()
}

fn rolled(keys: &[i16], beat: f64) -> Vec<Note> {
    keys.iter().enumerate().flat_map(|(place, &key)| once(&[key], beat + 0.15 * place as f64, 2.5 * BAR)).collect()
}

/// Plays each bar's root, fifth, octave and twelfth, one after another and all held.
fn left_hand(stanzas: Range<usize>) -> Vec<Note> {
    let mut notes = Vec::new();
    for (start, root, _) in bars(stanzas) {
        for (interval, beat) in [(0, 0.0), (7, 0.5), (12, 1.0), (19, 1.5)] {
            notes.extend(once(&[root + interval], start + beat, BAR - beat));
        }
    }
    notes
}

fn chords(stanzas: Range<usize>) -> Vec<Note> {
    bars(stanzas).flat_map(|(start, _, chord)| once(&chord, start, BAR - 0.05)).collect()
}

fn bass(stanzas: Range<usize>, pattern: &[f64], beats: f64) -> Vec<Note> {
    let bar = |(start, root, _)| pattern.iter().flat_map(move |beat| once(&[root], start + beat, beats));
    bars(stanzas).flat_map(bar).collect()
}

fn drum(stanzas: Range<usize>, pattern: &[f64]) -> Vec<Note> {
    bass(stanzas, pattern, 0.2).into_iter().map(|note| Note { key: 60, ..note }).collect()
}

pub fn run(built: &Built) -> Result<()> {
    println!("\nPlayed through {}:", built.clap.display());
    let mut parts = score();
    parts.sort_by(|one, other| one.notes[0].beat.total_cmp(&other.notes[0].beat));
    let mut mix: Vec<Frame> = Vec::new();
    for part in parts {
        let sound = play(&built.clap, &part).with_context(|| format!("playing {}", part.preset))?;
        let peak = peak(&sound);
        ensure!(peak > 0.01, "{} made no sound", part.preset);
        let entry = seconds(part.notes[0].beat);
        println!("  {entry:4.1} s  {:<32}  peak {:5.1} dBFS", part.preset, 20.0 * peak.log10());

        mix.resize(sound.len(), [0.0; 2]);
        let gain = 10.0_f32.powf(part.decibels / 20.0);
        for (sum, sample) in mix.as_flattened_mut().iter_mut().zip(sound.as_flattened()) {
            *sum += gain * sample;
        }
    }
    write(&mix, PEAK / peak(&mix))?;
    println!("\nSound    {}", std::path::absolute(OUTPUT)?.display());
    println!("Command  {}", built.command.display());
    println!("CLAP     {}", built.clap.display());
    println!("VST3     {}", built.vst3.display());
    println!("\n`cargo xtask install` copies both bundles to your plugin folders.");
    Ok(())
}

fn seconds(beats: f64) -> f64 {
    beats * 60.0 / TEMPO
}

fn peak(sound: &[Frame]) -> f32 {
    sound.as_flattened().iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// Renders one part for the whole length of the piece, with the plugin's latency removed.
fn play(bundle: &Path, part: &Part) -> Result<Vec<Frame>> {
    let mut events = Vec::new();
    for note in &part.notes {
        let name = NoteAddress::key(note.key);
        events.push((seconds(note.beat), ClapEvent::On(name, note.velocity)));
        events.push((seconds(note.beat + note.beats), ClapEvent::Off(name)));
    }
    let mut instance = Instance::new(bundle)?;
    instance.load_preset(&std::fs::read_to_string(format!("presets/{}.json", part.preset))?)?;
    instance.set_offline(true)?;
    let mut audio = instance.activate(RATE.into(), 512)?;
    // Arpeggios, echoes and pumping keep to the host's position.
    audio.transport = Some((TEMPO, 0.0));
    let mut sound = audio.play(seconds(END), &events)?;
    instance.deactivate(audio);
    Ok(sound.split_off(instance.latency()))
}

fn write(sound: &[Frame], gain: f32) -> Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 2, sample_rate: RATE, bits_per_sample: 32, sample_format };
    let mut file = hound::WavWriter::create(OUTPUT, spec)?;
    sound.as_flattened().iter().try_for_each(|&sample| file.write_sample(gain * sample))?;
    Ok(file.finalize()?)
}
