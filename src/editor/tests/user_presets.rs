//! Tests renaming, deleting and restoring the user's presets, and that unsaved work is kept.

use egui::{Key, Modifiers, Role};

use super::Fixture;
use crate::editor::model::setup::PROGRAM_CHOICES;
use crate::preset::Preset;

impl Fixture {
    fn user_names(&mut self) -> Vec<String> {
        self.editor().model.catalogue.library.user().into_iter().map(|entry| entry.name).collect()
    }
}

#[test]
fn a_preset_is_renamed_shown_deleted_and_restored() {
    let mut fixture = Fixture::new();
    fixture.turn_pan();
    fixture.save_as("First");
    fixture.click(Role::Button, "Favourite");
    fixture.click(Role::Tab, "Presets");
    fixture.click(Role::Button, "Rename");
    fixture.type_text("../Zweite Flöte");
    fixture.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fixture.user_names(), ["../Zweite Flöte"]);
    assert_eq!(fixture.host().preset.name, "../Zweite Flöte");
    assert!(!fixture.editor().model.session.is_changed());
    fixture.click(Role::RadioButton, "Favourites");
    assert_eq!(fixture.editor().model.catalogue.shown_count(), 1);

    fixture.click(Role::Button, "Show file");
    let path = fixture.host().shown_file.clone().unwrap();
    assert_eq!(path.parent().unwrap(), fixture.folder.path().join("Presets"));
    let bytes = std::fs::read(&path).unwrap();
    fixture.click(Role::Button, "Delete");
    assert!(fixture.user_names().is_empty() && !path.exists());
    fixture.click(Role::RadioButton, "Deleted");
    fixture.click(Role::ListBoxOption, "../Zweite Flöte");
    fixture.click(Role::Button, "Restore");
    assert_eq!(std::fs::read(&path).unwrap(), bytes);
}

#[test]
fn an_edited_sound_is_not_replaced_unasked() {
    let mut fixture = Fixture::new();
    fixture.turn_pan();
    let pan = fixture.value("amp.pan");
    fixture.click(Role::Button, "Next preset");
    fixture.click(Role::Button, "Cancel");
    assert_eq!(fixture.value("amp.pan"), pan);

    fixture.click(Role::Button, "Next preset");
    fixture.click(Role::Button, "Save first…");
    fixture.type_text("Kept");
    fixture.key(Modifiers::NONE, Key::Enter);
    let kept = Preset::read(&fixture.folder.path().join("Presets/Kept.json")).unwrap().preset;
    assert_eq!(kept.patch.values[super::id("amp.pan")], pan);
    assert!(!["Kept", "Init"].contains(&fixture.host().preset.name.as_str()));

    // Automation is no work of the user's.
    fixture.automate("amp.pan", "-50%");
    fixture.click(Role::Button, "Next preset");
    assert!(!fixture.shows("Save first…"));
    fixture.turn_pan();
    fixture.menu_command("New Sine", None);
    fixture.click(Role::Button, "Discard");
    assert_eq!(fixture.host().preset.patch, Preset::init().patch);
}

#[test]
fn a_new_preset_drops_the_metadata_of_init_and_no_old_search_hides_it() {
    let mut fixture = Fixture::new();
    fixture.turn_pan();
    fixture.key(Modifiers::COMMAND, Key::F);
    fixture.type_text("piano");
    fixture.save_as("Mine");
    let saved = Preset::read(&fixture.folder.path().join("Presets/Mine.json")).unwrap().preset;
    assert_eq!([saved.category, saved.description], ["", ""]);
    assert!(fixture.shows("Favourite Mine"));
}

/// Needs a font with these scripts. `.ci/run` installs one.
#[test]
fn a_name_in_another_script_is_drawn_in_a_font_of_the_system() {
    let mut fixture = Fixture::new();
    let name = "שלום";
    fixture.save_as(name);
    let galley = fixture.texts().into_iter().find(|galley| galley.text() == name).unwrap();
    let mut shapes = Vec::from_iter(galley.rows[0].glyphs.iter().map(|glyph| glyph.uv_rect.min));
    shapes.sort_unstable();
    shapes.dedup();
    assert!(shapes.len() >= 4, "a missing glyph is always the same box");
}

