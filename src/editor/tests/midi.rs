//! The player's set-up, and the keys and sizes that the editor asks its host for.

use egui::{Key, Modifiers, PointerButton, Role, vec2};

use super::fake_host::Call;
use super::{Fixture, id};
use crate::editor::scale::DESIGN_SIZE;
use crate::preset::library::Library;
use crate::preset::setup::{Encoding, Setup};

#[test]
fn a_knob_a_list_and_a_switch_each_learn_and_forget_a_controller() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Playing");
    for (role, name, param) in [
        (Role::Slider, "Glide Time", "glide.time"),
        (Role::ComboBox, "Tuning System", "tuning.system"),
        (Role::RadioGroup, "Key Mode", "keys.mode"),
    ] {
        fixture.click_at(fixture.center_of(role, name), PointerButton::Secondary);
        fixture.click(Role::MenuItem, "MIDI learn");
        let learning = fixture.host().learning.take();
        assert_eq!(learning, Some(id(param)));
        fixture.host().setup.controllers.insert(21, id(param));
        fixture.settle();
        assert!(fixture.shows(&format!("CC 21 now turns {name}")));
        fixture.click_at(fixture.center_of(role, name), PointerButton::Secondary);
        fixture.click(Role::MenuItem, "Forget CC 21");
        assert!(fixture.host().setup.controllers.is_empty());
    }
    assert_eq!(fixture.host().calls, [], "the set-up is no part of the sound");
}

#[test]
fn a_learned_controller_can_be_made_an_encoder_and_a_knob_again() {
    let mut fixture = Fixture::new();
    fixture.host().setup.controllers.insert(21, id("filter1.cutoff"));
    fixture.click(Role::Tab, "MIDI");
    for (kind, encoding) in [("Endless, 65", Some(Encoding::Around64)), ("Knob", None)] {
        fixture.click(Role::ComboBox, "Kind of CC 21");
        fixture.click(Role::MenuItem, kind);
        assert_eq!(fixture.host().setup.encoders.get(&21).copied(), encoding);
    }
}

#[test]
fn learning_ends_with_the_window() {
    let mut fixture = Fixture::new();
    fixture.click_at(fixture.center_of(Role::Slider, "Amp Pan"), PointerButton::Secondary);
    fixture.click(Role::MenuItem, "MIDI learn");
    fixture.editor().close();
    assert_eq!(fixture.host().learning, None);
}

#[test]
fn the_midi_page_makes_a_setup_that_can_be_kept_as_the_default() {
    let mut fixture = Fixture::new();
    fixture.host().setup.controllers.extend([(20, id("amp.pan")), (21, id("amp.gain"))]);
    fixture.click(Role::Tab, "Presets");
    fixture.click(Role::CheckBox, "Only String");
    let shown = fixture.editor().model.catalogue.shown_programs();
    fixture.click(Role::Tab, "MIDI");
    fixture.click(Role::Button, "Forget CC 20");
    fixture.click(Role::Tab, "Soft takeover On");
    for list in ["The browser’s list", "Favourites"] {
        fixture.click(Role::ComboBox, "Programs");
        fixture.click(Role::MenuItem, list);
    }
    assert!(fixture.shows("That list has no presets"));
    let setup = fixture.host().setup.clone();
    assert_eq!(setup.controllers, [(21, id("amp.gain"))].into());
    assert!(setup.soft_takeover && shown.len() > 5 && setup.programs.as_ref().unwrap().programs == shown);

    fixture.node(Role::Button, "Keep as my default").click_accesskit();
    fixture.settle();
    assert_eq!(Setup::read_default(&Library { folder: fixture.folder.path().join("Presets") }).setup, setup);
    fixture.click(Role::ComboBox, "Programs");
    fixture.click(Role::MenuItem, "Off");
    assert_eq!(fixture.host().setup.programs, None);
}

#[test]
fn an_mts_esp_master_can_be_turned_off_where_the_tuning_is_shown_and_on_again() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Playing");
    assert!(!fixture.shows("Ignore MTS-ESP"));
    fixture.host().master = Some("19 equal".into());
    fixture.settle();
    fixture.click(Role::Button, "Ignore MTS-ESP");
    assert!(!fixture.host().setup.follows_mts && !fixture.shows("Ignore MTS-ESP"));
    fixture.click(Role::Tab, "MIDI");
    fixture.click(Role::Tab, "MTS-ESP On");
    assert!(fixture.host().setup.follows_mts);
}

#[test]
fn a_preset_and_its_undoing_reach_the_host_whole_and_without_gestures() {
    let mut fixture = Fixture::new();
    let init = fixture.host().preset.clone();
    fixture.click(Role::Button, "Next preset");
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, init);
    fixture.click(Role::Button, "Redo");
    assert_ne!(fixture.host().preset, init);
    assert_eq!(fixture.host().calls, [Call::Load; 3]);
}

#[test]
fn the_corner_and_the_menu_ask_the_host_for_a_size() {
    let mut fixture = Fixture::new();
    fixture.drag((DESIGN_SIZE - vec2(7.0, 7.0)).to_pos2(), vec2(-200.0, -100.0));
    assert_eq!(fixture.host().wanted_size, Some(vec2(900.0, 600.0)));
    fixture.click(Role::Button, "Menu");
    fixture.click(Role::Button, "150%");
    assert_eq!(fixture.host().wanted_size, Some(DESIGN_SIZE * 1.5));
}

#[test]
fn the_corner_stays_where_it_was_let_go_in_a_slow_frame() {
    let mut fixture = Fixture::new();
    let corner = (DESIGN_SIZE - vec2(7.0, 7.0)).to_pos2();
    fixture.harness.hover_at(corner);
    fixture.press(corner, PointerButton::Primary, true);
    fixture.harness.hover_at(corner - vec2(50.0, 50.0));
    fixture.settle();
    let pos = corner - vec2(200.0, 100.0);
    fixture.harness.input_mut().events.extend([
        egui::Event::PointerMoved(pos),
        egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, modifiers: Modifiers::NONE },
        egui::Event::PointerMoved(egui::pos2(300.0, 300.0)),
    ]);
    fixture.settle();
    assert_eq!(fixture.host().wanted_size, Some(vec2(900.0, 600.0)));
}

#[test]
fn keys_are_the_hosts_unless_a_control_has_a_use_for_them() {
    let mut fixture = Fixture::new();
    let wanted = |fixture: &Fixture| {
        let keys = fixture.harness.state().keys_wanted(&fixture.harness.ctx);
        [Key::Space, Key::R, Key::Home, Key::Num3].map(|key| keys.includes(key, false))
    };
    assert_eq!(wanted(&fixture), [false; 4]);
    fixture.drag(fixture.center_of(Role::Slider, "Amp Pan"), vec2(0.0, -20.0));
    assert_eq!(wanted(&fixture), [false, false, true, true]);
    fixture.click_at(egui::pos2(99.0, 23.0), PointerButton::Primary);
    assert_eq!(wanted(&fixture), [false; 4]);
}
