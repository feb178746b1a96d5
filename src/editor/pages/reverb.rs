//! The reverb's page.

use egui::{Align2, Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::model::files::ImportKind;
use crate::editor::pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::widgets::{ButtonStyle, KNOB_HEIGHT, LINE_HEIGHT};
use crate::formats::audio;
use crate::params::params;
use crate::params::reverb::{RHYTHM_STEPS, Space};

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let reverb = &params().reverb;
    let mut lower = page.cut_bottom(190.0, GAP);
    let mut panel = c.panel(page, "Reverb");
    let is_dry = c.get(reverb.mix) == 0.0;
    if is_dry {
        c.text_in(panel.header, Align2::LEFT_CENTER, "Turn Mix up to hear it.", TextKind::Label, theme::FAINT);
    }
    let mut knobs = panel.body.cut_right(216.0, GAP);
    pictures::response(c, panel.body);
    let reverse = knobs.cut_bottom(LINE_HEIGHT + 12.0, 0.0).middle(LINE_HEIGHT).shrink2(vec2(14.0, 0.0));
    let [first, second, third] = knobs.rows(0.0);
    c.knobs(first, &[reverb.mix, reverb.width]);
    c.knobs(second, &[reverb.predelay, reverb.length]);
    c.knobs(third, &[reverb.low_cut, reverb.high_cut]);
    c.labelled_segments(reverse, reverb.reverse.id, "Reverse");

    let is_loaded = c.model.session.patch().response.is_some();
    let [space, file] = [lower.cut_left(370.0, GAP), lower.cut_right(290.0, GAP)];
    let mut body = c.panel(space, "Built-in space").body;
    c.dimmed(is_loaded, |c| {
        c.segments(body.cut_top(28.0, 0.0), reverb.space.id);
        c.knobs(body, &[reverb.decay, reverb.size, reverb.damping, reverb.color]);
    });
    let mut rhythm = c.panel(lower, "Rhythm");
    c.dimmed(is_loaded || c.choice(reverb.space) != Space::Rhythm, |c| {
        c.dropdown(rhythm.header.cut_right(104.0, 0.0), reverb.rhythm.division.id);
        draw_rhythm(c, rhythm.body);
    });
    response_file(c, file);
}

fn draw_rhythm(c: &mut Canvas, mut body: Rect) {
    let rhythm = &params().reverb.rhythm;
    c.knobs(body.cut_bottom(KNOB_HEIGHT, 4.0), &[rhythm.steps, rhythm.swing, rhythm.cross]);
    c.well(body);
    let bars = body.shrink(7.0);
    c.bars(bars, &rhythm.levels);
    let used = c.get(rhythm.steps) / RHYTHM_STEPS as f32;
    let unused = bars.with_min_x(egui::lerp(bars.x_range(), used)).expand2(vec2(0.0, 2.0));
    c.painter().rect_filled(unused, 0.0, theme::WELL.gamma_multiply(0.8));
}

fn response_file(c: &mut Canvas, rect: Rect) {
    let mut body = c.panel(rect, "Your own response").body;
    let mut buttons = body.cut_bottom(26.0, GAP);
    let response = c.model.session.patch().response.clone();
    if response.is_some() {
        let help = "Goes back to the built-in space.";
        if c.button(buttons.cut_right(80.0, 6.0), "Remove", help, ButtonStyle::Plain).clicked() {
            c.model.session.edit(|preset| preset.patch.response = None);
        }
    }
    let help = format!("{}: mono, stereo, four channels or surround.", audio::KINDS);
    if c.button(buttons, "Load a response…", &help, ButtonStyle::Plain).clicked() {
        c.model.import(ImportKind::RESPONSE);
    }
    let reading = response.as_ref().and_then(|response| response.reading(c.values()));
    let mut line = body.cut_bottom(LINE_HEIGHT, 4.0);
    c.dimmed(reading.is_none(), |c| {
        c.text_in(
            line.cut_left(104.0, 0.0).shrink2(vec2(3.0, 0.0)),
            Align2::LEFT_CENTER,
            "Four channels",
            TextKind::Label,
            theme::SOFT,
        );
        c.dropdown(line, params().reverb.channels.id);
    });
    body = body.shrink2(vec2(3.0, 0.0));
    let Some(response) = response else {
        let about = "A recording of a real room takes the place of the built-in space. It is kept inside the preset, so the file is not needed again.";
        c.paragraph(body, about, TextKind::Label, theme::FAINT);
        return;
    };
    c.text_in(body.cut_top(17.0, 1.0), Align2::LEFT_CENTER, response.name(), TextKind::Strong, c.accent);
    let channels = ["mono", "stereo"].get(response.channel_count() - 1).copied().unwrap_or("four channels");
    let facts = format!("{:.2} s  ·  {} kHz  ·  {channels}", response.seconds(), response.rate() as f32 / 1000.0);
    c.text_in(body.cut_top(15.0, 4.0), Align2::LEFT_CENTER, &facts, TextKind::Label, theme::SOFT);
    if let Some(reading) = reading {
        c.area(body, egui::Id::unique("reading"), egui::Sense::hover(), egui::Role::Status, &reading);
        c.paragraph(body, &reading, TextKind::Label, theme::FAINT);
    }
}
