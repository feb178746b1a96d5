//! Tests `sestina match` as a script would use it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::measure::{amplitude, between};
use crate::state::CHORD;
use crate::{COMMAND, instance, play, program};

/// Runs the command, and returns its exit status and all that it printed.
fn run(folder: &Path, args: &str) -> (i32, String) {
    let mut command = program(COMMAND);
    let output = command.args(args.split(' ')).current_dir(folder).env("SESTINA_PRESETS", "mine").output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn folder_with_note() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let sound = "--set engine=chebyshev --set chebyshev.h5=0.5";
    assert_eq!(run(folder.path(), &format!("render {sound} --note 48 --length 0.3 --rate 44100 -o reed.wav")).0, 0);
    folder
}

#[test]
fn a_note_becomes_a_small_preset_that_the_plugin_plays() {
    let folder = folder_with_note();
    let (status, printed) = run(folder.path(), "match reed.wav --effort 0.01 -o out.json");
    assert!(status == 0 && printed.starts_with("Note: 130.8"), "{printed}");
    let distance = printed.lines().find_map(|line| line.strip_prefix("Distance: ")?.strip_suffix(" dB"));
    assert!(distance.unwrap().parse::<f32>().unwrap() < 0.5 && printed.contains("Next best: "), "{printed}");

    let text = fs::read_to_string(folder.path().join("out.json")).unwrap();
    let preset: Value = serde_json::from_str(&text).unwrap();
    assert!(text.len() < 4000 && preset["name"] == "reed" && preset.get("recording").is_none());
    let mut instance = instance();
    instance.load_preset(&text).unwrap();
    let sound = play(&mut instance, 0.4, &CHORD);
    let [first, fifth] = [48.0, 48.0 + 12.0 * 5f64.log2()].map(|pitch| amplitude(between(&sound, 0.1, 0.3), pitch)[0]);
    assert!((fifth / first - 0.5).abs() < 0.1, "{fifth} and {first}");
}

#[test]
fn mistakes_are_refused_before_the_search() {
    let folder = folder_with_note();
    fs::create_dir(folder.path().join("mine")).unwrap();
    fs::write(folder.path().join("mine/old.json"), "{}").unwrap();
    let mistakes = [
        ("reed.wav --engine organ -o out.json", 2, "chebyshev"),
        ("reed.wav --effort 0 -o out.json", 2, "from 0.01 to 100"),
        ("reed.wav --pitch 9000 -o out.json", 2, "5000 Hz"),
        ("reed.wav --effort 100 -o reed.wav", 1, "would replace the input"),
        ("reed.wav --effort 100 -o mine/old.json", 1, "--force"),
        ("reed.wav --effort 100 -o nowhere/out.json", 1, "nowhere"),
        ("mine/old.json -o out.json", 1, "old.json: it is not a WAV"),
    ];
    for (args, expected, cause) in mistakes {
        let (status, printed) = run(folder.path(), &format!("match {args}"));
        assert!(status == expected && printed.contains(cause), "{args}: {printed}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    assert_eq!(fs::read_to_string(folder.path().join("mine/old.json")).unwrap(), "{}");
}
