//! The sample: its wave with the loop and the grains that play, or the frames of its wavetable.

use egui::{Align2, Rect, Role, Sense, Stroke, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, TextKind};
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::engines::sample::{Overview, TableOverview};
use crate::params::sample::{LoopDirection, LoopMode, SampleMode};
use crate::params::{Id, Switch, params};
use crate::synth::pictures::grain_shape;

/// The fractions of a wavetable picture's width and height over which its frames recede into the distance.
const DEPTH: [f32; 2] = [0.3, 0.55];

pub fn wave(c: &mut Canvas, well: Rect, overview: &Overview) {
    let ids = &params().sample;
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(10.0, 16.0), well.max - vec2(10.0, 20.0));
    let plot = Plot { rect, x: Axis::UNIT, y: Axis::around_zero(overview.spans.as_flattened()) };
    c.time_grid(&Plot { x: Axis::Linear(0.0, overview.seconds), ..plot });
    let is_reversed = c.choice(ids.reverse) == Switch::On;
    let in_file = |position: f32| if is_reversed { 1.0 - position } else { position };
    let across = vec2(rect.width(), 0.0);
    let forwards = if is_reversed { -across } else { across };
    drag_anywhere(c, well, ids.position, |at| in_file(plot.coordinates_at(at).0));

    let count = overview.spans.len();
    for edge in 0..2 {
        // Each span is merged with its neighbours, since a span that is shorter than a period would beat with it.
        let extent = |index: usize| {
            let near = overview.spans[index.saturating_sub(1)..count.min(index + 2)].iter().map(|span| span[edge]);
            near.fold(0.0, if edge == 0 { f32::min } else { f32::max })
        };
        let points = (0..count).map(|index| plot.at(index as f32 / (count - 1) as f32, extent(index)));
        let points: Vec<_> = points.collect();
        c.shade(&points, rect.center().y, c.accent.gamma_multiply(0.35), c.accent.gamma_multiply(0.12));
        c.line(points, Stroke::new(0.8, c.accent.gamma_multiply(0.8)));
    }
    let is_looped = c.choice(ids.looping) != LoopMode::Off;
    let [start, end] = [ids.loop_start, ids.loop_end].map(|id| plot.at(c.modulated_value(id), 0.0).x);
    if is_looped {
        let span = Rect::from_two_pos(pos2(start, rect.top()), pos2(end, rect.bottom()));
        c.painter().rect_filled(span, 0.0, theme::MODULATION.gamma_multiply(0.06));
        let edge = Stroke::new(1.0, theme::MODULATION.gamma_multiply(0.6));
        [start, end].into_iter().for_each(|x| _ = c.painter().vline(x, rect.y_range(), edge));
        if c.choice(ids.looping) != LoopMode::PingPong && c.choice(ids.mode) == SampleMode::Play {
            let runs_leftwards = is_reversed != (c.choice(ids.loop_direction) == LoopDirection::Backward);
            // The fade is cut to what comes before the loop.
            let space = if runs_leftwards { rect.right() - span.right() } else { span.left() - rect.left() };
            let space = if c.choice(ids.legacy_loop) == Switch::On { span.width() } else { space };
            let fade = (span.width() * c.modulated_value(ids.loop_fade)).min(space);
            let (seam, from) =
                if runs_leftwards { (span.left(), span.left() + fade) } else { (span.right(), span.right() - fade) };
            c.painter().line_segment([pos2(from, rect.top()), pos2(seam, rect.bottom())], edge);
        }
    }
    let origin = plot.at(in_file(c.get(ids.position)), 0.0).x;
    if c.choice(ids.mode) == SampleMode::Grains {
        grain(c, &plot, origin, overview.seconds);
    }
    c.painter().vline(origin, rect.y_range(), Stroke::new(1.2, theme::TEXT));
    playing(c, &plot);
    if is_looped {
        c.handle(pos2(start, rect.top()), HandleStyle::Primary, &[(ids.loop_start, across)]);
        c.handle(pos2(end, rect.top()), HandleStyle::Primary, &[(ids.loop_end, across)]);
    }
    c.handle(pos2(origin, rect.bottom()), HandleStyle::Primary, &[(ids.position, forwards)]);
}

/// Lets a press anywhere in the picture set the parameter.
fn drag_anywhere(c: &mut Canvas, well: Rect, id: Id, to_value: impl Fn(egui::Pos2) -> f32) {
    let response = c.area(well, egui::Id::unique("sample"), Sense::CLICK | Sense::DRAG, Role::Canvas, "Sample picture");
    if let Some(at) = response.interact_pointer_pos().filter(|_| c.ui.input(|input| input.pointer.primary_down())) {
        c.drag_to(id, to_value(at).clamp(0.0, 1.0));
    }
}

