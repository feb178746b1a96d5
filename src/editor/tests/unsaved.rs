//! What counts as unsaved work, and that nothing replaces it unasked.

use egui::{Role, vec2};

use super::presets::preset_text;
use super::{Fixture, id};
use crate::preset::Preset;

const QUESTION: &str = "Save first…";

#[test]
fn every_way_to_another_sound_asks_first() {
    let ways: [fn(&mut Fixture); 7] = [
        |fixture| fixture.click(Role::Button, "Next preset"),
        |fixture| fixture.menu_command("New Saw", None),
        |fixture| {
            fixture.menu_command("Open a preset…", Some(fixture.file("Other.json", preset_text("Other", "", "dsf"))))
        },
        |fixture| {
            fixture.host().clipboard = preset_text("Other", "", "dsf");
            fixture.menu_command("Paste a preset", None);
        },
        |fixture| {
            let voice = [vec![0; 118], b"QUIET     ".to_vec()].concat();
            let bank = [vec![0xf0, 0x43, 0, 9, 0x20, 0], voice.repeat(32), vec![0, 0xf7]].concat();
            fixture.menu_command("Import a DX7 bank…", Some(fixture.file("Cart.syx", bank)));
        },
        |fixture| fixture.menu_command("Analyse a recorded note…", Some(fixture.pluck())),
        |fixture| fixture.menu_command("Match a recorded note…", Some(fixture.pluck())),
    ];
    for (number, way) in ways.into_iter().enumerate() {
        let mut fixture = Fixture::with_quick_matching();
        fixture.turn_pan();
        let edited = fixture.host().preset.clone();
        way(&mut fixture);
        assert!(fixture.shows(QUESTION) && fixture.host().preset == edited, "{number}");
        fixture.click(Role::Button, "Discard");
        assert_ne!(fixture.name(), edited.name, "{number}");
        fixture.click(Role::Button, "Undo");
        assert_eq!(fixture.host().preset, edited, "{number}");
    }
}

#[test]
fn an_analysis_waits_until_the_work_is_saved() {
    let mut fixture = Fixture::new();
    fixture.turn_pan();
    let pan = fixture.value("amp.pan");
    fixture.menu_command("Analyse a recorded note…", Some(fixture.pluck()));
    fixture.click(Role::Button, QUESTION);
    fixture.type_text("Kept");
    fixture.click(Role::Button, "Save preset");
    let kept = Preset::read(&fixture.folder.path().join("Presets/Kept.json")).unwrap().preset;
    assert_eq!((kept.patch.values[id("amp.pan")], kept.patch.recording), (pan, None));
    assert!(fixture.name() == "Pluck" && fixture.editor().model.analysis_report().is_some());
    fixture.click(Role::Button, "Undo");
    assert!(fixture.name() == "Kept" && !fixture.is_marked_changed());
}

#[test]
fn a_sound_that_arrives_while_the_save_dialog_is_open_waits_for_it() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Button, "Save");
    fixture.editor().model.step_preset(1);
    fixture.settle();
    assert!(fixture.name() == "Init" && !fixture.shows(QUESTION));
    fixture.click(Role::Button, "Cancel");
    assert_ne!(fixture.name(), "Init");
}

#[test]
fn playing_with_a_macro_is_no_work_to_save() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Presets");
    fixture.click(Role::Button, "Next preset");
    let first = fixture.name();
    fixture.drag(fixture.center_of(Role::Slider, "Macro 2"), vec2(0.0, -40.0));
    assert!(fixture.is_marked_changed());
    fixture.click(Role::Button, "Next preset");
    assert!(!fixture.shows(QUESTION) && fixture.name() != first);

    // A macro does not count as work after an edit has been undone, either.
    fixture.click(Role::Tab, "Sound");
    fixture.turn_pan();
    fixture.click(Role::Button, "Undo");
    fixture.drag(fixture.center_of(Role::Slider, "Macro 2"), vec2(0.0, -40.0));
    fixture.click(Role::Button, "Next preset");
    assert!(!fixture.shows(QUESTION));
}
