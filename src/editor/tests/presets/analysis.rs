//! Analysing notes, and correcting the analysis.

use std::f32::consts::TAU;
use std::path::PathBuf;

use egui::{Key, Modifiers, Role};

use super::Desk;
use crate::preset::Preset;

const ANALYSE: &str = "Analyse a recorded note…";

impl Desk {
    /// Writes a recording of a struck bar whose third mode is far louder than its first.
    fn bar(&self, name: &str, hertz: f32) -> PathBuf {
        self.recording(name, 1, 0.8, |time, _| {
            let mode = |(ratio, gain): (f32, f32)| gain * (TAU * hertz * ratio * time).sin();
            (-5.0 * time).exp() * [(1.0, 0.1), (2.76, 0.1), (5.34, 0.6)].map(mode).iter().sum::<f32>()
        })
    }

    fn pitches(&self) -> Vec<f32> {
        let recording = self.daw().preset.patch.recording.clone().unwrap();
        recording.notes().iter().map(|note| note.fundamental().round()).collect()
    }

    fn type_pitch(&mut self, text: &str, last: Key) {
        self.click(Role::TextInput, "Recorded pitch");
        self.type_text(text);
        self.key(Modifiers::NONE, last);
    }
}

#[test]
fn word_of_an_analysis_is_brief_and_goes_with_undo() {
    let mut desk = Desk::new();
    desk.command(ANALYSE, Some(desk.horn()));
    let notice = desk.node(Role::Status, "Analysed “Horn”. The report is under Analysis.").rect();
    assert!(notice.top() > desk.node(Role::Slider, "Recording Bases").rect().bottom());
    desk.click(Role::Button, "Undo");
    assert!(!desk.shows("Analysed") && desk.daw().preset == Preset::init());
    desk.click(Role::Button, "Redo");
    desk.click(Role::Tab, "Analysis");
    desk.node(Role::Tab, "Holds");
}

#[test]
fn a_correction_is_one_step_and_spares_other_edits() {
    let mut desk = Desk::new();
    desk.command(ANALYSE, Some(desk.horn()));
    desk.automate("resynth.speed", "2");
    desk.click(Role::Tab, "Analysis");
    desk.type_pitch("A2", Key::Escape);
    desk.type_pitch("high", Key::Enter);
    assert!(desk.shows("“high” is not a pitch") && desk.pitches() == [220.0]);
    desk.click(Role::Button, "Dismiss");
    desk.type_pitch("A2", Key::Enter);
    assert_eq!(desk.pitches(), [110.0]);
    desk.click(Role::Tab, "Decays");
    assert!(desk.value("resynth.loop") == 0.0 && desk.pitches() == [110.0] && desk.value("resynth.speed") == 2.0);

    desk.click(Role::Button, "Undo");
    assert!(desk.value("resynth.loop") == 1.0 && desk.pitches() == [110.0]);
    desk.click(Role::Button, "Undo");
    assert_eq!(desk.node(Role::TextInput, "Recorded pitch").value().unwrap(), "220.00 Hz");
}

#[test]
fn several_files_make_one_instrument_whose_doubts_are_shown() {
    let mut desk = Desk::new();
    desk.command(ANALYSE, [desk.bar("Bar high.wav", 784.0), desk.bar("Bar low.wav", 392.0)]);
    assert!(desk.name() == "Bar" && desk.pitches() == [392.0, 784.0] && desk.shows("its pitch may be C7"));
    desk.click(Role::ComboBox, "Recorded note");
    desk.click(Role::MenuItem, "G5 ?  Bar high");
    desk.click(Role::Button, "Try C8");
    assert!(desk.pitches() == [392.0, 4187.0] && !desk.shows("its pitch may be"));
}

#[test]
fn a_correction_to_a_file_that_has_gone_loses_nothing() {
    let mut desk = Desk::new();
    let file = desk.bar("Bar.wav", 392.0);
    desk.command(ANALYSE, Some(file.clone()));
    std::fs::remove_file(file).unwrap();
    desk.click(Role::Tab, "Holds");
    assert!(desk.shows("Bar.wav: there is no such file") && desk.pitches() == [392.0]);
}
