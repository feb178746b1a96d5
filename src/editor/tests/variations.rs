//! Starting points, mutation, and A and B.

use egui::{Role, vec2};

use super::Desk;
use crate::dsp::lanes::Width;
use crate::params::params;
use crate::synth::testing::{Player, RATE, decibels};

#[test]
fn a_plucked_bass_takes_a_starting_point_and_three_knobs() {
    let mut desk = Desk::new();
    desk.command("New Saw", None);
    let knob = |desk: &Desk, name| desk.place(Role::Slider, name) - vec2(0.0, 12.0);
    desk.drag(knob(&desk, "Filter 1 Cutoff"), vec2(0.0, 140.0));
    desk.drag(knob(&desk, "Filter 1 Env Amount"), vec2(0.0, -55.0));
    desk.drag(knob(&desk, "Amp Sustain"), vec2(0.0, 220.0));
    desk.save_as("Pluck");
    assert!(desk.value("filter1.cutoff") < 400.0 && desk.value("filter1.env_amount") > 0.0);
    assert_eq!(desk.value("amp.sustain"), 0.0);
    assert_eq!(desk.daw().preset.name, "Pluck");
}

#[test]
fn each_mutation_keeps_to_its_sections_and_is_one_step() {
    let mut desk = Desk::new();
    desk.command("New Saw", None);
    let saw = desk.daw().preset.clone();
    desk.click(Role::Button, "Mutate");
    for (_, part) in crate::preset::mutation::Part::ALL.into_iter().filter(|(_, name)| *name != "Filters") {
        desk.click(Role::CheckBox, part);
    }
    desk.click(Role::Button, "Try one");
    let first = desk.daw().preset.clone();
    let changed = Vec::from_iter(params().all().filter(|(id, _)| first.patch.values[*id] != saw.patch.values[*id]));
    assert!(!changed.is_empty());
    assert!(changed.iter().all(|(_, spec)| spec.id.starts_with("filter") || spec.id.ends_with(".gain")), "{changed:?}");
    desk.click(Role::Button, "Try one");
    assert_ne!(desk.daw().preset, first);
    for earlier in [first, saw] {
        desk.click(Role::Button, "Undo");
        assert_eq!(desk.daw().preset, earlier);
    }
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_history() {
    let mut desk = Desk::new();
    let pan = desk.place(Role::Slider, "Amp Pan") - vec2(0.0, 12.0);
    desk.drag(pan, vec2(0.0, -40.0));
    let a = desk.value("amp.pan");
    desk.click(Role::Button, "Compare A and B");
    assert_eq!(desk.value("amp.pan"), a);
    desk.drag(pan, vec2(0.0, 80.0));
    let b = desk.value("amp.pan");
    desk.click(Role::Button, "Compare A and B");
    assert_eq!(desk.value("amp.pan"), a);
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.value("amp.pan"), 0.0);
    desk.click(Role::Button, "Compare A and B");
    assert!(b < 0.0 && desk.value("amp.pan") == b);
}

#[test]
fn a_new_sound_is_named_after_its_starting_point_and_opens_on_its_source() {
    let mut desk = Desk::new();
    for (command, control) in [("New Grains", "Sample Position"), ("New String", "String Decay")] {
        desk.command(command, None);
        assert!(desk.name() == command && desk.daw().preset.description.is_empty() && desk.shows(control));
    }
}

#[test]
fn a_new_layer_rings_for_as_long_as_the_amplifier_lets_it() {
    let mut desk = Desk::new();
    desk.automate("engine.level", "0");
    desk.automate("amp.release", "4");
    desk.click(Role::Tab, "Layer");
    let choose = |desk: &mut Desk, engine| {
        desk.click(Role::ComboBox, "Layer Engine");
        desk.click(Role::MenuItem, engine);
    };
    choose(&mut desk, "FM");
    let sound = Player::with(Width::detect(), RATE, &desk.daw().preset.patch).on(57).wait(0.1).off(57).wait(0.3).mono();
    // A quarter of a second into its release, the amplifier is 3.75 dB down.
    let fall = decibels(sound.between(0.05, 0.1).rms() / sound.between(0.325, 0.375).rms());
    assert!((3.75..4.5).contains(&fall), "{fall}");
    desk.click(Role::Button, "Undo");
    assert_eq!([desk.value("layer.engine"), desk.value("layer.release")], [0.0, 0.005]);

    desk.automate("layer.release", "0.2");
    choose(&mut desk, "String");
    assert_eq!(desk.value("layer.release"), 0.2);
}
