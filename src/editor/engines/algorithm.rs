//! An FM algorithm as a graph, with the carriers at its foot.

use egui::{Align2, Color32, Popup, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Vec2, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::selection::FmPart;
use crate::editor::theme::{self, TextKind};
use crate::engines::fm::Algorithm;
use crate::params::fm::{FrequencyMode, OPERATORS};
use crate::params::params;

const NODE: Vec2 = Vec2::new(50.0, 28.0);
const ALGORITHMS: usize = 32;
const PICKER_COLUMNS: usize = 8;

/// Each operator's column and row. Rows count up from the carriers, and a modulator stands over its targets.
pub(super) fn grid_positions(algorithm: &Algorithm) -> [Vec2; OPERATORS] {
    /// Lays out an operator and all above it from column `left`, and returns the next free column.
    fn stack(
        algorithm: &Algorithm,
        operator: usize,
        row: f32,
        left: f32,
        grid_positions: &mut [Vec2; OPERATORS],
    ) -> f32 {
        let above = (0..OPERATORS).filter(|&other| algorithm.targets(other).next() == Some(operator));
        let right =
            above.fold(left, |left, other| stack(algorithm, other, row + 1.0, left, grid_positions)).max(left + 1.0);
        grid_positions[operator] = vec2((left + right - 1.0) / 2.0, row);
        right
    }
    let mut grid_positions = [Vec2::ZERO; OPERATORS];
    algorithm.carriers().fold(0.0, |left, carrier| stack(algorithm, carrier, 0.0, left, &mut grid_positions));
    for operator in (0..OPERATORS).filter(|&operator| algorithm.targets(operator).count() > 1) {
        let columns: Vec<_> = algorithm.targets(operator).map(|target| grid_positions[target].x).collect();
        grid_positions[operator].x = columns.iter().sum::<f32>() / columns.len() as f32;
    }
    grid_positions
}

/// Each operator's box, with the whole graph in the middle of `rect`. `widest_spacing` limits the distance between the
/// boxes' centres.
fn boxes(algorithm: &Algorithm, rect: Rect, node: Vec2, widest_spacing: Vec2) -> [Rect; OPERATORS] {
    let grid_positions = grid_positions(algorithm);
    let extent = grid_positions.into_iter().fold(Vec2::ZERO, Vec2::max);
    let spacing = ((rect.size() - node) / extent.max(Vec2::splat(1.0))).min(widest_spacing);
    grid_positions.map(|position| {
        Rect::from_center_size(rect.center() + (position - extent / 2.0) * spacing * vec2(1.0, -1.0), node)
    })
}

/// The line of the feedback loop, which runs from the right side of one box, up and round, into the top of another or
/// of the same.
fn feedback_line(algorithm: &Algorithm, boxes: &[Rect; OPERATORS], clearance: f32) -> Vec<Pos2> {
    let (from, to) = (boxes[algorithm.loop_from], boxes[algorithm.loop_to]);
    let (right, top) = (from.right().max(to.right()) + clearance, to.top() - clearance);
    vec![from.right_center(), pos2(right, from.center().y), pos2(right, top), pos2(to.center().x, top), to.center_top()]
}

pub fn algorithm_graph(c: &mut Canvas, well: Rect) {
    let fm = &params().engines.fm;
    c.well(well);
    let algorithm = Algorithm::numbered(c.get(fm.algorithm));
    let rect = Rect::from_min_max(well.min + vec2(12.0, 14.0), well.max - vec2(16.0, 18.0));
    let boxes = boxes(algorithm, rect, NODE, vec2(92.0, 54.0));
    // The stronger the signal in a wire, the brighter it is drawn.
    let wire = |strength: f32| {
        let strength = strength.clamp(0.0, 1.0).powf(0.35);
        Stroke::new(1.2 + strength, theme::HOVERED.lerp_to_gamma(c.accent, strength))
    };
    let level = |operator: usize| c.get(fm.operators[operator].level);
    for (from, to) in algorithm.edges() {
        let (start, end) = (boxes[from].center_bottom(), boxes[to].center_top());
        let bend = vec2(0.0, (end.y - start.y) * 0.7);
        let curve = [start, start + bend, end - bend, end];
        c.painter().add(egui::epaint::CubicBezierShape::from_points_stroke(
            curve,
            false,
            Color32::TRANSPARENT,
            wire(level(from)),
        ));
    }
    c.painter().line(feedback_line(algorithm, &boxes, 6.0), wire(c.get(fm.feedback) * level(algorithm.loop_from)));
    let carriers: Vec<_> =
        algorithm.carriers().map(|carrier| (boxes[carrier].center_bottom(), level(carrier))).collect();
    let bus = carriers[0].0.y + 10.0;
    c.painter().hline(carriers[0].0.x - 12.0..=carriers[carriers.len() - 1].0.x + 12.0, bus, wire(1.0));
    for (foot, level) in carriers {
        c.painter().vline(foot.x, foot.y..=bus, wire(level));
    }
    for (operator, rect) in boxes.into_iter().enumerate() {
        operator_box(c, rect, operator, algorithm.is_carrier(operator));
    }
}

fn operator_box(c: &mut Canvas, rect: Rect, operator: usize, is_carrier: bool) {
    let (ids, name) = (&params().engines.fm.operators[operator], format!("Operator {} in the graph", operator + 1));
    let response = c.area(rect, egui::Id::unique(&name), Sense::click_and_drag(), Role::Button, &name);
    let title = format!("Operator {}, a {}", operator + 1, if is_carrier { "carrier" } else { "modulator" });
    c.tooltip(&response, &title, "Click to edit it. Drag up or down for its level.");
    if response.clicked() || response.drag_started() {
        c.model.selection.fm_part = FmPart::Operator(operator);
    }
    c.report_press(&response, ids.level);
    c.parameter_menu(&response, ids.level);
    if let Some(delta) = c.dragged(&response) {
        c.drag_by(&response, ids.level, -delta.y / 200.0);
    }
    let (level, is_chosen) = (c.get(ids.level), c.model.selection.fm_part == FmPart::Operator(operator));
    let fill = theme::PANEL.lerp_to_gamma(
        c.accent,
        if level == 0.0 {
            0.0
        } else if is_carrier {
            0.3
        } else {
            0.12
        },
    );
    let edge = match (is_chosen, response.hovered()) {
        (true, _) => Stroke::new(1.5, theme::TEXT),
        (_, true) => Stroke::new(1.0, c.accent),
        _ => Stroke::new(1.0, theme::HOVERED),
    };
    c.painter().rect(rect, 5.0, fill, edge, StrokeKind::Inside);
    let mut inside = rect.shrink2(vec2(6.0, 4.0));
    let gauge = inside.cut_bottom(2.0, 2.0);
    c.painter().rect_filled(gauge, 1.0, theme::BACKGROUND);
    c.painter().rect_filled(gauge.with_max_x(egui::lerp(gauge.x_range(), level)), 1.0, c.accent);
    let (foreground, soft) = if level == 0.0 { (theme::FAINT, theme::FAINT) } else { (theme::TEXT, theme::SOFT) };
    c.text_in(inside, Align2::LEFT_CENTER, &(operator + 1).to_string(), TextKind::Strong, foreground);
    let pitch = match c.choice(ids.tracking) {
        FrequencyMode::Ratio => format!("×{}", (c.get(ids.ratio) * 10.0).round() / 10.0),
        FrequencyMode::Fixed => "Hz".to_owned(),
    };
    c.text_in(inside, Align2::RIGHT_CENTER, &pitch, TextKind::Tiny, soft);
}

/// Draws a drop-down list that shows all the algorithms in miniature.
pub fn algorithm_picker(c: &mut Canvas, rect: Rect) {
    let id = params().engines.fm.algorithm;
    let chosen = c.get(id);
    let response = c.list_box(rect, &params().spec(id).name, Some(&format!("Algorithm {chosen}")), "");
    c.list_control(&response, id);
    Popup::menu(&response).gap(3.0).show(c.nested(|c| {
        let (grid, rows) = (c.allocate(608.0, 300.0), ALGORITHMS / PICKER_COLUMNS);
        for index in 0..ALGORITHMS {
            let cell = grid.column(index % PICKER_COLUMNS, PICKER_COLUMNS, 3.0).row(index / PICKER_COLUMNS, rows, 3.0);
            let number = (index + 1) as f32;
            let response = c.option(cell, Role::MenuItem, &format!("Algorithm {number}"), number == chosen);
            let glow = if number == chosen {
                0.2
            } else if c.is_highlighted(&response) {
                0.1
            } else {
                0.0
            };
            c.painter().rect_filled(cell, 4.0, theme::WELL.lerp_to_gamma(c.accent, glow));
            c.text(cell.min + vec2(5.0, 3.0), Align2::LEFT_TOP, &number.to_string(), TextKind::Tiny, theme::SOFT);
            miniature(c, cell.shrink2(vec2(7.0, 9.0)).translate(vec2(0.0, 3.0)), Algorithm::numbered(number));
            if response.clicked() {
                c.model.session.set(id, number);
                c.ui.close();
            }
        }
    }));
}

fn miniature(c: &Canvas, rect: Rect, algorithm: &Algorithm) {
    let (boxes, wire) = (boxes(algorithm, rect, Vec2::splat(8.0), Vec2::splat(15.0)), Stroke::new(1.0, theme::FAINT));
    for (from, to) in algorithm.edges() {
        c.painter().line_segment([boxes[from].center(), boxes[to].center()], wire);
    }
    c.painter().line(feedback_line(algorithm, &boxes, 2.5), wire);
    for (operator, rect) in boxes.into_iter().enumerate() {
        c.painter().rect_filled(rect, 2.0, if algorithm.is_carrier(operator) { c.accent } else { theme::SOFT });
    }
}
