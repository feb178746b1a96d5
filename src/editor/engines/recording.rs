//! The view of an analysed note, whose partials are drawn over time, one behind the other.

mod report;

use std::sync::Arc;

use egui::{Align2, Pos2, Rect, Stroke, pos2, vec2};

use crate::analysis::PitchName;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{Axis, HandleStyle, MenuGroup, Plot, Tab};
use crate::engines::recording::{RecordedNote, Track, frame_at};
use crate::params::params;

const MOST_RIDGES: usize = 24;
const POINTS_IN_A_RIDGE: usize = 150;
const BASES_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordingView {
    Playback,
    Reshape,
    Analysis,
}

/// Draws the tabs, and beside them the list of an instrument's notes.
pub fn choose_view(c: &mut Canvas, mut line: Rect) -> RecordingView {
    let views = [RecordingView::Playback, RecordingView::Reshape, RecordingView::Analysis];
    let report = c.model.analysis_report();
    let has_doubts = report.is_some_and(|report| report.notes.iter().any(|note| !note.doubts.is_empty()));
    let tabs = [Tab::named("Playback"), Tab::named("Reshape"), Tab { is_in_use: has_doubts, ..Tab::named("Analysis") }];
    let present = if c.model.analyses.shows_report { 2 } else { c.model.selection.shows_reshape.into() };
    let view = views[c.tabs(line.cut_left(216.0, GAP), &tabs, present)];
    c.model.selection.shows_reshape = view == RecordingView::Reshape;
    c.model.analyses.shows_report = view == RecordingView::Analysis;
    choose_note(c, line.cut_left(line.width().min(80.0), 0.0));
    view
}

/// Each recorded note, and whether the analysis has doubts about it. With a report, this includes the notes that were
/// left out of the instrument.
fn notes(c: &Canvas) -> Vec<(Arc<RecordedNote>, bool)> {
    match (c.model.analysis_report(), &c.model.session.patch().recording) {
        (Some(report), _) => report.notes.iter().map(|each| (each.note.clone(), !each.doubts.is_empty())).collect(),
        (None, Some(recording)) => recording.notes().iter().map(|note| (note.clone(), false)).collect(),
        (None, None) => Vec::new(),
    }
}

fn choose_note(c: &mut Canvas, rect: Rect) {
    let notes = notes(c);
    if notes.len() < 2 {
        return;
    }
    let shown = c.model.analyses.shown_note.min(notes.len() - 1);
    let list = c.list_box(rect, "Recorded note", Some(&PitchName(notes[shown].0.fundamental()).to_string()), "");
    let item = |(index, (note, is_doubtful)): (usize, &(Arc<RecordedNote>, bool))| {
        let mark = if *is_doubtful { " ?" } else { "" };
        (format!("{}{mark}  {}", PitchName(note.fundamental()), note.name()), index)
    };
    let groups = || vec![MenuGroup { name: String::new(), items: notes.iter().enumerate().map(item).collect() }];
    if let Some(picked) = c.grouped_menu(&list, shown, groups) {
        c.model.analyses.shown_note = picked;
    }
}

/// Draws the picture with the analysis report under it. The report is at least `height` tall.
pub fn draw_with_report(c: &mut Canvas, mut body: Rect, height: f32) {
    if c.model.session.patch().recording.is_some() {
        report::draw(c, &mut body, height);
    }
    draw(c, body);
}

pub fn recording_knobs(c: &mut Canvas, rows: Rect) {
    let ids = &params().engines.resynth;
    let ([first, second], [one, two, three]) = (rows.rows(0.0), ids.weights);
    c.knobs(first, &[ids.speed, ids.position, ids.looping.id, ids.pitch, ids.noise, ids.formants]);
    c.knobs(second, &[ids.bases, one, two, three, ids.offsets[0], ids.offsets[1]]);
}

