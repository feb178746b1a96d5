//! Tests the `sestina` command as a script would use it.

use std::fs;
use std::path::PathBuf;
use std::process::Output;

use serde_json::{Value, json};
use tempfile::TempDir;
use xtask::host::Frame;

use crate::measure::{amplitude, assert_near, between, peak};
use crate::state::{CHORD, EVERYTHING};
use crate::{COMMAND, instance, play, program};

/// A working folder, with the user's presets in `mine`.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        fs::create_dir(workspace.0.path().join("mine")).unwrap();
        workspace
    }

    pub fn with(self, file: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), contents).unwrap();
        self
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn run(&self, args: &str) -> Output {
        let mut command = program(COMMAND);
        command.args(args.split(' ')).current_dir(&self.0).env("SESTINA_PRESETS", "mine").output().unwrap()
    }

    /// Runs the command, asserts that it succeeds with no warning, and returns what it printed.
    pub fn succeed(&self, args: &str) -> String {
        let output = self.run(args);
        assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs the command, asserts that it succeeds, and returns its warnings.
    fn warnings(&self, args: &str) -> String {
        let output = self.run(args);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stderr).unwrap()
    }

    /// Runs the command, asserts that it fails, and returns its error message.
    pub fn refusal(&self, args: &str) -> String {
        let output = self.run(args);
        assert_eq!(output.status.code(), Some(1), "{args}");
        String::from_utf8(output.stderr).unwrap()
    }

    pub fn render(&self, args: &str) -> Vec<Frame> {
        self.succeed(&format!("render -o out.wav {args}"));
        let samples = hound::WavReader::open(self.0.path().join("out.wav")).unwrap().into_samples::<f32>();
        samples.map(Result::unwrap).collect::<Vec<_>>().as_chunks().0.to_vec()
    }

    fn json(&self, file: &str) -> Value {
        serde_json::from_slice(&fs::read(self.0.path().join(file)).unwrap()).unwrap()
    }
}

pub fn listing(what: &str) -> Vec<Value> {
    serde_json::from_str(&Workspace::new().succeed(&format!("{what} --json"))).unwrap()
}

#[test]
fn the_command_and_the_plugin_make_the_same_samples() {
    let rendered = Workspace::new().with("all.json", EVERYTHING).render("--preset all.json --note 48,67 --length 0.3");
    let mut instance = instance();
    instance.load_preset(EVERYTHING).unwrap();
    let played = play(&mut instance, 0.4, &CHORD);
    assert!(peak(&rendered) > 0.01 && played[instance.latency()..][..rendered.len()] == rendered);
}

#[test]
fn a_render_ends_with_its_sound_whatever_the_block() {
    let workspace = Workspace::new();
    let sound = workspace.render("--note 69 --hold 0.2 --set amp.release=0.3");
    assert!((0.5..0.9).contains(&(sound.len() as f64 / crate::RATE)) && peak(&sound[sound.len() - 50..]) < 1e-4);
    assert!(workspace.render("--note 69 --hold 0.2 --set amp.release=0.3 --block 5000") == sound);
    assert_eq!(workspace.render("--length 0.25 --rate 8000").len(), 2000);
}

#[test]
fn keys_and_pedals_that_a_midi_file_leaves_down_are_lifted() {
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\xb3\x40\x7f\0\x93\x45\x64\x60\xff\x2f\0";
    let sound = Workspace::new().with("song.mid", song).render("--midi song.mid");
    assert!(amplitude(between(&sound, 0.1, 0.5), 69.0)[0] > 0.01 && sound.len() < 26_000);
}

