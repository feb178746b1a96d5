//! The strip of modulation sources under a page. A source is dragged from it onto a control, or clicked for its own
//! controls and routes.

use egui::{Align2, Area, CursorIcon, Order, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, pos2, vec2};

use super::modulation::{envelope_controls, function_controls, lfo_controls};
use crate::editor::canvas::{Canvas, Panel};
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::Icon;
use crate::params::params;
use crate::synth::route::ModSource;

pub const HEIGHT: f32 = 24.0;
const PANEL_HEIGHT: f32 = 182.0;
const CONTROLS_WIDTH: f32 = 470.0;
const ROUTES_WIDTH: f32 = 290.0;

/// The sources in the strip, each with its short name and a description for its tooltip.
const SOURCES: [(ModSource, &str, &str); 18] = [
    (ModSource::Envelope(4), "Amp Env", "The amplifier’s envelope."),
    (ModSource::Envelope(2), "Filter Env 1", "The first filter’s envelope."),
    (ModSource::Envelope(3), "Filter Env 2", "The second filter’s envelope."),
    (ModSource::Envelope(0), "Env 1", "An envelope of the matrix’s own."),
    (ModSource::Envelope(1), "Env 2", "An envelope of the matrix’s own."),
    (ModSource::Lfo(0), "LFO 1", "A wave that repeats."),
    (ModSource::Lfo(1), "LFO 2", "A wave that repeats."),
    (ModSource::Lfo(2), "LFO 3", "A wave that repeats."),
    (ModSource::Function(0), "Func 1", "A line that you draw."),
    (ModSource::Function(1), "Func 2", "A line that you draw."),
    (ModSource::Velocity, "Velocity", "How hard the key was struck."),
    (ModSource::Key, "Key", "How far the key is above or below middle C."),
    (ModSource::ModWheel, "Wheel", "The mod wheel."),
    (ModSource::Pressure, "Pressure", "Aftertouch, of the channel or the key."),
    (ModSource::Timbre, "Timbre", "CC 74: the slide along a key under MPE."),
    (ModSource::Bend, "Bend", "The pitch wheel."),
    (ModSource::ReleaseVelocity, "Lift", "How quickly the key was let go."),
    (ModSource::Random, "Random", "A new number for each note."),
];

pub fn draw(c: &mut Canvas, mut strip: Rect) {
    let whole = strip;
    let widths = SOURCES.map(|(_, label, _)| c.text_width(label, TextKind::Label));
    let padding = (strip.width() + 3.0 - widths.iter().sum::<f32>()) / SOURCES.len() as f32 - 3.0;
    let mut open = None;
    for ((source, label, about), width) in SOURCES.into_iter().zip(widths) {
        let rect = strip.cut_left((width + padding).min(strip.width()), 3.0);
        chip(c, rect, source, label, about);
        if c.model.selection.shows_source && c.model.selection.source == Some(source) {
            open = Some((source, about, rect.center().x));
        }
    }
    if let Some((source, about, x)) = open {
        let has_controls = matches!(source, ModSource::Envelope(_) | ModSource::Lfo(_) | ModSource::Function(_));
        let width = ROUTES_WIDTH + if has_controls { CONTROLS_WIDTH } else { 0.0 };
        let left = (x - width / 2.0).min(whole.right() - width).max(whole.left());
        let rect = Rect::from_min_size(pos2(left, whole.top() - 5.0 - PANEL_HEIGHT), vec2(width, PANEL_HEIGHT));
        let context = c.ui.ctx().clone();
        let area = Area::new(egui::Id::unique("source"))
            .order(Order::Middle)
            .fixed_pos(rect.min)
            .constrain(false)
            .fade_in(false);
        area.show(
            &context,
            c.nested(|c| {
                let rect = c.allocate(rect.width(), rect.height());
                source_panel(c, rect, source, about);
            }),
        );
    }
}

fn chip(c: &mut Canvas, rect: Rect, source: ModSource, label: &str, about: &str) {
    let name = source.label();
    let response = c.area(rect, egui::Id::unique(("source", &name)), Sense::click_and_drag(), Role::Button, &name);
    let response = response.on_hover_cursor(CursorIcon::Grab);
    c.make_drag_source(&response, source);
    let selection = &mut c.model.selection;
    let is_chosen = selection.source == Some(source);
    if response.clicked() {
        selection.shows_source = !(is_chosen && selection.shows_source);
        selection.source = Some(source);
        c.model.needs_frame = true;
    }
    c.tooltip(&response, &name, &format!("{about} Drag it onto a control, or click it for its settings and routes."));
    let is_used = !c.model.session.targets_of(source).is_empty();
    let edge = Stroke::new(1.0, if is_chosen { theme::MODULATION } else { theme::EDGE });
    c.painter().rect(
        rect,
        5.0,
        if response.hovered() { theme::CONTROL } else { theme::PANEL },
        edge,
        StrokeKind::Inside,
    );
    c.text_in(
        rect,
        Align2::CENTER_CENTER,
        label,
        TextKind::Label,
        if is_used { theme::MODULATION } else { theme::FAINT },
    );
    if let Some(&(_, value)) =
        c.model.output.snapshot.status.sources.iter().rfind(|(other, _)| *other == source && is_used)
    {
        let track = rect.shrink(4.0).x_range();
        let x = |value: f32| egui::lerp(track, if source.is_bipolar() { 0.5 + 0.5 * value } else { value });
        c.painter().hline(x(value.min(0.0))..=x(value.max(0.0)), rect.bottom() - 3.0, Stroke::new(2.0, c.accent));
    }
}

fn source_panel(c: &mut Canvas, rect: Rect, source: ModSource, about: &str) {
    c.painter().add(c.ui.visuals().popup_shadow.as_shape(rect, 7.0));
    let Panel { mut header, mut body } = c.panel(rect, &source.label());
    c.painter().rect_stroke(rect, 7.0, Stroke::new(1.0, theme::MODULATION.gamma_multiply(0.5)), StrokeKind::Inside);
    let mut routes = body.cut_right(ROUTES_WIDTH - 2.0 * GAP, 2.0 * GAP);
    let close = header.with_min_x(header.right() - header.height());
    header.max.x = body.right();
    if c.icon_button(close, Icon::Close, "Close the source", "").clicked() {
        c.model.selection.shows_source = false;
        c.model.needs_frame = true;
    }
    let panel = Panel { header, body: body.with_max_y(body.bottom() - 2.0) };
    match source {
        ModSource::Envelope(index) => envelope_controls(c, panel, index.into()),
        ModSource::Lfo(index) => lfo_controls(c, panel, index.into()),
        ModSource::Function(index) => function_controls(c, panel, index.into()),
        _ => _ = c.paragraph(routes.cut_top(16.0, 4.0).shrink2(vec2(3.0, 0.0)), about, TextKind::Label, theme::SOFT),
    }
    let slots = c.model.session.patch().routes.iter().enumerate();
    let own =
        Vec::from_iter(slots.filter_map(|(slot, route)| {
            Some((slot, route.filter(|route| route.sources().any(|other| other == source))?))
        }));
    if own.is_empty() {
        let hint = "It turns nothing yet. Drag it from the strip onto any control.";
        c.paragraph(routes.shrink2(vec2(3.0, 4.0)), hint, TextKind::Label, theme::FAINT);
    }
    c.rows(routes, ScrollArea::vertical().id_salt("routes"), own.len(), |c, line, row| {
        let (slot, route) = own[row];
        c.route_line(line.shrink2(vec2(0.0, 2.0)), slot, &params().spec(route.target).name);
    });
}
