//! The strip of sources, the rings, and what moves while notes play.

use egui::{Key, Modifiers, Pos2, Rect, Role, vec2};

use super::{Desk, id};
use crate::editor::theme;
use crate::synth::event::Event;
use crate::synth::route::{ModSource, Route};

const CUTOFF: &str = "Filter 1 Cutoff";

impl Desk {
    /// The middle of a knob's round part.
    fn dial(&self, name: &'static str) -> Pos2 {
        self.node(Role::Slider, name).rect().center_top() + vec2(0.0, 20.0)
    }

    fn connect(&mut self, source: &'static str, target: &'static str) {
        let from = self.place(Role::Button, source);
        self.drag(from, self.dial(target) - from);
    }

    fn routes(&self) -> Vec<Route> {
        self.daw().preset.patch.routes.iter().flatten().copied().collect()
    }

    /// The dots that show where modulation stands.
    fn live_dots(&self, within: Rect) -> Vec<Pos2> {
        let dot = |shape| match shape {
            egui::Shape::Circle(circle) if circle.fill == theme::MODULATION => Some(circle.center),
            _ => None,
        };
        self.shapes().into_iter().filter_map(dot).filter(|at| within.contains(*at)).collect()
    }

    fn draws(&self, text: &str) -> bool {
        self.texts().iter().any(|galley| galley.text() == text)
    }
}

fn with_filter() -> Desk {
    let mut desk = Desk::new();
    desk.automate("filter1.type", "lowpass");
    desk.automate("filter1.cutoff", "500");
    desk
}

#[test]
fn a_source_is_dragged_onto_a_control_on_either_page_as_one_step() {
    let mut desk = with_filter();
    desk.connect("LFO 1", CUTOFF);
    assert_eq!(desk.routes(), [Route { source: ModSource::Lfo(0), via: None, target: id("filter1.cutoff") }]);
    assert!(desk.value("mod1.amount") > 0.0);
    assert_eq!(desk.value("filter1.cutoff"), 500.0);
    desk.connect("LFO 1", CUTOFF);
    assert_eq!(desk.routes().len(), 1);

    desk.click(Role::Tab, "Effects");
    desk.connect("Amp envelope", "Delay Mix");
    assert_eq!(desk.routes()[1], Route { source: ModSource::Envelope(4), via: None, target: id("delay.mix") });
    desk.click(Role::Button, "Undo");
    assert_eq!((desk.routes().len(), desk.value("mod2.amount")), (1, 0.0));

    let from = desk.place(Role::Button, "LFO 2");
    desk.drag(from, Pos2::new(5.0, 5.0) - from);
    assert_eq!(desk.routes().len(), 1);
}

#[test]
fn the_ring_sets_a_depth_that_reads_and_is_typed_in_the_targets_unit() {
    let mut desk = with_filter();
    desk.connect("LFO 1", CUTOFF);
    let before = desk.value("mod1.amount");
    desk.drag(desk.dial(CUTOFF) - vec2(0.0, 21.0), vec2(0.0, -44.0));
    assert!((desk.value("mod1.amount") - before - 0.2).abs() < 0.05, "{}", desk.value("mod1.amount"));
    assert_eq!(desk.value("filter1.cutoff"), 500.0);

    desk.click(Role::Button, "LFO 1");
    desk.node(Role::Slider, "Mod 1 Amount").focus();
    desk.settle();
    desk.key(Modifiers::NONE, Key::Enter);
    desk.type_text("2 oct");
    desk.key(Modifiers::NONE, Key::Enter);
    let range = crate::params::params().spec(id("filter1.cutoff")).range;
    let moved = range.denormalize(range.normalize(500.0) + desk.value("mod1.amount"));
    assert!((moved - 2000.0).abs() < 1.0, "{moved}");
    assert!(desk.texts().iter().any(|galley| galley.text().starts_with("±2") && galley.text().ends_with(" oct")));
}

