//! Browsing, saving and files.

mod analysis;

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::fake_host::Call;
use super::{Fixture, id};
use crate::params::Role::Setup;
use crate::params::params;
use crate::preset::Preset;
use crate::preset::library::{Library, factory};

pub(super) fn preset_text(name: &str, category: &str, engine: &str) -> String {
    format!(r#"{{"format": 1, "name": "{name}", "category": "{category}", "params": {{"engine": "{engine}"}}}}"#)
}

impl Fixture {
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
fn loading_a_preset_is_one_call_and_one_step_and_keeps_the_setup() {
    let mut fixture = Fixture::new();
    fixture.automate("mpe", "on");
    let before = fixture.host().preset.clone();
    fixture.click(Role::Button, "Next preset");
    let mut expected = factory()[1].load().unwrap().preset;
    params()
        .all()
        .filter(|(_, spec)| spec.role == Setup)
        .for_each(|(id, _)| expected.patch.values[id] = before.patch.values[id]);
    assert_eq!(fixture.host().preset, expected);
    assert!(!fixture.is_marked_changed());
    assert_eq!(fixture.gestures(), [Call::Load]);
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, before);
    assert!(!fixture.is_marked_changed() && !fixture.editor().model.session.can_undo());
}

#[test]
fn the_changed_mark_follows_edits_and_survives_a_project() {
    let mut fixture = Fixture::new();
    fixture.drag(fixture.center_of(Role::Slider, "Amp Pan"), vec2(0.0, -20.0));
    assert!(fixture.is_marked_changed());
    fixture.host().is_restored = true;
    fixture.settle();
    assert!(fixture.is_marked_changed() && !fixture.editor().model.session.can_undo());
    fixture.automate("amp.pan", "0");
    assert!(!fixture.is_marked_changed());
}

#[test]
fn the_browser_filters_steps_and_remembers_favourites() {
    let mut fixture = Fixture::new();
    for (name, category, engine) in
        [("Zyx Low", "Drones", "dsf"), ("Zyx Mid", "drones", "string"), ("Zyx Top", "Odd", "string")]
    {
        fixture.file(&format!("Presets/{name}.json"), preset_text(name, category, engine));
    }
    fixture.file("Presets/Zyx Lp.json", "{ torn");
    fixture.click(Role::Tab, "Presets");
    assert_eq!(fixture.listed(), factory().len() + 4);
    fixture.click(Role::RadioButton, "User");
    fixture.click(Role::ListBoxOption, "Zyx Low");
    fixture.key(Modifiers::NONE, Key::ArrowDown);
    assert!(fixture.shows("Zyx Lp.json") && fixture.name() == "Zyx Low");
    fixture.key(Modifiers::NONE, Key::ArrowDown);
    assert_eq!(fixture.name(), "Zyx Mid");

    fixture.click(Role::RadioButton, "Drones");
    assert_eq!(fixture.listed(), 2);
    fixture.click(Role::CheckBox, "Only String");
    assert_eq!(fixture.listed(), 1);
    fixture.click(Role::RadioButton, "Any category");
    fixture.key(Modifiers::COMMAND, Key::F);
    fixture.type_text("TOP zyx");
    fixture.key(Modifiers::NONE, Key::ArrowDown);
    assert_eq!((fixture.listed(), fixture.name().as_str()), (1, "Zyx Top"));

    fixture.click(Role::CheckBox, "Favourite Zyx Top");
    let mut other = Fixture::new();
    other.editor().model.catalogue.library.folder = fixture.folder.path().join("Presets");
    other.click(Role::Tab, "Presets");
    other.click(Role::RadioButton, "Favourites");
    assert!(other.listed() == 1 && other.shows("Zyx Top"));
}

#[test]
fn of_ten_thousand_presets_only_those_in_view_are_drawn() {
    let mut fixture = Fixture::new();
    for number in 0..10_000 {
        fixture.file(&format!("Presets/{number:04}.json"), preset_text(&format!("Sound {number}"), "Many", "fm"));
    }
    fixture.click(Role::Tab, "Presets");
    fixture.key(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(fixture.name(), "Sound 9999");
    assert!(fixture.harness.query_by_role_and_label(Role::ListBoxOption, "Sound 9999").is_some());
    assert!(fixture.harness.query_all_by_role(Role::ListBoxOption).count() < 30);
}

#[test]
fn saving_asks_before_it_replaces() {
    let mut fixture = Fixture::new();
    fixture.automate("amp.pan", "0.5");
    fixture.key(Modifiers::COMMAND, Key::S);
    fixture.type_text("../Mine");
    fixture.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fixture.user_presets(), [fixture.host().preset.clone()]);
    assert!(fixture.name() == "../Mine" && !fixture.is_marked_changed());

    fixture.automate("amp.pan", "1");
    for (answer, pan) in [("Cancel", 0.5), ("Replace", 1.0)] {
        fixture.click(Role::Button, "Save");
        fixture.click(Role::Button, "Save preset");
        assert!(fixture.shows("You already have a preset called “../Mine”"));
        fixture.click(Role::Button, answer);
        assert_eq!(
            fixture.user_presets().iter().map(|preset| preset.patch.values[id("amp.pan")]).collect::<Vec<_>>(),
            [pan]
        );
    }
}

#[test]
fn a_failed_save_keeps_the_dialog_open() {
    let mut fixture = Fixture::new();
    fixture.file("Presets", "a file where the folder should be");
    fixture.click(Role::Button, "Save");
    fixture.click(Role::Button, "Save preset");
    assert!(fixture.shows("Not saved") && fixture.editor().model.saving.is_some());
}

#[test]
fn a_sound_is_exported_and_read_back_as_a_file_and_as_text() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Button, "Next preset");
    let sound = fixture.host().preset.clone();
    fixture.menu_command("Export to a file…", Some(fixture.folder.path().join("v1.2")));
    fixture.menu_command("New Sine", None);
    assert_eq!(fixture.name(), "New Sine");
    fixture.menu_command("Open a preset…", Some(fixture.folder.path().join("v1.2.json")));
    assert_eq!(fixture.host().preset, sound);

    fixture.harness.event(egui::Event::Copy);
    let copied = loop {
        fixture.harness.step();
        if let Some(egui::OutputCommand::CopyText(text)) = fixture.harness.output().platform_output.commands.first() {
            break text.clone();
        }
    };
    fixture.menu_command("New Sine", None);
    fixture.host().clipboard = copied;
    fixture.key(Modifiers::COMMAND, Key::V);
    assert_eq!(fixture.host().preset, sound);
    fixture.host().clipboard = "Dear Sir".into();
    fixture.menu_command("Paste a preset", None);
    assert!(fixture.shows("The clipboard’s text was not loaded") && fixture.host().preset == sound);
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
    let mut fixture = Fixture::new();
    let path = fixture.file("letter.txt", "Dear Sir");
    for command in commands {
        fixture.menu_command(command, None);
        assert!(fixture.harness.query_by_role(Role::Alert).is_none());
        fixture.menu_command(command, Some(path.clone()));
        assert!(fixture.shows("letter.txt: "), "{command}");
        fixture.click(Role::Button, "Dismiss");
    }
    assert_eq!(fixture.host().preset, Preset::init());
    assert!(fixture.user_presets().is_empty() && !fixture.editor().model.session.can_undo());
}