#[test]
fn a_saved_preset_carries_its_tuning_and_matrix_and_is_found_by_name() {
    let workspace = Workspace::new().with("fifths.scl", "Fifths\n1\n3/2\n");
    let wiring = "--set mod2.target=pitch.transpose --set mod2.amount=0.125 --set mod2.source=macro1 --set macro1=1";
    workspace.succeed(&format!("save --scl fifths.scl {wiring} --name Quinte -o mine/q.json"));
    let row = json!({ "slot": 2, "source": "macro1", "target": "pitch.transpose", "amount": 0.125 });
    assert_eq!(workspace.json("mine/q.json")["matrix"], json!([row]));
    let level = |args, pitch| amplitude(between(&workspace.render(args), 0.1, 0.9), pitch)[0];
    let plain = level("--note 60", 60.0);
    assert_near(level("--preset QUINTE --note 61", 79.01955) / plain, 1.0);
    assert_near(level("--preset quinte --note 61 --set mod2.source=off", 67.01955) / plain, 1.0);
    assert!(workspace.succeed("presets").lines().any(|line| line.starts_with("Quinte ") && line.contains(" user")));

    assert!(
        !workspace.run("save -o mine/q.json").status.success() && workspace.json("mine/q.json")["name"] == "Quinte"
    );
    workspace.succeed("save --force -o mine/q.json");
    assert_eq!(workspace.json("mine/q.json")["name"], "q");
}

