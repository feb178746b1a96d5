use std::collections::HashSet;
use std::fs;

use super::library::{Library, Origin, SaveError, factory};
use super::*;
use crate::formats::mangle::mangled;
use crate::formats::text::decode;
use crate::params::voice::EngineKind;
use crate::params::{Role, params};
use crate::synth::route::{ModSource, Route};

const TYPED: &str = r#"{ "format": 1, "name": "Glöckchen \"1\"", "macros": ["", "Bite"],
  "params": { "engine": "String", "amp.attack": "250 ms", "oversampling": 4, "fm.op2.ratio": 1.618 },
  "matrix": [
    { "source": "lfo1", "via": "mod_wheel", "target": "pitch.fine", "amount": 0.3 },
    { "slot": 5, "source": "cc11", "target": "filter1.cutoff", "amount": -1 },
    { "source": "macro2", "target": "fm.depth" }
  ],
  "functions": [null, { "points": [[0, 0], [0.25, 1], [1, -0.5]], "loop": [2, 3] }],
  "tuning": { "name": "Three", "cents": [386.3137, 701.955, 1200] } }"#;

const MAPPING: &str = r#""mapping": { "first_key": 0, "last_key": 127, "middle_key": 60, "reference_key": 60,
  "reference_hertz": 256, "octave_degree": 0, "degrees": [], "transpose": 2 }"#;

fn value(preset: &Preset, id: &str) -> f32 {
    preset.patch.values[params().find(id).unwrap()]
}

fn named(name: &str) -> Preset {
    Preset { name: name.into(), ..Preset::default() }
}

fn assert_survives_saving(preset: &Preset) {
    assert_eq!(Preset::from_json(&preset.to_json()).unwrap(), Loaded { preset: preset.clone(), warnings: vec![] });
}

#[test]
fn a_typed_preset_means_what_it_says() {
    let Loaded { preset, warnings } = Preset::from_json(TYPED).unwrap();
    assert_eq!((warnings, preset.name.as_str(), preset.macro_names[1].as_str()), (vec![], "Glöckchen \"1\"", "Bite"));
    let ids = ["engine", "amp.attack", "oversampling", "fm.op2.ratio", "mod1.amount", "mod5.amount"];
    assert_eq!(ids.map(|id| value(&preset, id)), [2.0, 0.25, 2.0, 1.618, 0.3, -1.0]);
    let route = Route { source: ModSource::Macro(1), via: None, target: params().find("fm.depth").unwrap() };
    assert_eq!((preset.patch.routes[5], preset.patch.functions[1].looped()), (Some(route), Some((1, 2))));
    assert!(preset.to_json().contains("\n    \"fm.op2.ratio\": 1.618\n"));
    assert_survives_saving(&preset);
    assert_eq!(Preset::from_json(&format!("```json\n{TYPED}\n```\n")).unwrap(), Loaded { preset, warnings: vec![] });
}

#[test]
fn any_values_survive_saving_but_the_setup_is_left_out() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let mut preset = Preset::from_json(TYPED).unwrap().preset;
        for (id, spec) in params().all().filter(|(_, spec)| spec.role != Role::Setup) {
            preset.patch.values[id] = spec.denormalize(random.f32());
        }
        assert_survives_saving(&preset);
        preset.patch.values[params().controller.mpe.id] = 1.0;
        assert!(!preset.to_json().contains("\"mpe\""));
    }
}

