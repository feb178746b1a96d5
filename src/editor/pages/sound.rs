//! The signal path, from left to right.

use egui::{Align2, Rect, Role, Sense, Stroke, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::pictures::has_gain;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{Icon, KNOB_HEIGHT, LINE_HEIGHT, Tab};
use crate::params::voice::{EngineKind, FilterType};
use crate::params::{Choice, Id, params};

/// A panel with one row of knobs.
const STRIP_HEIGHT: f32 = KNOB_HEIGHT + 40.0;

impl Canvas<'_> {
    pub(super) fn sound_page(&mut self, mut page: Rect) {
        let side = page.width() * 0.218;
        let (mut last, filters) = (page.cut_right(side, GAP), page.cut_right(side, GAP));
        let mut strip = page.cut_bottom(STRIP_HEIGHT, GAP);
        let mixer = strip.cut_right(150.0, GAP);
        self.engine_panel(page);
        self.layer_panel(strip);
        self.mixer_panel(mixer);
        self.filter_panel(filters);
        let amp = last.cut_top((last.height() - STRIP_HEIGHT) * 0.62, GAP);
        self.amp_panel(amp);
        self.output_panel(last);
        for joint in [filters, amp].map(|panel| pos2(panel.left() - GAP / 2.0, panel.top() + 17.0)) {
            self.painter().circle(joint, 8.0, theme::BACKGROUND, Stroke::new(1.0, theme::EDGE));
            self.icon(joint, Icon::Next, self.accent);
        }
    }

    fn engine_panel(&mut self, rect: Rect) {
        self.card(rect);
        let mut body = rect.shrink(GAP).with_min_y(rect.top() + 3.0);
        let mut header = body.cut_top(28.0, 6.0);
        let layer = self.choice(params().layer.engine).kind();
        let tabs = [Tab::named("Main"), Tab { is_in_use: layer.is_some(), ..Tab::named("Layer") }];
        let shows_layer =
            self.tabs(header.cut_left(112.0, 6.0).middle(22.0), &tabs, self.view.chosen.shows_layer.into()) == 1;
        self.view.chosen.shows_layer = shows_layer;
        let (id, first) = if shows_layer { (params().layer.engine.id, 1) } else { (params().source.engine.id, 0) };
        self.engine_row(header.with_max_x(header.right() - 4.0), id, first);
        match if shows_layer { layer } else { Some(self.choice(params().source.engine)) } {
            Some(engine) => self.tinted(theme::accent(engine), |c| c.engine(body, engine)),
            None => {
                self.well(body);
                self.absence(body, "No layer", "Choose an engine above, to mix with the main one or to modulate it.");
            }
        }
    }

    /// The six engines in their colours. `first` is the value of `id` that stands for the first of them.
    fn engine_row(&mut self, mut rect: Rect, id: Id, first: usize) {
        let response =
            self.area(rect, egui::Id::unique((id, "row")), Sense::click(), Role::RadioGroup, &params().spec(id).name);
        self.operate(&response, id);
        let widths: Vec<_> = EngineKind::LABELS.iter().map(|label| self.text_width(label, Type::Strong)).collect();
        let padding = (rect.width() - widths.iter().sum::<f32>()) / widths.len() as f32;
        for (&engine, width) in EngineKind::ALL.iter().zip(widths) {
            let (cell, value) = (rect.cut_left(width + padding, 0.0).middle(22.0), (engine.index() + first) as f32);
            let is_hovered = response.hover_pos().is_some_and(|pointer| cell.x_range().contains(pointer.x));
            if is_hovered && response.clicked() {
                self.session.set(id, value);
            }
            let (color, is_chosen) = (theme::accent(engine), self.get(id) == value);
            if is_chosen {
                self.painter().rect_filled(cell.shrink2(vec2(2.0, 0.0)), 11.0, color.gamma_multiply(0.15));
            }
            let ink = if is_chosen || is_hovered { color } else { theme::FAINT };
            self.text(cell.center(), Align2::CENTER_CENTER, engine.label(), Type::Strong, ink);
        }
    }

    fn layer_panel(&mut self, rect: Rect) {
        let layer = &params().layer;
        let mut panel = self.panel(rect, "Layer");
        self.select(panel.header.cut_left(104.0, 6.0), layer.engine.id);
        let engine = self.choice(layer.engine).kind();
        self.tinted(engine.map_or(self.accent, theme::accent), |c| {
            let well = panel.body.cut_right(panel.body.width() * 0.42, 4.0);
            c.dimmed(engine.is_none(), |c| {
                c.segments(panel.header.cut_right(well.width(), 0.0), layer.mode.id);
                c.knobs(panel.body, &[layer.level, layer.pitch, layer.fine, layer.delay]);
                c.envelope(well.with_max_y(well.bottom() - 2.0), &layer.envelope);
            });
        });
    }

    fn mixer_panel(&mut self, rect: Rect) {
        let (mut panel, noise) = (self.panel(rect, "Mix"), &params().noise);
        let [left, right] = panel.body.columns(0.0);
        self.dimmed(self.is_zero(noise.level), |c| {
            c.select(panel.header.cut_right(right.width(), 0.0), noise.color.id)
        });
        self.knob_as(left, params().source.level, "Engine");
        self.knob_as(right, noise.level, "Noise");
    }

    fn filter_panel(&mut self, rect: Rect) {
        let filters = &params().filters;
        let mut panel = self.panel(rect, "Filter");
        let tabs =
            [0, 1].map(|index| Tab::numbered("Filter", index, self.choice(filters[index].response) != FilterType::Off));
        self.view.chosen.filter = self.tabs(panel.header.cut_left(64.0, 5.0), &tabs, self.view.chosen.filter);
        let filter = &filters[self.view.chosen.filter];
        self.select(panel.header, filter.response.id);
        let (response, mut body) = (self.choice(filter.response), panel.body);
        let envelope_knobs = body.cut_bottom(KNOB_HEIGHT, 6.0);
        let mut envelope = body.cut_bottom((body.height() - KNOB_HEIGHT) * 0.45, 8.0);
        let amount = envelope.cut_top(LINE_HEIGHT, 4.0);
        let [cutoff, q, gain, key_track] = body.cut_bottom(KNOB_HEIGHT, 6.0).columns(0.0);
        self.filter_responses(body);
        self.dimmed(response == FilterType::Off, |c| {
            c.knobs(cutoff.union(q), &[filter.cutoff, filter.q]);
            c.dimmed(!has_gain(response), |c| c.knob(gain, filter.gain));
            c.knob(key_track, filter.key_track);
            c.slider(amount, filter.env_amount, "Envelope");
            c.dimmed(c.is_zero(filter.env_amount), |c| {
                c.envelope(envelope, &filter.envelope);
                c.envelope_knobs(envelope_knobs, &filter.envelope);
            });
        });
    }

    fn amp_panel(&mut self, rect: Rect) {
        let (mut body, amp) = (self.panel(rect, "Amp").body, &params().amp);
        let [first, second] = body.cut_bottom(2.0 * KNOB_HEIGHT + 6.0, 6.0).rows(6.0);
        self.envelope(body, &amp.envelope);
        self.envelope_knobs(first, &amp.envelope);
        let [gain, _, pan, send] = second.columns(0.0);
        self.knobs(gain.union(pan), &[amp.gain, amp.velocity, amp.pan]);
        self.knob_as(send, amp.send, "Send");
    }

    fn output_panel(&mut self, rect: Rect) {
        let mut body = self.panel(rect, "Output").body;
        let [reverb, gain] = body.cut_bottom(KNOB_HEIGHT, 6.0).shrink2(vec2(body.width() / 4.0, 0.0)).columns(0.0);
        self.knob_as(reverb, params().reverb.mix, "Reverb");
        self.knob_as(gain, params().source.master_gain, "Master");
        let [scope, spectrum] = body.rows(5.0);
        self.scope(scope);
        self.spectrum(spectrum);
    }
}