#[test]
fn a_mistake_is_named_and_leaves_no_file() {
    let workspace = Workspace::new().with("junk", "junk\n");
    for (args, cause) in [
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
        ("--set amp.decay=1,5", "as in 1.5"),
        ("--hold 0,5", "as in 0.5"),
        ("--midi junk --channels 0-3", "from 1 to 16"),
        ("--channels 1", "--midi"),
        ("--rate 0", "--rate"),
        ("--hold -1", "--hold"),
        ("--hold 1e9", "--hold: too long"),
        ("--length 1e12", "--length: too long"),
    ] {
        let output = workspace.run(&format!("render -o out.wav {args}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains(cause), "{args}: {message}");
        assert_eq!(fs::read_dir(&workspace.0).unwrap().count(), 2);
    }
}

/// A MIDI file that holds an A on channel 1 and strikes it again before releasing it, then plays a drum on channel 10.
const SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x1c\
    \0\x90\x45\x64\x30\x90\x45\x64\x08\x80\x45\0\x58\x80\x45\0\x30\x99\x30\x64\x60\x89\x30\0\0\xff\x2f\0";

#[test]
fn a_midi_files_notes_keep_their_own_ends_and_its_drums_can_be_left_out() {
    let workspace = Workspace::new().with("song.mid", SONG);
    assert!(workspace.warnings("render --midi song.mid -o all.wav").contains("song.mid: channel 10 has notes"));
    workspace.succeed("render --midi song.mid --set mpe=on -o all.wav");
    let sound = workspace.render("--midi song.mid --channels 1-9,11-16");
    assert!(amplitude(between(&sound, 0.5, 0.7), 69.0)[0] > 0.01 && peak(between(&sound, 1.1, 1.4)) == 0.0);
}

#[test]
fn a_render_above_full_scale_says_by_how_much() {
    let workspace = Workspace::new();
    let args = "--note 48,52,55,60,64,67 --velocity 127 --set amp.gain=6";
    let warning = workspace.warnings(&format!("render -o loud.wav {args}"));
    let over = warning.split_once("loud.wav: it peaks ").unwrap().1.split(' ').next().unwrap();
    assert!((0.98..=1.0).contains(&peak(&workspace.render(&format!("{args} --set master.gain=-{over}")))));
}

#[test]
fn no_command_replaces_its_input_under_any_name() {
    let workspace = Workspace::new()
        .with("song", SONG)
        .with("scale", "Octave\n1\n2/1\n")
        .with("map", "0\n0\n127\n60\n60\n440\n0\n");
    workspace.succeed("render --note 69 --length 0.3 -o note");
    workspace.succeed("save --name Mine -o mine/sound.json");
    let path = |name: &str| workspace.0.path().join(name);
    for (args, input) in [
        ("render --midi song", "song"),
        ("render --ir note", "note"),
        ("render --scl scale", "scale"),
        ("render --preset mine/sound.json", "mine/sound.json"),
        ("render --preset MINE", "mine/sound.json"),
        ("save --force --kbm map", "map"),
        ("save --force --ir note", "note"),
        ("resynth --force note", "note"),
    ] {
        let before = fs::read(path(input)).unwrap();
        let mut names = vec![input.to_owned(), format!("mine/../{input}"), "hard".to_owned()];
        fs::hard_link(path(input), path("hard")).unwrap();
        #[cfg(unix)]
        std::os::unix::fs::symlink(input, path("soft")).unwrap();
        // On Windows, making such a link takes an administrator.
        names.extend(cfg!(unix).then(|| "soft".to_owned()));
        for name in &names {
            assert!(workspace.refusal(&format!("{args} -o {name}")).contains("would replace the input"), "{args}");
        }
        assert_eq!(fs::read(path(input)).unwrap(), before);
        names[2..].iter().for_each(|link| fs::remove_file(path(link)).unwrap());
    }
    workspace.succeed("save --force --preset Mine --author Me -o mine/sound.json");
    assert_eq!(workspace.json("mine/sound.json")["author"], "Me");
}

#[test]
fn several_notes_make_one_instrument_and_warnings_say_what_to_try() {
    let workspace = Workspace::new();
    let additive = "render --set engine=additive --set additive.partials=6 --hold 0.5";
    for key in [57, 69] {
        workspace.succeed(&format!("{additive} --note {key} -o reed-{key}.wav"));
    }
    let report = workspace.succeed("resynth reed-69.wav reed-57.wav -o reed.json");
    assert!(
        report.starts_with("reed-57.wav\nPitch: 220.00 Hz") && report.contains("reed-69.wav\nPitch: 440.00 Hz"),
        "{report}"
    );
    let preset = workspace.json("reed.json");
    assert!(preset["name"] == "reed" && preset["recording"]["higher"][0]["name"] == "reed-69");
    let sound = workspace.render("--preset reed.json --note 64 --hold 2");
    assert!(amplitude(between(&sound, 1.5, 2.0), 64.0)[0] > 0.02);

    let report = workspace.succeed("resynth reed-69.wav reed-57.wav --pitch auto --pitch A2 --decay -o low.json");
    assert!(report.contains("Pitch: 110.00 Hz") && report.matches("then a decay").count() == 2, "{report}");
    assert!(workspace.refusal("resynth reed-69.wav reed-57.wav --pitch A2 -o no.json").contains("once for each note"));
    assert!(workspace.refusal("resynth reed-69.wav gone.wav -o no.json").contains("gone.wav: there is no such file"));
    assert!(workspace.refusal("resynth reed-69.wav reed-57.wav -o reed-57.wav").contains("would replace the input"));
    assert!(!workspace.0.path().join("no.json").exists());

    workspace.succeed(&format!("{additive} --set additive.spectrum=bar --set additive.slope=6 --note 57 -o bar.wav"));
    let warning = workspace.warnings("resynth bar.wav -o bar.json");
    assert!(
        warning.contains("bar.wav: its partials are not harmonics") && warning.contains("try --pitch"),
        "{warning}"
    );
}

#[test]
fn an_output_is_what_its_name_says() {
    let workspace = Workspace::new();
    assert!(workspace.refusal("render -o a.MP3").contains("a.MP3: the output would be a WAV file"));
    assert!(workspace.refusal("save -o a.wav").contains("a.wav: the output would be a JSON preset"));
    assert_eq!(fs::read_dir(&workspace.0).unwrap().count(), 1);
    assert!(workspace.warnings("render --length 0.1 -o a.tmp").contains("a.tmp: the output is a WAV file"));
    workspace.succeed("render --length 0.1 -o a.WAV");
}

/// A DX7 bank of 32 silent voices.
fn bank() -> Vec<u8> {
    let voice = [vec![0; 118], b"QUIET     ".to_vec()].concat();
    let checksum = voice.iter().fold(0_u8, |sum, byte| sum.wrapping_sub(byte.wrapping_mul(32))) & 0x7f;
    [vec![0xf0, 0x43, 0, 9, 0x20, 0], voice.repeat(32), vec![checksum, 0xf7]].concat()
}

#[test]
fn no_command_replaces_a_write_protected_file() {
    let workspace = Workspace::new().with("bank.syx", bank());
    workspace.succeed("render --note 69 --length 0.3 -o note.wav");
    for (args, file) in [
        ("save --force -o kept.json", "kept.json"),
        ("resynth note.wav --force -o kept.json", "kept.json"),
        ("match note.wav --force -o kept.json", "kept.json"),
        ("render -o kept.wav", "kept.wav"),
        ("import bank.syx --force -o .", "32 QUIET (32).json"),
    ] {
        let path = workspace.path(file);
        if !path.exists() {
            fs::write(&path, "kept").unwrap();
        }
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        let count = fs::read_dir(&workspace.0).unwrap().count();
        assert!(workspace.refusal(args).contains(&format!("{file}: it is write-protected")), "{args}");
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&workspace.0).unwrap().count()), (b"kept".into(), count));
    }
}

