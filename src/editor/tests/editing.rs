//! Tests the behaviour of the controls, the gestures that the host is sent, and the undo history.

use egui::{Event, Key, Modifiers, PointerButton, Role, vec2};
use egui_kittest::kittest::NodeT;

use super::fake_host::Call;
use super::{Fixture, id};
use crate::params::params;
use crate::synth::event;
use crate::synth::route::{ModSource, Route};

const PAN: &str = "Amp Pan";

impl Fixture {
    /// Takes the calls that the host has received since the last time, with each run of equal calls as one.
    pub(super) fn gestures(&self) -> Vec<Call> {
        let mut calls = std::mem::take(&mut self.host().calls);
        calls.dedup();
        calls
    }

    fn turn_wheel(&mut self, notches: f32) {
        let (unit, phase, source) =
            (egui::MouseWheelUnit::Line, egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
        self.harness.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase,
            source,
        });
        self.settle();
    }
}

pub(super) fn one_gesture(name: &str) -> [Call; 3] {
    [Call::Begin(id(name)), Call::Set(id(name)), Call::End(id(name))]
}

#[test]
fn a_drag_is_one_gesture_and_one_undo_step() {
    let mut fixture = Fixture::new();
    fixture.drag(fixture.center_of(Role::Slider, PAN), vec2(0.0, -55.0));
    assert_eq!((fixture.value("amp.pan"), fixture.gestures()), (0.5, one_gesture("amp.pan").to_vec()));
    fixture.click(Role::Button, "Undo");
    assert_eq!((fixture.value("amp.pan"), fixture.gestures()), (0.0, one_gesture("amp.pan").to_vec()));
    assert!(!fixture.editor().model.session.can_undo());
    fixture.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(fixture.value("amp.pan"), 0.5);
}

#[test]
fn shift_drags_finely_and_command_snaps() {
    let mut fixture = Fixture::new();
    fixture.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    fixture.drag(fixture.center_of(Role::Slider, PAN), vec2(0.0, -55.0));
    assert_eq!(fixture.value("amp.pan"), 0.05);
    fixture.harness.event(Event::ModifiersChanged(Modifiers::COMMAND));
    fixture.drag(fixture.center_of(Role::Slider, "FM Op 1 Ratio"), vec2(0.0, -25.0));
    assert_eq!(fixture.value("fm.op1.ratio"), 3.0);
}

#[test]
fn a_run_of_the_wheel_is_one_edit_and_a_double_click_resets() {
    let mut fixture = Fixture::new();
    let knob = fixture.center_of(Role::Slider, PAN);
    fixture.harness.hover_at(knob);
    (0..3).for_each(|_| fixture.turn_wheel(1.0));
    fixture.pause();
    assert_eq!((fixture.value("amp.pan"), fixture.gestures()), (0.06, one_gesture("amp.pan").to_vec()));
    fixture.double_click_at(knob);
    assert!(fixture.value("amp.pan") == 0.0 && fixture.gestures().ends_with(&one_gesture("amp.pan")));
    fixture.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(fixture.value("amp.pan"), 0.06);
}

#[test]
fn values_are_typed_with_their_units() {
    let mut fixture = Fixture::new();
    for (text, hertz) in [("1.5 kHz", 1500.0), ("0,25k", 250.0), ("1e9", 24_000.0), ("loud", 24_000.0)] {
        fixture.enter("Filter 1 Cutoff", text);
        assert_eq!(fixture.value("filter1.cutoff"), hertz, "{text}");
    }
    assert!(fixture.shows("“loud” is not a value for Filter 1 Cutoff"));
    fixture.type_text("3");
    fixture.type_text("00");
    fixture.key(Modifiers::NONE, Key::Escape);
    assert_eq!(fixture.value("filter1.cutoff"), 24_000.0);
    fixture.type_text("3");
    fixture.type_text("00");
    fixture.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fixture.value("filter1.cutoff"), 300.0);
}

#[test]
fn the_keys_work_a_control_and_the_space_bar_does_nothing() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Slider, PAN);
    for (key, pan) in
        [(Key::ArrowUp, 0.02), (Key::PageDown, -0.18), (Key::End, 1.0), (Key::Space, 1.0), (Key::Delete, 0.0)]
    {
        fixture.key(Modifiers::NONE, key);
        assert_eq!(fixture.value("amp.pan"), pan, "{key:?}");
    }
    fixture.node(Role::Button, "Save").focus();
    fixture.key(Modifiers::NONE, Key::Space);
    assert!(fixture.editor().model.saving.is_none());
    assert!(!fixture.harness.state().keys_wanted(&fixture.harness.ctx).includes(Key::Space, false));
    fixture.key(Modifiers::NONE, Key::Enter);
    assert!(fixture.harness.state().keys_wanted(&fixture.harness.ctx).includes(Key::Space, false));
}

