//! The sample source's page, and the arpeggiator's steps.

use egui::{PointerButton, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Fixture;
use crate::formats::audio::tests::{file_of, float_wave};

#[test]
fn a_loaded_sample_is_heard_finds_its_root_and_is_one_step_of_undo() {
    let mut fixture = Fixture::new();
    fixture.menu_command("Load a sample…", Some(fixture.horn()));
    assert_eq!(fixture.host().preset.patch.sample.as_ref().unwrap().name(), "Horn");
    assert_eq!([fixture.value("sample.level"), fixture.value("engine.level")], [1.0, 0.0]);
    fixture.click(Role::Button, "Find pitch");
    assert!((fixture.value("sample.root") - 57.0).abs() < 0.02);

    fixture.menu_command("Load a sample…", Some(fixture.file("Torn.wav", "RIFF")));
    assert!(fixture.shows("Torn.wav") && fixture.host().preset.patch.sample.is_some());
    fixture.click(Role::Button, "Undo");
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, crate::preset::Preset::init());
}

#[test]
fn the_start_the_loop_the_grains_and_the_frames_are_dragged_in_the_picture() {
    let mut fixture = Fixture::new();
    fixture.menu_command("Load a sample…", Some(fixture.horn()));
    fixture.automate("sample.loop", "forward");
    let wave = fixture.node(Role::Canvas, "Sample picture").rect().shrink(10.0);
    fixture.click_at(wave.lerp_inside([0.3, 0.5]), PointerButton::Primary);
    assert!((fixture.value("sample.position") - 0.3).abs() < 0.01);
    fixture.drag(fixture.handle_of("Sample Loop End"), vec2(-wave.width() / 4.0, 0.0));
    assert!((fixture.value("sample.loop_end") - 0.75).abs() < 0.02);

    fixture.automate("sample.mode", "grains");
    let size = fixture.value("sample.grain");
    fixture.drag(fixture.handle_of("Sample Grain"), vec2(wave.width() / 20.0, 0.0));
    assert!((fixture.value("sample.grain") - size - 0.2).abs() < 0.02);
    fixture.hold(60, 0.5);
    assert!(fixture.shows(" grains"));

    fixture.click(Role::Button, "Remove");
    fixture.automate("sample.mode", "wavetable");
    fixture.drag(fixture.handle_of("Sample Position"), vec2(30.0, -30.0));
    assert!(fixture.value("sample.position") > 0.4);
}

#[test]
fn a_source_is_patched_into_the_engine_by_a_click() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Button, "Patch the noise");
    assert_eq!(fixture.value("engine.input"), 3.0);
    assert!(fixture.shows("It moves the carriers’ phase."));
    fixture.click(Role::Button, "Patch the noise");
    assert_eq!(fixture.value("engine.input"), 0.0);
}

#[test]
fn a_guessed_frame_length_is_shown_until_it_is_overruled_and_goes_with_the_file() {
    let sines = (0..16_384_u16).map(|index| (f32::from(index) / 256.0 * std::f32::consts::TAU).sin() / 2.0);
    let bank = file_of(&float_wave(1, 44_100, &Vec::from_iter(sines)));
    let mut fixture = Fixture::new();
    fixture.menu_command("Load a sample…", Some(bank.path().to_owned()));
    assert!(fixture.shows("This may be a wavetable."));
    fixture.automate("sample.mode", "wavetable");
    assert!(fixture.shows("Frames of 256 samples are a guess."));
    fixture.automate("sample.frame", "512");
    assert!(!fixture.shows("a guess"));
    fixture.click(Role::Button, "Remove");
    assert_eq!(fixture.value("sample.frame"), 0.0);
    fixture.click(Role::Button, "Undo");
    assert!(fixture.value("sample.frame") > 0.0 && fixture.host().preset.patch.sample.is_some());
}

#[test]
fn a_legacy_switch_has_a_button_while_it_is_on() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Sample");
    for (switch, button) in [
        ("sample.legacy_loop", "Update loop"),
        ("sample.legacy_key_track", "Update key track"),
        ("filter1.legacy_drive", "Update drive"),
    ] {
        fixture.automate(switch, "on");
        fixture.click(Role::Button, button);
        assert!(fixture.value(switch) == 0.0 && fixture.harness.query_by_label(button).is_none());
        fixture.click(Role::Button, "Undo");
        assert_eq!(fixture.value(switch), 1.0);
    }
}
