//! Starting points, mutation, and A and B.

use egui::{Role, vec2};

use super::Desk;
use crate::params::params;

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
    assert!(changed.len() > 1);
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
