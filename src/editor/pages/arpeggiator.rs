//! The arpeggiator: its settings, the notes that they make, and its pattern of steps.

use egui::{Align2, Rect, Stroke, StrokeKind, vec2};

use crate::editor::canvas::Canvas;
use crate::editor::layout::RectCut;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::units::key_name;
use crate::editor::widgets::{Axis, KNOB_HEIGHT, LINE_HEIGHT, Plot};
use crate::params::arp::{ARP_STEPS, ArpMode, ArpStep};
use crate::params::params;
use crate::synth::pictures::arpeggio_note;

/// The chord that is drawn while no keys are held: C major seventh.
const EXAMPLE: [u8; 4] = [60, 64, 67, 71];
const STEPS_SHOWN: usize = 3 * ARP_STEPS;

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let ids = &params().arp;
    let pattern = page.cut_bottom(176.0, GAP);
    let mut panel = c.panel(page, "Arpeggiator");
    c.segments(panel.header.cut_right(760.0, 0.0), ids.mode.id);
    c.dimmed(c.choice(ids.mode) == ArpMode::Off, |c| {
        let mut controls = panel.body.cut_left(200.0, GAP);
        c.labelled_segments(controls.cut_bottom(LINE_HEIGHT + 12.0, 0.0).middle(LINE_HEIGHT), ids.latch.id, "Latch");
        let [first, second, third] = controls.rows(0.0);
        c.knobs(first, &[ids.division.id, ids.octaves]);
        c.knobs(second, &[ids.gate, ids.swing]);
        c.knobs(third, &[ids.steps, ids.accent]);
        notes(c, panel.body.with_max_y(panel.body.bottom() - 2.0));
        steps(c, pattern);
    });
}

fn steps(c: &mut Canvas, rect: Rect) {
    let ids = &params().arp;
    let mut body = c.panel(rect, "Pattern").body;
    let numbers = body.cut_top(16.0, 2.0);
    let body = body.with_max_y(body.bottom() - 2.0).with_min_y(body.top().min(body.bottom() - KNOB_HEIGHT));
    for (index, step) in ids.pattern.iter().enumerate() {
        let column = body.column(index, ARP_STEPS, 4.0);
        let is_playing = c.model.output.snapshot.status.arp_step == Some(index);
        c.dimmed(index >= c.get(ids.steps) as usize, |c| {
            let foreground = if is_playing || index % 4 == 0 { theme::TEXT } else { theme::FAINT };
            let number = numbers.column(index, ARP_STEPS, 4.0);
            c.text_in(number, Align2::CENTER_CENTER, &(index + 1).to_string(), TextKind::Value, foreground);
            c.segments(column, step.id);
        });
        if is_playing {
            c.painter().rect_stroke(column, 5.0, Stroke::new(1.5, c.accent), StrokeKind::Inside);
            c.area(
                column,
                egui::Id::unique("step"),
                egui::Sense::hover(),
                egui::Role::Status,
                &format!("On step {}", index + 1),
            );
        }
    }
}

/// Draws the first steps of the arpeggio as a piano roll.
fn notes(c: &Canvas, well: Rect) {
    let ids = &params().arp;
    let mode = c.choice(ids.mode);
    let down = c.model.output.snapshot.keys_down | c.model.keyboard.held;
    let held: Vec<u8> = (0..128).filter(|key| down >> key & 1 == 1).collect();
    let keys = if held.is_empty() { &EXAMPLE[..] } else { &held };
    let count = keys.len() * c.get(ids.octaves) as usize;
    c.well(well);
    c.caption(well, if held.is_empty() { "For example, with these four keys held" } else { "The keys that are held" });
    c.corner_note(well, explanation(mode));
    let rect = Rect::from_min_max(well.min + vec2(36.0, 26.0), well.max - vec2(10.0, 18.0));
    let plot = Plot { rect, x: Axis::Linear(0.0, STEPS_SHOWN as f32), y: Axis::Linear(-0.5, count as f32 - 0.5) };
    for step in (0..STEPS_SHOWN).step_by(4) {
        c.grid_line_x(&plot, step as f32, &(step % c.get(ids.steps) as usize + 1).to_string());
    }
    for index in (0..count).step_by(count.div_ceil(16)) {
        let key = usize::from(keys[index % keys.len()]) + 12 * (index / keys.len());
        c.grid_line_y(&plot, index as f32, &key_name(key as u8));
    }

    let kind = |step: usize| c.choice(ids.pattern[step % c.get(ids.steps) as usize]);
    let start = |step: usize| step as f32 + c.get(ids.swing) / 2.0 * (step % 2) as f32;
    let half_height = (rect.height() / count as f32 * 0.3).min(7.0);
    let played = (0..STEPS_SHOWN).filter(|&step| matches!(kind(step), ArpStep::Note | ArpStep::Accent));
    let mut path = Vec::new();
    for (note_index, step) in played.enumerate() {
        // The picture only has to look random, so it need not match the notes that are played.
        let scattered = crate::dsp::random::seed(note_index as u32) as u32 as usize % count;
        let note =
            if mode == ArpMode::Random { scattered } else { arpeggio_note(mode, count, note_index as u64) } as f32;
        let last = (step..STEPS_SHOWN).find(|&step| kind(step + 1) != ArpStep::Tie).unwrap_or(STEPS_SHOWN);
        let end = egui::lerp(start(last)..=start(last + 1), c.get(ids.gate));
        let bar = Rect::from_two_pos(plot.at(start(step), note), plot.at(end, note)).expand2(vec2(0.5, half_height));
        let strength = if kind(step) == ArpStep::Accent { 1.0 } else { 0.6 };
        c.painter().rect_filled(bar, 2.0, c.accent.gamma_multiply(strength));
        path.push(bar.left_center());
    }
    c.line(path, Stroke::new(1.0, c.accent.gamma_multiply(0.2)));
}

fn explanation(mode: ArpMode) -> &'static str {
    match mode {
        ArpMode::Off => "Choose an order above to switch it on",
        ArpMode::Up | ArpMode::Down => "",
        ArpMode::UpDown => "The highest and the lowest are not repeated",
        ArpMode::Played => "In the order in which the keys went down",
        ArpMode::Random => "Never the same note twice running",
        ArpMode::Changes => "Each round swaps two neighbours, until every order has been rung",
        ArpMode::Sestina => "Each round reads the last from the outside in",
    }
}
