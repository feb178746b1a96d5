//! Matching a recorded note.

use std::f32::consts::TAU;
use std::path::PathBuf;

use egui::{PointerButton, Role};

use super::Fixture;
use crate::matching::EFFORTS;
use crate::params::params;
use crate::params::voice::EngineKind;
use crate::preset::Preset;

const MATCH: &str = "Match a recorded note…";

impl Fixture {
    pub(super) fn with_quick_matching() -> Self {
        let mut fixture = Self::new();
        fixture.editor().model.matching.request.effort = *EFFORTS.start();
        fixture
    }

    pub(super) fn pluck(&self) -> PathBuf {
        let partial = |k: f32, time: f32| (-8.0 * k * time).exp() * (TAU * 330.0 * k * time).sin() / (k * k);
        self.recording("Pluck.wav", 1, 0.25, |time, _| (1..=5).map(|k| 0.4 * partial(k as f32, time)).sum())
    }

    fn candidate(&mut self, index: usize) -> Preset {
        self.editor().model.matching.matches.as_ref().unwrap().presets[index].preset.clone()
    }

    /// Clicks, and does not wait for the work that this starts or that is going on.
    fn click_without_waiting(&mut self, role: Role, name: &'static str) {
        self.harness.run_steps(3);
        let place = self.center_of(role, name);
        self.harness.hover_at(place);
        self.press(place, PointerButton::Primary, true);
        self.press(place, PointerButton::Primary, false);
        self.harness.run_steps(3);
    }

    /// Starts a search that would take over a minute.
    fn start_long_match(&mut self) {
        self.menu_command(MATCH, None);
        self.click(Role::Tab, "Thorough");
        self.host().chosen_files = vec![self.horn()];
        self.click_without_waiting(Role::Button, "Choose a note…");
        while !self.editor().model.matching.is_running() {
            self.harness.step();
        }
        self.harness.run_steps(3);
        self.node(Role::ProgressIndicator, "Matching “Horn”…");
    }
}

#[test]
fn the_candidates_are_tried_in_one_step_of_undo() {
    let mut fixture = Fixture::with_quick_matching();
    fixture.menu_command(MATCH, Some(fixture.pluck()));
    let [first, second] = [0, 1].map(|index| fixture.candidate(index));
    assert!(first.name == "Pluck" && first != second);
    assert_eq!(fixture.host().preset, first);
    assert!(fixture.shows("Recording spectrogram") && fixture.shows(" Hz, E4 ") && fixture.shows("Match spectrogram"));

    for (name, candidate) in [("Match 2", &second), ("Match 2", &second), ("Match 1", &first), ("Match 2", &second)] {
        fixture.click(Role::RadioButton, name);
        assert_eq!(fixture.host().preset, *candidate);
    }
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, Preset::init());
    fixture.click(Role::Button, "Redo");
    assert_eq!(fixture.host().preset, second);

    // An edit in between is not lost.
    fixture.click(Role::Tab, "Sound");
    assert!(!fixture.shows("Match spectrogram"));
    fixture.drag(fixture.center_of(Role::Slider, "Amp Pan"), egui::vec2(0.0, -30.0));
    let edited = fixture.host().preset.clone();
    assert_ne!(edited, second);
    fixture.menu_command(MATCH, None);
    fixture.click(Role::RadioButton, "Match 1");
    assert_eq!(fixture.host().preset, edited);
    fixture.click(Role::Button, "Discard");
    assert_eq!(fixture.host().preset, first);
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.host().preset, edited);
}

#[test]
fn the_engine_and_the_pitch_can_be_given() {
    let mut fixture = Fixture::with_quick_matching();
    fixture.menu_command(MATCH, None);
    fixture.click(Role::Tab, "Match with Chebyshev");
    fixture.click(Role::TextInput, "Pitch to match");
    fixture.type_text("16");
    fixture.host().chosen_files = vec![fixture.pluck()];
    fixture.click(Role::Button, "Choose a note…");
    assert!(fixture.shows("For the pitch, give 24 to") && fixture.host().preset == Preset::init());

    fixture.click(Role::TextInput, "Pitch to match");
    fixture.type_text("5");
    fixture.click(Role::Button, "Match again");
    assert!(fixture.shows(" Hz, E3 "));
    assert_eq!(fixture.host().preset.patch.values.choice(params().main.engine), EngineKind::Chebyshev);
    fixture.click(Role::Button, "Close");
    assert!(fixture.shows("Chebyshev Drive"));
}

#[test]
fn a_match_ends_when_it_is_stopped_or_the_window_closes() {
    let ends: [fn(&mut Fixture); 2] =
        [|fixture| fixture.click_without_waiting(Role::Button, "Stop"), |fixture| fixture.editor().close()];
    for end in ends {
        let mut fixture = Fixture::new();
        fixture.start_long_match();
        end(&mut fixture);
        assert!(!fixture.editor().model.matching.is_running());
        fixture.settle();
        assert!(fixture.shows("Match again") && !fixture.shows("Matching “Horn”") && !fixture.shows("Match 1"));
        assert_eq!(fixture.host().preset, Preset::init());
    }
}

#[test]
fn a_file_that_holds_no_note_changes_nothing() {
    let mut fixture = Fixture::with_quick_matching();
    fixture.menu_command(MATCH, Some(fixture.recording("Rest.wav", 1, 0.5, |_, _| 0.25)));
    assert!(fixture.shows("Rest.wav: it is silent") && !fixture.editor().model.matching.is_running());
    assert_eq!(fixture.host().preset, Preset::init());
}
