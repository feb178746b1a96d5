//! Messages, and the progress of long work, over the foot of the page.

use egui::{Align2, Area, Color32, Order, Rect, Role, Sense, Stroke, StrokeKind, vec2};

use super::canvas::Canvas;
use super::layout::Cut;
use super::theme::{self, Type};
use super::widgets::Icon;

const WIDTH: f32 = 480.0;
const MOST_NOTICES: usize = 3;
const MOST_WARNINGS: usize = 4;
/// How long word of a finished job stays. The rest stays until it is dismissed.
const SECONDS_SHOWN: f64 = 6.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tone {
    Done,
    /// Good news that takes a while to read.
    Report,
    Warning,
    Error,
}

struct Notice {
    tone: Tone,
    text: String,
    shown_at: Option<f64>,
}

#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    pub fn done(&mut self, text: String) {
        self.add(Tone::Done, text);
    }

    pub fn report(&mut self, text: String) {
        self.add(Tone::Report, text);
    }

    pub fn error(&mut self, text: String) {
        self.add(Tone::Error, text);
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        let mut lines = warnings[..warnings.len().min(MOST_WARNINGS)].to_vec();
        if warnings.len() > MOST_WARNINGS {
            lines.push(format!("… and {} more.", warnings.len() - MOST_WARNINGS));
        }
        if !lines.is_empty() {
            self.add(Tone::Warning, lines.join("\n"));
        }
    }

    fn add(&mut self, tone: Tone, text: String) {
        self.0.retain(|notice| matches!(notice.tone, Tone::Warning | Tone::Error) && notice.text != text);
        self.0.push(Notice { tone, text, shown_at: None });
        self.0.drain(..self.0.len().saturating_sub(MOST_NOTICES));
    }
}

impl Canvas<'_> {
    pub fn notices(&mut self, page: Rect) {
        let context = self.ui.ctx().clone();
        let now = context.input(|input| input.time);
        self.view.notices.0.retain_mut(|notice| {
            let left = *notice.shown_at.get_or_insert(now) + SECONDS_SHOWN - now;
            if notice.tone == Tone::Done && left > 0.0 {
                context.request_repaint_after_secs(left as f32);
            }
            notice.tone != Tone::Done || left > 0.0
        });
        if self.view.notices.0.is_empty() && self.view.jobs.watched.is_none() {
            return;
        }
        let area = Area::new(egui::Id::unique("notices")).order(Order::Tooltip).pivot(Align2::CENTER_BOTTOM);
        area.fixed_pos(page.center_bottom()).show(
            &context,
            self.nested(|c| {
                let mut notices = std::mem::take(&mut c.view.notices.0);
                notices.retain(|notice| !c.notice(notice));
                c.view.notices.0 = notices;
                c.progress();
            }),
        );
    }

    /// Returns whether it was dismissed.
    fn notice(&mut self, notice: &Notice) -> bool {
        let (color, role) = match notice.tone {
            Tone::Done | Tone::Report => (self.accent, Role::Status),
            Tone::Warning => (theme::WARNING, Role::Alert),
            Tone::Error => (theme::ERROR, Role::Alert),
        };
        let galley = self.lay_out(&notice.text, Type::Body, theme::TEXT, WIDTH - 66.0, 10);
        let (inside, is_dismissed) = self.toast(galley.size().y, color, role, &notice.text, "Dismiss");
        self.painter().galley(inside.min, galley, theme::TEXT);
        is_dismissed
    }

    fn progress(&mut self) {
        let Some(progress) = self.view.jobs.watched.clone() else { return };
        let (mut inside, is_cancelled) =
            self.toast(28.0, self.accent, Role::ProgressIndicator, &progress.title, "Cancel");
        let bar = inside.cut_bottom(4.0, 9.0);
        self.text_in(inside, Align2::LEFT_CENTER, &progress.title, Type::Body, theme::TEXT);
        self.painter().rect_filled(bar, 2.0, theme::WELL);
        self.painter().rect_filled(bar.with_max_x(egui::lerp(bar.x_range(), progress.share())), 2.0, self.accent);
        if is_cancelled {
            self.view.jobs.cancel();
        }
    }

    /// A card with a cross. Returns the room in it, and whether the cross was clicked.
    fn toast(&mut self, height: f32, color: Color32, role: Role, text: &str, cross: &str) -> (Rect, bool) {
        let mut card = self.allocate(WIDTH, height + 30.0);
        card.cut_bottom(6.0, 0.0);
        self.painter().add(self.ui.visuals().popup_shadow.as_shape(card, 7.0));
        self.painter().rect(card, 7.0, theme::POPUP, Stroke::new(1.0, color.gamma_multiply(0.7)), StrokeKind::Inside);
        self.painter().circle_filled(card.min + vec2(16.0, 19.5), 3.5, color);
        let key = egui::Id::unique(text);
        self.area(card, key, Sense::hover(), role, text);
        let corner = Rect::from_center_size(card.right_top() + vec2(-19.0, 19.5), vec2(24.0, 24.0));
        let close = self.area(corner, key.with("cross"), Sense::click(), Role::Button, cross);
        self.icon(corner.center(), Icon::Close, if close.hovered() { theme::TEXT } else { theme::FAINT });
        if close.clicked() {
            self.ui.ctx().request_repaint();
        }
        (Rect::from_min_max(card.min + vec2(30.0, 12.0), card.max - vec2(36.0, 12.0)), close.clicked())
    }
}
