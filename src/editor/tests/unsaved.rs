//! What counts as unsaved work, and that nothing replaces it unasked.

use egui::{Role, vec2};

use super::presets::preset_text;
use super::{Desk, id};
use crate::preset::Preset;

const QUESTION: &str = "Save first…";

#[test]
fn every_way_to_another_sound_asks_first() {
    let ways: [fn(&mut Desk); 7] = [
        |desk| desk.click(Role::Button, "Next preset"),
        |desk| desk.command("New Saw", None),
        |desk| desk.command("Open a preset…", Some(desk.file("Other.json", preset_text("Other", "", "dsf")))),
        |desk| {
            desk.daw().clipboard = preset_text("Other", "", "dsf");
            desk.command("Paste a preset", None);
        },
        |desk| {
            let voice = [vec![0; 118], b"QUIET     ".to_vec()].concat();
            let bank = [vec![0xf0, 0x43, 0, 9, 0x20, 0], voice.repeat(32), vec![0, 0xf7]].concat();
            desk.command("Import a DX7 bank…", Some(desk.file("Cart.syx", bank)));
        },
        |desk| desk.command("Analyse a recorded note…", Some(desk.pluck())),
        |desk| desk.command("Match a recorded note…", Some(desk.pluck())),
    ];
    for (number, way) in ways.into_iter().enumerate() {
        let mut desk = Desk::hurried();
        desk.turn_pan();
        let edited = desk.daw().preset.clone();
        way(&mut desk);
        assert!(desk.shows(QUESTION) && desk.daw().preset == edited, "{number}");
        desk.click(Role::Button, "Discard");
        assert_ne!(desk.name(), edited.name, "{number}");
        desk.click(Role::Button, "Undo");
        assert_eq!(desk.daw().preset, edited, "{number}");
    }
}

#[test]
fn an_analysis_waits_until_the_work_is_saved() {
    let mut desk = Desk::new();
    desk.turn_pan();
    let pan = desk.value("amp.pan");
    desk.command("Analyse a recorded note…", Some(desk.pluck()));
    desk.click(Role::Button, QUESTION);
    desk.type_text("Kept");
    desk.click(Role::Button, "Save preset");
    let kept = Preset::read(&desk.folder.path().join("Presets/Kept.json")).unwrap().preset;
    assert_eq!((kept.patch.values[id("amp.pan")], kept.patch.recording), (pan, None));
    assert!(desk.name() == "Pluck" && desk.editor().model.analysis_report().is_some());
    desk.click(Role::Button, "Undo");
    assert!(desk.name() == "Kept" && !desk.is_marked_changed());
}

#[test]
fn a_sound_that_arrives_while_the_save_dialog_is_open_waits_for_it() {
    let mut desk = Desk::new();
    desk.click(Role::Button, "Save");
    desk.editor().model.step_preset(1);
    desk.settle();
    assert!(desk.name() == "Init" && !desk.shows(QUESTION));
    desk.click(Role::Button, "Cancel");
    assert_ne!(desk.name(), "Init");
}

#[test]
fn playing_with_a_macro_is_no_work_to_save() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Presets");
    desk.click(Role::Button, "Next preset");
    let first = desk.name();
    desk.drag(desk.place(Role::Slider, "Macro 2"), vec2(0.0, -40.0));
    assert!(desk.is_marked_changed());
    desk.click(Role::Button, "Next preset");
    assert!(!desk.shows(QUESTION) && desk.name() != first);

    // A macro does not count as work after an edit has been undone, either.
    desk.click(Role::Tab, "Sound");
    desk.turn_pan();
    desk.click(Role::Button, "Undo");
    desk.drag(desk.place(Role::Slider, "Macro 2"), vec2(0.0, -40.0));
    desk.click(Role::Button, "Next preset");
    assert!(!desk.shows(QUESTION));
}
