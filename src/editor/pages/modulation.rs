//! The Modulation page: the matrix, beside the sources that have settings of their own.

use egui::{Align2, Rect};

use super::matrix;
use crate::editor::canvas::{Canvas, Panel};
use crate::editor::layout::RectCut;
use crate::editor::pictures;
use crate::editor::pictures::FunctionEdit;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{LINE_HEIGHT, MenuGroup, Tab};
use crate::params::params;
use crate::synth::route::ModSource;

const KNOBS_WIDTH: f32 = 232.0;

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let [envelopes, lfos, functions] = page.cut_left(page.width() * 0.48, GAP).rows(GAP);
    envelope_panel(c, envelopes);
    lfo_panel(c, lfos);
    function_panel(c, functions);
    matrix::draw(c, page);
}

/// Draws a panel with a tab for each of `count` sources. Returns the panel, and the tab that is chosen after any click.
fn source_panel(
    c: &mut Canvas,
    rect: Rect,
    title: &str,
    count: u8,
    source: fn(u8) -> ModSource,
    chosen: usize,
) -> (Panel, usize) {
    let mut panel = c.panel(rect, title);
    panel.header.min.x = rect.left() + 92.0;
    let tab = |index: u8| Tab::numbered(title, index.into(), !c.model.session.targets_of(source(index)).is_empty());
    let tabs: Vec<_> = (0..count).map(tab).collect();
    let chosen = c.tabs(panel.header.cut_left(34.0 * f32::from(count), 10.0), &tabs, chosen);
    let targets = c.model.session.targets_of(source(chosen as u8));
    let note = if targets.is_empty() { "Not in use".to_owned() } else { format!("→ {}", targets.join(", ")) };
    let line = panel.header.with_max_x(panel.header.right() - if count == 3 { KNOBS_WIDTH + GAP } else { 0.0 });
    c.text_in(line, Align2::LEFT_CENTER, &note, TextKind::Value, theme::FAINT);
    panel.body.max.y -= 2.0;
    (panel, chosen)
}

fn envelope_panel(c: &mut Canvas, rect: Rect) {
    let (panel, index) = source_panel(c, rect, "Envelope", 2, ModSource::Envelope, c.model.selection.envelope);
    c.model.selection.envelope = index;
    envelope_controls(c, panel, index);
}

fn lfo_panel(c: &mut Canvas, rect: Rect) {
    let (panel, index) = source_panel(c, rect, "LFO", 3, ModSource::Lfo, c.model.selection.lfo);
    c.model.selection.lfo = index;
    lfo_controls(c, panel, index);
}

fn function_panel(c: &mut Canvas, rect: Rect) {
    let (panel, index) = source_panel(c, rect, "Function", 2, ModSource::Function, c.model.selection.function);
    c.model.selection.function = index;
    function_controls(c, panel, index);
}

pub(super) fn envelope_controls(c: &mut Canvas, mut panel: Panel, index: usize) {
    let ids = params().source_envelopes()[index];
    let [times, curves] = panel.body.cut_right(KNOBS_WIDTH, GAP).rows(0.0);
    pictures::envelope(c, panel.body, ids);
    pictures::envelope_knobs(c, times, ids);
    for (column, id) in [(0, ids.attack_curve), (1, ids.decay_curve), (3, ids.release_curve)] {
        c.knob_as(curves.column(column, 4, 0.0), id, "Curve");
    }
}

pub(super) fn lfo_controls(c: &mut Canvas, mut panel: Panel, index: usize) {
    let ids = &params().modulation.lfos[index];
    let mut controls = panel.body.cut_right(KNOBS_WIDTH, GAP);
    pictures::lfo(c, panel.body, ids);
    c.dropdown(panel.header.cut_right(KNOBS_WIDTH, 0.0), ids.shape.id);
    c.segments(controls.cut_top(LINE_HEIGHT, 0.0), ids.mode.id);
    pictures::lfo_knobs(c, controls, ids, None);
}

pub(super) fn function_controls(c: &mut Canvas, mut panel: Panel, index: usize) {
    let mut side = panel.body.cut_right(108.0, GAP);
    pictures::function(c, panel.body, index);
    let ends = side.cut_bottom(2.0 * LINE_HEIGHT + 4.0, 0.0).rows::<2>(4.0);
    c.knob(side, params().modulation.function_times[index]);

    let function = &c.model.session.patch().functions[index];
    let (looped, last) = (function.looped(), function.points().len() - 1);
    let (from, to) = looped.unwrap_or((0, last));
    for (rect, (word, end)) in ends.into_iter().zip([("from", from), ("to", to)]) {
        let label = |point: usize| format!("Loop {word} {}", point + 1);
        let (name, end) = (format!("Function {} loop {word}", index + 1), looped.map(|_| end));
        let response = c.list_box(rect, &name, end.map(label).as_deref(), &format!("Loop {word}…"));
        c.tooltip(&response, &name, "While the key is held, the function repeats between two of its points.");
        let items =
            [("No loop".to_owned(), None)].into_iter().chain((0..=last).map(|point| (label(point), Some(point))));
        if let Some(point) =
            c.grouped_menu(&response, end, || vec![MenuGroup { name: String::new(), items: items.collect() }])
        {
            let span = |point: usize| if word == "from" { (point, to.max(point)) } else { (from.min(point), point) };
            pictures::change_function(c, index, FunctionEdit::Loop(point.map(span)));
        }
    }
}
