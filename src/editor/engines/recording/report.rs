//! What the analysis made of a note, and the controls that correct it.

use egui::{Align2, Key, Rect};

use crate::analysis::{Correction, Doubt, Ending, NoteReport, PitchName, parse_pitch};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{ButtonStyle, LINE_HEIGHT, Tab};

const DOUBT_HEIGHT: f32 = 30.0;
const FIGURE_HEIGHT: f32 = 15.0;
const PITCH_FIELD: &str = "Recorded pitch";

/// Draws the report at the bottom of `body`, and cuts its height off `body`. That height is at least `least`.
pub fn draw(c: &mut Canvas, body: &mut Rect, least: f32) {
    let Some(report) = c.model.analysis_report() else {
        let well = body.cut_bottom(least, 4.0);
        c.well(well);
        return c.empty_state(well, "No report", "A preset keeps no audio. Analyse the files again to correct a note.");
    };
    let note = &report.notes[c.model.analyses.shown_note.min(report.notes.len() - 1)];
    let figures = note.figures();
    let needed = LINE_HEIGHT + 12.0 + note.doubts.len() as f32 * DOUBT_HEIGHT + figures.len() as f32 * FIGURE_HEIGHT;
    let mut rest = body.cut_bottom(needed.max(least), 4.0);
    rest.cut_top(4.0, 0.0);

    let mut line = rest.cut_top(LINE_HEIGHT, 8.0);
    label(c, line.cut_left(40.0, 0.0), "Pitch");
    pitch_field(c, line.cut_left(110.0, 3.0 * GAP), note);
    label(c, line.cut_left(70.0, 0.0), "A held key");
    let endings = [Ending::Hold, Ending::Decay];
    let present = usize::from(report.ending() == Ending::Decay);
    let chosen = c.tabs(line.cut_left(140.0, GAP), &[Tab::named("Holds"), Tab::named("Decays")], present);
    if chosen != present {
        c.model.correct_ending(endings[chosen]);
    }
    for doubt in &note.doubts {
        draw_doubt(c, rest.cut_top(DOUBT_HEIGHT, 0.0), note, doubt);
    }
    for figure in &figures {
        label(c, rest.cut_top(FIGURE_HEIGHT, 0.0), figure);
    }
}

fn label(c: &mut Canvas, rect: Rect, text: &str) {
    c.text_in(rect.with_min_x(rect.left() + 3.0), Align2::LEFT_CENTER, text, TextKind::Label, theme::SOFT);
}

fn pitch_field(c: &mut Canvas, rect: Rect, note: &NoteReport) {
    let key = egui::Id::unique(PITCH_FIELD);
    let shown = format!("{:.2} Hz", note.note.fundamental());
    let mut text = c.ui.data_mut(|data| data.remove_temp(key)).unwrap_or_else(|| shown.clone());
    let field = c.field(rect, PITCH_FIELD, "auto", 0.0, &mut text);
    c.tooltip(&field, PITCH_FIELD, "In hertz, or a name such as Bb3. Leave it empty to have it found again.");
    if field.gained_focus() {
        c.focus_field(PITCH_FIELD, &text);
    }
    if field.has_focus() {
        c.ui.data_mut(|data| data.insert_temp(key, text));
    } else if text != shown && !c.ui.input(|input| input.key_pressed(Key::Escape)) {
        match text.trim() {
            "" | "auto" => c.model.correct_pitch(&note.file, None),
            text => match parse_pitch(&text.replace(',', ".")) {
                Ok(hertz) => c.model.correct_pitch(&note.file, Some(hertz)),
                Err(advice) => c.model.notices.error(format!("“{text}” is not a pitch: {advice}.")),
            },
        }
    }
}

fn draw_doubt(c: &mut Canvas, mut line: Rect, note: &NoteReport, doubt: &Doubt) {
    line.cut_bottom(DOUBT_HEIGHT - LINE_HEIGHT, 0.0);
    if let Some(correction) = doubt.correction() {
        let name = match correction {
            Correction::Pitch(hertz) => format!("Try {}", PitchName(hertz)),
            Correction::Ending(Ending::Hold) => "Hold it".into(),
            Correction::Ending(Ending::Decay) => "Let it decay".into(),
        };
        if c.button(line.cut_right(92.0, GAP), &name, "", ButtonStyle::Plain).clicked() {
            match correction {
                Correction::Pitch(hertz) => c.model.correct_pitch(&note.file, Some(hertz)),
                Correction::Ending(ending) => c.model.correct_ending(ending),
            }
        }
    }
    let mut sentence = format!("{doubt}.");
    sentence[..1].make_ascii_uppercase();
    c.area(line, egui::Id::unique(&sentence), egui::Sense::hover(), egui::Role::Alert, &sentence);
    c.text_in(line.with_min_x(line.left() + 3.0), Align2::LEFT_CENTER, &sentence, TextKind::Label, theme::WARNING);
}
