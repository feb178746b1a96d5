//! FM: the algorithm above, and under it one operator, the pitch envelope or the LFO.

use egui::{Pos2, Rect, vec2};

use super::algorithm;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::selection::FmPart;
use crate::editor::pictures;
use crate::editor::pictures::{LfoWave, StageLayout};
use crate::editor::theme::GAP;
use crate::editor::units::{decibels, key_name};
use crate::editor::widgets::{Axis, HandleStyle, LINE_HEIGHT, Plot, Tab};
use crate::engines::fm::key_gains;
use crate::params::fm::{self, FrequencyMode, OPERATORS};
use crate::params::{Id, params};

const KNOBS_WIDTH: f32 = 192.0;
/// The level near which an operator's envelope stops on its way down. It is the bottom of the picture.
const SILENT: f32 = 4e-5;
const SLIDER_HEIGHT: f32 = 20.0;

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let fm = &params().engines.fm;
    let mut graph = body.cut_top(body.height() * 0.45, GAP);
    let mut side = graph.cut_left(KNOBS_WIDTH, GAP);
    algorithm::algorithm_picker(c, side.cut_top(LINE_HEIGHT + 4.0, 0.0));
    let switches = side.cut_bottom(2.0 * LINE_HEIGHT + 4.0, 0.0).rows::<2>(4.0);
    c.knobs(side.shrink2(vec2(20.0, 0.0)), &[fm.depth, fm.feedback]);
    for (line, id) in switches.into_iter().zip([fm.restart.id, fm.curves.id]) {
        c.labelled_segments(line, id, &params().spec(id).label);
    }
    algorithm::algorithm_graph(c, graph);

    let mut line = body.cut_top(LINE_HEIGHT, 6.0);
    let parts: Vec<_> = (0..OPERATORS).map(FmPart::Operator).chain([FmPart::Pitch, FmPart::Lfo]).collect();
    let tabs: Vec<_> = parts.iter().map(|&part| part_tab(c, part)).collect();
    let chosen = parts.iter().position(|&part| part == c.model.selection.fm_part).unwrap_or(0);
    let options = line.cut_right(172.0, GAP);
    c.model.selection.fm_part = parts[c.tabs(line, &tabs, chosen)];
    match c.model.selection.fm_part {
        FmPart::Operator(operator) => draw_operator(c, body, options, operator),
        FmPart::Pitch => fm_envelope(c, body, &fm.pitch_envelope, FmPart::Pitch),
        FmPart::Lfo => fm_lfo(c, body, options),
    }
}

fn part_tab(c: &Canvas, part: FmPart) -> Tab {
    let fm = &params().engines.fm;
    let (label, name, depths) = match part {
        FmPart::Operator(index) => {
            (format!("Op {}", index + 1), format!("Operator {}", index + 1), vec![fm.operators[index].level])
        }
        FmPart::Pitch => ("Pitch".into(), "FM pitch envelope".into(), fm.pitch_envelope.levels.to_vec()),
        FmPart::Lfo => ("LFO".into(), "FM LFO".into(), vec![fm.lfo.pitch, fm.lfo.amplitude]),
    };
    Tab { label, name, is_in_use: depths.into_iter().any(|id| c.get(id) != 0.0) }
}

fn draw_operator(c: &mut Canvas, mut body: Rect, options: Rect, operator: usize) {
    let ids = &params().engines.fm.operators[operator];
    let mut side = body.cut_left(KNOBS_WIDTH, GAP);
    c.segments(side.cut_top(LINE_HEIGHT, 4.0), ids.tracking.id);
    let pitch = if c.choice(ids.tracking) == FrequencyMode::Ratio { ids.ratio } else { ids.frequency };
    let [first, second] = side.rows(0.0);
    c.knobs(first, &[pitch, ids.detune, ids.level]);
    let [velocity, tremolo, rate] = second.columns(0.0);
    c.knobs(velocity.union(tremolo), &[ids.velocity, ids.tremolo]);
    c.knob_as(rate, ids.rate_scaling, "Key Rate");

    let is_scaled = c.get(ids.left.depth) != 0.0 || c.get(ids.right.depth) != 0.0;
    let tabs = [
        Tab { name: "Operator envelope".into(), ..Tab::named("Envelope") },
        Tab { is_in_use: is_scaled, ..Tab::named("Key scaling") },
    ];
    c.model.selection.shows_key_scaling = c.tabs(options, &tabs, c.model.selection.shows_key_scaling.into()) == 1;
    if c.model.selection.shows_key_scaling {
        key_scaling(c, body, operator);
    } else {
        fm_envelope(c, body, &ids.envelope, FmPart::Operator(operator));
    }
}

