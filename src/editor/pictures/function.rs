//! A drawn function, with points to add, move and remove, and its loop.

use egui::{Key, Popup, Pos2, Rect, Response, Role, Sense, Stroke, Vec2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::editor::widgets::{Axis, HandleStyle, Plot};
use crate::params::params;
use crate::synth::function::{Function, Point};

/// How many steps the grid has across, and from bottom to top.
const GRID: Vec2 = Vec2::new(16.0, 8.0);
const KEY_STEP: f32 = 0.01;

/// A change to one function. Points count from 0.
pub enum FunctionEdit {
    Add(Point),
    Move(usize, Point),
    Remove(usize),
    Loop(Option<(usize, usize)>),
}

/// The function after an edit, or `None` if it would have too many points or too few.
fn changed(function: &Function, change: FunctionEdit) -> Option<Function> {
    let (mut points, mut looped) = (function.points().to_vec(), function.looped());
    let mut renumber = |new: &dyn Fn(usize) -> usize| looped = looped.map(|(from, to)| (new(from), new(to)));
    match change {
        FunctionEdit::Add(point) => {
            let at = points.partition_point(|other| other.time <= point.time);
            points.insert(at, point);
            renumber(&|end| end + usize::from(end >= at));
        }
        FunctionEdit::Move(index, point) => {
            let earliest = index.checked_sub(1).map_or(0.0, |before| points[before].time);
            let latest = points.get(index + 1).map_or(1.0, |after| after.time);
            points[index] = Point { time: point.time.clamp(earliest, latest), value: point.value.clamp(-1.0, 1.0) };
        }
        FunctionEdit::Remove(index) => {
            points.remove(index);
            renumber(&|end| (end - usize::from(end > index)).min(points.len() - 1));
        }
        FunctionEdit::Loop(new) => looped = new,
    }
    Function::new(&points, looped).ok()
}

pub fn change_function(c: &mut Canvas, index: usize, change: FunctionEdit) {
    if let Some(function) = changed(&c.model.session.patch().functions[index], change) {
        c.model.session.edit(|preset| preset.patch.functions[index] = function);
    }
}

pub fn function(c: &mut Canvas, well: Rect, index: usize) {
    c.well(well);
    let function = c.model.session.patch().functions[index].clone();
    let rect = Rect::from_min_max(well.min + vec2(22.0, 10.0), well.max - vec2(10.0, 18.0));
    let plot = Plot { rect, x: Axis::UNIT, y: Axis::SIGNED };
    let seconds = c.modulated_value(params().modulation.function_times[index]);
    c.time_grid(&Plot { x: Axis::Linear(0.0, seconds), ..plot });
    for (value, label) in [(-1.0, "−1"), (0.0, "0"), (1.0, "1")] {
        c.grid_line_y(&plot, value, label);
    }
    let positions: Vec<_> = function.points().iter().map(|point| plot.at(point.time, point.value)).collect();
    if let Some((from, to)) = function.looped() {
        let span = Rect::from_x_y_ranges(positions[from].x..=positions[to].x, rect.y_range());
        c.painter().rect_filled(span, 0.0, theme::MODULATION.gamma_multiply(0.05));
        for x in [span.left(), span.right()] {
            c.painter().vline(x, rect.y_range(), Stroke::new(1.0, theme::MODULATION.gamma_multiply(0.5)));
        }
    }
    let (first, last) = (function.points()[0], function.points()[positions.len() - 1]);
    let line = [vec![plot.at(0.0, first.value)], positions.clone(), vec![plot.at(1.0, last.value)]].concat();
    c.curve(line.clone(), rect.center().y);
    if let Some(place) = c.model.output.snapshot.status.function_places[index] {
        c.mark_on(&line, plot.at(place, 0.0).x, "The function’s place");
    }

    let name = format!("Function {}", index + 1);
    let background = c.area(well, egui::Id::unique(&name), Sense::CLICK, Role::Canvas, &format!("{name} shape"));
    c.tooltip(&background, &name, "Double-click to add a point or remove one. Right-click a point to loop there.");
    let added = background.interact_pointer_pos().filter(|_| background.double_clicked());
    let mut change = added.map(|at| FunctionEdit::Add(point_at(c, &plot, at)));
    for (number, &at) in positions.iter().enumerate() {
        let name = format!("{name} point {}", number + 1);
        let bounds = Rect::from_center_size(at, Vec2::splat(16.0));
        let response = c.area(bounds, egui::Id::unique(&name), Sense::click_and_drag(), Role::Slider, &name);
        c.paint_handle(&response, at, HandleStyle::Primary);
        if response.dragged() || c.is_highlighted(&response) {
            let Point { time, value } = function.points()[number];
            c.bubble(at - vec2(0.0, 10.0), &format!("Point {}  ·  {:.3} s  ·  {value}", number + 1, time * seconds));
        }
        let dragged = c.dragged_point(&response, at).map(|to| FunctionEdit::Move(number, point_at(c, &plot, to)));
        change = change.or(dragged).or(point_keys(c, &response, &function, number));
        change = change.or(point_menu(c, &response, &function, number));
    }
    if let Some(change) = change {
        change_function(c, index, change);
    }
}

fn point_at(c: &Canvas, plot: &Plot, at: Pos2) -> Point {
    let (time, value) = plot.coordinates_at(plot.rect.clamp(at));
    let steps = if c.snaps() { GRID / vec2(1.0, 2.0) } else { Vec2::splat(1000.0) };
    Point { time: (time * steps.x).round() / steps.x, value: (value * steps.y).round() / steps.y }
}

fn point_keys(c: &Canvas, response: &Response, function: &Function, number: usize) -> Option<FunctionEdit> {
    if response.double_clicked() {
        return Some(FunctionEdit::Remove(number));
    }
    if !response.has_focus() {
        return None;
    }
    c.keep_arrow_keys(response);
    let presses = |key| c.ui.input(|input| input.num_presses(key)) as f32;
    let moved =
        |from: f32, up, down| ((from + (presses(up) - presses(down)) * KEY_STEP * c.sensitivity()) * 1e3).round() / 1e3;
    let point = function.points()[number];
    if presses(Key::Delete) > 0.0 {
        Some(FunctionEdit::Remove(number))
    } else if presses(Key::Enter) > 0.0 {
        let other = function.points()[if number + 1 < function.points().len() { number + 1 } else { number - 1 }];
        Some(FunctionEdit::Add(Point {
            time: point.time.midpoint(other.time),
            value: point.value.midpoint(other.value),
        }))
    } else if [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight].map(presses) != [0.0; 4] {
        let time = moved(point.time, Key::ArrowRight, Key::ArrowLeft);
        Some(FunctionEdit::Move(number, Point { time, value: moved(point.value, Key::ArrowUp, Key::ArrowDown) }))
    } else {
        None
    }
}

fn point_menu(c: &mut Canvas, response: &Response, function: &Function, number: usize) -> Option<FunctionEdit> {
    let (from, to) = function.looped().unwrap_or((0, function.points().len() - 1));
    let menu = Popup::context_menu(response).show(c.nested(|c| {
        let commands = [
            ("Start the loop here", FunctionEdit::Loop(Some((number, to.max(number))))),
            ("End the loop here", FunctionEdit::Loop(Some((from.min(number), number)))),
            ("Wait here for key-up", FunctionEdit::Loop(Some((number, number)))),
            ("Remove the point", FunctionEdit::Remove(number)),
        ];
        commands.into_iter().filter(|(label, _)| c.menu_command(170.0, label, "")).last()
    }));
    Some(menu?.inner?.1)
}
