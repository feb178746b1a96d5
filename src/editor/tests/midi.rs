//! The player's set-up, and the keys and sizes that the editor asks its host for.

use egui::{Key, Modifiers, PointerButton, Role, vec2};

use super::fake::Call;
use super::{Desk, id};
use crate::editor::scale::DESIGN_SIZE;
use crate::preset::library::Library;
use crate::preset::setup::{Encoding, Setup};

#[test]
fn a_knob_a_list_and_a_switch_each_learn_and_forget_a_controller() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Playing");
    for (role, name, param) in [
        (Role::Slider, "Glide Time", "glide.time"),
        (Role::ComboBox, "Tuning System", "tuning.system"),
        (Role::RadioGroup, "Key Mode", "keys.mode"),
    ] {
        desk.click_at(desk.place(role, name), PointerButton::Secondary);
        desk.click(Role::MenuItem, "MIDI learn");
        let learning = desk.daw().learning.take();
        assert_eq!(learning, Some(id(param)));
        desk.daw().setup.controllers.insert(21, id(param));
        desk.settle();
        assert!(desk.shows(&format!("CC 21 now turns {name}")));
        desk.click_at(desk.place(role, name), PointerButton::Secondary);
        desk.click(Role::MenuItem, "Forget CC 21");
        assert!(desk.daw().setup.controllers.is_empty());
    }
    assert_eq!(desk.daw().calls, [], "the set-up is no part of the sound");
}

#[test]
fn a_learned_controller_can_be_made_an_encoder_and_a_knob_again() {
    let mut desk = Desk::new();
    desk.daw().setup.controllers.insert(21, id("filter1.cutoff"));
    desk.click(Role::Tab, "MIDI");
    for (kind, encoding) in [("Endless, 65", Some(Encoding::Around64)), ("Knob", None)] {
        desk.click(Role::ComboBox, "Kind of CC 21");
        desk.click(Role::MenuItem, kind);
        assert_eq!(desk.daw().setup.encoders.get(&21).copied(), encoding);
    }
}

#[test]
fn learning_ends_with_the_window() {
    let mut desk = Desk::new();
    desk.click_at(desk.place(Role::Slider, "Amp Pan"), PointerButton::Secondary);
    desk.click(Role::MenuItem, "MIDI learn");
    desk.editor().close();
    assert_eq!(desk.daw().learning, None);
}

#[test]
fn the_midi_page_makes_a_setup_that_can_be_kept_as_the_default() {
    let mut desk = Desk::new();
    desk.daw().setup.controllers.extend([(20, id("amp.pan")), (21, id("amp.gain"))]);
    desk.click(Role::Tab, "Presets");
    desk.click(Role::CheckBox, "Only String");
    let shown = desk.editor().model.catalogue.shown_programs();
    desk.click(Role::Tab, "MIDI");
    desk.click(Role::Button, "Forget CC 20");
    desk.click(Role::Tab, "Soft takeover On");
    for list in ["The browser’s list", "Favourites"] {
        desk.click(Role::ComboBox, "Programs");
        desk.click(Role::MenuItem, list);
    }
    assert!(desk.shows("That list has no presets"));
    let setup = desk.daw().setup.clone();
    assert_eq!(setup.controllers, [(21, id("amp.gain"))].into());
    assert!(setup.soft_takeover && shown.len() > 5 && setup.programs.as_ref().unwrap().programs == shown);

    desk.node(Role::Button, "Keep as my default").click_accesskit();
    desk.settle();
    assert_eq!(Setup::read_default(&Library { folder: desk.folder.path().join("Presets") }).setup, setup);
    desk.click(Role::ComboBox, "Programs");
    desk.click(Role::MenuItem, "Off");
    assert_eq!(desk.daw().setup.programs, None);
}

#[test]
fn an_mts_esp_master_can_be_turned_off_where_the_tuning_is_shown_and_on_again() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Playing");
    assert!(!desk.shows("Ignore MTS-ESP"));
    desk.daw().master = Some("19 equal".into());
    desk.settle();
    desk.click(Role::Button, "Ignore MTS-ESP");
    assert!(!desk.daw().setup.follows_mts && !desk.shows("Ignore MTS-ESP"));
    desk.click(Role::Tab, "MIDI");
    desk.click(Role::Tab, "MTS-ESP On");
    assert!(desk.daw().setup.follows_mts);
}

#[test]
fn a_preset_and_its_undoing_reach_the_host_whole_and_without_gestures() {
    let mut desk = Desk::new();
    let init = desk.daw().preset.clone();
    desk.click(Role::Button, "Next preset");
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, init);
    desk.click(Role::Button, "Redo");
    assert_ne!(desk.daw().preset, init);
    assert_eq!(desk.daw().calls, [Call::Load; 3]);
}

#[test]
fn the_corner_and_the_menu_ask_the_host_for_a_size() {
    let mut desk = Desk::new();
    desk.drag((DESIGN_SIZE - vec2(7.0, 7.0)).to_pos2(), vec2(-200.0, -100.0));
    assert_eq!(desk.daw().wanted_size, Some(vec2(900.0, 600.0)));
    desk.click(Role::Button, "Menu");
    desk.click(Role::Button, "150%");
    assert_eq!(desk.daw().wanted_size, Some(DESIGN_SIZE * 1.5));
}

#[test]
fn the_corner_stays_where_it_was_let_go_in_a_slow_frame() {
    let mut desk = Desk::new();
    let corner = (DESIGN_SIZE - vec2(7.0, 7.0)).to_pos2();
    desk.harness.hover_at(corner);
    desk.press(corner, PointerButton::Primary, true);
    desk.harness.hover_at(corner - vec2(50.0, 50.0));
    desk.settle();
    let pos = corner - vec2(200.0, 100.0);
    desk.harness.input_mut().events.extend([
        egui::Event::PointerMoved(pos),
        egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, modifiers: Modifiers::NONE },
        egui::Event::PointerMoved(egui::pos2(300.0, 300.0)),
    ]);
    desk.settle();
    assert_eq!(desk.daw().wanted_size, Some(vec2(900.0, 600.0)));
}

#[test]
fn keys_are_the_hosts_unless_a_control_has_a_use_for_them() {
    let mut desk = Desk::new();
    let wanted = |desk: &Desk| {
        let keys = desk.harness.state().keys_wanted(&desk.harness.ctx);
        [Key::Space, Key::R, Key::Home, Key::Num3].map(|key| keys.includes(key, false))
    };
    assert_eq!(wanted(&desk), [false; 4]);
    desk.drag(desk.place(Role::Slider, "Amp Pan"), vec2(0.0, -20.0));
    assert_eq!(wanted(&desk), [false, false, true, true]);
    desk.click_at(egui::pos2(99.0, 23.0), PointerButton::Primary);
    assert_eq!(wanted(&desk), [false; 4]);
}