#[test]
fn a_muted_route_keeps_its_depth_and_turns_nothing() {
    let mut desk = with_filter();
    desk.connect("Velocity", CUTOFF);
    desk.hold(60, 0.1);
    assert!(desk.editor().model.session.sounding(id("filter1.cutoff")) > 1000.0);
    let depth = desk.value("mod1.amount");
    desk.click(Role::Button, "Velocity");
    desk.click(Role::Button, "Mute Mod 1");
    desk.hold(60, 0.1);
    assert!((desk.editor().model.session.sounding(id("filter1.cutoff")) - 500.0).abs() < 0.1);
    assert!(desk.daw().preset.patch.muted[0] && desk.value("mod1.amount") == depth);
}

#[test]
fn a_source_shows_its_controls_over_the_page_and_they_move_with_a_note() {
    let mut desk = with_filter();
    desk.connect("LFO 1", CUTOFF);
    assert!(!desk.shows("LFO 1 Rate"));
    desk.automate("lfo1.rate", "1");
    let knob = desk.node(Role::Slider, CUTOFF).rect();
    let [up, down] = [0.25, 0.75].map(|seconds| {
        desk.hold(60, seconds);
        desk.live_dots(knob)[0]
    });
    assert!(up.x > down.x + 20.0, "{up} {down}");

    desk.click(Role::Button, "LFO 1");
    assert!(desk.shows("LFO 1 Rate") && desk.shows("Amp Pan"));
    let strip = desk.node(Role::Button, "LFO 1").rect();
    let rate = desk.node(Role::Slider, "LFO 1 Rate").rect();
    let panel = Rect::from_x_y_ranges(0.0..=strip.right() + 200.0, strip.top() - 182.0..=rate.bottom());
    let [early, late] = [0.25, 0.75].map(|seconds| {
        desk.hold(60, seconds);
        desk.live_dots(panel)
    });
    assert!(!early.is_empty() && early != late, "{early:?}");
    desk.click(Role::Button, "Close the source");
    assert!(!desk.shows("LFO 1 Rate"));
}

#[test]
fn an_envelope_shows_where_the_note_is() {
    let mut desk = Desk::new();
    desk.automate("amp.attack", "1");
    let knob = desk.node(Role::Slider, "Amp Pan").rect();
    let panel = Rect::from_x_y_ranges(knob.left() - 120.0..=knob.right() + 70.0, 50.0..=knob.top());
    assert!(desk.live_dots(panel).is_empty());
    let [early, late] = [0.2, 0.8].map(|seconds| {
        desk.hold(60, seconds);
        desk.live_dots(panel)[0]
    });
    assert!(late.x > early.x && late.y < early.y, "{early} {late}");
}

#[test]
fn letters_go_on_playing_after_a_knob_is_touched() {
    let mut desk = Desk::new();
    desk.drag(desk.dial("Amp Pan"), vec2(0.0, -20.0));
    desk.key(Modifiers::NONE, Key::A);
    assert!(matches!(desk.daw().played[..], [Event::NoteOn { .. }, Event::NoteOff { .. }]));
    desk.click(Role::Button, "Save");
    desk.key(Modifiers::NONE, Key::A);
    assert_eq!(desk.daw().played.len(), 2);
}

#[test]
fn long_names_of_targets_and_macros_are_drawn_whole() {
    let mut desk = Desk::new();
    let targets = crate::params::params().all().filter(|(id, _)| Route::can_target(*id));
    let (target, spec) = targets.max_by_key(|(_, spec)| spec.name.len()).unwrap();
    desk.daw().preset.patch.routes[0] = Some(Route { source: ModSource::Macro(0), via: None, target });
    desk.daw().preset.macro_names[0] = "Hammer hardness".into();
    desk.daw().is_restored = true;
    desk.click(Role::Tab, "Modulation");
    assert!(desk.draws(&spec.name) && desk.draws("Hammer hardness"));
    let cut = Vec::from_iter(desk.texts().iter().filter(|galley| galley.elided).map(|galley| galley.text().to_owned()));
    assert!(cut.is_empty(), "{cut:?}");
}
