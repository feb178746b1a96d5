//! Typing values and names.

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::{Fixture, id};
use crate::params::{Kind, params};
use crate::preset::Preset;

impl Fixture {
    /// Where a knob shows its value.
    fn value_line(&self, name: &'static str) -> Pos2 {
        let rects = self.harness.query_all_by_role_and_label(Role::Slider, name).map(|node| node.rect());
        rects.max_by(|one, other| one.area().total_cmp(&other.area())).unwrap().center_bottom() - vec2(0.0, 6.0)
    }

    /// Sends the events, `in_a_frame` of them in each frame.
    fn send(&mut self, events: &[Event], in_a_frame: usize) {
        self.pause();
        for batch in events.chunks(in_a_frame) {
            self.harness.input_mut().events.extend_from_slice(batch);
            self.harness.step();
        }
        self.harness.run_steps(30);
    }
}

fn click(pos: Pos2) -> Vec<Event> {
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
    vec![Event::PointerMoved(pos), button(true), button(false)]
}

fn typed(text: &str) -> Vec<Event> {
    text.chars().map(|letter| Event::Text(letter.into())).collect()
}

fn stroke(key: Key) -> Vec<Event> {
    [true, false]
        .map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE })
        .into()
}

#[test]
fn a_bare_number_is_read_in_the_displayed_unit() {
    let mut fixture = Fixture::new();
    let cases = [
        ("Amp Release", "amp.release", [("250", 0.25), ("2 s", 2.0), ("3", 3.0), ("400", 0.4), ("1500", 1.5)]),
        (
            "Filter 1 Cutoff",
            "filter1.cutoff",
            [("5", 5000.0), ("200", 200.0), ("1200", 1200.0), ("0.5", 500.0), ("20", 20.0)],
        ),
    ];
    for (control, name, entries) in cases {
        for (text, value) in entries {
            fixture.enter(control, text);
            assert_eq!(fixture.value(name), value, "{text}");
        }
    }
    fixture.click_at(fixture.value_line("Amp Attack"), PointerButton::Secondary);
    fixture.click(Role::MenuItem, "Velocity");
    assert!(fixture.editor().model.session.show(id("mod1.amount")).ends_with(" ms"));
    let amount = fixture.editor().model.session.parse(id("mod1.amount"), "20").unwrap();
    fixture.host().automate(id("mod1.amount"), amount);
    fixture.settle();
    assert_eq!(fixture.editor().model.session.show(id("mod1.amount")), "+20 ms");
}

#[test]
fn typing_the_number_on_show_keeps_any_value() {
    for (_, spec) in params().all().filter(|(_, spec)| !matches!(spec.kind, Kind::Choice { .. })) {
        for value in (0..=20).map(|step| spec.denormalize(step as f32 / 20.0)) {
            let shown = spec.show(value);
            let read = spec.parse_as_shown(shown.split(' ').next().unwrap(), value).unwrap();
            assert_eq!(spec.show(read), shown, "{}", spec.id);
        }
    }
}

#[test]
fn each_field_keeps_what_was_typed_into_it_however_slow_the_frames() {
    for in_a_frame in [1, 2, 3, 100] {
        let mut fixture = Fixture::new();
        let [attack, decay, release] =
            ["Amp Attack", "Amp Decay", "Amp Release"].map(|name| click(fixture.value_line(name)));
        let by_mouse =
            [attack, typed("12"), decay, typed("34"), stroke(Key::Enter), release, typed("56"), stroke(Key::Enter)];
        fixture.send(&by_mouse.concat(), in_a_frame);
        let times = |fixture: &Fixture| ["amp.attack", "amp.decay", "amp.release"].map(|name| fixture.value(name));
        assert_eq!(times(&fixture), [0.012, 0.034, 0.056], "{in_a_frame}");

        let tab = || stroke(Key::Tab);
        let by_keys = [
            click(fixture.value_line("Amp Attack")),
            typed("21"),
            tab(),
            typed("43"),
            tab(),
            typed(".5"),
            tab(),
            typed("65"),
            stroke(Key::Enter),
        ];
        fixture.send(&by_keys.concat(), in_a_frame);
        assert_eq!((times(&fixture), fixture.value("amp.sustain")), ([0.021, 0.043, 0.065], 0.5), "{in_a_frame}");
        fixture.click(Role::Button, "Undo");
        assert_eq!(times(&fixture), [0.021, 0.043, 0.056], "{in_a_frame}");
    }
}

#[test]
fn a_name_is_kept_when_the_next_is_clicked_and_stays_with_its_sound() {
    let mut fixture = Fixture::new();
    for (button, name) in [("Rename Macro 1", "One"), ("Rename Macro 3", "Three")] {
        fixture.click(Role::Button, button);
        fixture.type_text(name);
    }
    fixture.click(Role::Button, "Compare A and B");
    fixture.click(Role::Button, "Compare A and B");
    assert_eq!(fixture.host().preset.macro_names[..3], ["One", "", "Three"]);
}

#[test]
fn tab_selects_the_next_field_of_the_save_dialog() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Button, "Next preset");
    fixture.click(Role::Button, "Save");
    let tab = || stroke(Key::Tab);
    fixture.send(
        &[typed("Mine"), tab(), typed("Odd"), tab(), typed("Me"), tab(), typed("New."), stroke(Key::Enter)].concat(),
        4,
    );
    fixture.settle();
    let saved = Preset::read(&fixture.folder.path().join("Presets/Mine.json")).unwrap().preset;
    assert_eq!([saved.category, saved.author, saved.description], ["Odd", "Me", "New."]);
}
