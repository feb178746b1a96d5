//! Analysing notes, and correcting the analysis.

use std::f32::consts::TAU;
use std::path::PathBuf;

use egui::{Key, Modifiers, Role};

use super::Fixture;
use crate::preset::Preset;

const ANALYSE: &str = "Analyse a recorded note…";

impl Fixture {
    /// Writes a recording of a struck bar whose third mode is far louder than its first.
    fn bar(&self, name: &str, hertz: f32) -> PathBuf {
        self.recording(name, 1, 0.8, |time, _| {
            let mode = |(ratio, gain): (f32, f32)| gain * (TAU * hertz * ratio * time).sin();
            (-5.0 * time).exp() * [(1.0, 0.1), (2.76, 0.1), (5.34, 0.6)].map(mode).iter().sum::<f32>()
        })
    }

    fn pitches(&self) -> Vec<f32> {
        let recording = self.host().preset.patch.recording.clone().unwrap();
        recording.notes().iter().map(|note| note.fundamental().round()).collect()
    }

    fn type_pitch(&mut self, text: &str, last: Key) {
        self.click(Role::TextInput, "Recorded pitch");
        self.type_text(text);
        self.key(Modifiers::NONE, last);
    }
}

#[test]
fn the_message_about_an_analysis_is_short_and_goes_with_undo() {
    let mut fixture = Fixture::new();
    fixture.menu_command(ANALYSE, Some(fixture.horn()));
    let notice = fixture.node(Role::Status, "Analysed “Horn”. The report is under Analysis.").rect();
    assert!(notice.top() > fixture.node(Role::Slider, "Recording Bases").rect().bottom());
    fixture.click(Role::Button, "Undo");
    assert!(!fixture.shows("Analysed") && fixture.host().preset == Preset::init());
    fixture.click(Role::Button, "Redo");
    fixture.click(Role::Tab, "Analysis");
    fixture.node(Role::Tab, "Holds");
}

#[test]
fn a_correction_is_one_step_and_spares_other_edits() {
    let mut fixture = Fixture::new();
    fixture.menu_command(ANALYSE, Some(fixture.horn()));
    fixture.automate("resynth.speed", "2");
    fixture.click(Role::Tab, "Analysis");
    fixture.type_pitch("A2", Key::Escape);
    fixture.type_pitch("high", Key::Enter);
    assert!(fixture.shows("“high” is not a pitch") && fixture.pitches() == [220.0]);
    fixture.click(Role::Button, "Dismiss");
    fixture.type_pitch("A2", Key::Enter);
    assert_eq!(fixture.pitches(), [110.0]);
    fixture.click(Role::Tab, "Decays");
    assert!(
        fixture.value("resynth.loop") == 0.0 && fixture.pitches() == [110.0] && fixture.value("resynth.speed") == 2.0
    );

    fixture.click(Role::Button, "Undo");
    assert!(fixture.value("resynth.loop") == 1.0 && fixture.pitches() == [110.0]);
    fixture.click(Role::Button, "Undo");
    assert_eq!(fixture.node(Role::TextInput, "Recorded pitch").value().unwrap(), "220.00 Hz");
}

#[test]
fn several_files_make_one_instrument_whose_doubts_are_shown() {
    let mut fixture = Fixture::new();
    fixture.menu_command(ANALYSE, [fixture.bar("Bar high.wav", 784.0), fixture.bar("Bar low.wav", 392.0)]);
    assert!(fixture.name() == "Bar" && fixture.pitches() == [392.0, 784.0] && fixture.shows("its pitch may be C7"));
    fixture.click(Role::ComboBox, "Recorded note");
    fixture.click(Role::MenuItem, "G5 ?  Bar high");
    fixture.click(Role::Button, "Try C8");
    assert!(fixture.pitches() == [392.0, 4187.0] && !fixture.shows("its pitch may be"));
}

#[test]
fn a_correction_to_a_file_that_has_gone_loses_nothing() {
    let mut fixture = Fixture::new();
    let file = fixture.bar("Bar.wav", 392.0);
    fixture.menu_command(ANALYSE, Some(file.clone()));
    std::fs::remove_file(file).unwrap();
    fixture.click(Role::Tab, "Holds");
    assert!(fixture.shows("Bar.wav: there is no such file") && fixture.pitches() == [392.0]);
}