/// Draws the fraction of the note that each Karhunen-Loeve basis explains.
fn bases(c: &mut Canvas, well: Rect, fractions: &[f32]) {
    c.well(well);
    c.caption(well, "Bases explain");
    let rect = Rect::from_min_max(well.min + vec2(8.0, 26.0), well.max - vec2(8.0, 8.0));
    for (index, &fraction) in fractions.iter().enumerate().take(BASES_SHOWN) {
        let mut line = rect.row(index, BASES_SHOWN, 0.0);
        c.dimmed(index as f32 >= c.modulated_value(params().engines.resynth.bases), |c| {
            let bar = line.cut_bottom(3.0, 0.0);
            let length = Axis::Logarithmic(1e-5, 1.0).fraction_at(fraction).clamp(0.02, 1.0);
            c.painter().rect_filled(bar.with_max_x(egui::lerp(bar.x_range(), length)), 1.5, c.accent);
            c.text_in(line, Align2::LEFT_CENTER, &(index + 1).to_string(), TextKind::Value, theme::FAINT);
            c.text_in(line, Align2::RIGHT_CENTER, &format!("{:.2}%", fraction * 100.0), TextKind::Value, theme::SOFT);
        });
    }
}

pub fn draw(c: &mut Canvas, mut well: Rect) {
    let notes = notes(c);
    let Some((note, _)) = notes.get(c.model.analyses.shown_note).or(notes.last()) else {
        c.well(well);
        return c.empty_state(
            well,
            "No recording",
            "Analyse files that each hold one note, to play them across the keyboard.",
        );
    };
    bases(c, well.cut_right(92.0, 6.0), note.explained());
    c.well(well);
    let mut rect = Rect::from_min_max(well.min + vec2(14.0, 26.0), well.max - vec2(14.0, 20.0));
    let depth = vec2(rect.width() * 0.16, -rect.height() * 0.5);
    (rect.max.x, rect.min.y) = (rect.right() - depth.x, rect.top() - depth.y);
    let front = Plot { rect, x: Axis::Linear(0.0, note.seconds()), y: Axis::UNIT };
    c.time_grid(&Plot { rect: rect.with_min_y(rect.bottom() - 3.0), ..front });
    draw_ridges(c, &front, depth, note);
    if let Some(sustain) = note.sustain() {
        let [from, to] = [sustain.start, sustain.end].map(|time| front.at(time, 0.0));
        c.painter().line_segment([from, to], Stroke::new(3.0, theme::MODULATION));
        c.text(from + vec2(2.0, -4.0), Align2::LEFT_BOTTOM, "loop", TextKind::Value, theme::MODULATION);
    }
    let hertz = note.fundamental();
    let count = note.partial_count() + note.mode_count();
    c.caption(well.with_max_x(well.center().x + 70.0), &format!("{}: partials over time", note.name()));
    c.corner_note(well, &format!("{}  ·  {hertz:.1} Hz  ·  {count} partials", PitchName(hertz)));

    let position = params().engines.resynth.position;
    let at = pos2(egui::lerp(rect.x_range(), c.modulated_value(position)), rect.bottom());
    c.painter().line_segment([at, at + depth], Stroke::new(1.0, theme::TEXT.gamma_multiply(0.5)));
    c.handle(at, HandleStyle::Primary, &[(position, vec2(rect.width(), 0.0))]);
}

/// Draws each partial's amplitude over time as a ridge. The lowest partials, which are the tallest, are at the back.
/// Heights are square roots, so that weak partials show.
fn draw_ridges(c: &Canvas, front: &Plot, depth: egui::Vec2, note: &RecordedNote) {
    let times: Vec<_> =
        (0..=POINTS_IN_A_RIDGE).map(|step| front.x.value(step as f32 / POINTS_IN_A_RIDGE as f32)).collect();
    let ridge = |track: &Track| times.iter().map(|&time| track.at(frame_at(time)).max(0.0).sqrt()).collect();
    let ridges: Vec<Vec<f32>> = note.spectrum().into_iter().take(MOST_RIDGES).map(|(_, track)| ridge(track)).collect();
    let tallest = ridges.iter().flatten().copied().fold(1e-6, f32::max);
    for (partial, heights) in ridges.iter().enumerate() {
        let back = 1.0 - partial as f32 / ridges.len().max(2).saturating_sub(1) as f32;
        let points: Vec<Pos2> =
            times.iter().zip(heights).map(|(time, height)| front.at(*time, height / tallest) + depth * back).collect();
        let color = c.accent.lerp_to_gamma(theme::WELL, 0.45 * (1.0 - back));
        let base = front.rect.bottom() + depth.y * back;
        c.shade(
            &points,
            base,
            theme::WELL.lerp_to_gamma(color, 0.3).gamma_multiply(0.9),
            theme::WELL.gamma_multiply(0.7),
        );
        c.line(points, Stroke::new(1.1, color));
    }
}
