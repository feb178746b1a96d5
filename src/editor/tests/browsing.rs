//! Tests what the browser lists, and that the list stays up to date.

use egui::{Event, Key, Modifiers, Role, vec2};

use super::presets::preset_text;
use super::{Fixture, id};
use crate::editor::model::selection::SourceTab;
use crate::preset::Preset;
use crate::preset::library::factory;
use crate::preset::sources::SourceKind;

impl Fixture {
    /// Opens the browser on the User collection, which holds two drones and one other preset.
    fn browsing() -> Self {
        let mut fixture = Self::new();
        for (name, category, engine) in
            [("Low", "Drones", "dsf"), ("Mid", "drones", "string"), ("Top", "Odd", "string")]
        {
            fixture.file(&format!("Presets/{name}.json"), preset_text(name, category, engine));
        }
        fixture.click(Role::Tab, "Presets");
        fixture.click(Role::RadioButton, "User");
        fixture
    }

    fn counts(&mut self) -> String {
        let counts = self.editor().model.catalogue.category_counts().iter();
        Vec::from_iter(counts.map(|(category, count)| format!("{category} {count}"))).join(", ")
    }
}

#[test]
fn a_category_counts_what_choosing_it_would_list() {
    let mut fixture = Fixture::browsing();
    assert_eq!(fixture.counts(), "Drones 2, Odd 1");
    fixture.click(Role::CheckBox, "Only String");
    assert_eq!(fixture.counts(), "Drones 1, Odd 1");
    fixture.key(Modifiers::COMMAND, Key::F);
    fixture.type_text("top");
    assert_eq!(fixture.counts(), "Odd 1");
    fixture.click(Role::RadioButton, "Odd");
    fixture.click(Role::ListBoxOption, "Top");
    fixture.click(Role::Button, "Delete");
    assert_eq!((fixture.counts().as_str(), fixture.listed()), ("Odd 0", 0));
    fixture.click(Role::RadioButton, "Deleted");
    assert_eq!((fixture.counts().as_str(), fixture.listed()), ("Odd 1", 1));
}

#[test]
fn the_favourites_follow_every_star() {
    let mut fixture = Fixture::browsing();
    ["Favourite Low", "Favourite Mid", "Favourite Top"]
        .into_iter()
        .for_each(|star| fixture.click(Role::CheckBox, star));
    fixture.click(Role::RadioButton, "Favourites");
    fixture.click(Role::CheckBox, "Favourite Low");
    assert_eq!((fixture.listed(), fixture.counts().as_str()), (2, "Drones 1, Odd 1"));
    fixture.click(Role::ListBoxOption, "Top");
    fixture.click(Role::Button, "Favourite");
    assert_eq!(fixture.listed(), 1);

    // A star goes with its preset, and is not left for the next of that name.
    fixture.click(Role::ListBoxOption, "Mid");
    fixture.click(Role::Button, "Delete");
    fixture.file("Presets/Mid.json", preset_text("Newer", "", "fm"));
    fixture.click(Role::Button, "Restore");
    assert!(fixture.listed() == 1 && fixture.shows("Favourite Mid"));
}

#[test]
fn stars_that_race_each_other_and_a_listing_all_count() {
    let mut fixture = Fixture::browsing();
    let model = &mut fixture.editor().model;
    let origin = model.catalogue.shown(0).entry.origin.clone();
    for _ in 0..7 {
        model.scan_library();
        model.toggle_favourite(&origin);
    }
    fixture.click(Role::RadioButton, "Favourites");
    assert_eq!(fixture.listed(), 1);
    assert_eq!(
        std::fs::read_to_string(fixture.folder.path().join("Presets/favourites.txt")).unwrap(),
        "user/Low.json\n"
    );
}

#[test]
fn what_another_window_did_is_listed_on_coming_back() {
    let mut fixture = Fixture::browsing();
    fixture.click(Role::RadioButton, "Favourites");
    fixture.file("Presets/favourites.txt", "user/Low.json\n");
    fixture.harness.event(Event::WindowFocused(true));
    fixture.settle();
    assert_eq!(fixture.listed(), 1);
    fixture.editor().close();
    fixture.file("Presets/favourites.txt", "user/Low.json\nuser/Top.json\n");
    fixture.settle();
    assert_eq!(fixture.listed(), 2);
}

#[test]
fn the_arrows_step_on_after_the_mouse_has_been_elsewhere() {
    let detours: [fn(&mut Fixture); 5] = [
        |fixture| fixture.click(Role::Group, "Keyboard"),
        |fixture| fixture.drag(fixture.center_of(Role::Slider, "Macro 1"), vec2(0.0, -30.0)),
        |fixture| fixture.drag(fixture.center_of(Role::Slider, "Mod wheel"), vec2(0.0, -10.0)),
        |fixture| fixture.click(Role::Button, "Octave up"),
        |fixture| fixture.click(Role::RadioButton, "User"),
    ];
    let mut fixture = Fixture::browsing();
    fixture.click(Role::ListBoxOption, "Low");
    for (detour, next) in detours.into_iter().zip(["Mid", "Top", "Low"].into_iter().cycle()) {
        detour(&mut fixture);
        fixture.key(Modifiers::NONE, Key::ArrowDown);
        assert_eq!(fixture.name(), next);
    }
}

#[test]
fn a_sound_made_of_the_sample_is_listed_and_opened_as_that() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Presets");
    fixture.key(Modifiers::COMMAND, Key::F);
    fixture.type_text("supersaw");
    fixture.click(Role::CheckBox, "Only Sample");
    fixture.click(Role::ListBoxOption, "Supersaw");
    assert!(fixture.texts().iter().any(|text| text.text().starts_with("Sample + Summation")));
    fixture.click(Role::Tab, "Sound");
    assert!(fixture.shows("Sample Position") && !fixture.shows("FM Algorithm"));
    fixture.click(Role::Button, "Undo");
    assert!(fixture.shows("FM Algorithm"));

    let presets = factory().into_iter().map(|entry| (entry.load().unwrap().preset, entry));
    let is_sample_alone = |preset: &Preset| {
        preset.patch.values[id("engine.level")] == 0.0 && preset.patch.values[id("sample.level")] > 0.0
    };
    for (preset, entry) in presets.filter(|(preset, _)| is_sample_alone(preset)) {
        assert_eq!(entry.main_source(), SourceKind::Sample, "{}", entry.name);
        let model = &mut fixture.editor().model;
        model.selection.source_tab = SourceTab::Main;
        model.session.load(&preset, None);
        model.start_frame(0.0);
        assert!(fixture.editor().model.selection.source_tab == SourceTab::Sample, "{}", entry.name);
    }
}
