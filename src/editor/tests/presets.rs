//! Browsing, saving and files.

mod analysis;

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::fake::Call;
use super::{Desk, id};
use crate::params::Role::Setup;
use crate::params::params;
use crate::preset::Preset;
use crate::preset::library::{Library, factory};

pub(super) fn preset_text(name: &str, category: &str, engine: &str) -> String {
    format!(r#"{{"format": 1, "name": "{name}", "category": "{category}", "params": {{"engine": "{engine}"}}}}"#)
}

impl Desk {
    pub(super) fn is_marked_changed(&self) -> bool {
        self.node(Role::Button, "Browse presets").value().unwrap().ends_with(", changed")
    }

    pub(super) fn listed(&self) -> usize {
        self.harness.state().model.catalogue.shown_count()
    }

    fn user_presets(&self) -> Vec<Preset> {
        let entries = Library { folder: self.folder.path().join("Presets") }.user();
        entries.iter().map(|entry| entry.load().unwrap().preset).collect()
    }
}

#[test]
fn loading_a_preset_is_one_gesture_and_one_step_and_spares_the_rig() {
    let mut desk = Desk::new();
    desk.automate("mpe", "on");
    let before = desk.daw().preset.clone();
    desk.click(Role::Button, "Next preset");
    let mut expected = factory()[1].load().unwrap().preset;
    params()
        .all()
        .filter(|(_, spec)| spec.role == Setup)
        .for_each(|(id, _)| expected.patch.values[id] = before.patch.values[id]);
    assert_eq!(desk.daw().preset, expected);
    assert!(!desk.is_marked_changed());
    assert_eq!(desk.gestures(), [Call::Load]);
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, before);
    assert!(!desk.is_marked_changed() && !desk.editor().model.session.can_undo());
}

#[test]
fn the_changed_mark_follows_edits_and_survives_a_project() {
    let mut desk = Desk::new();
    desk.drag(desk.place(Role::Slider, "Amp Pan"), vec2(0.0, -20.0));
    assert!(desk.is_marked_changed());
    desk.daw().is_restored = true;
    desk.settle();
    assert!(desk.is_marked_changed() && !desk.editor().model.session.can_undo());
    desk.automate("amp.pan", "0");
    assert!(!desk.is_marked_changed());
}

#[test]
fn the_browser_filters_steps_and_remembers_favourites() {
    let mut desk = Desk::new();
    for (name, category, engine) in
        [("Zyx Low", "Drones", "dsf"), ("Zyx Mid", "drones", "string"), ("Zyx Top", "Odd", "string")]
    {
        desk.file(&format!("Presets/{name}.json"), preset_text(name, category, engine));
    }
    desk.file("Presets/Zyx Lp.json", "{ torn");
    desk.click(Role::Tab, "Presets");
    assert_eq!(desk.listed(), factory().len() + 4);
    desk.click(Role::RadioButton, "User");
    desk.click(Role::ListBoxOption, "Zyx Low");
    desk.key(Modifiers::NONE, Key::ArrowDown);
    assert!(desk.shows("Zyx Lp.json") && desk.name() == "Zyx Low");
    desk.key(Modifiers::NONE, Key::ArrowDown);
    assert_eq!(desk.name(), "Zyx Mid");

    desk.click(Role::RadioButton, "Drones");
    assert_eq!(desk.listed(), 2);
    desk.click(Role::CheckBox, "Only String");
    assert_eq!(desk.listed(), 1);
    desk.click(Role::RadioButton, "Any category");
    desk.key(Modifiers::COMMAND, Key::F);
    desk.type_text("TOP zyx");
    desk.key(Modifiers::NONE, Key::ArrowDown);
    assert_eq!((desk.listed(), desk.name().as_str()), (1, "Zyx Top"));

    desk.click(Role::CheckBox, "Favourite Zyx Top");
    let mut other = Desk::new();
    other.editor().model.catalogue.library.folder = desk.folder.path().join("Presets");
    other.click(Role::Tab, "Presets");
    other.click(Role::RadioButton, "Favourites");
    assert!(other.listed() == 1 && other.shows("Zyx Top"));
}

