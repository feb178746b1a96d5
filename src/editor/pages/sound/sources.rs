//! The voice's sources: the one in view, its further controls, and their mix.

use egui::{Align2, Color32, Rect, Role, Sense, Stroke, StrokeKind, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::engines;
use crate::editor::layout::RectCut;
use crate::editor::model::selection::SourceTab;
use crate::editor::pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{KNOB_HEIGHT, Tab};
use crate::params::sample::SampleMode;
use crate::params::voice::{EngineInput, EngineKind};
use crate::params::{Choice, Id, params};

/// The height of a panel with one row of knobs.
const STRIP_HEIGHT: f32 = KNOB_HEIGHT + 40.0;

pub fn draw(c: &mut Canvas, mut rect: Rect) {
    let mut strip = rect.cut_bottom(STRIP_HEIGHT, GAP);
    mixer_panel(c, strip.cut_right(216.0, GAP));
    source_panel(c, rect);
    match c.model.selection.source_tab {
        SourceTab::Main => input_panel(c, strip),
        SourceTab::Layer => layer_panel(c, strip),
        SourceTab::Sample => sample_panel(c, strip),
    }
}

fn is_sample_in_use(c: &Canvas) -> bool {
    !c.is_zero(params().sample.level) || c.choice(params().main.input) == EngineInput::Sample
}

fn source_panel(c: &mut Canvas, rect: Rect) {
    let ids = params();
    c.card(rect);
    let mut body = rect.shrink(GAP).with_min_y(rect.top() + 3.0);
    let mut header = body.cut_top(28.0, 6.0);
    let layer = c.choice(ids.layer.engine).kind();
    let tabs = [
        Tab::named("Main"),
        Tab { is_in_use: layer.is_some(), ..Tab::named("Layer") },
        Tab { is_in_use: is_sample_in_use(c), ..Tab::named("Sample") },
    ];
    let chosen = c.tabs(header.cut_left(162.0, 4.0).middle(22.0), &tabs, c.model.selection.source_tab as usize);
    c.model.selection.source_tab = [SourceTab::Main, SourceTab::Layer, SourceTab::Sample][chosen];
    let engines = Vec::from_iter(EngineKind::ALL.iter().map(|&engine| (engine.label(), theme::accent(engine))));
    let engine = match c.model.selection.source_tab {
        SourceTab::Main => {
            word_row(c, header, ids.main.engine.id, 0, &engines);
            Some(c.choice(ids.main.engine))
        }
        SourceTab::Layer => {
            word_row(c, header, ids.layer.engine.id, 1, &engines);
            layer
        }
        SourceTab::Sample => {
            word_row(
                c,
                header,
                ids.sample.mode.id,
                0,
                &Vec::from_iter(SampleMode::LABELS.iter().map(|&label| (label, c.accent))),
            );
            return engines::sample::draw(c, body);
        }
    };
    match engine {
        Some(engine) => c.with_accent(theme::accent(engine), |c| engines::draw(c, body, engine)),
        None => {
            c.well(body);
            c.empty_state(body, "No layer", "Choose an engine above, to mix with the main one or to modulate it.");
        }
    }
}

/// Draws a parameter's choices as a row of coloured words. `first` is the parameter's value for the first word.
fn word_row(c: &mut Canvas, mut rect: Rect, id: Id, first: usize, words: &[(&str, Color32)]) {
    let response =
        c.area(rect, egui::Id::unique((id, "row")), Sense::click(), Role::RadioGroup, &params().spec(id).name);
    c.list_control(&response, id);
    let widths: Vec<_> = words.iter().map(|(label, _)| c.text_width(label, TextKind::Strong)).collect();
    let padding = (rect.width() - widths.iter().sum::<f32>()) / widths.len() as f32;
    for (index, (&(label, color), width)) in words.iter().zip(widths).enumerate() {
        let cell = rect.cut_left(width + padding, 0.0).middle(22.0);
        let value = (index + first) as f32;
        let is_hovered = response.hover_pos().is_some_and(|pointer| cell.x_range().contains(pointer.x));
        if is_hovered && response.clicked() {
            c.model.session.set(id, value);
        }
        let is_chosen = c.get(id) == value;
        if is_chosen {
            c.painter().rect_filled(cell, 11.0, color.gamma_multiply(0.15));
        }
        let foreground = if is_chosen || is_hovered { color } else { theme::FAINT };
        c.text(cell.center(), Align2::CENTER_CENTER, label, TextKind::Strong, foreground);
    }
}

fn input_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().main;
    let mut panel = c.panel(rect, "Engine input");
    c.segments(panel.header, ids.input.id);
    let input = c.choice(ids.input);
    let engine = c.choice(ids.engine);
    let is_taken = input != EngineInput::Off && engine != EngineKind::Additive;
    c.dimmed(!is_taken, |c| c.knob_as(panel.body.cut_left(54.0, 4.0), ids.input_level, "Level"));
    let well = panel.body.with_max_y(panel.body.bottom() - 2.0);
    c.well(well);
    let mut rest = well.shrink2(vec2(8.0, 5.0));
    let sources = rest.cut_left(52.0, 36.0);
    let target = rest.cut_left(70.0, 10.0).middle(22.0);
    patch_box(c, target, engine.label(), true);
    for (row, &source) in EngineInput::ALL[1..].iter().enumerate() {
        let place = sources.row(row, 3, 2.0);
        patch_box(c, place, source.label(), source == input);
        let response = c.clickable(place, Role::Button, &format!("Patch the {}", source.id()));
        c.report_press(&response, ids.input.id);
        if response.clicked() {
            c.model.session.set(ids.input.id, if source == input { 0.0 } else { source.index() as f32 });
        }
        if source == input {
            let cable = (0..=16_u8).map(|step| f32::from(step) / 16.0).map(|progress| {
                let bend = progress * progress * (3.0 - 2.0 * progress);
                pos2(
                    egui::lerp(place.right()..=target.left(), progress),
                    egui::lerp(place.center().y..=target.center().y, bend),
                )
            });
            c.trace(cable.collect(), if is_taken { c.accent } else { theme::FAINT });
        }
    }
    let effect = match engine {
        EngineKind::Additive => "This engine takes no input.",
        _ if input == EngineInput::Off => "Click a source to feed it in.",
        EngineKind::Fm => "It moves the carriers’ phase.",
        EngineKind::Dsf => "It moves the centre’s phase.",
        EngineKind::String => "It keeps the string ringing.",
        EngineKind::Iteration => "It is added to the starting x.",
        EngineKind::Chebyshev => "It is shaped in the cosine’s place.",
    };
    let is_missing = input == EngineInput::Layer && c.choice(params().layer.engine).kind().is_none();
    let effect = if is_missing { "The layer has no engine yet." } else { effect };
    c.area(rest, egui::Id::unique("effect"), Sense::hover(), Role::Status, effect);
    let foreground = if input != EngineInput::Off && (is_missing || !is_taken) { theme::WARNING } else { theme::FAINT };
    c.paragraph(rest.middle(28.0), effect, TextKind::Label, foreground);
}

