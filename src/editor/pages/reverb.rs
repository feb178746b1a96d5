//! The reverb's page.

use egui::{Align2, Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::files::Import;
use crate::editor::layout::Cut;
use crate::editor::theme::{self, GAP, Type};
use crate::editor::widgets::{KNOB_HEIGHT, LINE_HEIGHT, Look};
use crate::formats::audio;
use crate::params::params;
use crate::params::reverb::{RHYTHM_STEPS, Space};

impl Canvas<'_> {
    pub(super) fn reverb_page(&mut self, mut page: Rect) {
        let reverb = &params().reverb;
        let mut lower = page.cut_bottom(190.0, GAP);
        let mut panel = self.panel(page, "Reverb");
        let is_dry = self.get(reverb.mix) == 0.0;
        if is_dry {
            self.text_in(panel.header, Align2::LEFT_CENTER, "Turn Mix up to hear it.", Type::Label, theme::FAINT);
        }
        let mut knobs = panel.body.cut_right(216.0, GAP);
        self.response(panel.body);
        let reverse = knobs.cut_bottom(LINE_HEIGHT + 12.0, 0.0).middle(LINE_HEIGHT).shrink2(vec2(14.0, 0.0));
        let [first, second, third] = knobs.rows(0.0);
        self.knobs(first, &[reverb.mix, reverb.width]);
        self.knobs(second, &[reverb.predelay, reverb.length]);
        self.knobs(third, &[reverb.low_cut, reverb.high_cut]);
        self.labelled_segments(reverse, reverb.reverse.id, "Reverse");

        let is_loaded = self.session.patch().response.is_some();
        let [space, file] = [lower.cut_left(370.0, GAP), lower.cut_right(290.0, GAP)];
        let mut body = self.panel(space, "Built-in space").body;
        self.dimmed(is_loaded, |c| {
            c.segments(body.cut_top(28.0, 0.0), reverb.space.id);
            c.knobs(body, &[reverb.decay, reverb.size, reverb.damping, reverb.color]);
        });
        let mut rhythm = self.panel(lower, "Rhythm");
        self.dimmed(is_loaded || self.choice(reverb.space) != Space::Rhythm, |c| {
            c.select(rhythm.header.cut_right(104.0, 0.0), reverb.rhythm.division.id);
            c.rhythm(rhythm.body);
        });
        self.response_file(file);
    }

    fn rhythm(&mut self, mut body: Rect) {
        let rhythm = &params().reverb.rhythm;
        self.knobs(body.cut_bottom(KNOB_HEIGHT, 4.0), &[rhythm.steps, rhythm.swing, rhythm.cross]);
        self.well(body);
        let bars = body.shrink(7.0);
        self.bars(bars, &rhythm.levels);
        let used = self.get(rhythm.steps) / RHYTHM_STEPS as f32;
        let unused = bars.with_min_x(egui::lerp(bars.x_range(), used)).expand2(vec2(0.0, 2.0));
        self.painter().rect_filled(unused, 0.0, theme::WELL.gamma_multiply(0.8));
    }

    fn response_file(&mut self, rect: Rect) {
        let mut body = self.panel(rect, "Your own response").body;
        let mut buttons = body.cut_bottom(26.0, GAP);
        let response = self.session.patch().response.clone();
        if response.is_some() {
            let help = "Goes back to the built-in space.";
            if self.button(buttons.cut_right(80.0, 6.0), "Remove", help, Look::Plain).clicked() {
                self.session.edit(|preset| preset.patch.response = None);
            }
        }
        let help = format!("{}: mono, stereo, four channels or surround.", audio::KINDS);
        if self.button(buttons, "Load a response…", &help, Look::Plain).clicked() {
            self.import(Import::Response);
        }
        let reading = response.as_ref().and_then(|response| response.reading(self.values()));
        let mut line = body.cut_bottom(LINE_HEIGHT, 4.0);
        self.dimmed(reading.is_none(), |c| {
            c.text_in(
                line.cut_left(104.0, 0.0).shrink2(vec2(3.0, 0.0)),
                Align2::LEFT_CENTER,
                "Four channels",
                Type::Label,
                theme::SOFT,
            );
            c.select(line, params().reverb.channels.id);
        });
        body = body.shrink2(vec2(3.0, 0.0));
        let Some(response) = response else {
            let about = "A recording of a real room takes the place of the built-in space. It is kept inside the preset, so the file is not needed again.";
            self.paragraph(body, about, Type::Label, theme::FAINT);
            return;
        };
        self.text_in(body.cut_top(17.0, 1.0), Align2::LEFT_CENTER, response.name(), Type::Strong, self.accent);
        let channels = ["mono", "stereo"].get(response.channel_count() - 1).copied().unwrap_or("four channels");
        let facts = format!("{:.2} s  ·  {} kHz  ·  {channels}", response.seconds(), response.rate() as f32 / 1000.0);
        self.text_in(body.cut_top(15.0, 4.0), Align2::LEFT_CENTER, &facts, Type::Label, theme::SOFT);
        if let Some(reading) = reading {
            self.area(body, egui::Id::unique("reading"), egui::Sense::hover(), egui::Role::Status, &reading);
            self.paragraph(body, &reading, Type::Label, theme::FAINT);
        }
    }
}
