//! Tests the behaviour of the controls, the gestures that the host is sent, and the undo history.

use egui::{Event, Key, Modifiers, PointerButton, Role, vec2};
use egui_kittest::kittest::NodeT;

use super::fake::Call;
use super::{Desk, id};
use crate::params::params;
use crate::synth::event;
use crate::synth::route::{ModSource, Route};

const PAN: &str = "Amp Pan";

impl Desk {
    /// Takes the calls that the host has received since the last time, with each run of equal calls as one.
    pub(super) fn gestures(&self) -> Vec<Call> {
        let mut calls = std::mem::take(&mut self.daw().calls);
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
    let mut desk = Desk::new();
    desk.drag(desk.place(Role::Slider, PAN), vec2(0.0, -55.0));
    assert_eq!((desk.value("amp.pan"), desk.gestures()), (0.5, one_gesture("amp.pan").to_vec()));
    desk.click(Role::Button, "Undo");
    assert_eq!((desk.value("amp.pan"), desk.gestures()), (0.0, one_gesture("amp.pan").to_vec()));
    assert!(!desk.editor().model.session.can_undo());
    desk.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(desk.value("amp.pan"), 0.5);
}

#[test]
fn shift_drags_finely_and_command_snaps() {
    let mut desk = Desk::new();
    desk.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag(desk.place(Role::Slider, PAN), vec2(0.0, -55.0));
    assert_eq!(desk.value("amp.pan"), 0.05);
    desk.harness.event(Event::ModifiersChanged(Modifiers::COMMAND));
    desk.drag(desk.place(Role::Slider, "FM Op 1 Ratio"), vec2(0.0, -25.0));
    assert_eq!(desk.value("fm.op1.ratio"), 3.0);
}

#[test]
fn a_run_of_the_wheel_is_one_edit_and_a_double_click_resets() {
    let mut desk = Desk::new();
    let knob = desk.place(Role::Slider, PAN);
    desk.harness.hover_at(knob);
    (0..3).for_each(|_| desk.turn_wheel(1.0));
    desk.pause();
    assert_eq!((desk.value("amp.pan"), desk.gestures()), (0.06, one_gesture("amp.pan").to_vec()));
    desk.double_click_at(knob);
    assert!(desk.value("amp.pan") == 0.0 && desk.gestures().ends_with(&one_gesture("amp.pan")));
    desk.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(desk.value("amp.pan"), 0.06);
}

#[test]
fn values_are_typed_with_their_units() {
    let mut desk = Desk::new();
    for (text, hertz) in [("1.5 kHz", 1500.0), ("0,25k", 250.0), ("1e9", 24_000.0), ("loud", 24_000.0)] {
        desk.enter("Filter 1 Cutoff", text);
        assert_eq!(desk.value("filter1.cutoff"), hertz, "{text}");
    }
    assert!(desk.shows("“loud” is not a value for Filter 1 Cutoff"));
    desk.type_text("3");
    desk.type_text("00");
    desk.key(Modifiers::NONE, Key::Escape);
    assert_eq!(desk.value("filter1.cutoff"), 24_000.0);
    desk.type_text("3");
    desk.type_text("00");
    desk.key(Modifiers::NONE, Key::Enter);
    assert_eq!(desk.value("filter1.cutoff"), 300.0);
}

#[test]
fn the_keys_work_a_control_and_the_space_bar_does_nothing() {
    let mut desk = Desk::new();
    desk.click(Role::Slider, PAN);
    for (key, pan) in
        [(Key::ArrowUp, 0.02), (Key::PageDown, -0.18), (Key::End, 1.0), (Key::Space, 1.0), (Key::Delete, 0.0)]
    {
        desk.key(Modifiers::NONE, key);
        assert_eq!(desk.value("amp.pan"), pan, "{key:?}");
    }
    desk.node(Role::Button, "Save").focus();
    desk.key(Modifiers::NONE, Key::Space);
    assert!(desk.editor().model.saving.is_none());
    assert!(!desk.harness.state().keys_wanted(&desk.harness.ctx).includes(Key::Space, false));
    desk.key(Modifiers::NONE, Key::Enter);
    assert!(desk.harness.state().keys_wanted(&desk.harness.ctx).includes(Key::Space, false));
}

#[test]
fn a_tooltip_says_what_a_control_does() {
    let mut desk = Desk::new();
    desk.harness.hover_at(desk.place(Role::Slider, PAN));
    desk.harness.run_steps(80);
    assert!(desk.shows(params().spec(id("amp.pan")).help));
}

#[test]
fn automation_moves_a_control_and_is_not_undone() {
    let mut desk = Desk::new();
    desk.drag(desk.place(Role::Slider, PAN), vec2(0.0, -55.0));
    desk.automate("amp.gain", "-12");
    assert_eq!(desk.node(Role::Slider, "Amp Gain").accesskit_node().numeric_value(), Some(-12.0));
    desk.click(Role::Button, "Undo");
    assert_eq!([desk.value("amp.pan"), desk.value("amp.gain")], [0.0, -12.0]);
}

#[test]
fn a_right_click_modulates_as_one_step() {
    let mut desk = Desk::new();
    desk.click_at(desk.place(Role::Slider, PAN), PointerButton::Secondary);
    desk.click(Role::MenuItem, "LFO 2");
    let route = Route { source: ModSource::Lfo(1), via: None, target: id("amp.pan") };
    assert_eq!(desk.daw().preset.patch.routes[0], Some(route));
    desk.drag(desk.place(Role::Slider, "Mod 1 Amount"), vec2(30.0, 0.0));
    assert!(desk.value("mod1.amount") > 0.4);
    desk.key(Modifiers::NONE, Key::Escape);
    (0..2).for_each(|_| desk.click(Role::Button, "Undo"));
    assert_eq!((desk.value("mod1.amount"), desk.daw().preset.patch.routes[0]), (0.0, None));
}

#[test]
fn the_matrix_connects_and_clears() {
    let mut desk = Desk::new();
    desk.click(Role::Tab, "Modulation");
    let choices = [
        ("Mod 3 Source", "Playing group", "Velocity"),
        ("Mod 3 Via", "Macros group", "Macro 2"),
        ("Mod 3 Target", "Filter 2 group", "Cutoff"),
    ];
    for (list, group, item) in choices {
        desk.click(Role::ComboBox, list);
        desk.click(Role::Tab, group);
        desk.click(Role::MenuItem, item);
    }
    let route = Route { source: ModSource::Velocity, via: Some(ModSource::Macro(1)), target: id("filter2.cutoff") };
    assert_eq!(desk.daw().preset.patch.routes[2], Some(route));
    desk.click(Role::Button, "Clear Mod 3");
    assert_eq!((desk.value("mod3.amount"), desk.daw().preset.patch.routes[2]), (0.0, None));
}

#[test]
fn a_function_is_drawn_and_looped() {
    let mut desk = Desk::new();
    let function = |desk: &Desk| desk.daw().preset.patch.functions[0].clone();
    desk.click(Role::Tab, "Modulation");
    desk.double_click_at(desk.place(Role::Canvas, "Function 1 shape"));
    desk.drag(desk.place(Role::Slider, "Function 1 point 2"), vec2(-900.0, 900.0));
    assert_eq!(
        function(&desk).points().iter().map(|point| [point.time, point.value]).collect::<Vec<_>>(),
        [[0.0, 0.0], [0.0, -1.0], [1.0, 1.0]]
    );
    desk.click_at(desk.place(Role::Slider, "Function 1 point 2"), PointerButton::Secondary);
    desk.click(Role::MenuItem, "Start the loop here");
    assert_eq!(function(&desk).looped(), Some((1, 2)));
    for _ in 0..2 {
        desk.double_click_at(desk.place(Role::Slider, "Function 1 point 1"));
        assert_eq!((function(&desk).points().len(), function(&desk).looped()), (2, Some((0, 1))));
    }
    desk.click(Role::ComboBox, "Function 1 loop to");
    desk.click(Role::MenuItem, "No loop");
    assert_eq!(function(&desk).looped(), None);
}

#[test]
fn one_stroke_turns_a_saw_into_a_drawn_spectrum() {
    let mut desk = Desk::new();
    desk.automate("engine", "additive");
    let (before, last) = (desk.daw().preset.clone(), desk.node(Role::Image, "Saw").rect());
    desk.drag(last.center(), vec2(-20.0 * last.width(), 0.0));
    assert_eq!(params().spec(id("additive.spectrum")).show(desk.value("additive.spectrum")), "Drawn");
    for (harmonic, amplitude) in (44..=64).map(|harmonic| (harmonic, 0.5)).chain([(1, 1.0), (4, 0.25)]) {
        assert!((desk.value(&format!("additive.h{harmonic}")) - amplitude).abs() < 0.01, "{harmonic}");
    }
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, before);
}

