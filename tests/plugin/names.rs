//! Tests the names that a host shows for macros and programs, and how it learns that they have changed.

use serde_json::json;
use xtask::host::vst3::{self, text};
use xtask::host::{Call, ParamId};

use crate::instance;
use crate::setup::{PROGRAMS, program, state_with};
use crate::vst3::{PROGRAM, control, plugin, plugin_with};

const MACROS: [&str; 4] = ["macro1", "macro2", "macro3", "macro4"];

/// A preset whose first four macros have a plain name, none, one with a line break, and one that is too long.
fn preset() -> (String, [String; 4]) {
    let preset = json!({ "format": 1, "macros": ["Growl", " ", "Größe\n\u{0}x", "🎹".repeat(100)] });
    let names = ["Growl (Macro 1)", "Macro 2", "Größe  x (Macro 3)", &format!("{} (Macro 4)", "🎹".repeat(56))];
    (preset.to_string(), names.map(str::to_owned))
}

fn titles(plugin: &vst3::Instance) -> [String; 4] {
    let all = plugin.parameters();
    MACROS.map(|id| text(&all.iter().find(|info| ParamId(info.id) == ParamId::of(id)).unwrap().title))
}

#[test]
fn a_clap_host_is_given_the_macros_names_and_told_only_when_they_change() {
    let (mut instance, (preset, names)) = (instance(), preset());
    for is_changed in [true, false] {
        instance.load_preset(&preset).unwrap();
        assert_eq!(instance.log.take().contains(&Call::Rename), is_changed);
        let all = instance.params();
        assert_eq!(MACROS.map(|id| all.iter().find(|param| param.id == ParamId::of(id)).unwrap().name.clone()), names);
    }
}

#[test]
fn a_vst3_host_is_given_the_macros_names() {
    let (preset, names) = preset();
    let plugin = plugin_with(&preset);
    assert_eq!((plugin.log.take(), titles(&plugin)), (vec![Call::Rename], names));
}

#[test]
fn a_vst3_host_has_the_programs_names_and_hears_of_a_programs_macros_with_no_window_open() {
    let mut plugin = plugin();
    plugin.is_offline = true;
    assert_eq!(plugin.program_name(1), "Program 2");
    plugin
        .load(state_with(json!({ "programs": { "title": "", "programs": PROGRAMS.map(program) } })).as_bytes())
        .unwrap();
    assert_eq!(plugin.log.take(), [Call::RenamePrograms]);
    assert_eq!([0, 1, 2].map(|index| plugin.program_name(index)), [PROGRAMS[0].0, PROGRAMS[1].0, "Program 3"]);

    plugin.play(1, &[]);
    plugin.play(2, &[control(&plugin, 0, PROGRAM, 1)]);
    for call in plugin.log.take() {
        let Call::Moved(id, value) = call else { panic!("{call:?} came from the audio thread") };
        plugin.show_value(id, value);
    }
    assert_eq!(plugin.log.take(), [Call::Rename]);
    assert!(titles(&plugin)[0].ends_with(" (Macro 1)"));
}