/// Draws one grain's window at the position, and the stretch over which grains are scattered, with a handle for each.
fn grain(c: &mut Canvas, plot: &Plot, origin: f32, seconds: f32) {
    let ids = &params().sample;
    let rect = plot.rect;
    let scale = rect.width() / seconds;
    let [half, scatter] =
        [c.modulated_value(ids.grain) / 2.0, c.modulated_value(ids.scatter_place)].map(|seconds| seconds * scale);
    let band = Rect::from_x_y_ranges(origin - scatter..=origin + scatter, rect.y_range()).intersect(rect);
    c.painter().rect_filled(band, 0.0, theme::TEXT.gamma_multiply(0.07));
    let progress: Vec<_> = (0..=40_u8).map(|step| f32::from(step) / 40.0).collect();
    let heights = progress.iter().zip(grain_shape(c.choice(ids.window), &progress));
    let points = heights.map(|(x, height)| {
        rect.clamp(pos2(origin + half * (2.0 * x - 1.0), rect.bottom() - 0.3 * rect.height() * height))
    });
    c.line(points.collect(), Stroke::new(1.2, theme::TEXT));
    // The handles go on whichever side has more space.
    let side = if origin > rect.center().x { -1.0 } else { 1.0 };
    for (id, extent, height, times) in [(ids.grain, half, 0.85, 2.0), (ids.scatter_place, scatter, 0.15, 1.0)] {
        let at = rect.clamp(pos2(origin + side * extent, egui::lerp(rect.y_range(), height)));
        if let Some(to) = c.free_handle(at, HandleStyle::Secondary, &[id]) {
            c.drag_to(id, times * (side * (to.x - origin)).max(0.0) / scale);
        }
    }
}

/// Draws the newest voice's playing position and grains. The further left a grain is panned, the higher it is drawn.
fn playing(c: &mut Canvas, plot: &Plot) {
    let places = c.model.output.snapshot.status.sample.clone();
    for [place, pan, strength] in &places.grains {
        let at = Plot { y: Axis::Linear(1.3, -1.3), ..*plot }.at(*place, *pan);
        c.marker(at, theme::MODULATION.gamma_multiply(*strength));
    }
    if let Some(cursor) = places.cursor.filter(|cursor| (0.0..=1.0).contains(cursor)) {
        c.painter().vline(plot.at(cursor, 0.0).x, plot.rect.y_range(), Stroke::new(1.2, theme::MODULATION));
    }
    if !places.grains.is_empty() {
        let text =
            if places.grains.len() == 1 { "1 grain".to_owned() } else { format!("{} grains", places.grains.len()) };
        c.status(plot.rect.translate(vec2(0.0, -12.0)), Align2::RIGHT_TOP, &text, theme::SOFT);
    }
}

pub fn frames(c: &mut Canvas, well: Rect, overview: &TableOverview) {
    let id = params().sample.position;
    c.well(well);
    let rect = well.shrink(16.0);
    let recession = if overview.cycles.len() > 1 { vec2(DEPTH[0], -DEPTH[1]) * rect.size() } else { egui::Vec2::ZERO };
    let front = Rect::from_min_max(
        pos2(rect.left(), rect.top() - recession.y),
        pos2(rect.right() - recession.x, rect.bottom()),
    );
    let y = Axis::around_zero(&overview.cycles.concat());
    let line = |cycle: &[f32], position: f32| -> Vec<_> {
        let plot =
            Plot { rect: front.translate(recession * position), x: Axis::Linear(0.0, (cycle.len() - 1) as f32), y };
        cycle.iter().enumerate().map(|(index, sample)| plot.at(index as f32, *sample)).collect()
    };
    drag_anywhere(c, well, id, |at| (at.y - front.center().y) / recession.y.min(-1.0));
    let last = overview.cycles.len() - 1;
    for (index, cycle) in overview.cycles.iter().enumerate().rev().step_by(last.div_ceil(24).max(1)) {
        c.line(line(cycle, index as f32 / last.max(1) as f32), Stroke::new(1.0, c.accent.gamma_multiply(0.16)));
    }
    let position = c.modulated_value(id);
    let place = position * last as f32;
    let [early, late] = [place.floor(), place.ceil()].map(|index| &overview.cycles[index as usize]);
    let cycle: Vec<_> = early.iter().zip(late).map(|(early, late)| egui::lerp(*early..=*late, place.fract())).collect();
    c.curve(line(&cycle, position), front.center().y + recession.y * position);
    let frame = 1.0 + position * (overview.count - 1) as f32;
    c.text_in(
        well.shrink2(vec2(8.0, 6.0)),
        Align2::LEFT_TOP,
        &format!("Frame {frame:.1} of {}", overview.count),
        TextKind::Value,
        theme::FAINT,
    );
    c.handle(front.left_center() + recession * c.get(id), HandleStyle::Primary, &[(id, recession)]);
}
