//! The Sound page, which follows the signal from left to right: sources, filters, amplifier and output.

mod sources;

use egui::{Rect, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::pictures;
use crate::editor::pictures::has_gain;
use crate::editor::theme::GAP;
use crate::editor::widgets::{KNOB_HEIGHT, LINE_HEIGHT, Tab};
use crate::params::params;
use crate::params::voice::FilterType;

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let side = page.width() * 0.214;
    let mut last = page.cut_right(side, GAP);
    let filters = page.cut_right(side, GAP);
    sources::draw(c, page);
    filter_panel(c, filters);
    let amp = last.cut_top(last.height() * 0.53, GAP);
    amp_panel(c, amp);
    output_panel(c, last);
    c.flow_arrow(filters);
    c.flow_arrow(amp);
}

fn filter_panel(c: &mut Canvas, rect: Rect) {
    let filters = &params().filters;
    let mut panel = c.panel(rect, "Filter");
    let tabs = [0, 1].map(|index| Tab::numbered("Filter", index, c.choice(filters[index].response) != FilterType::Off));
    c.model.selection.filter = c.tabs(panel.header.cut_left(64.0, 5.0), &tabs, c.model.selection.filter);
    let filter = &filters[c.model.selection.filter];
    c.dropdown(panel.header, filter.response.id);
    let (response, mut body) = (c.choice(filter.response), panel.body);
    let envelope_knobs = body.cut_bottom(KNOB_HEIGHT, 6.0);
    let mut envelope = body.cut_bottom((body.height() * 0.3).max(2.0 * KNOB_HEIGHT + 4.0), 8.0);
    let [cutoff, q, drive, gain] = body.cut_bottom(KNOB_HEIGHT, 6.0).columns(0.0);
    let model = body.cut_top(LINE_HEIGHT, 6.0);
    pictures::filter_responses(c, body);
    c.legacy_button(&mut body.shrink(4.0).cut_top(LINE_HEIGHT, 0.0), filter.legacy_drive, "Update drive");
    c.dimmed(response == FilterType::Off, |c| {
        c.segments(model, filter.model.id);
        c.knobs(cutoff.union(drive), &[filter.cutoff, filter.q, filter.drive]);
        c.dimmed(!has_gain(response), |c| c.knob(gain, filter.gain));
        let [amount, key_track] = envelope.cut_left(q.width(), 2.0).rows(0.0);
        c.knob_as(amount, filter.env_amount, "Envelope");
        c.knob(key_track, filter.key_track);
        c.dimmed(c.is_zero(filter.env_amount), |c| {
            pictures::envelope(c, envelope, &filter.envelope);
            pictures::envelope_knobs(c, envelope_knobs, &filter.envelope);
        });
    });
}

fn amp_panel(c: &mut Canvas, rect: Rect) {
    let (mut body, amp) = (c.panel(rect, "Amp").body, &params().amp);
    let [first, second] = body.cut_bottom(2.0 * KNOB_HEIGHT + 6.0, 6.0).rows(6.0);
    pictures::envelope(c, body, &amp.envelope);
    pictures::envelope_knobs(c, first, &amp.envelope);
    let [gain, _, pan, send] = second.columns(0.0);
    c.knobs(gain.union(pan), &[amp.gain, amp.velocity, amp.pan]);
    c.knob_as(send, amp.send, "Send");
}

fn output_panel(c: &mut Canvas, rect: Rect) {
    let mut body = c.panel(rect, "Output").body;
    let [reverb, gain] = body.cut_bottom(KNOB_HEIGHT, 6.0).shrink2(vec2(body.width() / 4.0, 0.0)).columns(0.0);
    c.knob_as(reverb, params().reverb.mix, "Reverb");
    c.knob_as(gain, params().main.master_gain, "Master");
    let [scope, spectrum] = body.rows(5.0);
    pictures::scope(c, scope);
    pictures::spectrum(c, spectrum);
}
