//! The view in which a recorded note is matched. It takes the page's place, so that the keyboard can still be played.

use egui::{Align2, Color32, Mesh, Rect, Role, Sense, Stroke, StrokeKind, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::theme::{self, GAP, TextKind};
use super::widgets::{Axis, ButtonStyle, Plot, Tab};
use crate::formats::file;
use crate::matching::{MOST_MATCHES, MatchedPreset, Matches, Spectrogram};
use crate::params::voice::EngineKind;
use crate::params::{Choice, params};

const EFFORTS: [(&str, f32); 3] = [("Quick", 0.25), ("Usual", 1.0), ("Thorough", 5.0)];
/// How many decibels below the recording's loudest cell a picture goes dark.
const RANGE_DECIBELS: f32 = 66.0;

pub fn draw(c: &mut Canvas, mut rect: Rect) {
    request(c, rect.cut_top(96.0, GAP));
    let Some(matches) = c.model.matching.matches.clone() else {
        c.well(rect);
        let title = if c.model.matching.is_running() { "Searching…" } else { "No match yet" };
        return c.empty_state(rect, title, "Matching finds ordinary settings that sound like a recording of one note.");
    };
    candidates(c, rect.cut_top(92.0, GAP), &matches);
    let candidate = &matches.presets[c.model.matching.chosen];
    let [left, right] = rect.columns(GAP);
    let loudest = matches.spectrogram.loudest();
    let summary = format!("{}, {:.2} dB away", candidate.engine().label(), candidate.distance);
    c.with_accent(theme::accent(candidate.engine()), |c| {
        spectrogram(c, left, ["Recording", &matches.summary()], &matches.spectrogram, loudest);
        spectrogram(c, right, ["Match", &summary], &candidate.spectrogram, loudest);
    });
}

fn request(c: &mut Canvas, rect: Rect) {
    let panel = c.panel(rect, "Match a note");
    let mut header = panel.header;
    if c.button(header.cut_right(64.0, 6.0), "Close", "Goes back to the page, and keeps the sound.", ButtonStyle::Plain)
        .clicked()
    {
        c.model.matching.is_shown = false;
        c.model.needs_frame = true;
    }
    let name = c.model.matching.path.as_deref().map(file::stem).unwrap_or_default();
    c.text_in(header, Align2::LEFT_CENTER, &name, TextKind::Body, theme::SOFT);

    let mut row = panel.body.shrink2(vec2(3.0, 3.0));
    let cell = labelled(c, row.cut_left(480.0, 14.0), "Engine");
    engine(c, cell);
    let cell = labelled(c, row.cut_left(198.0, 14.0), "Effort");
    effort(c, cell);
    let cell = labelled(c, row.cut_left(96.0, 14.0), "Pitch, Hz");
    let mut pitch = std::mem::take(&mut c.model.matching.pitch);
    c.field(cell, "Pitch to match", "Find it", 0.0, &mut pitch);
    c.model.matching.pitch = pitch;
    buttons(c, row.cut_bottom(28.0, 0.0));
}

/// Draws a label, and returns the area under it.
fn labelled(c: &Canvas, mut rect: Rect, label: &str) -> Rect {
    let space = rect.cut_bottom(28.0, 3.0);
    c.text_in(rect, Align2::LEFT_BOTTOM, label, TextKind::Label, theme::FAINT);
    space
}

fn engine(c: &mut Canvas, rect: Rect) {
    let labels = ["Any"].iter().chain(EngineKind::LABELS);
    let tabs: Vec<_> = labels.map(|label| Tab { name: format!("Match with {label}"), ..Tab::named(label) }).collect();
    let chosen = c.tabs(rect, &tabs, c.model.matching.request.engine.map_or(0, |engine| engine.index() + 1));
    c.model.matching.request.engine = chosen.checked_sub(1).map(|index| EngineKind::ALL[index]);
}

fn effort(c: &mut Canvas, rect: Rect) {
    let before = EFFORTS.iter().position(|(_, effort)| *effort >= c.model.matching.request.effort).unwrap_or(0);
    let chosen = c.tabs(rect, &EFFORTS.map(|(name, _)| Tab::named(name)), before);
    if chosen != before {
        c.model.matching.request.effort = EFFORTS[chosen].1;
    }
}

fn buttons(c: &mut Canvas, rect: Rect) {
    let [choose, start] = rect.columns(6.0);
    let has_note = c.model.matching.path.is_some();
    let style = if has_note { ButtonStyle::Plain } else { ButtonStyle::Primary };
    if c.button(choose, "Choose a note…", "Opens a recording of one note, and matches it.", style).clicked() {
        c.model.choose_note_to_match();
    }
    if c.model.matching.is_running() {
        if c.button(start, "Stop", "Ends the search, and leaves the sound as it is.", ButtonStyle::Plain).clicked() {
            c.model.stop_matching();
            c.model.needs_frame = true;
        }
    } else if has_note
        && c.button(start, "Match again", "Searches with these settings.", ButtonStyle::Primary).clicked()
    {
        c.model.start_matching();
    }
}

fn candidates(c: &mut Canvas, rect: Rect, matches: &Matches) {
    let panel = c.panel(rect, "Closest");
    let hint = "Click one and play it. Undo returns to the sound that you had before.";
    c.text_in(panel.header, Align2::LEFT_CENTER, hint, TextKind::Label, theme::FAINT);
    for (index, candidate) in matches.presets.iter().enumerate() {
        let cell = panel.body.shrink(3.0).column(index, MOST_MATCHES, GAP);
        if card(c, cell, index, candidate) {
            c.model.try_candidate(index);
            c.model.needs_frame = true;
        }
    }
}

/// Draws one candidate's card, and returns whether it was clicked.
fn card(c: &mut Canvas, rect: Rect, index: usize, candidate: &MatchedPreset) -> bool {
    let is_chosen = index == c.model.matching.chosen;
    let response = c.option(rect, Role::RadioButton, &format!("Match {}", index + 1), is_chosen);
    let distance = format!("{:.2} dB", candidate.distance);
    let value = format!("{}, {distance}", candidate.engine().label());
    c.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(value));
    c.tooltip(&response, "Distance", "The mean difference between the two spectrograms. Lower is closer.");
    let accent = theme::accent(candidate.engine());
    let fill = if c.is_highlighted(&response) { theme::HOVERED } else { theme::CONTROL };
    let edge = if is_chosen { Stroke::new(1.5, accent) } else { Stroke::NONE };
    c.painter().rect(rect, 6.0, fill, edge, StrokeKind::Inside);
    let inside = rect.shrink2(vec2(14.0, 0.0));
    let title = c.text_in(inside, Align2::LEFT_CENTER, candidate.engine().label(), TextKind::Title, accent);
    if candidate.engine() == EngineKind::Fm {
        let algorithm = format!("algorithm {}", candidate.preset.patch.values[params().engines.fm.algorithm]);
        c.text(title.right_center() + vec2(10.0, 0.0), Align2::LEFT_CENTER, &algorithm, TextKind::Label, theme::SOFT);
    }
    c.text_in(inside, Align2::RIGHT_CENTER, &distance, TextKind::Strong, theme::TEXT);
    response.clicked()
}

