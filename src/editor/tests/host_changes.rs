//! Tests how the editor responds to what happens outside it: program changes, overload and failure.

use egui::{Key, Modifiers, Role};

use super::{Desk, id};
use crate::preset::Preset;

fn program(name: &str, fine: f32) -> Preset {
    let mut preset = Preset { name: name.into(), ..Preset::default() };
    preset.patch.values[id("pitch.fine")] = fine;
    preset
}

fn sound(desk: &Desk) -> (String, f32, f32) {
    let name = desk.daw().preset.name.clone();
    (name, desk.value("amp.pan"), desk.value("pitch.fine"))
}

#[test]
fn a_program_change_is_one_step_of_undo_and_keeps_the_edits_before_it() {
    let mut desk = Desk::new();
    let start = sound(&desk);
    desk.turn_pan();
    let edited = sound(&desk);
    desk.daw().calls.clear();
    desk.daw().change_program(program("Program", 30.0));
    desk.settle();
    assert!(desk.daw().calls.is_empty() && !desk.editor().model.session.is_unsaved());

    desk.key(Modifiers::COMMAND, Key::Z);
    assert!(sound(&desk) == edited && desk.editor().model.session.is_unsaved());
    desk.key(Modifiers::COMMAND, Key::Z);
    assert!(sound(&desk) == start && start != edited);
    (0..2).for_each(|_| desk.key(Modifiers::COMMAND, Key::Y));
    assert_eq!(sound(&desk), ("Program".into(), 0.0, 30.0));
}

#[test]
fn undo_returns_to_a_projects_sound_that_a_program_replaced_before_the_window_opened() {
    let mut desk = Desk::new();
    desk.turn_pan();
    desk.daw().preset = program("In the project", -10.0);
    desk.daw().is_restored = true;
    desk.daw().change_program(program("Program", 30.0));
    desk.settle();
    desk.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(sound(&desk), ("In the project".into(), 0.0, -10.0));
    let session = &desk.editor().model.session;
    assert!(session.is_unsaved() && !session.can_undo(), "the project's sound is in no preset, and starts the history");
}

#[test]
fn an_overload_is_shown_in_the_place_of_the_voices() {
    let mut desk = Desk::new();
    for is_overloaded in [true, false] {
        desk.daw().heard.is_overloaded = is_overloaded;
        desk.settle();
        assert_eq!(desk.shows("overload"), is_overloaded);
    }
}

#[test]
fn a_failure_is_shown_for_as_long_as_it_lasts() {
    let mut desk = Desk::new();
    desk.daw().heard.failure = Some("a fault".into());
    desk.settle();
    desk.click(Role::Button, "Dismiss");
    assert!(desk.shows("silent after an internal error") && desk.shows("a fault"));
    desk.daw().heard.failure = None;
    desk.settle();
    assert!(!desk.shows("internal error"));
}
