//! The strip of sources, the rings, and what moves while notes play.

use egui::{Key, Modifiers, Pos2, Rect, Role, vec2};

use super::{Fixture, id};
use crate::editor::theme;
use crate::synth::event::Event;
use crate::synth::route::{ModSource, Route};

const CUTOFF: &str = "Filter 1 Cutoff";

impl Fixture {
    /// The middle of a knob's round part.
    fn dial(&self, name: &'static str) -> Pos2 {
        self.node(Role::Slider, name).rect().center_top() + vec2(0.0, 20.0)
    }

    fn connect(&mut self, source: &'static str, target: &'static str) {
        let from = self.center_of(Role::Button, source);
        self.drag(from, self.dial(target) - from);
    }

    fn routes(&self) -> Vec<Route> {
        self.host().preset.patch.routes.iter().flatten().copied().collect()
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

fn with_filter() -> Fixture {
    let mut fixture = Fixture::new();
    fixture.automate("filter1.type", "lowpass");
    fixture.automate("filter1.cutoff", "500");
    fixture
}

#[test]
fn a_source_is_dragged_onto_a_control_on_either_page_as_one_step() {
    let mut fixture = with_filter();
    fixture.connect("LFO 1", CUTOFF);
    assert_eq!(fixture.routes(), [Route { source: ModSource::Lfo(0), via: None, target: id("filter1.cutoff") }]);
    assert!(fixture.value("mod1.amount") > 0.0);
    assert_eq!(fixture.value("filter1.cutoff"), 500.0);
    fixture.connect("LFO 1", CUTOFF);
    assert_eq!(fixture.routes().len(), 1);

    fixture.click(Role::Tab, "Effects");
    fixture.connect("Amp envelope", "Delay Mix");
    assert_eq!(fixture.routes()[1], Route { source: ModSource::Envelope(4), via: None, target: id("delay.mix") });
    fixture.click(Role::Button, "Undo");
    assert_eq!((fixture.routes().len(), fixture.value("mod2.amount")), (1, 0.0));

    let from = fixture.center_of(Role::Button, "LFO 2");
    fixture.drag(from, Pos2::new(5.0, 5.0) - from);
    assert_eq!(fixture.routes().len(), 1);
}

#[test]
fn the_ring_sets_a_depth_that_reads_and_is_typed_in_the_targets_unit() {
    let mut fixture = with_filter();
    fixture.connect("LFO 1", CUTOFF);
    let before = fixture.value("mod1.amount");
    fixture.drag(fixture.dial(CUTOFF) - vec2(0.0, 21.0), vec2(0.0, -44.0));
    assert!((fixture.value("mod1.amount") - before - 0.2).abs() < 0.05, "{}", fixture.value("mod1.amount"));
    assert_eq!(fixture.value("filter1.cutoff"), 500.0);

    fixture.click(Role::Button, "LFO 1");
    fixture.node(Role::Slider, "Mod 1 Amount").focus();
    fixture.settle();
    fixture.key(Modifiers::NONE, Key::Enter);
    fixture.type_text("2 oct");
    fixture.key(Modifiers::NONE, Key::Enter);
    let range = crate::params::params().spec(id("filter1.cutoff")).range;
    let moved = range.denormalize(range.normalize(500.0) + fixture.value("mod1.amount"));
    assert!((moved - 2000.0).abs() < 1.0, "{moved}");
    assert!(fixture.texts().iter().any(|galley| galley.text().starts_with("±2") && galley.text().ends_with(" oct")));
}

#[test]
fn a_muted_route_keeps_its_depth_and_turns_nothing() {
    let mut fixture = with_filter();
    fixture.connect("Velocity", CUTOFF);
    fixture.hold(60, 0.1);
    assert!(fixture.editor().model.session.modulated_value(id("filter1.cutoff")) > 1000.0);
    let depth = fixture.value("mod1.amount");
    fixture.click(Role::Button, "Velocity");
    fixture.click(Role::Button, "Mute Mod 1");
    fixture.hold(60, 0.1);
    assert!((fixture.editor().model.session.modulated_value(id("filter1.cutoff")) - 500.0).abs() < 0.1);
    assert!(fixture.host().preset.patch.muted[0] && fixture.value("mod1.amount") == depth);
}

#[test]
fn a_source_shows_its_controls_over_the_page_and_they_move_with_a_note() {
    let mut fixture = with_filter();
    fixture.connect("LFO 1", CUTOFF);
    assert!(!fixture.shows("LFO 1 Rate"));
    fixture.automate("lfo1.rate", "1");
    let knob = fixture.node(Role::Slider, CUTOFF).rect();
    let [up, down] = [0.25, 0.75].map(|seconds| {
        fixture.hold(60, seconds);
        fixture.live_dots(knob)[0]
    });
    assert!(up.x > down.x + 20.0, "{up} {down}");

    fixture.click(Role::Button, "LFO 1");
    assert!(fixture.shows("LFO 1 Rate") && fixture.shows("Amp Pan"));
    let strip = fixture.node(Role::Button, "LFO 1").rect();
    let rate = fixture.node(Role::Slider, "LFO 1 Rate").rect();
    let panel = Rect::from_x_y_ranges(0.0..=strip.right() + 200.0, strip.top() - 182.0..=rate.bottom());
    let [early, late] = [0.25, 0.75].map(|seconds| {
        fixture.hold(60, seconds);
        fixture.live_dots(panel)
    });
    assert!(!early.is_empty() && early != late, "{early:?}");
    fixture.click(Role::Button, "Close the source");
    assert!(!fixture.shows("LFO 1 Rate"));
}

#[test]
fn an_envelope_shows_where_the_note_is() {
    let mut fixture = Fixture::new();
    fixture.automate("amp.attack", "1");
    let knob = fixture.node(Role::Slider, "Amp Pan").rect();
    let panel = Rect::from_x_y_ranges(knob.left() - 120.0..=knob.right() + 70.0, 50.0..=knob.top());
    assert!(fixture.live_dots(panel).is_empty());
    let [early, late] = [0.2, 0.8].map(|seconds| {
        fixture.hold(60, seconds);
        fixture.live_dots(panel)[0]
    });
    assert!(late.x > early.x && late.y < early.y, "{early} {late}");
}

#[test]
fn letters_go_on_playing_after_a_knob_is_touched() {
    let mut fixture = Fixture::new();
    fixture.drag(fixture.dial("Amp Pan"), vec2(0.0, -20.0));
    fixture.key(Modifiers::NONE, Key::A);
    assert!(matches!(fixture.host().played[..], [Event::NoteOn { .. }, Event::NoteOff { .. }]));
    fixture.click(Role::Button, "Save");
    fixture.key(Modifiers::NONE, Key::A);
    assert_eq!(fixture.host().played.len(), 2);
}

#[test]
fn long_names_of_targets_and_macros_are_drawn_whole() {
    let mut fixture = Fixture::new();
    let targets = crate::params::params().all().filter(|(id, _)| Route::can_target(*id));
    let (target, spec) = targets.max_by_key(|(_, spec)| spec.name.len()).unwrap();
    fixture.host().preset.patch.routes[0] = Some(Route { source: ModSource::Macro(0), via: None, target });
    fixture.host().preset.macro_names[0] = "Hammer hardness".into();
    fixture.host().is_restored = true;
    fixture.click(Role::Tab, "Modulation");
    assert!(fixture.draws(&spec.name) && fixture.draws("Hammer hardness"));
    let cut =
        Vec::from_iter(fixture.texts().iter().filter(|galley| galley.elided).map(|galley| galley.text().to_owned()));
    assert!(cut.is_empty(), "{cut:?}");
}
