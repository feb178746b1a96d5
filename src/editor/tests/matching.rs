//! Matching a recorded note.

use std::f32::consts::TAU;
use std::path::PathBuf;

use egui::{PointerButton, Role};

use super::Desk;
use crate::matching::EFFORTS;
use crate::params::params;
use crate::params::voice::EngineKind;
use crate::preset::Preset;

const MATCH: &str = "Match a recorded note…";

impl Desk {
    pub(super) fn hurried() -> Self {
        let mut desk = Self::new();
        desk.editor().model.matching.request.effort = *EFFORTS.start();
        desk
    }

    pub(super) fn pluck(&self) -> PathBuf {
        let partial = |k: f32, time: f32| (-8.0 * k * time).exp() * (TAU * 330.0 * k * time).sin() / (k * k);
        self.recording("Pluck.wav", 1, 0.25, |time, _| (1..=5).map(|k| 0.4 * partial(k as f32, time)).sum())
    }

    fn offer(&mut self, index: usize) -> Preset {
        self.editor().model.matching.matches.as_ref().unwrap().presets[index].preset.clone()
    }

    /// Clicks, and does not wait for the work that this starts or that is going on.
    fn click_in_passing(&mut self, role: Role, name: &'static str) {
        self.harness.run_steps(3);
        let place = self.place(role, name);
        self.harness.hover_at(place);
        self.press(place, PointerButton::Primary, true);
        self.press(place, PointerButton::Primary, false);
        self.harness.run_steps(3);
    }

    /// Starts a search that would take over a minute.
    fn start_long_match(&mut self) {
        self.command(MATCH, None);
        self.click(Role::Tab, "Thorough");
        self.daw().chosen_files = vec![self.horn()];
        self.click_in_passing(Role::Button, "Choose a note…");
        while !self.editor().model.matching.is_running() {
            self.harness.step();
        }
        self.harness.run_steps(3);
        self.node(Role::ProgressIndicator, "Matching “Horn”…");
    }
}

#[test]
fn the_offers_are_tried_in_one_step_of_undo() {
    let mut desk = Desk::hurried();
    desk.command(MATCH, Some(desk.pluck()));
    let [first, second] = [0, 1].map(|index| desk.offer(index));
    assert!(first.name == "Pluck" && first != second);
    assert_eq!(desk.daw().preset, first);
    assert!(desk.shows("Recording spectrogram") && desk.shows(" Hz, E4 ") && desk.shows("Match spectrogram"));

    for (name, offer) in [("Match 2", &second), ("Match 2", &second), ("Match 1", &first), ("Match 2", &second)] {
        desk.click(Role::RadioButton, name);
        assert_eq!(desk.daw().preset, *offer);
    }
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, Preset::init());
    desk.click(Role::Button, "Redo");
    assert_eq!(desk.daw().preset, second);

    // An edit in between is not lost.
    desk.click(Role::Tab, "Sound");
    assert!(!desk.shows("Match spectrogram"));
    desk.drag(desk.place(Role::Slider, "Amp Pan"), egui::vec2(0.0, -30.0));
    let edited = desk.daw().preset.clone();
    assert_ne!(edited, second);
    desk.command(MATCH, None);
    desk.click(Role::RadioButton, "Match 1");
    assert_eq!(desk.daw().preset, edited);
    desk.click(Role::Button, "Discard");
    assert_eq!(desk.daw().preset, first);
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.daw().preset, edited);
}

#[test]
fn the_engine_and_the_pitch_can_be_given() {
    let mut desk = Desk::hurried();
    desk.command(MATCH, None);
    desk.click(Role::Tab, "Match with Chebyshev");
    desk.click(Role::TextInput, "Pitch to match");
    desk.type_text("16");
    desk.daw().chosen_files = vec![desk.pluck()];
    desk.click(Role::Button, "Choose a note…");
    assert!(desk.shows("For the pitch, give 24 to") && desk.daw().preset == Preset::init());

    desk.click(Role::TextInput, "Pitch to match");
    desk.type_text("5");
    desk.click(Role::Button, "Match again");
    assert!(desk.shows(" Hz, E3 "));
    assert_eq!(desk.daw().preset.patch.values.choice(params().main.engine), EngineKind::Chebyshev);
    desk.click(Role::Button, "Close");
    assert!(desk.shows("Chebyshev Drive"));
}

#[test]
fn a_match_ends_when_it_is_stopped_or_the_window_closes() {
    let ends: [fn(&mut Desk); 2] = [|desk| desk.click_in_passing(Role::Button, "Stop"), |desk| desk.editor().close()];
    for end in ends {
        let mut desk = Desk::new();
        desk.start_long_match();
        end(&mut desk);
        assert!(!desk.editor().model.matching.is_running());
        desk.settle();
        assert!(desk.shows("Match again") && !desk.shows("Matching “Horn”") && !desk.shows("Match 1"));
        assert_eq!(desk.daw().preset, Preset::init());
    }
}

#[test]
fn a_file_that_holds_no_note_changes_nothing() {
    let mut desk = Desk::hurried();
    desk.command(MATCH, Some(desk.recording("Rest.wav", 1, 0.5, |_, _| 0.25)));
    assert!(desk.shows("Rest.wav: it is silent") && !desk.editor().model.matching.is_running());
    assert_eq!(desk.daw().preset, Preset::init());
}