impl Fixture {
    fn pan_in(&self, file: &str) -> f32 {
        Preset::read(&self.folder.path().join("Presets").join(file)).unwrap().preset.patch.values[super::id("amp.pan")]
    }

    fn twin(&self, file: &str, pan: f32) -> std::path::PathBuf {
        self.file(file, format!(r#"{{"format": 1, "name": "Twin", "params": {{"amp.pan": {pan}}}}}"#))
    }

    /// Loads the first of two presets of one name.
    fn with_twins() -> Self {
        let mut fixture = Self::new();
        fixture.twin("Presets/Bass/01 Twin.json", -0.5);
        fixture.twin("Presets/Pads/Twin.json", 0.5);
        fixture.click(Role::Tab, "Presets");
        fixture.click(Role::RadioButton, "User");
        fixture.key(Modifiers::NONE, Key::ArrowDown);
        fixture
    }
}

#[test]
fn a_preset_from_a_subfolder_is_saved_and_deleted_where_it_lies() {
    let mut fixture = Fixture::with_twins();
    fixture.automate("amp.pan", "-1");
    fixture.click(Role::Button, "Save");
    assert!(fixture.shows("Bass"));
    fixture.click(Role::Button, "Save preset");
    assert_eq!(fixture.pan_in("Bass/01 Twin.json"), -0.5);
    fixture.click(Role::Button, "Replace");
    assert_eq!((fixture.pan_in("Bass/01 Twin.json"), fixture.user_names().len()), (-1.0, 2));
    fixture.click(Role::Button, "Delete");
    assert_eq!([fixture.pan_in(".deleted/Bass/01 Twin.json"), fixture.pan_in("Pads/Twin.json")], [-1.0, 0.5]);
    fixture.click(Role::Button, "Restore");
    fixture.save_as("Other");
    assert_eq!([fixture.pan_in("Bass/01 Twin.json"), fixture.pan_in("Other.json")], [-1.0, -1.0]);
}

#[test]
fn the_file_buttons_never_act_on_a_namesake() {
    let shown_file = |fixture: &mut Fixture| {
        fixture.click(Role::Button, "Show file");
        fixture.host().shown_file.take().unwrap()
    };
    let mut fixture = Fixture::with_twins();
    fixture.key(Modifiers::NONE, Key::ArrowDown);
    fixture.click(Role::Button, "Undo");
    assert!(shown_file(&mut fixture).ends_with("Bass/01 Twin.json"));

    // A project keeps only the name.
    fixture.automate("amp.gain", "-3");
    fixture.host().is_restored = true;
    fixture.settle();
    assert!(shown_file(&mut fixture).ends_with("Bass/01 Twin.json"));

    fixture.menu_command("Open a preset…", Some(fixture.twin("From a friend.json", 0.1)));
    fixture.click(Role::Button, "Discard");
    assert!(fixture.name() == "Twin" && !fixture.shows("Show file"));
    fixture.menu_command("Open a preset…", Some(fixture.folder.path().join("Presets/Pads/Twin.json")));
    assert!(shown_file(&mut fixture).ends_with("Pads/Twin.json"));
}

#[test]
fn a_program_follows_its_renamed_preset() {
    let mut fixture = Fixture::with_twins();
    fixture.editor().model.choose_programs(PROGRAM_CHOICES[3]);
    fixture.click(Role::Button, "Rename");
    fixture.type_text("Single");
    fixture.key(Modifiers::NONE, Key::Enter);
    let program = fixture.host().setup.programs.clone().unwrap().programs[0].clone();
    assert_eq!([program.name, program.key], ["Single", "user/Bass/Single.json"]);
}