#[test]
fn a_tooltip_says_what_a_control_does() {
    let mut fixture = Fixture::new();
    fixture.harness.hover_at(fixture.center_of(Role::Slider, PAN));
    fixture.harness.run_steps(80);
    assert!(fixture.shows(params().spec(id("amp.pan")).help));
}

#[test]
fn automation_moves_a_control_and_is_not_undone() {
    let mut fixture = Fixture::new();
    fixture.drag(fixture.center_of(Role::Slider, PAN), vec2(0.0, -55.0));
    fixture.automate("amp.gain", "-12");
    assert_eq!(fixture.node(Role::Slider, "Amp Gain").accesskit_node().numeric_value(), Some(-12.0));
    fixture.click(Role::Button, "Undo");
    assert_eq!([fixture.value("amp.pan"), fixture.value("amp.gain")], [0.0, -12.0]);
}

#[test]
fn a_right_click_modulates_as_one_step() {
    let mut fixture = Fixture::new();
    fixture.click_at(fixture.center_of(Role::Slider, PAN), PointerButton::Secondary);
    fixture.click(Role::MenuItem, "LFO 2");
    let route = Route { source: ModSource::Lfo(1), via: None, target: id("amp.pan") };
    assert_eq!(fixture.host().preset.patch.routes[0], Some(route));
    fixture.drag(fixture.center_of(Role::Slider, "Mod 1 Amount"), vec2(30.0, 0.0));
    assert!(fixture.value("mod1.amount") > 0.4);
    fixture.key(Modifiers::NONE, Key::Escape);
    (0..2).for_each(|_| fixture.click(Role::Button, "Undo"));
    assert_eq!((fixture.value("mod1.amount"), fixture.host().preset.patch.routes[0]), (0.0, None));
}

#[test]
fn the_matrix_connects_and_clears() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Tab, "Modulation");
    let choices = [
        ("Mod 3 Source", "Playing group", "Velocity"),
        ("Mod 3 Via", "Macros group", "Macro 2"),
        ("Mod 3 Target", "Filter 2 group", "Cutoff"),
    ];
    for (list, group, item) in choices {
        fixture.click(Role::ComboBox, list);
        fixture.click(Role::Tab, group);
        fixture.click(Role::MenuItem, item);
    }
    let route = Route { source: ModSource::Velocity, via: Some(ModSource::Macro(1)), target: id("filter2.cutoff") };
    assert_eq!(fixture.host().preset.patch.routes[2], Some(route));
    fixture.click(Role::Button, "Clear Mod 3");
    assert_eq!((fixture.value("mod3.amount"), fixture.host().preset.patch.routes[2]), (0.0, None));
}

#[test]
fn a_function_is_drawn_and_looped() {
    let mut fixture = Fixture::new();
    let function = |fixture: &Fixture| fixture.host().preset.patch.functions[0].clone();
    fixture.click(Role::Tab, "Modulation");
    fixture.double_click_at(fixture.center_of(Role::Canvas, "Function 1 shape"));
    fixture.drag(fixture.center_of(Role::Slider, "Function 1 point 2"), vec2(-900.0, 900.0));
    assert_eq!(
        function(&fixture).points().iter().map(|point| [point.time, point.value]).collect::<Vec<_>>(),
        [[0.0, 0.0], [0.0, -1.0], [1.0, 1.0]]
    );
    fixture.click_at(fixture.center_of(Role::Slider, "Function 1 point 2"), PointerButton::Secondary);
    fixture.click(Role::MenuItem, "Start the loop here");
    assert_eq!(function(&fixture).looped(), Some((1, 2)));
    for _ in 0..2 {
        fixture.double_click_at(fixture.center_of(Role::Slider, "Function 1 point 1"));
        assert_eq!((function(&fixture).points().len(), function(&fixture).looped()), (2, Some((0, 1))));
    }
    fixture.click(Role::ComboBox, "Function 1 loop to");
    fixture.click(Role::MenuItem, "No loop");
    assert_eq!(function(&fixture).looped(), None);
}

#[test]
fn one_stroke_turns_a_saw_into_a_drawn_spectrum() {
    let mut fixture = Fixture::new();
    fixture.automate("engine", "additive");
    let (before, last) = (fixture.host().preset.clone(), fixture.node(Role::Image, "Saw").rect());
    fixture.drag(last.center(), vec2(-20.0 * last.width(), 0.0));
    assert_eq!(params().spec(id("additive.spectrum")).show(fixture.value("additive.spectrum")), "Drawn");
    for (harmonic, amplitude) in (44..=64).map(|harmonic| (harmonic, 0.5)).chain([(1, 1.0), (4, 0.25)]) {
        assert!((fixture.value(&format!("additive.h{harmonic}")) - amplitude).abs() < 0.01, "{harmonic}");
    }
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, before);
}

