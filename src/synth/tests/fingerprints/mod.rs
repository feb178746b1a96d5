//! The sound as released: stored presets play one phrase, and must leave the fingerprints that they left then.
//!
//! Each line of `tests/fixtures/fingerprints.txt` names a preset in `tests/fixtures/sounds/`, any settings on top of
//! it (or `rate`, a `shift` of the keys, a `stretch` of the phrase, or a host `stopped` at a tempo), and after a colon
//! the fingerprint. Lines are only ever added. For a new parameter or choice, add a line that ends at its colon, and
//! fill it in with `cargo test --lib record_new_fingerprints -- --ignored`.

mod coverage;
mod fingerprint;

use std::path::{Path, PathBuf};

use fingerprint::Fingerprint;

use crate::dsp::faults;
use crate::dsp::lanes::Width;
use crate::params::{Role, params};
use crate::preset::Preset;
use crate::synth::event::{Event, Transport};
use crate::synth::patch::Patch;
use crate::synth::testing::*;

/// The tempo is quick enough for the longest note length to be heard within the phrase.
const TRANSPORT: Transport = Transport { tempo: 397.0, beats: Some(37.3) };
/// The notes' channel, which is a member channel under MPE.
const CHANNEL: u8 = 1;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[derive(Clone)]
struct Case {
    name: String,
    patch: Patch,
    rate: f64,
    /// How many keys higher the phrase is played.
    shift: u8,
    /// How many times as long the phrase lasts.
    stretch: f64,
    transport: Transport,
    released: Option<Fingerprint>,
}

impl Case {
    fn all() -> Vec<Self> {
        std::fs::read_to_string(fixture("fingerprints.txt")).unwrap().lines().map(Self::parse).collect()
    }

    fn parse(line: &str) -> Self {
        let (name, numbers) = line.split_once(':').expect("a line has a colon");
        let mut words = name.split_whitespace();
        let text = std::fs::read_to_string(fixture(&format!("sounds/{}.json", words.next().unwrap()))).unwrap();
        let mut stored: serde_json::Value = text.parse().unwrap();
        let mut settings = Vec::new();
        let mut rate = RATE;
        let mut shift = 0;
        let mut stretch = 1.0;
        let mut transport = TRANSPORT;
        for word in words {
            match word.split_once('=').expect("a setting is id=value") {
                ("rate", hertz) => rate = hertz.parse().unwrap(),
                ("shift", keys) => shift = keys.parse().unwrap(),
                ("stretch", factor) => stretch = factor.parse().unwrap(),
                // A host that is stopped and far quicker, so that the longest steps pass.
                ("stopped", tempo) => transport = Transport { tempo: tempo.parse().unwrap(), beats: None },
                (name, text) => {
                    // The setting is written into the stored preset, so that it goes through the same migration.
                    let (id, value) = setting(name, text);
                    if params().spec(id).role != Role::Setup {
                        stored["params"][name] = text.into();
                    }
                    settings.push((id, value));
                }
            }
        }
        let loaded = Preset::from_json(&stored.to_string()).unwrap();
        assert!(loaded.warnings.is_empty(), "{:?}", loaded.warnings);
        let mut patch = loaded.preset.patch;
        settings.into_iter().for_each(|(id, value)| patch.values[id] = value);
        Self { name: name.to_owned(), patch, rate, shift, stretch, transport, released: Fingerprint::parse(numbers) }
    }

    /// The name of the stored preset that the case starts from.
    fn preset(&self) -> &str {
        self.name.split_once(' ').map_or(&self.name, |(preset, _)| preset)
    }

    /// Three overlapping keys of which the last is neither the lowest nor the highest, then one alone under the pedal.
    fn play(&self, width: Width) -> Fingerprint {
        let mut player = Player::with(width, self.rate, &self.patch);
        player.synth.set_transport(self.transport);
        move_controllers(&mut player, 30);
        let [low, high, middle, alone] = [43, 77, 62, 52].map(|key| key + self.shift);
        let time = |seconds: f64| seconds * self.stretch;
        player.frames(13).strike(CHANNEL, low, 0.9).wait(time(0.09));
        player.strike(CHANNEL, high, 0.45).wait(time(0.09));
        player.strike(CHANNEL, middle, 0.7).wait(time(0.04));
        move_controllers(&mut player, 55);
        player.wait(time(0.08)).lift(CHANNEL, middle);
        player.wait(time(0.04)).lift(CHANNEL, low);
        player.wait(time(0.04)).lift(CHANNEL, high);
        player.wait(time(0.1)).strike(CHANNEL, alone, 0.8);
        player.wait(time(0.02)).control(CHANNEL, 64, 127).lift(CHANNEL, alone);
        player.wait(time(0.1)).control(CHANNEL, 64, 0);
        Fingerprint::of(&player.wait(time(0.2)).stereo())
    }

    /// How far the sound is from the released one, where 1 is the most that is allowed.
    fn change(&self, width: Width) -> f64 {
        let released = self.released.as_ref().unwrap_or_else(|| panic!("{} has not been recorded", self.name));
        self.play(width).distance(released)
    }
}

fn move_controllers(player: &mut Player, byte: u8) {
    let value = f32::from(byte) / 127.0;
    for channel in [0, CHANNEL] {
        player.control(channel, 1, byte).control(channel, 2, byte + 20).control(channel, 74, byte + 5);
        player.send(Event::ChannelPressure { channel, value }).send(Event::Bend { channel, value: value / 2.0 });
    }
}

/// The cases take turns at the widths. With `SESTINA_SIMD`, all play at that one.
#[test]
fn stored_sounds_are_as_released() {
    let widths = if std::env::var_os("SESTINA_SIMD").is_some() { vec![Width::detect()] } else { Width::available() };
    let mut changed = Vec::new();
    let mut greatest: f64 = 0.0;
    for (case, &width) in Case::all().iter().zip(widths.iter().cycle()) {
        let change = case.change(width);
        assert_eq!(faults::take(), [""; 0], "{} on {}", case.name, width.name());
        greatest = greatest.max(change);
        if change > 1.0 {
            changed.push(format!("{} on {}: {change:.1} times the tolerance", case.name, width.name()));
        }
    }
    println!("the greatest change is {greatest:.2} of the tolerance");
    assert!(changed.is_empty(), "{} sounds have changed: {changed:#?}", changed.len());
}

#[test]
#[ignore = "fills in tests/fixtures/fingerprints.txt"]
fn record_new_fingerprints() {
    let mut text = String::new();
    for case in Case::all() {
        let fingerprint = case.released.clone().unwrap_or_else(|| case.play(Width::detect()));
        assert!(fingerprint.is_of_sound(), "{} is silent", case.name);
        text += &format!("{}:{fingerprint}\n", case.name);
    }
    std::fs::write(fixture("fingerprints.txt"), text).unwrap();
}
