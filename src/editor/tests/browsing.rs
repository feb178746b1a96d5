//! Tests what the browser lists, and that the list stays up to date.

use egui::{Event, Key, Modifiers, Role, vec2};

use super::presets::preset_text;
use super::{Desk, id};
use crate::editor::model::selection::SourceTab;
use crate::preset::Preset;
use crate::preset::library::factory;
use crate::preset::sources::SourceKind;

impl Desk {
    /// Opens the browser on the User collection, which holds two drones and one other preset.
    fn browsing() -> Self {
        let mut desk = Self::new();
        for (name, category, engine) in
            [("Low", "Drones", "dsf"), ("Mid", "drones", "string"), ("Top", "Odd", "string")]
        {
            desk.file(&format!("Presets/{name}.json"), preset_text(name, category, engine));
        }
        desk.click(Role::Tab, "Presets");
        desk.click(Role::RadioButton, "User");
        desk
    }

    fn counts(&mut self) -> String {
        let counts = self.editor().model.catalogue.category_counts().iter();
        Vec::from_iter(counts.map(|(category, count)| format!("{category} {count}"))).join(", ")
    }
}

#[test]
fn a_category_counts_what_choosing_it_would_list() {
    let mut desk = Desk::browsing();
    assert_eq!(desk.counts(), "Drones 2, Odd 1");
    desk.click(Role::CheckBox, "Only String");
    assert_eq!(desk.counts(), "Drones 1, Odd 1");
    desk.key(Modifiers::COMMAND, Key::F);
    desk.type_text("top");
    assert_eq!(desk.counts(), "Odd 1");
    desk.click(Role::RadioButton, "Odd");
    desk.click(Role::ListBoxOption, "Top");
    desk.click(Role::Button, "Delete");
    assert_eq!((desk.counts().as_str(), desk.listed()), ("Odd 0", 0));
    desk.click(Role::RadioButton, "Deleted");
    assert_eq!((desk.counts().as_str(), desk.listed()), ("Odd 1", 1));
}

#[test]
fn the_favourites_follow_every_star() {
    let mut desk = Desk::browsing();
    ["Favourite Low", "Favourite Mid", "Favourite Top"].into_iter().for_each(|star| desk.click(Role::CheckBox, star));
    desk.click(Role::RadioButton, "Favourites");
    desk.click(Role::CheckBox, "Favourite Low");
    assert_eq!((desk.listed(), desk.counts().as_str()), (2, "Drones 1, Odd 1"));
    desk.click(Role::ListBoxOption, "Top");
    desk.click(Role::Button, "Favourite");
    assert_eq!(desk.listed(), 1);

    // A star goes with its preset, and is not left for the next of that name.
    desk.click(Role::ListBoxOption, "Mid");
    desk.click(Role::Button, "Delete");
    desk.file("Presets/Mid.json", preset_text("Newer", "", "fm"));
    desk.click(Role::Button, "Restore");
    assert!(desk.listed() == 1 && desk.shows("Favourite Mid"));
}

#[test]
fn stars_that_race_each_other_and_a_listing_all_count() {
    let mut desk = Desk::browsing();
    let model = &mut desk.editor().model;
    let origin = model.catalogue.shown(0).entry.origin.clone();
    for _ in 0..7 {
        model.scan_library();
        model.toggle_favourite(&origin);
    }
    desk.click(Role::RadioButton, "Favourites");
    assert_eq!(desk.listed(), 1);
    assert_eq!(std::fs::read_to_string(desk.folder.path().join("Presets/favourites.txt")).unwrap(), "user/Low.json\n");
}

#[test]
fn what_another_window_did_is_listed_on_coming_back() {
    let mut desk = Desk::browsing();
    desk.click(Role::RadioButton, "Favourites");
    desk.file("Presets/favourites.txt", "user/Low.json\n");
    desk.harness.event(Event::WindowFocused(true));
    desk.settle();
    assert_eq!(desk.listed(), 1);
    desk.editor().close();
    desk.file("Presets/favourites.txt", "user/Low.json\nuser/Top.json\n");
    desk.settle();
    assert_eq!(desk.listed(), 2);
}

#[test]
fn the_arrows_step_on_after_the_mouse_has_been_elsewhere() {
    let detours: [fn(&mut Desk); 5] = [
        |desk| desk.click(Role::Group, "Keyboard"),
        |desk| desk.drag(desk.place(Role::Slider, "Macro 1"), vec2(0.0, -30.0)),
        |desk| desk.drag(desk.place(Role::Slider, "Mod wheel"), vec2(0.0, -10.0)),
        |desk| desk.click(Role::Button, "Octave up"),
        |desk| desk.click(Role::RadioButton, "User"),
    ];
    let mut desk = Desk::browsing();
    desk.click(Role::ListBoxOption, "Low");
    for (detour, next) in detours.into_iter().zip(["Mid", "Top", "Low"].into_iter().cycle()) {
        detour(&mut desk);
        desk.key(Modifiers::NONE, Key::ArrowDown);
        assert_eq!(desk.name(), next);
    }
}

#[test]
fn a_sound_made_of_the_sample_is_listed_and_opened_as_that() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Presets");
    desk.key(Modifiers::COMMAND, Key::F);
    desk.type_text("supersaw");
    desk.click(Role::CheckBox, "Only Sample");
    desk.click(Role::ListBoxOption, "Supersaw");
    assert!(desk.texts().iter().any(|text| text.text().starts_with("Sample + Summation")));
    desk.click(Role::Tab, "Sound");
    assert!(desk.shows("Sample Position") && !desk.shows("FM Algorithm"));
    desk.click(Role::Button, "Undo");
    assert!(desk.shows("FM Algorithm"));

    let presets = factory().into_iter().map(|entry| (entry.load().unwrap().preset, entry));
    let is_sample_alone = |preset: &Preset| {
        preset.patch.values[id("engine.level")] == 0.0 && preset.patch.values[id("sample.level")] > 0.0
    };
    for (preset, entry) in presets.filter(|(preset, _)| is_sample_alone(preset)) {
        assert_eq!(entry.main_source(), SourceKind::Sample, "{}", entry.name);
        let model = &mut desk.editor().model;
        model.selection.source_tab = SourceTab::Main;
        model.session.load(&preset, None);
        model.start_frame(0.0);
        assert!(desk.editor().model.selection.source_tab == SourceTab::Sample, "{}", entry.name);
    }
}
