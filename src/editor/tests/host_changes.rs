//! Tests how the editor responds to what happens outside it: program changes, overload and failure.

use egui::{Key, Modifiers, Role};

use super::{Fixture, id};
use crate::preset::Preset;

fn program(name: &str, fine: f32) -> Preset {
    let mut preset = Preset { name: name.into(), ..Preset::default() };
    preset.patch.values[id("pitch.fine")] = fine;
    preset
}

fn sound(fixture: &Fixture) -> (String, f32, f32) {
    let name = fixture.host().preset.name.clone();
    (name, fixture.value("amp.pan"), fixture.value("pitch.fine"))
}

#[test]
fn a_program_change_is_one_step_of_undo_and_keeps_the_edits_before_it() {
    let mut fixture = Fixture::new();
    let start = sound(&fixture);
    fixture.turn_pan();
    let edited = sound(&fixture);
    fixture.host().calls.clear();
    fixture.host().change_program(program("Program", 30.0));
    fixture.settle();
    assert!(fixture.host().calls.is_empty() && !fixture.editor().model.session.is_unsaved());

    fixture.key(Modifiers::COMMAND, Key::Z);
    assert!(sound(&fixture) == edited && fixture.editor().model.session.is_unsaved());
    fixture.key(Modifiers::COMMAND, Key::Z);
    assert!(sound(&fixture) == start && start != edited);
    (0..2).for_each(|_| fixture.key(Modifiers::COMMAND, Key::Y));
    assert_eq!(sound(&fixture), ("Program".into(), 0.0, 30.0));
}

#[test]
fn undo_returns_to_a_projects_sound_that_a_program_replaced_before_the_window_opened() {
    let mut fixture = Fixture::new();
    fixture.turn_pan();
    fixture.host().preset = program("In the project", -10.0);
    fixture.host().is_restored = true;
    fixture.host().change_program(program("Program", 30.0));
    fixture.settle();
    fixture.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(sound(&fixture), ("In the project".into(), 0.0, -10.0));
    let session = &fixture.editor().model.session;
    assert!(session.is_unsaved() && !session.can_undo(), "the project's sound is in no preset, and starts the history");
}

#[test]
fn an_overload_is_shown_in_the_place_of_the_voices() {
    let mut fixture = Fixture::new();
    for is_overloaded in [true, false] {
        fixture.host().snapshot.is_overloaded = is_overloaded;
        fixture.settle();
        assert_eq!(fixture.shows("overload"), is_overloaded);
    }
}

#[test]
fn a_failure_is_shown_for_as_long_as_it_lasts() {
    let mut fixture = Fixture::new();
    fixture.host().snapshot.failure = Some("a fault".into());
    fixture.settle();
    fixture.click(Role::Button, "Dismiss");
    assert!(fixture.shows("silent after an internal error") && fixture.shows("a fault"));
    fixture.host().snapshot.failure = None;
    fixture.settle();
    assert!(!fixture.shows("internal error"));
}