#[test]
fn each_fault_is_named_and_the_rest_loads() {
    for (sound, faulty, warning) in [
        (r#""oversampling": 4"#, r#""oversampling": 3"#, "oversampling cannot be 3: it takes one of 1, 2, 4, 8"),
        (r#""oversampling": 4"#, r#""amp.sustain": 1e300"#, "amp.sustain cannot be 1e+300"),
        (r#""oversampling": 4"#, r#""voices": 2.5"#, "a whole number from 1 to 128; 3 is used"),
        (r#""oversampling": 4"#, r#""filter1.cutof": 1"#, "did you mean \"filter1.cutoff\""),
        (r#""oversampling": 4"#, r#""mpe": "on""#, "controller"),
        (r#""oversampling": 4"#, r#""engine": "fm""#, "engine is given more than once"),
        ("cc11", "banjo", "row 2 of the matrix is left out: there is no source \"banjo\""),
        ("filter1.cutoff", "voices", "the matrix cannot move voices, except by a macro alone"),
        ("fm.depth", "mpe", "the matrix cannot move mpe"),
        (r#""slot": 5"#, r#""slot": 1"#, "slot 1 is taken"),
        ("[2, 3]", "[0, 3]", "function 2 is left out"),
        ("[386.3137, 701.955, 1200]", "[]", "\"tuning\" is left out"),
        ("macros", "macro", "did you mean \"macros\""),
        (r#""format": 1"#, r#""format": 1, "matrix": []"#, "matrix is given more than once"),
        (r#""format": 1"#, r#""format": 1, "params": {}"#, "params is given more than once"),
        (r#""slot": 5"#, r#""slot": 5, "amount": 0"#, "matrix.2.amount is given more than once"),
        (r#""oversampling": 4"#, r#""Engine": "fm""#, "Engine is given more than once"),
        (r#""oversampling": 4"#, r#""mod1.amount": 1"#, "mod1.amount is given in both"),
        (
            r#""name": "Three""#,
            r#""maping": {}"#,
            "\"tuning.maping\" is left out: there is no such field (did you mean",
        ),
        (r#""name": "Three""#, MAPPING, "\"tuning.mapping.transpose\" is left out"),
        ("250 ms", "0,25", "as in 0.25"),
        ("{ \"format\"", "// Mine\n# Old\n{ /* \"a\" */ \"format\"", "comments are skipped"),
    ] {
        let Loaded { preset, warnings } = Preset::from_json(&TYPED.replace(sound, faulty)).unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{faulty}: {warnings:?}");
        assert_eq!(value(&preset, "fm.op2.ratio"), 1.618);
    }
}

#[test]
fn broken_foreign_and_newer_files_are_refused() {
    let deep = format!("{{\"format\": 1, \"name\": {}", "[".repeat(100_000));
    for (text, cause) in [
        (" \n", "empty"),
        (&TYPED[..90], "line 2"),
        (&deep, "not a valid preset"),
        (r#"{ "params": { "amp.decay": 1,5 } }"#, "as in 1.5"),
        ("/* two\nlines */\n{ oops", "line 3"),
        (r#"{ "params": { "amp.decay": NaN } }"#, "\"amp.decay\": NaN"),
        ("# A heading", "not a Sestina preset"),
        ("[1]", "not a Sestina preset"),
        (r#"{ "name": "a package" }"#, "not a Sestina preset"),
        (r#"{ "params": [], "format": 3 }"#, "newer"),
        (r#"{ "params": {}, "format": 3 }"#, "newer"),
    ] {
        assert!(Preset::from_json(text).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn mangled_presets_are_refused_or_sound() {
    let loaded: Vec<_> = mangled(TYPED.as_bytes(), 4000).flat_map(|bytes| Preset::from_json(&decode(&bytes))).collect();
    assert!((200..3800).contains(&loaded.len()));
    for Loaded { preset, .. } in loaded {
        assert!(params().all().all(|(id, spec)| spec.accepts(preset.patch.values[id])));
        assert_survives_saving(&preset);
    }
}

#[test]
fn every_factory_preset_loads_cleanly_under_a_name_of_its_own() {
    let (entries, mut names) = (factory(), HashSet::new());
    assert_eq!((entries[0].load().unwrap().preset, Preset::init().patch), (Preset::init(), Default::default()));
    for entry in entries {
        let Loaded { preset, warnings } = entry.load().unwrap();
        assert_eq!(warnings, [""; 0]);
        assert_eq!((&preset.name, preset.patch.values.choice(params().main.engine)), (&entry.name, entry.engine));
        assert!(names.insert(entry.name.to_lowercase()), "{} is there twice", entry.name);
        assert_survives_saving(&preset);
    }
}

#[test]
fn any_name_is_saved_inside_the_folder_and_found_again() {
    let root = tempfile::tempdir().unwrap();
    let library = Library { folder: root.path().join("presets") };
    let paths = ["../up", "/abs", "a/b", "a:b", "a\\b", "..", ".hidden"];
    let devices = ["nul.x", "Con", "com1 .x", "LPT²", "conin$", "CONOUT$"];
    for name in paths.into_iter().chain(devices).chain(["鐘", "Ärger\0\n!", &"é".repeat(500)]) {
        let path = library.save(&named(name), Overwrite::No).unwrap();
        assert_eq!(path.parent(), Some(library.folder.as_path()));
        assert!(!devices.contains(&name) || path.ends_with(format!("_{name}.json")), "{name} is a device on Windows");
        let entry = library.find(&name.to_uppercase()).unwrap();
        assert_eq!((entry.load().unwrap().preset, entry.origin), (named(name), Origin::User(path)));
    }
    assert!(matches!(library.save(&named(" "), Overwrite::No), Err(SaveError::Nameless)));
    assert!(library.find("A\\c").unwrap_err().contains("did you mean \"a\\b\""));
}

#[test]
fn a_user_preset_is_replaced_only_when_asked() {
    let folder = tempfile::tempdir().unwrap();
    let library = Library { folder: folder.path().into() };
    let path = library.save(&named("Mine"), Overwrite::No).unwrap();
    assert!(matches!(library.save(&named("MINE"), Overwrite::No), Err(SaveError::Exists(name)) if name == "Mine"));
    assert_eq!(Preset::read(&path).unwrap().preset.name, "Mine");
    assert_eq!(library.save(&named("MINE"), Overwrite::Yes).unwrap(), path);
    assert_eq!(Preset::read(&path).unwrap().preset.name, "MINE");
}

#[test]
fn the_list_takes_long_and_broken_files_and_sub_folders() {
    let folder = tempfile::tempdir().unwrap();
    let (long, words) = ("é".repeat(50_000), r#""name": "Glöckchen", "params": { "engine": "dsf" }"#);
    fs::create_dir(folder.path().join("d")).unwrap();
    for (file, text) in [
        ("a.JSON", format!(r#"{{ {words}, "response": "{long}" }}"#)),
        ("b.json", format!(r#"{{ {words}, "response":  "{long}" }}"#)),
        ("c.json", format!(r#"/* Mine */ {{ "response": "{long}", {words} }}"#)),
        ("d/Broken.json", "{ oops".into()),
        ("e.txt", TYPED.into()),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
    }
    let entries = Library { folder: folder.path().into() }.user();
    let listed: Vec<_> = entries.iter().map(|entry| (entry.name.as_str(), entry.engine)).collect();
    let bell = ("Glöckchen", EngineKind::Dsf);
    assert_eq!(listed, [bell, bell, bell, ("Broken", EngineKind::Fm)]);
}