#[test]
fn of_ten_thousand_presets_only_those_in_view_are_drawn() {
    let mut desk = Desk::new();
    for number in 0..10_000 {
        desk.file(&format!("Presets/{number:04}.json"), preset_text(&format!("Sound {number}"), "Many", "fm"));
    }
    desk.click(Role::Tab, "Presets");
    desk.key(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(desk.name(), "Sound 9999");
    assert!(desk.harness.query_by_role_and_label(Role::ListBoxOption, "Sound 9999").is_some());
    assert!(desk.harness.query_all_by_role(Role::ListBoxOption).count() < 30);
}

#[test]
fn saving_asks_before_it_replaces() {
    let mut desk = Desk::new();
    desk.automate("amp.pan", "0.5");
    desk.key(Modifiers::COMMAND, Key::S);
    desk.type_text("../Mine");
    desk.key(Modifiers::NONE, Key::Enter);
    assert_eq!(desk.user_presets(), [desk.daw().preset.clone()]);
    assert!(desk.name() == "../Mine" && !desk.is_marked_changed());

    desk.automate("amp.pan", "1");
    for (answer, pan) in [("Cancel", 0.5), ("Replace", 1.0)] {
        desk.click(Role::Button, "Save");
        desk.click(Role::Button, "Save preset");
        assert!(desk.shows("You already have a preset called “../Mine”"));
        desk.click(Role::Button, answer);
        assert_eq!(
            desk.user_presets().iter().map(|preset| preset.patch.values[id("amp.pan")]).collect::<Vec<_>>(),
            [pan]
        );
    }
}

#[test]
fn a_failed_save_keeps_the_dialog_open() {
    let mut desk = Desk::new();
    desk.file("Presets", "a file where the folder should be");
    desk.click(Role::Button, "Save");
    desk.click(Role::Button, "Save preset");
    assert!(desk.shows("Not saved") && desk.editor().model.saving.is_some());
}

#[test]
fn a_sound_travels_as_a_file_and_as_text() {
    let mut desk = Desk::new();
    desk.click(Role::Button, "Next preset");
    let sound = desk.daw().preset.clone();
    desk.command("Export to a file…", Some(desk.folder.path().join("v1.2")));
    desk.command("New Sine", None);
    assert_eq!(desk.name(), "New Sine");
    desk.command("Open a preset…", Some(desk.folder.path().join("v1.2.json")));
    assert_eq!(desk.daw().preset, sound);

    desk.harness.event(egui::Event::Copy);
    let copied = loop {
        desk.harness.step();
        if let Some(egui::OutputCommand::CopyText(text)) = desk.harness.output().platform_output.commands.first() {
            break text.clone();
        }
    };
    desk.command("New Sine", None);
    desk.daw().clipboard = copied;
    desk.key(Modifiers::COMMAND, Key::V);
    assert_eq!(desk.daw().preset, sound);
    desk.daw().clipboard = "Dear Sir".into();
    desk.command("Paste a preset", None);
    assert!(desk.shows("The clipboard’s text was not loaded") && desk.daw().preset == sound);
}

#[test]
fn a_failed_import_names_the_file_and_changes_nothing() {
    let commands = [
        "Open a preset…",
        "Import a DX7 bank…",
        "Analyse a recorded note…",
        "Load an impulse response…",
        "Load a Scala tuning…",
    ];
    let mut desk = Desk::new();
    let path = desk.file("letter.txt", "Dear Sir");
    for command in commands {
        desk.command(command, None);
        assert!(desk.harness.query_by_role(Role::Alert).is_none());
        desk.command(command, Some(path.clone()));
        assert!(desk.shows("letter.txt: "), "{command}");
        desk.click(Role::Button, "Dismiss");
    }
    assert_eq!(desk.daw().preset, Preset::init());
    assert!(desk.user_presets().is_empty() && !desk.editor().model.session.can_undo());
}

#[test]
fn a_bank_imported_twice_replaces_nothing() {
    let mut desk = Desk::new();
    let voice = [vec![0; 118], b"QUIET     ".to_vec()].concat();
    let bank = desk.file("Cart.syx", [vec![0xf0, 0x43, 0, 9, 0x20, 0], voice.repeat(32), vec![0, 0xf7]].concat());
    for count in [32, 64] {
        desk.command("Import a DX7 bank…", Some(bank.clone()));
        assert_eq!((desk.user_presets().len(), desk.listed()), (count, count));
    }
    assert!(desk.name().to_uppercase().starts_with("QUIET"));
}

#[test]
fn responses_and_tunings_load_and_are_removed() {
    let mut desk = Desk::new();
    desk.command("Load an impulse response…", Some(desk.room()));
    assert!(desk.value("reverb.mix") > 0.0);
    desk.click(Role::ComboBox, "Reverb Four Channels");
    desk.click(Role::MenuItem, "Ambisonic (AmbiX)");
    assert!(desk.shows("are read as ambisonic B-format in AmbiX order") && desk.value("reverb.channels") == 3.0);
    desk.click(Role::Button, "Remove");
    assert!(desk.daw().preset.patch.response.is_none());

    desk.command("Load a Scala tuning…", Some(desk.file("thirds.scl", "Thirds\n3\n400.0\n800.0\n2/1\n")));
    desk.daw().chosen_files = vec![desk.file("a.kbm", "0\n0\n127\n60\n60\n440.0\n0\n")];
    desk.click(Role::Button, "Mapping…");
    assert_eq!(desk.daw().preset.patch.tuning.as_ref().unwrap().key_map()[61], Some(73.0));
    desk.click(Role::Button, "Remove the tuning");
    assert!(desk.daw().preset.patch.tuning.is_none());
}

#[test]
fn a_note_is_analysed_and_drawn() {
    let mut desk = Desk::new();
    desk.command("Analyse a recorded note…", Some(desk.horn()));
    assert!((desk.daw().preset.patch.recording.as_ref().unwrap().fundamental() - 220.0).abs() < 0.5);
    assert!(desk.name() == "Horn" && desk.is_marked_changed() && desk.shows("Recording Position"));
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, Preset::init());
}

#[test]
fn long_work_shows_its_progress_and_can_be_cancelled() {
    let mut desk = Desk::new();
    let progress = desk.editor().model.jobs.watch("Analysing".into());
    assert!(progress.report(0.5).is_continue());
    desk.settle();
    desk.node(Role::ProgressIndicator, "Analysing");
    desk.click(Role::Button, "Cancel");
    assert!(progress.report(0.6).is_break() && !desk.shows("Analysing"));
}