fn spectrogram(c: &mut Canvas, rect: Rect, [title, remark]: [&str; 2], picture: &Spectrogram, loudest: f32) {
    let panel = c.panel(rect, title);
    c.text_in(panel.header, Align2::RIGHT_CENTER, remark, TextKind::Label, theme::SOFT);
    let name = format!("{title} spectrogram: {remark}");
    c.area(panel.body, egui::Id::unique(title), Sense::hover(), Role::Image, &name);
    c.well(panel.body);
    let plot = Plot {
        rect: Rect::from_min_max(panel.body.min + vec2(30.0, 8.0), panel.body.max - vec2(8.0, 18.0)),
        x: Axis::Linear(0.0, picture.seconds),
        y: Axis::Logarithmic(Spectrogram::hertz(0), Spectrogram::hertz(Spectrogram::BANDS - 1)),
    };
    c.time_grid(&plot);
    for (hertz, label) in [(100.0, "100"), (1e3, "1k"), (1e4, "10k")] {
        c.grid_line_y(&plot, hertz, label);
    }

    let mut mesh = Mesh::default();
    let last = picture.columns().len() - 1;
    for (column, levels) in picture.columns().enumerate() {
        for (band, level) in levels.iter().enumerate() {
            let corner = mesh.vertices.len() as u32;
            let at = plot.at(picture.seconds * column as f32 / last as f32, Spectrogram::hertz(band));
            mesh.colored_vertex(at, cell_color(c.accent, 1.0 + (level - loudest) / RANGE_DECIBELS));
            if column > 0 && band > 0 {
                let left = corner - Spectrogram::BANDS as u32;
                mesh.add_triangle(corner, corner - 1, left);
                mesh.add_triangle(corner - 1, left, left - 1);
            }
        }
    }
    c.painter().add(mesh);
}

/// The colour of a spectrogram's cell: transparent at 0, through the accent, to nearly white at 1.
fn cell_color(accent: Color32, level: f32) -> Color32 {
    let level = level.clamp(0.0, 1.0) / 0.75;
    if level < 1.0 {
        accent.gamma_multiply(level * level)
    } else {
        accent.lerp_to_gamma(Color32::WHITE, 2.5 * (level - 1.0))
    }
}
