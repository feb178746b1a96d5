//! Messages, and the progress of long work, over the foot of the page.

use egui::{Align2, Area, Color32, Order, Rect, Role, Sense, Stroke, StrokeKind, vec2};

use super::canvas::Canvas;
use super::layout::Cut;
use super::model::notices::{Notice, Tone};
use super::theme::{self, Type};
use super::widgets::Icon;

const WIDTH: f32 = 480.0;

pub fn draw(c: &mut Canvas, page: Rect) {
    let context = c.ui.ctx().clone();
    c.model.notices.keep_to(c.model.session.patch().recording.as_ref());
    if let Some(seconds) = c.model.notices.expire(context.input(|input| input.time)) {
        context.request_repaint_after_secs(seconds as f32);
    }
    if c.model.notices.all().is_empty() && c.model.jobs.watched.is_none() {
        return;
    }
    let area = Area::new(egui::Id::unique("notices")).order(Order::Tooltip).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(page.center_bottom()).show(
        &context,
        c.nested(|c| {
            for shown in c.model.notices.all().to_vec() {
                if draw_notice(c, &shown) {
                    c.model.notices.dismiss(&shown.text);
                }
            }
            draw_progress(c);
        }),
    );
}

/// Returns whether it was dismissed.
fn draw_notice(c: &mut Canvas, notice: &Notice) -> bool {
    let (color, role) = match notice.tone {
        Tone::Done => (c.accent, Role::Status),
        Tone::Warning => (theme::WARNING, Role::Alert),
        Tone::Error => (theme::ERROR, Role::Alert),
    };
    let galley = c.lay_out(&notice.text, Type::Body, theme::TEXT, WIDTH - 66.0, 10);
    let (inside, is_dismissed) = toast(c, galley.size().y, color, role, &notice.text, "Dismiss");
    c.painter().galley(inside.min, galley, theme::TEXT);
    is_dismissed
}

fn draw_progress(c: &mut Canvas) {
    let Some(progress) = c.model.jobs.watched.clone() else { return };
    let (mut inside, is_cancelled) = toast(c, 28.0, c.accent, Role::ProgressIndicator, &progress.title, "Cancel");
    let bar = inside.cut_bottom(4.0, 9.0);
    c.text_in(inside, Align2::LEFT_CENTER, &progress.title, Type::Body, theme::TEXT);
    c.painter().rect_filled(bar, 2.0, theme::WELL);
    c.painter().rect_filled(bar.with_max_x(egui::lerp(bar.x_range(), progress.share())), 2.0, c.accent);
    if is_cancelled {
        c.model.jobs.cancel();
    }
}

/// A card with a cross. Returns the room in it, and whether the cross was clicked.
fn toast(c: &mut Canvas, height: f32, color: Color32, role: Role, text: &str, cross: &str) -> (Rect, bool) {
    let mut card = c.allocate(WIDTH, height + 30.0);
    card.cut_bottom(6.0, 0.0);
    c.painter().add(c.ui.visuals().popup_shadow.as_shape(card, 7.0));
    c.painter().rect(card, 7.0, theme::POPUP, Stroke::new(1.0, color.gamma_multiply(0.7)), StrokeKind::Inside);
    c.painter().circle_filled(card.min + vec2(16.0, 19.5), 3.5, color);
    let key = egui::Id::unique(text);
    c.area(card, key, Sense::hover(), role, text);
    let corner = Rect::from_center_size(card.right_top() + vec2(-19.0, 19.5), vec2(24.0, 24.0));
    let close = c.area(corner, key.with("cross"), Sense::click(), Role::Button, cross);
    c.icon(corner.center(), Icon::Close, if close.hovered() { theme::TEXT } else { theme::FAINT });
    if close.clicked() {
        c.ui.ctx().request_repaint();
    }
    (Rect::from_min_max(card.min + vec2(30.0, 12.0), card.max - vec2(36.0, 12.0)), close.clicked())
}
