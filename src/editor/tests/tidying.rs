//! Keeping one's presets in order, and one's work.

use egui::{Key, Modifiers, Role, vec2};

use super::Desk;
use crate::preset::Preset;

impl Desk {
    fn turn_pan(&mut self) {
        self.drag(self.place(Role::Slider, "Amp Pan") - vec2(0.0, 12.0), vec2(0.0, -40.0));
    }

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
    assert_eq!(desk.daw().preset, Preset::init());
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
