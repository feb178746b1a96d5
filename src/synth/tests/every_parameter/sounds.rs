//! Reads `sounds.txt`, which explains its own format.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::dsp::lanes::Width;
use crate::engines::sample::{DecodedSample, Sample};
use crate::params::{Spec, params};
use crate::preset::Preset;
use crate::synth::event::{Event, Transport};
use crate::synth::patch::Patch;
use crate::synth::testing::*;
use crate::synth::tests::matrix::recording_context;

pub const KEY: u8 = 48;
/// The notes' channel, which is a member channel under MPE.
pub const CHANNEL: u8 = 1;
/// A short reverb is quick to prepare.
const COMMON_SETTINGS: &str = "reverb.decay=0.1";
const MARKS: [&str; 11] = [
    "@next_note",
    "@restarts",
    "@released",
    "@glide",
    "@bend",
    "@chord",
    "@quick",
    "@slot",
    "@file",
    "@recording",
    "@response",
];

pub struct TestSound {
    /// The sound as `sounds.txt` writes it, for messages.
    pub text: String,
    pub patch: Patch,
}

impl TestSound {
    /// Returns the sounds of all the lines that name this parameter.
    pub fn all_for(spec: &Spec) -> Vec<Self> {
        static TEXT: LazyLock<String> = LazyLock::new(|| {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file!()).with_extension("txt");
            std::fs::read_to_string(path).unwrap()
        });
        let lines = TEXT.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let lines = lines.map(|line| line.split_once(':').expect("a line has a colon"));
        let named = lines.filter(|(patterns, _)| is_named(patterns, &spec.id));
        named.map(|(_, text)| Self::parse(text.trim(), first_number(&spec.id))).collect()
    }

    fn parse(text: &str, number: usize) -> Self {
        let text = text.replace('N', &number.to_string());
        let (marks, settings): (Vec<_>, Vec<_>) = text.split_whitespace().partition(|word| word.starts_with('@'));
        assert!(marks.iter().all(|mark| MARKS.contains(mark)), "an unknown mark in {text}");
        let mut patch = patch(&format!("{COMMON_SETTINGS} {}", settings.join(" ")));
        if marks.contains(&"@slot") {
            let amounts = &params().modulation.amounts;
            patch.routes.swap(0, number - 1);
            patch.values[amounts[number - 1]] = std::mem::take(&mut patch.values[amounts[0]]);
        }
        patch.sample = marks.contains(&"@file").then(tone);
        if marks.contains(&"@recording") {
            patch.recording = recording_context().recording;
        }
        if marks.contains(&"@response") {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sounds/response.json");
            patch.response = Preset::read(&path).unwrap().preset.patch.response;
        }
        Self { text, patch }
    }

    pub fn has(&self, mark: &str) -> bool {
        assert!(MARKS.contains(&mark));
        self.text.split_whitespace().any(|word| word == mark)
    }

    pub fn player(&self) -> Player {
        Player::with(Width::detect(), RATE, &self.patch)
    }

    /// Plays the start of the note, up to where it is left alone. Returns the seconds that took.
    pub fn begin(&self, player: &mut Player) -> f64 {
        const SECONDS: f64 = 0.02;
        const GLIDE_AFTER: f64 = 0.06;
        let mut seconds = SECONDS;
        let tempo = if self.has("@quick") { 900.0 } else { 120.0 };
        player.synth.set_transport(Transport { tempo, beats: Some(0.0) });
        if self.has("@bend") {
            player.send(Event::Bend { channel: CHANNEL, value: 0.2 });
        }
        if self.has("@glide") {
            player.strike(CHANNEL, KEY + 24, 0.7).wait(GLIDE_AFTER);
            seconds += GLIDE_AFTER;
        }
        if self.has("@chord") {
            player.strike(CHANNEL, KEY + 7, 0.7).strike(CHANNEL, KEY + 16, 0.7).strike(CHANNEL, KEY + 3, 0.7);
        }
        player.strike(CHANNEL, KEY, 0.7).wait(SECONDS);
        if self.has("@released") {
            player.lift(CHANNEL, KEY);
        }
        seconds
    }
}

fn is_named(patterns: &str, id: &str) -> bool {
    let mut general = id.replace(|letter: char| letter.is_ascii_digit(), "N");
    general = general.replace("NN", "N");
    let matches = |pattern: &str| {
        [id, &general].iter().any(|name| match pattern.split_once('*') {
            Some((start, end)) => name.starts_with(start) && name.ends_with(end),
            None => *name == pattern,
        })
    };
    let (excluded, included): (Vec<_>, Vec<_>) = patterns.split_whitespace().partition(|word| word.starts_with('!'));
    included.into_iter().any(matches) && !excluded.into_iter().any(|word| matches(&word[1..]))
}

fn first_number(id: &str) -> usize {
    id.split(|letter: char| !letter.is_ascii_digit()).find_map(|digits| digits.parse().ok()).unwrap_or(1)
}

/// A sine that rises a little from middle C, so that no two places in it are alike.
fn tone() -> Arc<Sample> {
    static TONE: LazyLock<Arc<Sample>> = LazyLock::new(|| {
        let times = (0..24_000).map(|index| f64::from(index) / 24_000.0);
        let samples = times.map(|time| (0.8 * (TAU * (262.0 + 5.0 * time) * time).sin()) as f32).collect();
        let source = DecodedSample { rate: 24_000, channels: vec![samples], ..DecodedSample::default() };
        Arc::new(Sample::new("Tone", source).unwrap().0)
    });
    TONE.clone()
}
