//! The sample source: its file or table, its picture, and the controls of its mode.

use egui::{Align2, Rect, vec2};

use super::common::ROW;
use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::files::ImportKind;
use crate::editor::pictures::sample as pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{ButtonStyle, LINE_HEIGHT};
use crate::engines::sample::{Sample, built_in_overview};
use crate::params::params;
use crate::params::sample::{FrameLength, LoopMode, SampleMode};
use crate::params::voice::EngineInput;

const CELLS: usize = 8;

pub fn draw(c: &mut Canvas, mut body: Rect) {
    let ids = &params().sample;
    let mode = c.choice(ids.mode);
    let sample = c.model.session.patch().sample.clone();
    file_line(c, body.cut_top(LINE_HEIGHT, 6.0), sample.as_deref());
    if mode == SampleMode::Grains {
        let mut row = body.cut_bottom(ROW, 0.0);
        let cell = row.width() / CELLS as f32;
        c.knobs(row.cut_left(2.0 * cell, 0.0), &[ids.grain, ids.density]);
        c.knob(row.cut_left(1.4 * cell, 0.0), ids.window.id);
        c.knobs(row, &[ids.scatter_time, ids.scatter_place, ids.scatter_pitch, ids.scatter_pan]);
    }
    let row = body.cut_bottom(ROW, 4.0);
    if mode == SampleMode::Wavetable {
        table_row(c, row, sample.as_deref());
    } else {
        playback_row(c, row, mode);
    }
    let overview = sample.as_deref().map_or_else(|| built_in_overview(c.choice(ids.table)), Sample::overview);
    if mode == SampleMode::Wavetable {
        pictures::frames(c, body, overview.table(c.choice(ids.frame)));
    } else {
        pictures::wave(c, body, overview);
    }
    // The update buttons are kept clear of the loop's handles.
    let mut corner = body.shrink2(vec2(18.0, 28.0)).cut_top(LINE_HEIGHT, 0.0);
    c.legacy_button(&mut corner, ids.legacy_loop, "Update loop");
    c.legacy_button(&mut corner, ids.legacy_key_track, "Update key track");
    if c.is_zero(ids.level) && c.choice(params().main.input) != EngineInput::Sample {
        let line = body.shrink2(vec2(8.0, 3.0));
        c.text_in(line, Align2::CENTER_TOP, "Turn Sample up under Mix to hear it.", TextKind::Label, theme::WARNING);
    } else if mode == SampleMode::Play && sample.is_some_and(|sample| sample.looks_like_wavetable()) {
        let hint = "This may be a wavetable. If so, choose Wavetable above.";
        c.status(body.shrink2(vec2(8.0, 3.0)), Align2::LEFT_TOP, hint, theme::SOFT);
    }
}

fn file_line(c: &mut Canvas, mut line: Rect, sample: Option<&Sample>) {
    let help = "A recording of up to two minutes, or a wavetable. It is kept inside the preset.";
    if c.button(line.cut_right(112.0, 6.0), "Load a sample…", help, ButtonStyle::Plain).clicked() {
        c.model.import(ImportKind::SAMPLE);
    }
    let Some(sample) = sample else {
        c.dropdown(line.cut_left(140.0, GAP), params().sample.table.id);
        c.text_in(line, Align2::LEFT_CENTER, "Built in", TextKind::Label, theme::FAINT);
        return;
    };
    if c.button(line.cut_right(70.0, 6.0), "Remove", "Goes back to the built-in tables.", ButtonStyle::Plain).clicked()
    {
        c.model.remove_sample();
    }
    if c.button(
        line.cut_right(80.0, 6.0),
        "Find pitch",
        "Sets the root to the pitch of the recording.",
        ButtonStyle::Plain,
    )
    .clicked()
    {
        c.model.find_root();
    }
    let channels = if sample.is_stereo() { "stereo" } else { "mono" };
    let facts = format!("{:.2} s  ·  {} kHz  ·  {channels}", sample.overview().seconds, sample.rate() as f32 / 1000.0);
    let facts = c.text_in(line, Align2::RIGHT_CENTER, &facts, TextKind::Label, theme::FAINT);
    c.text_in(
        line.with_max_x(facts.left() - GAP).shrink2(vec2(3.0, 0.0)),
        Align2::LEFT_CENTER,
        sample.name(),
        TextKind::Strong,
        c.accent,
    );
}

fn table_row(c: &mut Canvas, mut row: Rect, sample: Option<&Sample>) {
    let ids = &params().sample;
    let cell = row.width() / CELLS as f32;
    c.knob(row.cut_left(cell, 0.0), ids.position);
    c.dimmed(sample.is_none(), |c| c.knob(row.cut_left(1.2 * cell, 0.0), ids.frame.id));
    let line = row.shrink2(vec2(GAP, 0.0));
    match sample.and_then(Sample::guessed_cycle).filter(|_| c.choice(ids.frame) == FrameLength::Auto) {
        Some(length) => {
            let guess = format!("Frames of {length} samples are a guess. If the pitch is wrong, set Frame.");
            c.status(line, Align2::LEFT_CENTER, &guess, theme::WARNING);
        }
        None => {
            let hint = "Drag an LFO or an envelope onto Position, and the wave moves.";
            c.text_in(line, Align2::LEFT_CENTER, hint, TextKind::Label, theme::FAINT);
        }
    }
}

/// Draws the controls that decide how a note moves through the file: position, speed, loop and direction.
fn playback_row(c: &mut Canvas, mut row: Rect, mode: SampleMode) {
    let ids = &params().sample;
    let looping = c.choice(ids.looping);
    let cell = row.width() / (CELLS as f32 + 1.4);
    c.knob(row.cut_left(cell, 0.0), ids.position);
    c.dimmed(mode == SampleMode::Play, |c| c.knob(row.cut_left(cell, 0.0), ids.speed));
    c.knob(row.cut_left(1.7 * cell, 0.0), ids.looping.id);
    c.dimmed(matches!(looping, LoopMode::Off | LoopMode::PingPong), |c| {
        c.knob_as(row.cut_left(1.5 * cell, 0.0), ids.loop_direction.id, "Direction")
    });
    let [start, end, fade, reverse] = row.columns(0.0);
    c.knob(reverse, ids.reverse.id);
    c.dimmed(looping == LoopMode::Off, |c| {
        c.knobs(start.union(end), &[ids.loop_start, ids.loop_end]);
        c.dimmed(mode != SampleMode::Play || looping == LoopMode::PingPong, |c| c.knob(fade, ids.loop_fade));
    });
}
