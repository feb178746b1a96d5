//! Starting points, mutation, and A and B.

use egui::{Role, vec2};

use super::Fixture;
use crate::dsp::lanes::Width;
use crate::params::params;
use crate::synth::testing::{Player, RATE, decibels};

#[test]
fn a_plucked_bass_takes_a_starting_point_and_three_knobs() {
    let mut fixture = Fixture::new();
    fixture.menu_command("New Saw", None);
    let knob = |fixture: &Fixture, name| fixture.center_of(Role::Slider, name) - vec2(0.0, 12.0);
    fixture.drag(knob(&fixture, "Filter 1 Cutoff"), vec2(0.0, 140.0));
    fixture.drag(knob(&fixture, "Filter 1 Env Amount"), vec2(0.0, -55.0));
    fixture.drag(knob(&fixture, "Amp Sustain"), vec2(0.0, 220.0));
    fixture.save_as("Pluck");
    assert!(fixture.value("filter1.cutoff") < 400.0 && fixture.value("filter1.env_amount") > 0.0);
    assert_eq!(fixture.value("amp.sustain"), 0.0);
    assert_eq!(fixture.host().preset.name, "Pluck");
}

#[test]
fn each_mutation_keeps_to_its_sections_and_is_one_step() {
    let mut fixture = Fixture::new();
    fixture.menu_command("New Saw", None);
    let saw = fixture.host().preset.clone();
    fixture.click(Role::Button, "Mutate");
    for (_, part) in crate::preset::mutation::Part::ALL.into_iter().filter(|(_, name)| *name != "Filters") {
        fixture.click(Role::CheckBox, part);
    }
    fixture.click(Role::Button, "Try one");
    let first = fixture.host().preset.clone();
    let changed = Vec::from_iter(params().all().filter(|(id, _)| first.patch.values[*id] != saw.patch.values[*id]));
    assert!(!changed.is_empty());
    assert!(changed.iter().all(|(_, spec)| spec.id.starts_with("filter") || spec.id.ends_with(".gain")), "{changed:?}");
    fixture.click(Role::Button, "Try one");
    assert_ne!(fixture.host().preset, first);
    for earlier in [first, saw] {
        fixture.click(Role::Button, "Undo");
        assert_eq!(fixture.host().preset, earlier);
    }
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_history() {
    let mut fixture = Fixture::new();
    let pan = fixture.center_of(Role::Slider, "Amp Pan") - vec2(0.0, 12.0);
    fixture.drag(pan, vec2(0.0, -40.0));
    let a = fixture.value("amp.pan");
    fixture.click(Role::Button, "Compare A and B");
    assert_eq!(fixture.value("amp.pan"), a);
    fixture.drag(pan, vec2(0.0, 80.0));
    let b = fixture.value("amp.pan");
    fixture.click(Role::Button, "Compare A and B");
    assert_eq!(fixture.value("amp.pan"), a);
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.value("amp.pan"), 0.0);
    fixture.click(Role::Button, "Compare A and B");
    assert!(b < 0.0 && fixture.value("amp.pan") == b);
}

#[test]
fn a_new_sound_is_named_after_its_starting_point_and_opens_on_its_source() {
    let mut fixture = Fixture::new();
    for (command, control) in [("New Grains", "Sample Position"), ("New String", "String Decay")] {
        fixture.menu_command(command, None);
        assert!(fixture.name() == command && fixture.host().preset.description.is_empty() && fixture.shows(control));
    }
}

#[test]
fn a_new_layer_rings_for_as_long_as_the_amplifier_lets_it() {
    let mut fixture = Fixture::new();
    fixture.automate("engine.level", "0");
    fixture.automate("amp.release", "4");
    fixture.click(Role::Tab, "Layer");
    let choose = |fixture: &mut Fixture, engine| {
        fixture.click(Role::ComboBox, "Layer Engine");
        fixture.click(Role::MenuItem, engine);
    };
    choose(&mut fixture, "FM");
    let sound =
        Player::with(Width::detect(), RATE, &fixture.host().preset.patch).on(57).wait(0.1).off(57).wait(0.3).mono();
    // A quarter of a second into its release, the amplifier is 3.75 dB down.
    let fall = decibels(sound.between(0.05, 0.1).rms() / sound.between(0.325, 0.375).rms());
    assert!((3.75..4.5).contains(&fall), "{fall}");
    fixture.click(Role::Button, "Undo");
    assert_eq!([fixture.value("layer.engine"), fixture.value("layer.release")], [0.0, 0.005]);

    fixture.automate("layer.release", "0.2");
    choose(&mut fixture, "String");
    assert_eq!(fixture.value("layer.release"), 0.2);
}
