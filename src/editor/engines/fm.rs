//! FM: the algorithm above, and under it one operator, the pitch envelope or the LFO.

use egui::{Pos2, Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::Cut;
use crate::editor::pictures::{Stages, Wave, decibels, key_name};
use crate::editor::theme::GAP;
use crate::editor::widgets::{Axis, Grip, LINE_HEIGHT, Plot, Tab};
use crate::engines::fm::{Outline, key_gains, operator_outline, pitch_outline};
use crate::params::fm::{self, OPERATORS, Tracking};
use crate::params::{Id, Values, params};

const KNOBS_WIDTH: f32 = 192.0;
/// An operator's envelope stops about here on its way down.
const SILENT: f32 = 4e-5;
const SLIDER_HEIGHT: f32 = 20.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Operator(usize),
    Pitch,
    Lfo,
}

pub struct FmView {
    pub(super) part: Part,
    shows_scaling: bool,
    /// The envelope last drawn, and what it was worked out from.
    outline: Option<(Part, Values, Outline)>,
}

impl Default for FmView {
    fn default() -> Self {
        Self { part: Part::Operator(0), shows_scaling: false, outline: None }
    }
}

impl Canvas<'_> {
    pub(super) fn fm(&mut self, mut body: Rect) {
        let fm = &params().fm;
        let mut graph = body.cut_top(body.height() * 0.45, GAP);
        let mut side = graph.cut_left(KNOBS_WIDTH, GAP);
        self.algorithm_picker(side.cut_top(LINE_HEIGHT + 4.0, 0.0));
        let switches = side.cut_bottom(2.0 * LINE_HEIGHT + 4.0, 0.0).rows::<2>(4.0);
        self.knobs(side.shrink2(vec2(20.0, 0.0)), &[fm.depth, fm.feedback]);
        for (line, id) in switches.into_iter().zip([fm.restart.id, fm.curves.id]) {
            self.labelled_segments(line, id, &params().spec(id).label);
        }
        self.algorithm_graph(graph);

        let mut line = body.cut_top(LINE_HEIGHT, 6.0);
        let parts: Vec<_> = (0..OPERATORS).map(Part::Operator).chain([Part::Pitch, Part::Lfo]).collect();
        let tabs: Vec<_> = parts.iter().map(|&part| self.part_tab(part)).collect();
        let chosen = parts.iter().position(|&part| part == self.view.chosen.fm.part).unwrap_or(0);
        let options = line.cut_right(172.0, GAP);
        self.view.chosen.fm.part = parts[self.tabs(line, &tabs, chosen)];
        match self.view.chosen.fm.part {
            Part::Operator(operator) => self.operator(body, options, operator),
            Part::Pitch => self.fm_envelope(body, &fm.pitch_envelope, Part::Pitch),
            Part::Lfo => self.fm_lfo(body, options),
        }
    }

    fn part_tab(&self, part: Part) -> Tab {
        let fm = &params().fm;
        let (label, name, depths) = match part {
            Part::Operator(index) => {
                (format!("Op {}", index + 1), format!("Operator {}", index + 1), vec![fm.operators[index].level])
            }
            Part::Pitch => ("Pitch".into(), "FM pitch envelope".into(), fm.pitch_envelope.levels.to_vec()),
            Part::Lfo => ("LFO".into(), "FM LFO".into(), vec![fm.lfo.pitch, fm.lfo.amplitude]),
        };
        Tab { label, name, is_in_use: depths.into_iter().any(|id| self.get(id) != 0.0) }
    }

    fn operator(&mut self, mut body: Rect, options: Rect, operator: usize) {
        let ids = &params().fm.operators[operator];
        let mut side = body.cut_left(KNOBS_WIDTH, GAP);
        self.segments(side.cut_top(LINE_HEIGHT, 4.0), ids.tracking.id);
        let pitch = if self.choice(ids.tracking) == Tracking::Ratio { ids.ratio } else { ids.frequency };
        let [first, second] = side.rows(0.0);
        self.knobs(first, &[pitch, ids.detune, ids.level]);
        let [velocity, tremolo, rate] = second.columns(0.0);
        self.knobs(velocity.union(tremolo), &[ids.velocity, ids.tremolo]);
        self.knob_as(rate, ids.rate_scaling, "Key Rate");

        let is_scaled = self.get(ids.left.depth) != 0.0 || self.get(ids.right.depth) != 0.0;
        let tabs = [
            Tab { name: "Operator envelope".into(), ..Tab::named("Envelope") },
            Tab { is_in_use: is_scaled, ..Tab::named("Key scaling") },
        ];
        self.view.chosen.fm.shows_scaling = self.tabs(options, &tabs, self.view.chosen.fm.shows_scaling.into()) == 1;
        if self.view.chosen.fm.shows_scaling {
            self.key_scaling(body, operator);
        } else {
            self.fm_envelope(body, &ids.envelope, Part::Operator(operator));
        }
    }

    fn fm_envelope(&mut self, mut well: Rect, ids: &fm::Stages, part: Part) {
        let [times, levels] = well.cut_bottom(2.0 * SLIDER_HEIGHT + 3.0, 5.0).rows(3.0);
        for stage in 0..4 {
            self.slider(times.column(stage, 4, 3.0), ids.times[stage], &format!("T{}", stage + 1));
            self.slider(levels.column(stage, 4, 3.0), ids.levels[stage], &format!("L{}", stage + 1));
        }
        self.well(well);
        let rect = well.shrink(10.0);
        let Stages { spans, travel } = self.stages(rect, ids.times);
        // Levels are drawn as their controls are turned, which is close to how loud they seem.
        let spec = params().spec(ids.levels[0]);
        let silence = if part == Part::Pitch { 0.0 } else { spec.fraction_of(SILENT) };
        let y = |level: f32| egui::remap_clamp(spec.fraction_of(level), silence..=1.0, rect.bottom()..=rect.top());
        let outline = self.outline(part);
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
        self.curve(points, y(0.0));
        if part == Part::Pitch {
            self.caption(well, "The pitch of every operator in ratio mode");
        }
        for stage in (0..4).rev() {
            let moves = [(ids.times[stage], travel), (ids.levels[stage], vec2(0.0, -rect.height()))];
            self.handle(Pos2::new(spans[stage].1, y(self.sounding(ids.levels[stage]))), Grip::Point, &moves);
        }
    }

    fn outline(&mut self, part: Part) -> Outline {
        let (values, kept) = (&self.sounding_values(), &mut self.view.chosen.fm.outline);
        kept.take_if(|(drawn, from, _)| *drawn != part || from != values);
        let trace = || {
            if let Part::Operator(operator) = part { operator_outline(values, operator) } else { pitch_outline(values) }
        };
        kept.get_or_insert_with(|| (part, values.clone(), trace())).2.clone()
    }

    fn key_scaling(&mut self, mut well: Rect, operator: usize) {
        let ids = &params().fm.operators[operator];
        let [left, middle, right] = well.cut_bottom(2.0 * SLIDER_HEIGHT + 3.0, 5.0).columns(3.0);
        for (column, slope) in [(left, &ids.left), (right, &ids.right)] {
            let [depth, curve] = column.rows(3.0);
            self.slider(depth, slope.depth, "Slope");
            self.slider(curve, slope.curve, "Curve");
        }
        self.slider(middle.row(0, 2, 3.0), ids.break_point, "Break point");
        self.well(well);
        let rect = Rect::from_min_max(well.min + vec2(38.0, 10.0), well.max - vec2(10.0, 17.0));
        let plot = Plot { rect, x: Axis::Linear(0.0, 127.0), y: Axis::Linear(-48.0, 24.0) };
        (12..128).step_by(24).for_each(|key| self.rule_x(&plot, key.into(), &key_name(key)));
        for (gain, label) in [(24.0, "+24"), (0.0, "0 dB"), (-24.0, "−24"), (-48.0, "−48")] {
            self.rule_y(&plot, gain, label);
        }
        let gains = key_gains(self.values(), operator).map(decibels);
        self.curve((0..128).map(|key| plot.at(key as f32, gains[key])).collect(), rect.bottom());
        let (break_point, steeper) = (self.get(ids.break_point), vec2(0.0, -2.0 * rect.height()));
        for (id, key) in [(ids.left.depth, break_point / 2.0), (ids.right.depth, break_point.midpoint(127.0))] {
            self.handle(plot.at(key, gains[key as usize]), Grip::Bend, &[(id, steeper)]);
        }
        self.handle(plot.at(break_point, 0.0), Grip::Point, &[(ids.break_point, vec2(rect.width(), 0.0))]);
    }

    fn fm_lfo(&mut self, mut body: Rect, options: Rect) {
        let lfo = &params().fm.lfo;
        self.select(options, lfo.shape.id);
        let mut side = body.cut_left(KNOBS_WIDTH, GAP);
        self.segments(side.cut_top(LINE_HEIGHT, 4.0), lfo.restart.id);
        let rows: [[Id; 3]; 2] = [[lfo.rate, lfo.pitch, lfo.amplitude], [lfo.phase, lfo.delay, lfo.fade]];
        for (row, ids) in side.rows::<2>(0.0).into_iter().zip(rows) {
            self.knobs(row, &ids);
        }
        let wave = Wave {
            shape: self.choice(lfo.shape),
            hertz: self.get(lfo.rate),
            phase: lfo.phase,
            delay: lfo.delay,
            fade: lfo.fade,
        };
        self.wave(body, &wave);
    }
}
