//! What the host is told when a control is pressed.

use egui::{PointerButton, Pos2, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::editing::one_gesture;
use super::fake_host::Call;
use super::{Fixture, id};

impl Fixture {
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
    type Place = fn(&Fixture) -> Pos2;
    let controls: [(&str, &str, Place); 10] = [
        ("Sound", "amp.pan", |fixture| fixture.center_of(Role::Slider, "Amp Pan")),
        ("Sound", "macro3", |fixture| fixture.center_of(Role::Slider, "Macro 3")),
        ("Sound", "amp.release", |fixture| fixture.handle_of("Amp Release")),
        ("Sound", "filter1.type", |fixture| fixture.center_of(Role::ComboBox, "Filter 1 Type")),
        ("Sound", "fm.algorithm", |fixture| fixture.center_of(Role::ComboBox, "FM Algorithm")),
        ("Sound", "fm.op2.level", |fixture| fixture.center_of(Role::Button, "Operator 2 in the graph")),
        ("Sound", "engine", |fixture| fixture.node(Role::RadioGroup, "Engine").rect().left_center() + vec2(9.0, 0.0)),
        ("Sound", "filter1.model", |fixture| {
            fixture.node(Role::RadioGroup, "Filter 1 Model").rect().left_center() + vec2(9.0, 0.0)
        }),
        ("Modulation", "mod2.amount", |fixture| fixture.center_of(Role::Slider, "Mod 2 Amount")),
        ("Arp", "arp.step3", |fixture| {
            fixture.node(Role::RadioGroup, "Arp Step 3").rect().center_top() + vec2(0.0, 9.0)
        }),
    ];
    let mut fixture = Fixture::new();
    for (page, name, place) in controls {
        fixture.click(Role::Tab, page);
        let pos = place(&fixture);
        fixture.press_and_hold(pos);
        assert_eq!(fixture.gestures(), [Call::Begin(id(name))], "{name}");
        assert!(!fixture.editor().model.session.can_undo(), "{name}");
        fixture.let_go(pos);
        assert_eq!(fixture.gestures(), [Call::End(id(name))], "{name}");
        let session = &fixture.editor().model.session;
        assert!(!session.can_undo() && !session.is_changed() && !session.is_unsaved(), "{name}");
    }
}

#[test]
fn a_bar_and_a_ring_begin_their_own_gestures() {
    let mut fixture = Fixture::new();
    fixture.automate("engine", "chebyshev");
    let mut bars = fixture.harness.query_all_by_role(Role::Slider).filter(|node| {
        node.accesskit_node()
            .label()
            .is_some_and(|label| label == crate::params::params().spec(id("chebyshev.h4")).name)
    });
    let zero = bars.next().unwrap().rect().center();
    drop(bars);
    fixture.click_at(zero, PointerButton::Primary);
    assert_eq!(fixture.gestures(), [Call::Begin(id("chebyshev.h4")), Call::End(id("chebyshev.h4"))]);

    let knob = fixture.node(Role::Slider, "Amp Pan").rect();
    fixture.drag(fixture.center_of(Role::Button, "LFO 1"), knob.center() - fixture.center_of(Role::Button, "LFO 1"));
    fixture.gestures();
    fixture.drag(knob.center_top() + vec2(20.0, 20.0), vec2(0.0, -20.0));
    assert_eq!(fixture.gestures(), one_gesture("mod1.amount"));
}

#[test]
fn what_the_host_does_to_a_pressed_control_is_no_edit() {
    let mut fixture = Fixture::new();
    let knob = fixture.center_of(Role::Slider, "Amp Pan");
    fixture.press_and_hold(knob);
    fixture.automate("amp.pan", "0.5");
    fixture.let_go(knob);
    let session = &fixture.editor().model.session;
    assert!(!session.can_undo() && !session.is_unsaved());
}

#[test]
fn gestures_stay_balanced_whatever_happens_during_a_press() {
    let events: [fn(&mut Fixture); 5] = [
        |fixture| fixture.editor().close(),
        |fixture| fixture.host().is_restored = true,
        |fixture| fixture.editor().model.step_preset(1),
        |fixture| fixture.editor().model.undo(),
        |fixture| fixture.editor().model.session.switch_sides(),
    ];
    let mut fixture = Fixture::new();
    for event in events {
        let knob = fixture.center_of(Role::Slider, "Amp Pan");
        fixture.press_and_hold(knob);
        event(&mut fixture);
        fixture.settle();
        fixture.let_go(knob);
        let mut calls = std::mem::take(&mut fixture.host().calls);
        calls.retain(|call| matches!(call, Call::Begin(_) | Call::End(_)));
        let pair = [Call::Begin(id("amp.pan")), Call::End(id("amp.pan"))];
        assert!(!calls.is_empty() && calls.chunks(2).all(|gesture| gesture == pair), "{calls:?}");
    }
}
