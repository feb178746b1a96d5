//! An envelope, with its corners and curves to drag.

use egui::{Pos2, Rect, Stroke, Vec2, pos2, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::editor::widgets::HandleStyle;
use crate::params::modulation::Envelope;
use crate::params::{Id, params};
use crate::synth::pictures::{attack_shape, fall_shape};

const POINTS_IN_A_STAGE: usize = 32;
/// The length of the drag that takes a curve from straight to exponential.
const CURVE_DRAG: f32 = 70.0;

/// Where an envelope's stages lie across its picture. Times run from a millisecond to minutes, so a stage's width
/// follows the normalized value of its time and not the seconds.
pub struct StageLayout<const N: usize> {
    /// The x at which each stage starts and ends. The last stage is the release, which comes after a gap for the
    /// sustain.
    pub spans: [(f32, f32); N],
    /// The drag, in pixels, that would move a stage's time through its whole range.
    pub full_drag: Vec2,
}

/// Lays the stages out across `rect`, and draws the line at which the release begins.
pub fn lay_out_stages<const N: usize>(c: &Canvas, rect: Rect, times: [Id; N]) -> StageLayout<N> {
    let normalized = times.map(|id| params().spec(id).normalize(c.modulated_value(id)));
    // Even a stage of no time has some width, so that its points can be told apart.
    let narrowest = (rect.width() * 0.04).clamp(7.0, 16.0);
    // The sustain has 18% of the width. The times have the rest, less a margin into which a point can be dragged.
    let (available, total) = (rect.width() * 0.82 - narrowest * N as f32, normalized.iter().sum::<f32>());
    // The picture fills its width, but holds its scale during a drag so that the point stays under the pointer.
    let scale =
        c.frozen_during_drag((times[0], "scale"), available / (total * 1.08).max(0.6)).min(available / total.max(1e-3));
    let spare = c
        .frozen_during_drag((times[0], "spare"), available * 0.8 - total * scale)
        .min(available - total * scale)
        .max(0.0);
    let sustain = rect.width() * 0.18 + spare;
    let mut x = rect.left();
    let spans = std::array::from_fn(|stage| {
        let start = x + if stage == N - 1 { sustain } else { 0.0 };
        x = start + narrowest + normalized[stage] * scale;
        (start, x)
    });
    c.painter().vline(spans[N - 1].0, rect.y_range(), Stroke::new(1.0, theme::EDGE));
    StageLayout { spans, full_drag: vec2(scale, 0.0) }
}

/// Marks where the newest note is on an envelope's line, given the seconds of its stages. The last is the release.
pub fn mark_note_position<const N: usize>(
    c: &mut Canvas,
    spans: &[(f32, f32); N],
    seconds: [f32; N],
    delay: f32,
    line: &[Pos2],
) {
    let Some(note) = c.model.output.snapshot.status.note.filter(|note| note.age >= delay) else { return };
    let within = |stage: usize, time: f32| {
        egui::lerp(spans[stage].0..=spans[stage].1, (time / seconds[stage].max(1e-6)).min(1.0))
    };
    let mut time = note.age - delay;
    let is_released = note.held_for < note.age;
    let x = if is_released {
        within(N - 1, note.age - note.held_for)
    } else {
        let stage = (0..N - 1).find(|&stage| {
            time -= seconds[stage];
            time < 0.0
        });
        // During the sustain the marker drifts to the right ever more slowly, and never reaches the release.
        stage.map_or_else(
            || egui::lerp(spans[N - 2].1..=spans[N - 1].0, time / (time + 1.0)),
            |stage| within(stage, time + seconds[stage]),
        )
    };
    c.mark_on(line, x, "The note in the envelope");
}

pub fn envelope(c: &mut Canvas, well: Rect, ids: &Envelope) {
    c.well(well);
    let rect = well.shrink(9.0);
    let StageLayout { spans, full_drag } = lay_out_stages(c, rect, [ids.attack, ids.decay, ids.release]);
    let sustain = c.modulated_value(ids.sustain);
    let curves = [ids.attack_curve, ids.decay_curve, ids.release_curve];
    let curvatures = curves.map(|id| c.modulated_value(id));
    let progress: Vec<_> = (0..=POINTS_IN_A_STAGE).map(|step| step as f32 / POINTS_IN_A_STAGE as f32).collect();
    let shapes = [
        attack_shape(curvatures[0], &progress),
        fall_shape(curvatures[1], &progress),
        fall_shape(curvatures[2], &progress),
    ];
    let at = |stage: usize, step: usize| -> Pos2 {
        let level = egui::lerp([0.0..=1.0, sustain..=1.0, 0.0..=sustain][stage].clone(), shapes[stage][step]);
        pos2(egui::lerp(spans[stage].0..=spans[stage].1, progress[step]), rect.bottom() - rect.height() * level)
    };
    let along = |stage| (0..=POINTS_IN_A_STAGE).map(move |step| at(stage, step));
    let points: Vec<_> = (0..3).flat_map(along).collect();
    c.curve(points.clone(), rect.bottom());
    // The layer's envelope starts only after the layer's delay.
    let layer = &params().layer;
    let delay = if ids.attack == layer.envelope.attack { c.modulated_value(layer.delay) } else { 0.0 };
    mark_note_position(c, &spans, [ids.attack, ids.decay, ids.release].map(|id| c.modulated_value(id)), delay, &points);

    for (stage, id) in curves.into_iter().enumerate() {
        let drag = vec2(0.0, if stage == 0 { -CURVE_DRAG } else { CURVE_DRAG });
        // Each handle stands early in its stage, where the curvature moves the line the most.
        c.handle(
            at(stage, POINTS_IN_A_STAGE * if stage == 1 { 3 } else { 2 } / 8),
            HandleStyle::Secondary,
            &[(id, drag)],
        );
    }
    let height = vec2(0.0, -rect.height());
    c.handle(at(2, 0), HandleStyle::Primary, &[(ids.sustain, height)]);
    c.handle(at(2, POINTS_IN_A_STAGE), HandleStyle::Primary, &[(ids.release, full_drag)]);
    c.handle(at(1, POINTS_IN_A_STAGE), HandleStyle::Primary, &[(ids.decay, full_drag), (ids.sustain, height)]);
    c.handle(at(0, POINTS_IN_A_STAGE), HandleStyle::Primary, &[(ids.attack, full_drag)]);
}

pub fn envelope_knobs(c: &mut Canvas, rect: Rect, ids: &Envelope) {
    c.knobs(rect, &[ids.attack, ids.decay, ids.sustain, ids.release]);
}
