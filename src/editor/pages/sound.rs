//! The signal path, from left to right.

use egui::{Align2, Rect, Role, Sense, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::engines;
use crate::editor::layout::Cut;
use crate::editor::pictures;
use crate::editor::pictures::has_gain;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{KNOB_HEIGHT, LINE_HEIGHT, Tab};
use crate::params::voice::{EngineKind, FilterType};
use crate::params::{Choice, Id, params};

/// A panel with one row of knobs.
const STRIP_HEIGHT: f32 = KNOB_HEIGHT + 40.0;

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let side = page.width() * 0.218;
    let (mut last, filters) = (page.cut_right(side, GAP), page.cut_right(side, GAP));
    let mut strip = page.cut_bottom(STRIP_HEIGHT, GAP);
    let mixer = strip.cut_right(150.0, GAP);
    engine_panel(c, page);
    layer_panel(c, strip);
    mixer_panel(c, mixer);
    filter_panel(c, filters);
    let amp = last.cut_top((last.height() - STRIP_HEIGHT) * 0.62, GAP);
    amp_panel(c, amp);
    output_panel(c, last);
    c.joint(filters);
    c.joint(amp);
}

fn engine_panel(c: &mut Canvas, rect: Rect) {
    c.card(rect);
    let mut body = rect.shrink(GAP).with_min_y(rect.top() + 3.0);
    let mut header = body.cut_top(28.0, 6.0);
    let layer = c.choice(params().layer.engine).kind();
    let tabs = [Tab::named("Main"), Tab { is_in_use: layer.is_some(), ..Tab::named("Layer") }];
    let shows_layer =
        c.tabs(header.cut_left(112.0, 6.0).middle(22.0), &tabs, c.model.selection.shows_layer.into()) == 1;
    c.model.selection.shows_layer = shows_layer;
    let (id, first) = if shows_layer { (params().layer.engine.id, 1) } else { (params().source.engine.id, 0) };
    engine_row(c, header.with_max_x(header.right() - 4.0), id, first);
    match if shows_layer { layer } else { Some(c.choice(params().source.engine)) } {
        Some(engine) => c.tinted(theme::accent(engine), |c| engines::draw(c, body, engine)),
        None => {
            c.well(body);
            c.absence(body, "No layer", "Choose an engine above, to mix with the main one or to modulate it.");
        }
    }
}

/// The six engines in their colours. `first` is the value of `id` that stands for the first of them.
fn engine_row(c: &mut Canvas, mut rect: Rect, id: Id, first: usize) {
    let response =
        c.area(rect, egui::Id::unique((id, "row")), Sense::click(), Role::RadioGroup, &params().spec(id).name);
    c.operate(&response, id);
    let widths: Vec<_> = EngineKind::LABELS.iter().map(|label| c.text_width(label, Type::Strong)).collect();
    let padding = (rect.width() - widths.iter().sum::<f32>()) / widths.len() as f32;
    for (&engine, width) in EngineKind::ALL.iter().zip(widths) {
        let (cell, value) = (rect.cut_left(width + padding, 0.0).middle(22.0), (engine.index() + first) as f32);
        let is_hovered = response.hover_pos().is_some_and(|pointer| cell.x_range().contains(pointer.x));
        if is_hovered && response.clicked() {
            c.model.session.set(id, value);
        }
        let (color, is_chosen) = (theme::accent(engine), c.get(id) == value);
        if is_chosen {
            c.painter().rect_filled(cell.shrink2(vec2(2.0, 0.0)), 11.0, color.gamma_multiply(0.15));
        }
        let ink = if is_chosen || is_hovered { color } else { theme::FAINT };
        c.text(cell.center(), Align2::CENTER_CENTER, engine.label(), Type::Strong, ink);
    }
}

