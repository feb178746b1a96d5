//! The reverb's response: the left channel upwards and the right downwards.

use egui::{Align2, Color32, Pos2, Rect, Stroke, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::params;
use crate::params::reverb::Space;

const FLOOR: f32 = -90.0;

pub fn response(c: &mut Canvas, well: Rect) {
    c.well(well);
    c.model.refresh_response_outline();
    let reverb = &params().reverb;
    let Some(outline) = c.model.outlines.response() else { return };
    let predelay = c.get(reverb.predelay);
    let seconds = c.frozen_during_drag("response", (predelay + outline.seconds).max(0.01) * 1.08);
    let rect = Rect::from_min_max(well.min + vec2(36.0, 26.0), well.max - vec2(12.0, 20.0));
    let (x, middle) = (Axis::Linear(0.0, seconds), rect.center().y);
    let halves = [
        (Plot { rect: rect.with_max_y(middle - 0.5), x, y: Axis::Linear(FLOOR, 0.0) }, "L"),
        (Plot { rect: rect.with_min_y(middle + 0.5), x, y: Axis::Linear(0.0, FLOOR) }, "R"),
    ];
    c.time_grid(&Plot { rect, x, y: Axis::UNIT });
    for ((plot, side), levels) in halves.iter().zip(&outline.levels) {
        c.decibel_grid(plot);
        let time = |column: usize| predelay + outline.seconds * column as f32 / levels.len() as f32;
        let shown = levels.iter().enumerate().take_while(|(column, _)| x.fraction_at(time(*column)) <= 1.0);
        let edge = shown.map(|(column, level)| plot.at(time(column), *level));
        let edge: Vec<Pos2> = [plot.at(predelay, FLOOR)].into_iter().chain(edge).collect();
        c.shade(&edge, middle, c.accent.gamma_multiply(0.6), c.accent.gamma_multiply(0.1));
        c.line(edge, Stroke::new(1.0, c.accent));
        c.text(
            pos2(rect.right() - 4.0, plot.at(0.0, -10.0).y),
            Align2::RIGHT_CENTER,
            side,
            TextKind::Heading,
            theme::FAINT,
        );
    }
    let (upper, end) = (halves[0].0, predelay + outline.seconds);
    c.painter().vline(upper.at(0.0, 0.0).x, rect.y_range(), Stroke::new(1.5, Color32::WHITE.gamma_multiply(0.4)));
    c.corner_note(well, "The response to a click");

    let seconds_at = |at: Pos2| upper.coordinates_at(at).0;
    if let Some(to) = c.free_handle(upper.at(predelay, FLOOR), HandleStyle::Primary, &[reverb.predelay]) {
        c.drag_to(reverb.predelay, seconds_at(to));
    }
    if let Some(response) = c.model.session.patch().response.clone() {
        if let Some(to) = c.free_handle(upper.at(end, FLOOR), HandleStyle::Primary, &[reverb.length]) {
            c.drag_to(reverb.length, (seconds_at(to) - predelay) / response.seconds());
        }
    } else {
        let at = upper
            .at(predelay + c.get(reverb.decay), if c.choice(reverb.space) == Space::Rhythm { FLOOR } else { -60.0 });
        if let Some(to) = c.free_handle(at, HandleStyle::Primary, &[reverb.decay]) {
            c.drag_to(reverb.decay, seconds_at(to) - predelay);
        }
    }
}
