//! The effects between the voices and the reverb, in the order in which sound passes through them.

use egui::{Align2, Rect};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::pictures::effects as pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::KNOB_HEIGHT;
use crate::params::effects::DriveType;
use crate::params::{ChoiceId, Id, Switch, params};

/// The width of the column of knobs beside a picture.
const COLUMN_WIDTH: f32 = 62.0;

pub fn draw(c: &mut Canvas, page: Rect) {
    let [[drive, equaliser, chorus], [phaser, delay, compressor]] = page.rows(GAP).map(|row| row.columns(GAP));
    drive_panel(c, drive);
    equaliser_panel(c, equaliser);
    chorus_panel(c, chorus);
    phaser_panel(c, phaser);
    delay_panel(c, delay);
    compressor_panel(c, compressor);
    for panel in [equaliser, chorus, delay, compressor] {
        c.flow_arrow(panel);
    }
}

/// The areas of an effect's panel.
struct EffectLayout {
    header: Rect,
    /// The cells of the knob that turns the effect on, and of the knob below it.
    column: [Rect; 2],
    picture: Rect,
    row: Rect,
}

fn effect_layout(c: &Canvas, rect: Rect, title: &str) -> EffectLayout {
    let mut panel = c.panel(rect, title);
    let row = panel.body.cut_bottom(KNOB_HEIGHT, 5.0);
    let column = panel.body.cut_left(COLUMN_WIDTH, 4.0).rows(0.0);
    EffectLayout { header: panel.header, column, picture: panel.body, row }
}

fn is_off(c: &Canvas, id: Id, off: f32) -> bool {
    c.get(id) == off && c.model.session.modulation_range(id).is_none()
}

/// Draws a labelled switch at the right of a header, and returns whether it is on.
fn header_switch(c: &mut Canvas, header: &mut Rect, id: ChoiceId<Switch>, label: &str) -> bool {
    c.segments(header.cut_right(72.0, 6.0), id.id);
    let text = c.text_in(*header, Align2::RIGHT_CENTER, label, TextKind::Label, theme::SOFT);
    header.max.x = text.left() - 10.0;
    c.choice(id) == Switch::On
}

fn drive_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().drive;
    let mut panel = c.panel(rect, "Drive");
    c.dropdown(panel.header.cut_right(104.0, 0.0), ids.curve.id);
    c.dimmed(c.choice(ids.curve) == DriveType::Off, |c| {
        c.knobs(panel.body.cut_bottom(KNOB_HEIGHT, 5.0), &[ids.gain, ids.tone, ids.mix]);
        pictures::drive(c, panel.body);
    });
}

fn equaliser_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().eq;
    let mut body = c.panel(rect, "EQ").body;
    let row = body.cut_bottom(KNOB_HEIGHT, 5.0);
    pictures::equaliser(c, body);
    for (band, (column, name)) in ids.bands.iter().zip([(0, "Low"), (2, "Mid"), (5, "High")]) {
        c.knob_as(row.column(column, 7, 0.0), band.gain, name);
        c.dimmed(c.is_zero(band.gain), |c| c.knob_as(row.column(column + 1, 7, 0.0), band.frequency, "Freq"));
    }
    c.dimmed(c.is_zero(ids.bands[1].gain), |c| c.knob(row.column(4, 7, 0.0), ids.q));
}

fn chorus_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().chorus;
    let EffectLayout { column: [mix, voices], picture, row, .. } = effect_layout(c, rect, "Chorus");
    c.knob(mix, ids.mix);
    c.dimmed(c.is_zero(ids.mix), |c| {
        c.knob(voices, ids.voices);
        c.knobs(row, &[ids.rate, ids.depth, ids.delay, ids.shimmer, ids.width]);
        pictures::chorus(c, picture);
    });
}

fn phaser_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().phaser;
    let EffectLayout { mut header, column: [mix, notches], picture, mut row } = effect_layout(c, rect, "Phaser");
    c.knob(mix, ids.mix);
    c.dimmed(c.is_zero(ids.mix), |c| {
        let is_synced = header_switch(c, &mut header, ids.sync, "Sync");
        c.knob(notches, ids.notches);
        c.knob(row.cut_left(row.width() * 0.26, 0.0), if is_synced { ids.division.id } else { ids.rate });
        c.knobs(row, &[ids.center, ids.depth, ids.feedback, ids.spread]);
        pictures::phaser(c, picture);
    });
}

fn delay_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().delay;
    let EffectLayout { mut header, column: [mix, feedback], picture, mut row } = effect_layout(c, rect, "Delay");
    c.knob(mix, ids.mix);
    c.dimmed(c.is_zero(ids.mix), |c| {
        let is_synced = header_switch(c, &mut header, ids.sync, "Sync");
        c.dropdown(header.cut_right(100.0, 0.0), ids.mode.id);
        c.knob(feedback, ids.feedback);
        c.knob(row.cut_left(row.width() * 0.24, 0.0), if is_synced { ids.division.id } else { ids.time });
        c.knobs(row, &[ids.offset, ids.low_cut, ids.high_cut, ids.wander, ids.dc_block.id]);
        pictures::delay(c, picture);
    });
}

fn compressor_panel(c: &mut Canvas, rect: Rect) {
    let ids = &params().compressor;
    let EffectLayout { mut header, column: [ratio, threshold], picture, row } = effect_layout(c, rect, "Compressor");
    let is_limiting = header_switch(c, &mut header, params().main.limiter, "Limiter");
    let is_off = is_off(c, ids.ratio, 1.0);
    c.knob(ratio, ids.ratio);
    c.dimmed(is_off, |c| {
        c.knob(threshold, ids.threshold);
        c.knobs(row, &[ids.attack, ids.release, ids.knee, ids.gain, ids.mix]);
    });
    c.dimmed(is_off && !is_limiting, |c| pictures::dynamics(c, picture));
}