fn patch_box(c: &Canvas, rect: Rect, label: &str, is_highlighted: bool) {
    let (edge, foreground) = if is_highlighted { (c.accent, theme::TEXT) } else { (theme::EDGE, theme::FAINT) };
    c.painter().rect(rect, 4.0, theme::PANEL, Stroke::new(1.0, edge), StrokeKind::Inside);
    c.text_in(rect, Align2::CENTER_CENTER, label, TextKind::Value, foreground);
}

fn layer_panel(c: &mut Canvas, rect: Rect) {
    let layer = &params().layer;
    let mut panel = c.panel(rect, "Layer");
    c.dropdown(panel.header.cut_left(104.0, 6.0), layer.engine.id);
    let engine = c.choice(layer.engine).kind();
    c.with_accent(engine.map_or(c.accent, theme::accent), |c| {
        let well = panel.body.cut_right(panel.body.width() * 0.48, 4.0);
        c.dimmed(engine.is_none(), |c| {
            c.segments(panel.header.cut_right(well.width(), 0.0), layer.mode.id);
            c.knobs(panel.body, &[layer.pitch, layer.fine, layer.delay]);
            pictures::envelope(c, well.with_max_y(well.bottom() - 2.0), &layer.envelope);
        });
    });
}

fn sample_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().sample;
    let mut body = c.panel(rect, "Sample").body;
    let well = body.cut_right(body.width() * 0.38, 4.0).with_min_y(rect.top() + GAP).with_max_y(rect.bottom() - GAP);
    let [root, pitch, _, key_track] = body.columns(0.0);
    c.dimmed(c.choice(ids.mode) == SampleMode::Wavetable, |c| c.knob(root, ids.root));
    c.knobs(pitch.union(key_track), &[ids.pitch, ids.fine, ids.key_track]);
    pictures::envelope(c, well, &ids.envelope);
}

fn mixer_panel(c: &mut Canvas, rect: Rect) {
    let ids = params();
    let mut panel = c.panel(rect, "Mix");
    let [engine, layer, sample, noise] = panel.body.columns(0.0);
    let has_noise = !c.is_zero(ids.noise.level) || c.choice(ids.main.input) == EngineInput::Noise;
    c.dimmed(!has_noise, |c| c.dropdown(panel.header.cut_right(70.0, 0.0), ids.noise.color.id));
    c.knob_as(engine, ids.main.level, "Engine");
    c.dimmed(c.choice(ids.layer.engine).kind().is_none(), |c| c.knob_as(layer, ids.layer.level, "Layer"));
    c.knob_as(sample, ids.sample.level, "Sample");
    c.knob_as(noise, ids.noise.level, "Noise");
}
