//! Messages, and the progress of long work, above the keyboard.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Stroke, StrokeKind, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::model::jobs::JobProgress;
use super::model::notices::{Notice, Severity};
use super::theme::{self, TextKind};
use super::widgets::Icon;

/// The most lines of a message that are shown. A longer one is cut short, and its tooltip has the whole text.
const MOST_LINES: usize = 3;
const LEAST_HEIGHT: f32 = 26.0;
/// The space at each side of a card, for its dot and its close button.
const MARGIN: f32 = 26.0;
/// The space for the number of older messages.
const COUNT_WIDTH: f32 = 22.0;

/// Draws the newest message and any progress bar at the top of `space`. Returns the area that they cover.
pub fn draw(c: &mut Canvas, mut space: Rect) -> Option<Rect> {
    let context = c.ui.ctx().clone();
    c.model.notices.retain_for_recording(c.model.session.patch().recording.as_ref());
    if let Some(seconds) = c.model.notices.expire(context.input(|input| input.time)) {
        context.request_repaint_after_secs(seconds as f32);
    }
    let notices = c.model.notices.all().to_vec();
    let progress = c.model.jobs.shown_progress.clone().map(|progress| {
        let width = if notices.is_empty() { space.width() } else { space.width() * 0.35 };
        draw_progress(c, space.cut_right(width, 4.0), &progress)
    });
    let message = notices.split_last().map(|(newest, older)| draw_notice(c, space, newest, older));
    message.into_iter().chain(progress).reduce(Rect::union)
}

fn draw_notice(c: &mut Canvas, mut space: Rect, notice: &Notice, older: &[Notice]) -> Rect {
    let (color, role) = match notice.severity {
        Severity::Done => (c.accent, Role::Status),
        Severity::Warning => (theme::WARNING, Role::Alert),
        Severity::Error => (theme::ERROR, Role::Alert),
    };
    let width = space.width() - 2.0 * MARGIN - if older.is_empty() { 0.0 } else { COUNT_WIDTH };
    let galley = c.lay_out(&notice.text, TextKind::Label, theme::TEXT, width, MOST_LINES);
    let rect = space.cut_top((galley.size().y + 5.0).max(LEAST_HEIGHT), 0.0);
    let response = card(c, rect, color, role, &notice.text);
    if galley.elided || !older.is_empty() {
        let earlier = Vec::from_iter(older.iter().rev().map(|notice| notice.text.as_str()));
        c.tooltip(&response, &notice.text, &earlier.join("\n\n"));
    }
    let inside = rect.shrink2(vec2(MARGIN, 0.0));
    c.painter().galley(Align2::LEFT_CENTER.align_size_within_rect(galley.size(), inside).min, galley, theme::TEXT);
    if !older.is_empty() {
        c.text_in(inside, Align2::RIGHT_CENTER, &format!("+{}", older.len()), TextKind::Label, theme::WARNING);
    }
    if close_button(c, rect, "Dismiss") {
        c.model.notices.dismiss(&notice.text);
    }
    rect
}

fn draw_progress(c: &mut Canvas, mut space: Rect, progress: &JobProgress) -> Rect {
    let rect = space.cut_top(LEAST_HEIGHT + 4.0, 0.0);
    card(c, rect, c.accent, Role::ProgressIndicator, &progress.title);
    let mut inside = rect.shrink2(vec2(MARGIN, 4.0));
    let bar = inside.cut_bottom(3.0, 2.0);
    c.text_in(inside, Align2::LEFT_CENTER, &progress.title, TextKind::Label, theme::TEXT);
    c.painter().rect_filled(bar, 1.5, theme::WELL);
    c.painter().rect_filled(bar.with_max_x(egui::lerp(bar.x_range(), progress.fraction())), 1.5, c.accent);
    if close_button(c, rect, "Cancel") {
        c.model.jobs.cancel();
    }
    rect
}

fn card(c: &mut Canvas, rect: Rect, color: Color32, role: Role, text: &str) -> Response {
    let fill = theme::POPUP.lerp_to_gamma(color, 0.12);
    c.painter().rect(rect, 6.0, fill, Stroke::new(1.0, color.gamma_multiply(0.7)), StrokeKind::Inside);
    c.painter().circle_filled(rect.left_center() + vec2(MARGIN / 2.0, 0.0), 3.5, color);
    c.area(rect, egui::Id::unique(("notice", text)), Sense::hover(), role, text)
}

/// Draws a card's close button, and returns whether it was clicked.
fn close_button(c: &mut Canvas, card: Rect, name: &str) -> bool {
    let rect = card.with_min_x(card.right() - MARGIN);
    let response = c.area(rect, egui::Id::unique(("cross", name)), Sense::click(), Role::Button, name);
    c.icon(rect.center(), Icon::Close, if response.hovered() { theme::TEXT } else { theme::FAINT });
    c.model.needs_frame |= response.clicked();
    response.clicked()
}