#[cfg(unix)]
#[test]
fn an_import_that_is_interrupted_leaves_nothing() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let workspace =
        (0..2000).fold(Workspace::new(), |workspace, number| workspace.with(&format!("banks/{number}.syx"), bank()));
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let mut command = program(COMMAND);
        command.args(["import", "banks"]).current_dir(&workspace.0).env("SESTINA_PRESETS", "mine");
        let mut import = command.stderr(Stdio::piped()).spawn().unwrap();
        while fs::read_dir(workspace.path("mine/banks")).map_or(0, Iterator::count) < 2 {
            assert_eq!(import.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        Command::new("sh").arg("-c").arg(format!("kill -{name} {}", import.id())).status().unwrap();
        let output = import.wait_with_output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("the import was stopped"));
        assert_eq!((output.status.signal(), fs::read_dir(workspace.path("mine")).unwrap().count()), (Some(number), 0));
    }
}

#[test]
fn a_render_that_would_never_end_says_where_it_is_cut_off() {
    let workspace = Workspace::new();
    let endless = "render -o echo.wav --rate 8000 --note 60 --set delay.mix=0.5 --set delay.feedback=1";
    assert!(workspace.warnings(endless).contains("echo.wav: the sound had not died after 301 s"));
    workspace.succeed(&format!("{endless} --length 2"));
}

#[test]
fn a_sound_made_of_the_sample_is_listed_as_that() {
    let supersaw = listing("presets").into_iter().find(|preset| preset["name"] == "Supersaw").unwrap();
    assert_eq!([&supersaw["engine"], &supersaw["sources"]], [&json!("dsf"), &json!(["sample", "dsf"])]);
    let table = Workspace::new().succeed("presets");
    assert!(table.lines().find(|line| line.starts_with("Supersaw  ")).unwrap().contains("  sample  "));
}

#[test]
fn only_a_macro_is_wired_to_a_list() {
    let workspace = Workspace::new();
    let wiring = "--note 60 --length 0.1 --set mod1.target=drive.type --set mod1.amount=1 --set macro1=0.5";
    assert!(
        workspace.render(&format!("{wiring} --set mod1.source=macro1"))
            == workspace.render("--note 60 --length 0.1 --set drive.type=fold")
    );
    let refusal = workspace.refusal(&format!("render -o out.wav {wiring} --set mod1.source=lfo1"));
    assert!(refusal.contains("the matrix cannot move drive.type, except by a macro alone"));
}

#[test]
fn it_says_when_a_wavetables_frame_length_is_a_guess() {
    let workspace = Workspace::new();
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut bank = hound::WavWriter::create(workspace.path("bank.wav"), format).unwrap();
    (0..64 * 256_i16).for_each(|index| bank.write_sample((index % 256 - 128) * (100 + index / 256)).unwrap());
    bank.finalize().unwrap();
    let args = "render -o out.wav --length 0.1 --sample bank.wav --set sample.level=1 --set sample.mode=wavetable";
    let said = workspace.warnings(args);
    assert!(["bank.wav", "256 samples is a guess", "sample.frame"].iter().all(|part| said.contains(part)), "{said}");
    workspace.succeed(&format!("{args} --set sample.frame=256"));
}