fn layer_panel(c: &mut Canvas, rect: Rect) {
    let layer = &params().layer;
    let mut panel = c.panel(rect, "Layer");
    c.select(panel.header.cut_left(104.0, 6.0), layer.engine.id);
    let engine = c.choice(layer.engine).kind();
    c.tinted(engine.map_or(c.accent, theme::accent), |c| {
        let well = panel.body.cut_right(panel.body.width() * 0.42, 4.0);
        c.dimmed(engine.is_none(), |c| {
            c.segments(panel.header.cut_right(well.width(), 0.0), layer.mode.id);
            c.knobs(panel.body, &[layer.level, layer.pitch, layer.fine, layer.delay]);
            pictures::envelope(c, well.with_max_y(well.bottom() - 2.0), &layer.envelope);
        });
    });
}

fn mixer_panel(c: &mut Canvas, rect: Rect) {
    let (mut panel, noise) = (c.panel(rect, "Mix"), &params().noise);
    let [left, right] = panel.body.columns(0.0);
    c.dimmed(c.is_zero(noise.level), |c| c.select(panel.header.cut_right(right.width(), 0.0), noise.color.id));
    c.knob_as(left, params().source.level, "Engine");
    c.knob_as(right, noise.level, "Noise");
}

fn filter_panel(c: &mut Canvas, rect: Rect) {
    let filters = &params().filters;
    let mut panel = c.panel(rect, "Filter");
    let tabs = [0, 1].map(|index| Tab::numbered("Filter", index, c.choice(filters[index].response) != FilterType::Off));
    c.model.selection.filter = c.tabs(panel.header.cut_left(64.0, 5.0), &tabs, c.model.selection.filter);
    let filter = &filters[c.model.selection.filter];
    c.select(panel.header, filter.response.id);
    let (response, mut body) = (c.choice(filter.response), panel.body);
    let envelope_knobs = body.cut_bottom(KNOB_HEIGHT, 6.0);
    let mut envelope = body.cut_bottom((body.height() * 0.3).max(2.0 * KNOB_HEIGHT + 4.0), 8.0);
    let [cutoff, q, drive, gain] = body.cut_bottom(KNOB_HEIGHT, 6.0).columns(0.0);
    let model = body.cut_top(LINE_HEIGHT, 6.0);
    pictures::filter_responses(c, body);
    c.dimmed(response == FilterType::Off, |c| {
        c.segments(model, filter.model.id);
        c.knobs(cutoff.union(drive), &[filter.cutoff, filter.q, filter.drive]);
        c.dimmed(!has_gain(response), |c| c.knob(gain, filter.gain));
        let [amount, key_track] = envelope.cut_left(q.width(), 2.0).rows(0.0);
        c.knob_as(amount, filter.env_amount, "Envelope");
        c.knob(key_track, filter.key_track);
        c.dimmed(c.is_zero(filter.env_amount), |c| {
            pictures::envelope(c, envelope, &filter.envelope);
            pictures::envelope_knobs(c, envelope_knobs, &filter.envelope);
        });
    });
}

fn amp_panel(c: &mut Canvas, rect: Rect) {
    let (mut body, amp) = (c.panel(rect, "Amp").body, &params().amp);
    let [first, second] = body.cut_bottom(2.0 * KNOB_HEIGHT + 6.0, 6.0).rows(6.0);
    pictures::envelope(c, body, &amp.envelope);
    pictures::envelope_knobs(c, first, &amp.envelope);
    let [gain, _, pan, send] = second.columns(0.0);
    c.knobs(gain.union(pan), &[amp.gain, amp.velocity, amp.pan]);
    c.knob_as(send, amp.send, "Send");
}

fn output_panel(c: &mut Canvas, rect: Rect) {
    let mut body = c.panel(rect, "Output").body;
    let [reverb, gain] = body.cut_bottom(KNOB_HEIGHT, 6.0).shrink2(vec2(body.width() / 4.0, 0.0)).columns(0.0);
    c.knob_as(reverb, params().reverb.mix, "Reverb");
    c.knob_as(gain, params().source.master_gain, "Master");
    let [scope, spectrum] = body.rows(5.0);
    pictures::scope(c, scope);
    pictures::spectrum(c, spectrum);
}
