//! Tests renaming, deleting and restoring the user's presets, and that unsaved work is kept.

use egui::{Key, Modifiers, Role};

use super::Desk;
use crate::editor::model::setup::PROGRAM_CHOICES;
use crate::preset::Preset;

impl Desk {
    fn user_names(&mut self) -> Vec<String> {
        self.editor().model.catalogue.library.user().into_iter().map(|entry| entry.name).collect()
    }
}

#[test]
fn a_preset_is_renamed_shown_deleted_and_restored() {
    let mut desk = Desk::new();
    desk.turn_pan();
    desk.save_as("First");
    desk.click(Role::Button, "Favourite");
    desk.click(Role::Tab, "Presets");
    desk.click(Role::Button, "Rename");
    desk.type_text("../Zweite Flöte");
    desk.key(Modifiers::NONE, Key::Enter);
    assert_eq!(desk.user_names(), ["../Zweite Flöte"]);
    assert_eq!(desk.daw().preset.name, "../Zweite Flöte");
    assert!(!desk.editor().model.session.is_changed());
    desk.click(Role::RadioButton, "Favourites");
    assert_eq!(desk.editor().model.catalogue.shown_count(), 1);

    desk.click(Role::Button, "Show file");
    let path = desk.daw().shown_file.clone().unwrap();
    assert_eq!(path.parent().unwrap(), desk.folder.path().join("Presets"));
    let bytes = std::fs::read(&path).unwrap();
    desk.click(Role::Button, "Delete");
    assert!(desk.user_names().is_empty() && !path.exists());
    desk.click(Role::RadioButton, "Deleted");
    desk.click(Role::ListBoxOption, "../Zweite Flöte");
    desk.click(Role::Button, "Restore");
    assert_eq!(std::fs::read(&path).unwrap(), bytes);
}

#[test]
fn an_edited_sound_is_not_replaced_unasked() {
    let mut desk = Desk::new();
    desk.turn_pan();
    let pan = desk.value("amp.pan");
    desk.click(Role::Button, "Next preset");
    desk.click(Role::Button, "Cancel");
    assert_eq!(desk.value("amp.pan"), pan);

    desk.click(Role::Button, "Next preset");
    desk.click(Role::Button, "Save first…");
    desk.type_text("Kept");
    desk.key(Modifiers::NONE, Key::Enter);
    let kept = Preset::read(&desk.folder.path().join("Presets/Kept.json")).unwrap().preset;
    assert_eq!(kept.patch.values[super::id("amp.pan")], pan);
    assert!(!["Kept", "Init"].contains(&desk.daw().preset.name.as_str()));

    // Automation is no work of the user's.
    desk.automate("amp.pan", "-50%");
    desk.click(Role::Button, "Next preset");
    assert!(!desk.shows("Save first…"));
    desk.turn_pan();
    desk.command("New Sine", None);
    desk.click(Role::Button, "Discard");
    assert_eq!(desk.daw().preset.patch, Preset::init().patch);
}

#[test]
fn a_new_preset_has_no_words_of_init_and_no_old_search_hides_it() {
    let mut desk = Desk::new();
    desk.turn_pan();
    desk.key(Modifiers::COMMAND, Key::F);
    desk.type_text("piano");
    desk.save_as("Mine");
    let saved = Preset::read(&desk.folder.path().join("Presets/Mine.json")).unwrap().preset;
    assert_eq!([saved.category, saved.description], ["", ""]);
    assert!(desk.shows("Favourite Mine"));
}

/// Needs a font with these scripts. `.ci/run` installs one.
#[test]
fn a_name_in_another_script_is_drawn_in_a_font_of_the_system() {
    let mut desk = Desk::new();
    let name = "שלום";
    desk.save_as(name);
    let galley = desk.texts().into_iter().find(|galley| galley.text() == name).unwrap();
    let mut shapes = Vec::from_iter(galley.rows[0].glyphs.iter().map(|glyph| glyph.uv_rect.min));
    shapes.sort_unstable();
    shapes.dedup();
    assert!(shapes.len() >= 4, "a missing glyph is always the same box");
}

impl Desk {
    fn pan_in(&self, file: &str) -> f32 {
        Preset::read(&self.folder.path().join("Presets").join(file)).unwrap().preset.patch.values[super::id("amp.pan")]
    }

    fn twin(&self, file: &str, pan: f32) -> std::path::PathBuf {
        self.file(file, format!(r#"{{"format": 1, "name": "Twin", "params": {{"amp.pan": {pan}}}}}"#))
    }

    /// Loads the first of two presets of one name.
    fn with_twins() -> Self {
        let mut desk = Self::new();
        desk.twin("Presets/Bass/01 Twin.json", -0.5);
        desk.twin("Presets/Pads/Twin.json", 0.5);
        desk.click(Role::Tab, "Presets");
        desk.click(Role::RadioButton, "User");
        desk.key(Modifiers::NONE, Key::ArrowDown);
        desk
    }
}

#[test]
fn a_preset_from_a_subfolder_is_saved_and_deleted_where_it_lies() {
    let mut desk = Desk::with_twins();
    desk.automate("amp.pan", "-1");
    desk.click(Role::Button, "Save");
    assert!(desk.shows("Bass"));
    desk.click(Role::Button, "Save preset");
    assert_eq!(desk.pan_in("Bass/01 Twin.json"), -0.5);
    desk.click(Role::Button, "Replace");
    assert_eq!((desk.pan_in("Bass/01 Twin.json"), desk.user_names().len()), (-1.0, 2));
    desk.click(Role::Button, "Delete");
    assert_eq!([desk.pan_in(".deleted/Bass/01 Twin.json"), desk.pan_in("Pads/Twin.json")], [-1.0, 0.5]);
    desk.click(Role::Button, "Restore");
    desk.save_as("Other");
    assert_eq!([desk.pan_in("Bass/01 Twin.json"), desk.pan_in("Other.json")], [-1.0, -1.0]);
}

#[test]
fn the_file_buttons_never_act_on_a_namesake() {
    let shown_file = |desk: &mut Desk| {
        desk.click(Role::Button, "Show file");
        desk.daw().shown_file.take().unwrap()
    };
    let mut desk = Desk::with_twins();
    desk.key(Modifiers::NONE, Key::ArrowDown);
    desk.click(Role::Button, "Undo");
    assert!(shown_file(&mut desk).ends_with("Bass/01 Twin.json"));

    // A project keeps only the name.
    desk.automate("amp.gain", "-3");
    desk.daw().is_restored = true;
    desk.settle();
    assert!(shown_file(&mut desk).ends_with("Bass/01 Twin.json"));

    desk.command("Open a preset…", Some(desk.twin("From a friend.json", 0.1)));
    desk.click(Role::Button, "Discard");
    assert!(desk.name() == "Twin" && !desk.shows("Show file"));
    desk.command("Open a preset…", Some(desk.folder.path().join("Presets/Pads/Twin.json")));
    assert!(shown_file(&mut desk).ends_with("Pads/Twin.json"));
}

#[test]
fn a_program_follows_its_renamed_preset() {
    let mut desk = Desk::with_twins();
    desk.editor().model.choose_programs(PROGRAM_CHOICES[3]);
    desk.click(Role::Button, "Rename");
    desk.type_text("Single");
    desk.key(Modifiers::NONE, Key::Enter);
    let program = desk.daw().setup.programs.clone().unwrap().programs[0].clone();
    assert_eq!([program.name, program.key], ["Single", "user/Bass/Single.json"]);
}