#[test]
fn each_picture_can_be_taken_hold_of() {
    let holds = [
        ("fm", "FM Op 1 Env Time 2", ["fm.op1.env.time2", "fm.op1.env.level2"]),
        ("dsf", "Summation Spacing", ["dsf.spacing", "dsf.ratio"]),
        ("string", "String Pick Position", ["string.pick"; 2]),
        ("additive", "Additive Formant", ["additive.formant", "additive.formant_gain"]),
        ("iteration", "Iteration R", ["iteration.r", "iteration.x"]),
        ("chebyshev", "Filter 1 Cutoff", ["filter1.cutoff", "filter1.q"]),
        ("chebyshev", "Amp Decay", ["amp.decay", "amp.sustain"]),
    ];
    let mut desk = Desk::new();
    desk.automate("filter1.type", "lowpass");
    for (engine, name, [across, up]) in holds {
        desk.automate("engine", engine);
        let before = [across, up].map(|name| desk.value(name));
        desk.drag(desk.point(name), vec2(25.0, 15.0));
        assert!(desk.value(across) > before[0], "{across}");
        assert!(across == up || desk.value(up) < before[1], "{up}");
    }
}

#[test]
fn the_graph_picks_an_operator() {
    let mut desk = Desk::new();
    desk.click(Role::ComboBox, "FM Algorithm");
    desk.click(Role::MenuItem, "Algorithm 18");
    desk.click(Role::Button, "Operator 5 in the graph");
    assert_eq!(desk.value("fm.algorithm"), 18.0);
    assert!(desk.shows("FM Op 5 Ratio") && !desk.shows("FM Op 1 Ratio"));
}

