//! Additive: the partials to draw on, above the spectrum that the other controls make of them.

use egui::{Align2, Rect, Role, Sense, vec2};

use super::common::{PICTURED_HERTZ, ROW};
use super::recording::{self, RecordingView};
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::units::decibels;
use crate::editor::widgets::{Axis, ButtonStyle, HandleStyle, LINE_HEIGHT, Plot};
use crate::params::engines::{DRAWN_PARTIALS, Spectrum};
use crate::params::{Choice, Values, params};
use crate::synth::pictures::partials;

const CELLS: usize = 6;

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let ids = &params().engines.additive;
    let spectrum = c.choice(ids.spectrum);
    let mut line = body.cut_top(LINE_HEIGHT, 6.0);
    c.dropdown(line.cut_left(120.0, GAP), ids.spectrum.id);
    let help = "Turns one recorded note, or several, into an instrument, in place of the present sound.";
    if c.button(line.cut_right(116.0, GAP), "Analyse notes…", help, ButtonStyle::Plain).clicked() {
        c.model.choose_notes();
    }
    let whole = body;
    let rows = body.cut_bottom(2.0 * ROW, 4.0);
    if spectrum == Spectrum::Recording {
        let view = recording::choose_view(c, line);
        if view == RecordingView::Analysis {
            return recording::draw_with_report(c, whole, rows.height());
        }
        recording::draw(c, body);
        if view == RecordingView::Playback {
            return recording::recording_knobs(c, rows);
        }
    } else {
        shaped_spectrum(c, body.cut_bottom(body.height() * 0.42, 6.0));
        base_bars(c, body, spectrum);
    }
    let [first, second] = rows.rows(0.0);
    c.knobs(first, &[ids.partials, ids.slope, ids.odd_even, ids.stretch, ids.shift, ids.inversion]);
    let mut knobs = vec![ids.decay, ids.spread, ids.formant, ids.formant_gain, ids.formant_width];
    match spectrum {
        Spectrum::Pulse => knobs.push(ids.width),
        Spectrum::Tempered | Spectrum::Ladder => knobs.push(ids.division),
        _ => {}
    }
    c.knobs(second.with_max_x(second.column(knobs.len() - 1, CELLS, 0.0).right()), &knobs);
}

fn base_bars(c: &mut Canvas, well: Rect, spectrum: Spectrum) {
    let ids = &params().engines.additive;
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(10.0, 24.0), well.max - vec2(10.0, 18.0));
    let line = rect.with_min_y(rect.bottom() + 2.0).with_max_y(well.bottom() - 2.0);
    if spectrum == Spectrum::Drawbars {
        c.caption(well, "Drawbars");
        for (index, &id) in ids.drawbars.iter().enumerate() {
            let feet = params().spec(id).label.trim_start_matches("Drawbar ");
            c.text_in(
                line.column(index, ids.drawbars.len(), 0.0),
                Align2::CENTER_CENTER,
                feet,
                TextKind::Tiny,
                theme::FAINT,
            );
        }
        return c.bars(rect, &ids.drawbars);
    }
    c.number_columns(line, DRAWN_PARTIALS, 8);
    if spectrum == Spectrum::Drawn {
        c.caption(well, "Partials: draw on them");
        return c.bars(rect, &ids.drawn);
    }
    c.caption(well, "Partials: draw on them to make a spectrum of your own");
    let amplitudes = base_amplitudes(c);
    for (index, (&id, &amplitude)) in ids.drawn.iter().zip(&amplitudes).enumerate() {
        let column = rect.column(index, DRAWN_PARTIALS, 0.0);
        c.bar(column, 0.0, amplitude);
        // The area has the same egui id as the editable bar that will replace it, so that the drag carries on there.
        let response =
            c.area(column, egui::Id::unique((id, "bar")), Sense::CLICK | Sense::DRAG, Role::Image, spectrum.label());
        if response.is_pointer_button_down_on() && c.ui.input(|input| input.pointer.primary_down()) {
            ids.drawn.iter().zip(&amplitudes).for_each(|(&id, &amplitude)| c.drag_to(id, amplitude));
            c.model.session.set(ids.spectrum.id, Spectrum::Drawn.index() as f32);
        }
    }
}

/// The first partials of the base spectrum, before anything reshapes it. The strongest is 1.
fn base_amplitudes(c: &Canvas) -> [f32; DRAWN_PARTIALS] {
    const LOW_ENOUGH_FOR_ALL: f32 = 20.0;
    let (ids, mut plain) = (&params().engines.additive, Values::default());
    for id in [ids.spectrum.id, ids.width, ids.division] {
        plain[id] = c.get(id);
    }
    let partials = partials(&plain, LOW_ENOUGH_FOR_ALL);
    let strongest = partials.iter().map(|partial| partial.amplitude).fold(1e-9, f32::max);
    std::array::from_fn(|index| partials.get(index).map_or(0.0, |partial| partial.amplitude / strongest))
}

fn shaped_spectrum(c: &mut Canvas, well: Rect) {
    let ids = &params().engines.additive;
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(10.0, 10.0), well.max - vec2(10.0, 16.0));
    let plot = Plot { rect, x: Axis::Logarithmic(50.0, 20_000.0), y: Axis::Linear(-72.0, 0.0) };
    c.frequency_grid(&plot);
    c.corner_note(well, "As it sounds on A2");
    let partials = partials(&c.model.session.modulated_values(), PICTURED_HERTZ);
    c.stems(&plot, partials.iter().map(|partial| (partial.hertz, decibels(partial.amplitude))), c.accent);
    let gains = params().spec(ids.formant_gain).range;
    let plot = Plot { y: Axis::Linear(gains.min, gains.max), ..plot };
    let at = plot.at(c.modulated_value(ids.formant), c.modulated_value(ids.formant_gain));
    let across = vec2(rect.width() * plot.x.fraction_at(params().spec(ids.formant).range.max), 0.0);
    // The label goes in the top right corner, since beside the handle it would cover a saw's partials.
    c.text(
        rect.right_top() + vec2(0.0, 18.0),
        Align2::RIGHT_CENTER,
        "The dot is the formant",
        TextKind::Value,
        theme::FAINT,
    );
    c.handle(at, HandleStyle::Primary, &[(ids.formant, across), (ids.formant_gain, vec2(0.0, -rect.height()))]);
}
