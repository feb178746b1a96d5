//! The sample source's page, and the arpeggiator's steps.

use egui::{PointerButton, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Desk;
use crate::formats::audio::tests::{file_of, float_wave};

#[test]
fn a_loaded_sample_is_heard_finds_its_root_and_is_one_step_of_undo() {
    let mut desk = Desk::new();
    desk.command("Load a sample…", Some(desk.horn()));
    assert_eq!(desk.daw().preset.patch.sample.as_ref().unwrap().name(), "Horn");
    assert_eq!([desk.value("sample.level"), desk.value("engine.level")], [1.0, 0.0]);
    desk.click(Role::Button, "Find pitch");
    assert!((desk.value("sample.root") - 57.0).abs() < 0.02);

    desk.command("Load a sample…", Some(desk.file("Torn.wav", "RIFF")));
    assert!(desk.shows("Torn.wav") && desk.daw().preset.patch.sample.is_some());
    desk.click(Role::Button, "Undo");
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, crate::preset::Preset::init());
}

#[test]
fn the_start_the_loop_the_grains_and_the_frames_are_dragged_in_the_picture() {
    let mut desk = Desk::new();
    desk.command("Load a sample…", Some(desk.horn()));
    desk.automate("sample.loop", "forward");
    let wave = desk.node(Role::Canvas, "Sample picture").rect().shrink(10.0);
    desk.click_at(wave.lerp_inside([0.3, 0.5]), PointerButton::Primary);
    assert!((desk.value("sample.position") - 0.3).abs() < 0.01);
    desk.drag(desk.point("Sample Loop End"), vec2(-wave.width() / 4.0, 0.0));
    assert!((desk.value("sample.loop_end") - 0.75).abs() < 0.02);

    desk.automate("sample.mode", "grains");
    let size = desk.value("sample.grain");
    desk.drag(desk.point("Sample Grain"), vec2(wave.width() / 20.0, 0.0));
    assert!((desk.value("sample.grain") - size - 0.2).abs() < 0.02);
    desk.hold(60, 0.5);
    assert!(desk.shows(" grains"));

    desk.click(Role::Button, "Remove");
    desk.automate("sample.mode", "wavetable");
    desk.drag(desk.point("Sample Position"), vec2(30.0, -30.0));
    assert!(desk.value("sample.position") > 0.4);
}

#[test]
fn a_source_is_patched_into_the_engine_by_a_click() {
    let mut desk = Desk::new();
    desk.click(Role::Button, "Patch the noise");
    assert_eq!(desk.value("engine.input"), 3.0);
    assert!(desk.shows("It moves the carriers’ phase."));
    desk.click(Role::Button, "Patch the noise");
    assert_eq!(desk.value("engine.input"), 0.0);
}

#[test]
fn a_guessed_frame_length_is_shown_until_it_is_overruled_and_goes_with_the_file() {
    let sines = (0..16_384_u16).map(|index| (f32::from(index) / 256.0 * std::f32::consts::TAU).sin() / 2.0);
    let bank = file_of(&float_wave(1, 44_100, &Vec::from_iter(sines)));
    let mut desk = Desk::new();
    desk.command("Load a sample…", Some(bank.path().to_owned()));
    assert!(desk.shows("This may be a wavetable."));
    desk.automate("sample.mode", "wavetable");
    assert!(desk.shows("Frames of 256 samples are a guess."));
    desk.automate("sample.frame", "512");
    assert!(!desk.shows("a guess"));
    desk.click(Role::Button, "Remove");
    assert_eq!(desk.value("sample.frame"), 0.0);
    desk.click(Role::Button, "Undo");
    assert!(desk.value("sample.frame") > 0.0 && desk.daw().preset.patch.sample.is_some());
}

#[test]
fn a_legacy_switch_has_a_button_while_it_is_on() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Sample");
    for (switch, button) in [
        ("sample.legacy_loop", "Update loop"),
        ("sample.legacy_key_track", "Update key track"),
        ("filter1.legacy_drive", "Update drive"),
    ] {
        desk.automate(switch, "on");
        desk.click(Role::Button, button);
        assert!(desk.value(switch) == 0.0 && desk.harness.query_by_label(button).is_none());
        desk.click(Role::Button, "Undo");
        assert_eq!(desk.value(switch), 1.0);
    }
}