#[test]
fn each_picture_has_a_handle_that_moves_its_parameters() {
    let holds = [
        ("fm", "FM Op 1 Env Time 2", ["fm.op1.env.time2", "fm.op1.env.level2"]),
        ("dsf", "Summation Spacing", ["dsf.spacing", "dsf.ratio"]),
        ("string", "String Pick Position", ["string.pick"; 2]),
        ("additive", "Additive Formant", ["additive.formant", "additive.formant_gain"]),
        ("iteration", "Iteration R", ["iteration.r", "iteration.x"]),
        ("chebyshev", "Filter 1 Cutoff", ["filter1.cutoff", "filter1.q"]),
        ("chebyshev", "Amp Decay", ["amp.decay", "amp.sustain"]),
    ];
    let mut fixture = Fixture::new();
    fixture.automate("filter1.type", "lowpass");
    for (engine, name, [across, up]) in holds {
        fixture.automate("engine", engine);
        let before = [across, up].map(|name| fixture.value(name));
        fixture.drag(fixture.handle_of(name), vec2(25.0, 15.0));
        assert!(fixture.value(across) > before[0], "{across}");
        assert!(across == up || fixture.value(up) < before[1], "{up}");
    }
}

#[test]
fn the_graph_picks_an_operator() {
    let mut fixture = Fixture::new();
    fixture.click(Role::ComboBox, "FM Algorithm");
    fixture.click(Role::MenuItem, "Algorithm 18");
    fixture.click(Role::Button, "Operator 5 in the graph");
    assert_eq!(fixture.value("fm.algorithm"), 18.0);
    assert!(fixture.shows("FM Op 5 Ratio") && !fixture.shows("FM Op 1 Ratio"));
}

#[test]
fn a_macro_is_renamed() {
    let mut fixture = Fixture::new();
    fixture.click(Role::Button, "Rename Macro 5");
    fixture.type_text("Größe");
    fixture.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fixture.host().preset.macro_names[4], "Größe");
}

#[test]
fn the_keyboard_plays_and_closing_lets_go_of_everything() {
    let mut fixture = Fixture::new();
    let board = fixture.node(Role::Group, "Keyboard").rect();
    fixture.drag(board.left_bottom() + vec2(8.0, -8.0), vec2(board.width() / 36.0, 0.0));
    fixture.harness.key_down(Key::W);
    let knob = fixture.center_of(Role::Slider, PAN);
    fixture.settle();
    fixture.host().play(0.1);
    fixture.settle();
    assert!(fixture.shows("1 voices"));
    fixture.editor().close();
    let key = |event: &event::Event| match event {
        event::Event::NoteOn { note, .. } => i32::from(note.key),
        event::Event::NoteOff { notes, .. } => -i32::from(notes.key.unwrap()),
        other => panic!("{other:?}"),
    };
    assert_eq!(fixture.host().played.iter().map(key).collect::<Vec<_>>(), [36, 38, -36, -38, 61, -61]);

    fixture.settle();
    fixture.harness.drag_at(knob);
    fixture.harness.hover_at(knob + vec2(0.0, -30.0));
    fixture.settle();
    fixture.editor().close();
    assert_eq!(fixture.gestures(), one_gesture("amp.pan"));
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut fixture = Fixture::new();
    // The requests for a repaint that one frame makes once all has settled: egui's delay, and the wakes of the host.
    let requests = |fixture: &mut Fixture| {
        fixture.harness.run_steps(90);
        super::fake_host::WAKES.set(0);
        fixture.harness.step();
        (fixture.harness.output().viewport_output.values().next().unwrap().repaint_delay, super::fake_host::WAKES.get())
    };
    for page in ["Modulation", "Playing", "Reverb", "Presets", "Sound"] {
        fixture.click(Role::Tab, page);
        assert_eq!(requests(&mut fixture), (std::time::Duration::MAX, 0), "{page}");
    }
    fixture.click(Role::Group, "Keyboard");
    fixture.host().played.truncate(1);
    fixture.host().play(0.1);
    let (delay, wakes) = requests(&mut fixture);
    assert!(delay == std::time::Duration::MAX && wakes > 0, "with sound, only the host paces the frames");
}

#[test]
fn a_magnified_window_answers_where_it_draws() {
    let mut fixture = Fixture::new();
    let knob = fixture.center_of(Role::Slider, PAN);
    fixture.harness.set_size(crate::editor::scale::DESIGN_SIZE * 2.0);
    fixture.settle();
    fixture.drag(knob * 2.0, vec2(0.0, -110.0));
    assert_eq!((fixture.value("amp.pan"), fixture.harness.ctx.pixels_per_point()), (0.5, 2.0));
}
