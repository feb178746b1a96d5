//! The matrix, beside the sources that have settings of their own.

use egui::{Align2, Rect};

use crate::editor::canvas::{Canvas, Panel};
use crate::editor::layout::Cut;
use crate::editor::pictures::Change;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{Group, LINE_HEIGHT, Tab};
use crate::params::params;
use crate::synth::route::Source;

const KNOBS_WIDTH: f32 = 232.0;

impl Canvas<'_> {
    pub(super) fn modulation_page(&mut self, mut page: Rect) {
        let [envelopes, lfos, functions] = page.cut_left(page.width() * 0.48, GAP).rows(GAP);
        self.envelope_panel(envelopes);
        self.lfo_panel(lfos);
        self.function_panel(functions);
        self.matrix(page);
    }

    /// A panel with a tab for each of `count` sources, of which `chosen` is the one in view.
    fn source_panel(
        &mut self,
        rect: Rect,
        title: &str,
        count: u8,
        source: fn(u8) -> Source,
        chosen: usize,
    ) -> (Panel, usize) {
        let mut panel = self.panel(rect, title);
        panel.header.min.x = rect.left() + 92.0;
        let tab = |index: u8| Tab::numbered(title, index.into(), !self.targets_of(source(index)).is_empty());
        let tabs: Vec<_> = (0..count).map(tab).collect();
        let chosen = self.tabs(panel.header.cut_left(34.0 * f32::from(count), 10.0), &tabs, chosen);
        let targets = self.targets_of(source(chosen as u8));
        let note = if targets.is_empty() { "Not in use".to_owned() } else { format!("→ {}", targets.join(", ")) };
        let line = panel.header.with_max_x(panel.header.right() - if count == 3 { KNOBS_WIDTH + GAP } else { 0.0 });
        self.text_in(line, Align2::LEFT_CENTER, &note, Type::Value, theme::FAINT);
        panel.body.max.y -= 2.0;
        (panel, chosen)
    }

    fn envelope_panel(&mut self, rect: Rect) {
        let (mut panel, index) = self.source_panel(rect, "Envelope", 2, Source::Envelope, self.view.chosen.envelope);
        self.view.chosen.envelope = index;
        let ids = &params().modulation.envelopes[index];
        let [times, curves] = panel.body.cut_right(KNOBS_WIDTH, GAP).rows(0.0);
        self.envelope(panel.body, ids);
        self.envelope_knobs(times, ids);
        for (column, id) in [(0, ids.attack_curve), (1, ids.decay_curve), (3, ids.release_curve)] {
            self.knob_as(curves.column(column, 4, 0.0), id, "Curve");
        }
    }

    fn lfo_panel(&mut self, rect: Rect) {
        let (mut panel, index) = self.source_panel(rect, "LFO", 3, Source::Lfo, self.view.chosen.lfo);
        self.view.chosen.lfo = index;
        let ids = &params().modulation.lfos[index];
        let mut controls = panel.body.cut_right(KNOBS_WIDTH, GAP);
        self.lfo(panel.body, ids);
        self.select(panel.header.cut_right(KNOBS_WIDTH, 0.0), ids.shape.id);
        self.segments(controls.cut_top(LINE_HEIGHT, 0.0), ids.mode.id);
        self.lfo_knobs(controls, ids, None);
    }

    fn function_panel(&mut self, rect: Rect) {
        let (mut panel, index) = self.source_panel(rect, "Function", 2, Source::Function, self.view.chosen.function);
        self.view.chosen.function = index;
        let mut side = panel.body.cut_right(108.0, GAP);
        self.function(panel.body, index);
        let ends = side.cut_bottom(2.0 * LINE_HEIGHT + 4.0, 0.0).rows::<2>(4.0);
        self.knob(side, params().modulation.function_times[index]);

        let function = &self.session.patch().functions[index];
        let (looped, last) = (function.looped(), function.points().len() - 1);
        let (from, to) = looped.unwrap_or((0, last));
        for (rect, (word, end)) in ends.into_iter().zip([("from", from), ("to", to)]) {
            let label = |point: usize| format!("Loop {word} {}", point + 1);
            let (name, end) = (format!("Function {} loop {word}", index + 1), looped.map(|_| end));
            let response = self.list_box(rect, &name, end.map(label).as_deref(), &format!("Loop {word}…"));
            self.tooltip(&response, &name, "While the key is held, the function repeats between two of its points.");
            let items =
                [("No loop".to_owned(), None)].into_iter().chain((0..=last).map(|point| (label(point), Some(point))));
            if let Some(point) =
                self.pick(&response, end, || vec![Group { name: String::new(), items: items.collect() }])
            {
                let span =
                    |point: usize| if word == "from" { (point, to.max(point)) } else { (from.min(point), point) };
                self.change_function(index, Change::Loop(point.map(span)));
            }
        }
    }
}