fn fm_envelope(c: &mut Canvas, mut well: Rect, ids: &fm::RateLevelEnvelope, part: FmPart) {
    let [times, levels] = well.cut_bottom(2.0 * SLIDER_HEIGHT + 3.0, 5.0).rows(3.0);
    for stage in 0..4 {
        c.slider(times.column(stage, 4, 3.0), ids.times[stage], &format!("T{}", stage + 1));
        c.slider(levels.column(stage, 4, 3.0), ids.levels[stage], &format!("L{}", stage + 1));
    }
    c.well(well);
    let rect = well.shrink(10.0);
    let StageLayout { spans, full_drag } = pictures::lay_out_stages(c, rect, ids.times);
    // Levels are drawn by their normalized values, which are close to how loud they seem.
    let spec = params().spec(ids.levels[0]);
    let silence = if part == FmPart::Pitch { 0.0 } else { spec.normalize(SILENT) };
    let y = |level: f32| egui::remap_clamp(spec.normalize(level), silence..=1.0, rect.bottom()..=rect.top());
    let outline = c.model.fm_outline(part);
    let stage_points = |stage: usize| {
        let start = if matches!(stage, 0 | 3) { 0.0 } else { outline.corners[stage - 1][0] };
        let end = outline.corners[stage][0];
        let points = if stage == 3 { &outline.released } else { &outline.held };
        let within = points.iter().filter(move |[time, _]| (start..=end).contains(time));
        within.map(move |&[time, level]| {
            Pos2::new(egui::remap(time, start..=end.max(start + 1e-9), spans[stage].0..=spans[stage].1), y(level))
        })
    };
    let mut points: Vec<_> = (0..4).flat_map(stage_points).collect();
    points.dedup_by(|next, last| next.distance(*last) < 0.7);
    points.extend(points.last().map(|last| Pos2::new(rect.right(), last.y)));
    c.curve(points.clone(), y(0.0));
    let [first, second, third, release] = outline.corners.map(|[end, _]| end);
    pictures::mark_note_position(c, &spans, [first, second - first, third - second, release], 0.0, &points);
    if part == FmPart::Pitch {
        c.caption(well, "The pitch of every operator in ratio mode");
    }
    for stage in (0..4).rev() {
        let moves = [(ids.times[stage], full_drag), (ids.levels[stage], vec2(0.0, -rect.height()))];
        c.handle(Pos2::new(spans[stage].1, y(c.modulated_value(ids.levels[stage]))), HandleStyle::Primary, &moves);
    }
}

fn key_scaling(c: &mut Canvas, mut well: Rect, operator: usize) {
    let ids = &params().engines.fm.operators[operator];
    let [left, middle, right] = well.cut_bottom(2.0 * SLIDER_HEIGHT + 3.0, 5.0).columns(3.0);
    for (column, slope) in [(left, &ids.left), (right, &ids.right)] {
        let [depth, curve] = column.rows(3.0);
        c.slider(depth, slope.depth, "Slope");
        c.slider(curve, slope.curve, "Curve");
    }
    c.slider(middle.row(0, 2, 3.0), ids.break_point, "Break point");
    c.well(well);
    let rect = Rect::from_min_max(well.min + vec2(38.0, 10.0), well.max - vec2(10.0, 17.0));
    let plot = Plot { rect, x: Axis::Linear(0.0, 127.0), y: Axis::Linear(-48.0, 24.0) };
    (12..128).step_by(24).for_each(|key| c.grid_line_x(&plot, key.into(), &key_name(key)));
    for (gain, label) in [(24.0, "+24"), (0.0, "0 dB"), (-24.0, "−24"), (-48.0, "−48")] {
        c.grid_line_y(&plot, gain, label);
    }
    let gains = key_gains(c.values(), operator).map(decibels);
    c.curve((0..128).map(|key| plot.at(key as f32, gains[key])).collect(), rect.bottom());
    let (break_point, steeper) = (c.get(ids.break_point), vec2(0.0, -2.0 * rect.height()));
    for (id, key) in [(ids.left.depth, break_point / 2.0), (ids.right.depth, break_point.midpoint(127.0))] {
        c.handle(plot.at(key, gains[key as usize]), HandleStyle::Secondary, &[(id, steeper)]);
    }
    c.handle(plot.at(break_point, 0.0), HandleStyle::Primary, &[(ids.break_point, vec2(rect.width(), 0.0))]);
}

fn fm_lfo(c: &mut Canvas, mut body: Rect, options: Rect) {
    let lfo = &params().engines.fm.lfo;
    c.dropdown(options, lfo.shape.id);
    let mut side = body.cut_left(KNOBS_WIDTH, GAP);
    c.segments(side.cut_top(LINE_HEIGHT, 4.0), lfo.restart.id);
    let rows: [[Id; 3]; 2] = [[lfo.rate, lfo.pitch, lfo.amplitude], [lfo.phase, lfo.delay, lfo.fade]];
    for (row, ids) in side.rows::<2>(0.0).into_iter().zip(rows) {
        c.knobs(row, &ids);
    }
    let hertz = c.modulated_value(lfo.rate);
    let cycles =
        c.model.output.snapshot.status.note.map(|note| (note.age - c.modulated_value(lfo.delay)).max(0.0) * hertz);
    let wave =
        LfoWave { shape: c.choice(lfo.shape), hertz, phase: lfo.phase, delay: lfo.delay, fade: lfo.fade, cycles };
    pictures::wave(c, body, &wave);
}
