//! What the host is told when a control is pressed.

use egui::{PointerButton, Pos2, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::editing::one_gesture;
use super::fake::Call;
use super::{Desk, id};

impl Desk {
    fn press_and_hold(&mut self, pos: Pos2) {
        self.pause();
        self.harness.hover_at(pos);
        self.press(pos, PointerButton::Primary, true);
        self.settle();
    }

    fn let_go(&mut self, pos: Pos2) {
        self.press(pos, PointerButton::Primary, false);
        self.settle();
    }
}

#[test]
fn every_kind_of_control_begins_its_gesture_when_it_is_pressed() {
    type Place = fn(&Desk) -> Pos2;
    let controls: [(&str, &str, Place); 10] = [
        ("Sound", "amp.pan", |desk| desk.place(Role::Slider, "Amp Pan")),
        ("Sound", "macro3", |desk| desk.place(Role::Slider, "Macro 3")),
        ("Sound", "amp.release", |desk| desk.point("Amp Release")),
        ("Sound", "filter1.type", |desk| desk.place(Role::ComboBox, "Filter 1 Type")),
        ("Sound", "fm.algorithm", |desk| desk.place(Role::ComboBox, "FM Algorithm")),
        ("Sound", "fm.op2.level", |desk| desk.place(Role::Button, "Operator 2 in the graph")),
        ("Sound", "engine", |desk| desk.node(Role::RadioGroup, "Engine").rect().left_center() + vec2(9.0, 0.0)),
        ("Sound", "filter1.model", |desk| {
            desk.node(Role::RadioGroup, "Filter 1 Model").rect().left_center() + vec2(9.0, 0.0)
        }),
        ("Modulation", "mod2.amount", |desk| desk.place(Role::Slider, "Mod 2 Amount")),
        ("Arp", "arp.step3", |desk| desk.node(Role::RadioGroup, "Arp Step 3").rect().center_top() + vec2(0.0, 9.0)),
    ];
    let mut desk = Desk::new();
    for (page, name, place) in controls {
        desk.click(Role::Tab, page);
        let pos = place(&desk);
        desk.press_and_hold(pos);
        assert_eq!(desk.gestures(), [Call::Begin(id(name))], "{name}");
        assert!(!desk.editor().model.session.can_undo(), "{name}");
        desk.let_go(pos);
        assert_eq!(desk.gestures(), [Call::End(id(name))], "{name}");
        let session = &desk.editor().model.session;
        assert!(!session.can_undo() && !session.is_changed() && !session.is_unsaved(), "{name}");
    }
}

#[test]
fn a_bar_and_a_ring_begin_their_own_gestures() {
    let mut desk = Desk::new();
    desk.automate("engine", "chebyshev");
    let mut bars = desk.harness.query_all_by_role(Role::Slider).filter(|node| {
        node.accesskit_node()
            .label()
            .is_some_and(|label| label == crate::params::params().spec(id("chebyshev.h4")).name)
    });
    let zero = bars.next().unwrap().rect().center();
    drop(bars);
    desk.click_at(zero, PointerButton::Primary);
    assert_eq!(desk.gestures(), [Call::Begin(id("chebyshev.h4")), Call::End(id("chebyshev.h4"))]);

    let knob = desk.node(Role::Slider, "Amp Pan").rect();
    desk.drag(desk.place(Role::Button, "LFO 1"), knob.center() - desk.place(Role::Button, "LFO 1"));
    desk.gestures();
    desk.drag(knob.center_top() + vec2(20.0, 20.0), vec2(0.0, -20.0));
    assert_eq!(desk.gestures(), one_gesture("mod1.amount"));
}

#[test]
fn what_the_host_does_to_a_pressed_control_is_no_edit() {
    let mut desk = Desk::new();
    let knob = desk.place(Role::Slider, "Amp Pan");
    desk.press_and_hold(knob);
    desk.automate("amp.pan", "0.5");
    desk.let_go(knob);
    let session = &desk.editor().model.session;
    assert!(!session.can_undo() && !session.is_unsaved());
}

#[test]
fn gestures_stay_balanced_whatever_happens_during_a_press() {
    let events: [fn(&mut Desk); 5] = [
        |desk| desk.editor().close(),
        |desk| desk.daw().is_restored = true,
        |desk| desk.editor().model.step_preset(1),
        |desk| desk.editor().model.undo(),
        |desk| desk.editor().model.session.switch_sides(),
    ];
    let mut desk = Desk::new();
    for event in events {
        let knob = desk.place(Role::Slider, "Amp Pan");
        desk.press_and_hold(knob);
        event(&mut desk);
        desk.settle();
        desk.let_go(knob);
        let mut calls = std::mem::take(&mut desk.daw().calls);
        calls.retain(|call| matches!(call, Call::Begin(_) | Call::End(_)));
        let pair = [Call::Begin(id("amp.pan")), Call::End(id("amp.pan"))];
        assert!(!calls.is_empty() && calls.chunks(2).all(|gesture| gesture == pair), "{calls:?}");
    }
}