#[test]
fn a_bank_imported_twice_replaces_nothing() {
    let mut fixture = Fixture::new();
    let voice = [vec![0; 118], b"QUIET     ".to_vec()].concat();
    let bank = fixture.file("Cart.syx", [vec![0xf0, 0x43, 0, 9, 0x20, 0], voice.repeat(32), vec![0, 0xf7]].concat());
    for count in [32, 64] {
        fixture.menu_command("Import a DX7 bank…", Some(bank.clone()));
        assert_eq!((fixture.user_presets().len(), fixture.listed()), (count, count));
    }
    assert!(fixture.name().to_uppercase().starts_with("QUIET"));
}

#[test]
fn responses_and_tunings_load_and_are_removed() {
    let mut fixture = Fixture::new();
    fixture.menu_command("Load an impulse response…", Some(fixture.impulse_response()));
    assert!(fixture.value("reverb.mix") > 0.0);
    fixture.click(Role::ComboBox, "Reverb Four Channels");
    fixture.click(Role::MenuItem, "Ambisonic (AmbiX)");
    assert!(fixture.shows("are read as ambisonic B-format in AmbiX order") && fixture.value("reverb.channels") == 3.0);
    fixture.click(Role::Button, "Remove");
    assert!(fixture.host().preset.patch.response.is_none());

    fixture.menu_command("Load a Scala tuning…", Some(fixture.file("thirds.scl", "Thirds\n3\n400.0\n800.0\n2/1\n")));
    fixture.host().chosen_files = vec![fixture.file("a.kbm", "0\n0\n127\n60\n60\n440.0\n0\n")];
    fixture.click(Role::Button, "Mapping…");
    assert_eq!(fixture.host().preset.patch.tuning.as_ref().unwrap().key_map()[61], Some(73.0));
    fixture.click(Role::Button, "Remove the tuning");
    assert!(fixture.host().preset.patch.tuning.is_none());
}

#[test]
fn a_note_is_analysed_and_drawn() {
    let mut fixture = Fixture::new();
    fixture.menu_command("Analyse a recorded note…", Some(fixture.horn()));
    assert!((fixture.host().preset.patch.recording.as_ref().unwrap().fundamental() - 220.0).abs() < 0.5);
    assert!(fixture.name() == "Horn" && fixture.is_marked_changed() && fixture.shows("Recording Position"));
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, Preset::init());
}

#[test]
fn long_work_shows_its_progress_and_can_be_cancelled() {
    let mut fixture = Fixture::new();
    let progress = fixture.editor().model.jobs.show_progress("Analysing".into());
    assert!(progress.report(0.5).is_continue());
    fixture.settle();
    fixture.node(Role::ProgressIndicator, "Analysing");
    fixture.click(Role::Button, "Cancel");
    assert!(progress.report(0.6).is_break() && !fixture.shows("Analysing"));
}
