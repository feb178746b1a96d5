//! The `sestina` command, as a script would use it.

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;
use xtask::host::Frame;

use crate::measure::{amplitude, assert_near, between, peak};
use crate::state::{CHORD, EVERYTHING};
use crate::{instance, play};

/// A working folder, with the user's presets in `mine`.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.0.path().join("mine")).unwrap();
        desk
    }

    pub fn with(self, file: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(file), contents).unwrap();
        self
    }

    fn run(&self, words: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sestina"));
        command.args(words.split(' ')).current_dir(&self.0).env("SESTINA_PRESETS", "mine").output().unwrap()
    }

    /// Returns what it printed. It must have had nothing to warn of.
    fn succeed(&self, words: &str) -> String {
        let output = self.run(words);
        assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn render(&self, words: &str) -> Vec<Frame> {
        self.succeed(&format!("render -o out.wav {words}"));
        let samples = hound::WavReader::open(self.0.path().join("out.wav")).unwrap().into_samples::<f32>();
        samples.map(Result::unwrap).collect::<Vec<_>>().as_chunks().0.to_vec()
    }

    fn json(&self, file: &str) -> Value {
        serde_json::from_slice(&fs::read(self.0.path().join(file)).unwrap()).unwrap()
    }
}

pub fn listing(what: &str) -> Vec<Value> {
    serde_json::from_str(&Desk::new().succeed(&format!("{what} --json"))).unwrap()
}

#[test]
fn the_command_and_the_plugin_make_the_same_samples() {
    let rendered = Desk::new().with("all.json", EVERYTHING).render("--preset all.json --note 48,67 --length 0.3");
    let mut instance = instance();
    instance.load_preset(EVERYTHING).unwrap();
    let played = play(&mut instance, 0.4, &CHORD);
    assert!(peak(&rendered) > 0.01 && played[instance.latency()..][..rendered.len()] == rendered);
}

#[test]
fn a_render_ends_with_its_sound_whatever_the_block() {
    let desk = Desk::new();
    let sound = desk.render("--note 69 --hold 0.2 --set amp.release=0.3");
    assert!((0.5..0.9).contains(&(sound.len() as f64 / crate::RATE)) && peak(&sound[sound.len() - 50..]) < 1e-4);
    assert!(desk.render("--note 69 --hold 0.2 --set amp.release=0.3 --block 5000") == sound);
    assert_eq!(desk.render("--length 0.25 --rate 8000").len(), 2000);
}

#[test]
fn keys_and_pedals_that_a_midi_file_leaves_down_are_lifted() {
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\xb3\x40\x7f\0\x93\x45\x64\x60\xff\x2f\0";
    let sound = Desk::new().with("song.mid", song).render("--midi song.mid");
    assert!(amplitude(between(&sound, 0.1, 0.5), 69.0)[0] > 0.01 && sound.len() < 26_000);
}

#[test]
fn a_saved_preset_carries_its_tuning_and_matrix_and_is_found_by_name() {
    let desk = Desk::new().with("fifths.scl", "Fifths\n1\n3/2\n");
    let wiring = "--set mod2.target=pitch.transpose --set mod2.amount=0.125 --set mod2.source=macro1 --set macro1=1";
    desk.succeed(&format!("save --scl fifths.scl {wiring} --name Quinte -o mine/q.json"));
    let row = json!({ "slot": 2, "source": "macro1", "target": "pitch.transpose", "amount": 0.125 });
    assert_eq!(desk.json("mine/q.json")["matrix"], json!([row]));
    let level = |words, pitch| amplitude(between(&desk.render(words), 0.1, 0.9), pitch)[0];
    let plain = level("--note 60", 60.0);
    assert_near(level("--preset QUINTE --note 61", 79.01955) / plain, 1.0);
    assert_near(level("--preset quinte --note 61 --set mod2.source=off", 67.01955) / plain, 1.0);
    assert!(desk.succeed("presets").lines().any(|line| line.starts_with("Quinte ") && line.contains(" user")));

    assert!(!desk.run("save -o mine/q.json").status.success() && desk.json("mine/q.json")["name"] == "Quinte");
    desk.succeed("save --force -o mine/q.json");
    assert_eq!(desk.json("mine/q.json")["name"], "q");
}

#[test]
fn a_mistake_is_named_and_leaves_no_file() {
    let desk = Desk::new().with("junk", "junk\n");
    for (words, cause) in [
        ("--set filter1.cutof=100", "did you mean \"filter1.cutoff\""),
        ("--set engine=banjo", "one of fm, dsf"),
        ("--set amp.attack=nan", "amp.attack"),
        ("--set voices=0", "from 1 to 128"),
        ("--set voices", "ID=VALUE"),
        ("--set mod3.source=lfo1", "mod3.target"),
        ("--preset Inot", "did you mean \"Init\""),
        ("--preset gone.json", "gone.json: there is no such file"),
        ("--preset junk", "junk: it is not a Sestina preset"),
        ("--midi junk", "junk: it is not a MIDI file"),
        ("--scl junk", "junk: "),
        ("--kbm junk", "junk: line 1"),
        ("--ir junk", "junk"),
        ("--note 200", "200"),
        ("--midi junk --note 60", "cannot be used with"),
        ("--rate 0", "--rate"),
        ("--hold -1", "--hold"),
        ("--hold 1e9", "--hold: too long"),
        ("--length 1e12", "--length: too long"),
    ] {
        let output = desk.run(&format!("render -o out.wav {words}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains(cause), "{words}: {message}");
        assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 2);
    }
}