#[test]
fn a_macro_is_renamed() {
    let mut desk = Desk::new();
    desk.click(Role::Button, "Rename Macro 5");
    desk.type_text("Größe");
    desk.key(Modifiers::NONE, Key::Enter);
    assert_eq!(desk.daw().preset.macro_names[4], "Größe");
}

#[test]
fn the_keyboard_plays_and_closing_lets_go_of_everything() {
    let mut desk = Desk::new();
    let board = desk.node(Role::Group, "Keyboard").rect();
    desk.drag(board.left_bottom() + vec2(8.0, -8.0), vec2(board.width() / 36.0, 0.0));
    desk.harness.key_down(Key::W);
    let knob = desk.place(Role::Slider, PAN);
    desk.settle();
    desk.daw().play(0.1);
    desk.settle();
    assert!(desk.shows("1 voices"));
    desk.editor().close();
    let key = |event: &event::Event| match event {
        event::Event::NoteOn { note, .. } => i32::from(note.key),
        event::Event::NoteOff { notes, .. } => -i32::from(notes.key.unwrap()),
        other => panic!("{other:?}"),
    };
    assert_eq!(desk.daw().played.iter().map(key).collect::<Vec<_>>(), [36, 38, -36, -38, 61, -61]);

    desk.settle();
    desk.harness.drag_at(knob);
    desk.harness.hover_at(knob + vec2(0.0, -30.0));
    desk.settle();
    desk.editor().close();
    assert_eq!(desk.gestures(), one_gesture("amp.pan"));
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut desk = Desk::new();
    // The requests for a repaint that one frame makes once all has settled: egui's delay, and the wakes of the host.
    let requests = |desk: &mut Desk| {
        desk.harness.run_steps(90);
        super::fake::WAKES.set(0);
        desk.harness.step();
        (desk.harness.output().viewport_output.values().next().unwrap().repaint_delay, super::fake::WAKES.get())
    };
    for page in ["Modulation", "Playing", "Reverb", "Presets", "Sound"] {
        desk.click(Role::Tab, page);
        assert_eq!(requests(&mut desk), (std::time::Duration::MAX, 0), "{page}");
    }
    desk.click(Role::Group, "Keyboard");
    desk.daw().played.truncate(1);
    desk.daw().play(0.1);
    let (delay, wakes) = requests(&mut desk);
    assert!(delay == std::time::Duration::MAX && wakes > 0, "with sound, only the host paces the frames");
}

#[test]
fn a_magnified_window_answers_where_it_draws() {
    let mut desk = Desk::new();
    let knob = desk.place(Role::Slider, PAN);
    desk.harness.set_size(crate::editor::scale::DESIGN_SIZE * 2.0);
    desk.settle();
    desk.drag(knob * 2.0, vec2(0.0, -110.0));
    assert_eq!((desk.value("amp.pan"), desk.harness.ctx.pixels_per_point()), (0.5, 2.0));
}
