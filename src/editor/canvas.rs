//! The context that all drawing code is given, with helpers for text and panels. The widgets are methods of [`Canvas`],
//! and everything else that draws is a function that takes it as `c`.

use std::sync::Arc;

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{Align2, Color32, Galley, Painter, Pos2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use super::layout::RectCut;
use super::model::Model;
use super::theme::{self, GAP, TextKind};
use super::widget_state::WidgetState;
use crate::params::{Choice, ChoiceId, Id, Values};

pub struct Canvas<'a> {
    pub ui: &'a mut Ui,
    pub model: &'a mut Model,
    pub widget_state: &'a mut WidgetState,
    /// The colour of highlights, which is that of the engine in view.
    pub accent: Color32,
}

/// The areas of a panel that are left for the caller to fill.
pub struct Panel {
    /// The rest of the title's line.
    pub header: Rect,
    pub body: Rect,
}

impl Canvas<'_> {
    pub fn painter(&self) -> &Painter {
        self.ui.painter()
    }

    pub fn values(&self) -> &Values {
        self.model.session.values()
    }

    pub fn get(&self, id: Id) -> f32 {
        self.values()[id]
    }

    /// The parameter's value after modulation, in the newest voice.
    pub fn modulated_value(&self, id: Id) -> f32 {
        self.model.session.modulated_value(id)
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.model.session.is_zero(id)
    }

    pub fn choice<T: Choice>(&self, choice: ChoiceId<T>) -> T {
        self.values().choice(choice)
    }

    /// Draws faintly if `dim` is true, for controls that have no effect just now. They can still be edited.
    pub fn dimmed<R>(&mut self, dim: bool, draw: impl FnOnce(&mut Self) -> R) -> R {
        let opacity = self.ui.opacity();
        if dim {
            self.ui.set_opacity(0.42);
        }
        let result = draw(self);
        self.ui.set_opacity(opacity);
        result
    }

    pub fn with_accent(&mut self, accent: Color32, draw: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.accent, accent);
        draw(self);
        self.accent = outer;
    }

    /// Lays out at most `rows` lines, ending in an ellipsis if there is more.
    pub fn lay_out(&self, text: &str, kind: TextKind, color: Color32, width: f32, rows: usize) -> Arc<Galley> {
        let format =
            TextFormat { extra_letter_spacing: kind.letter_spacing(), ..TextFormat::simple(kind.font(), color) };
        let mut job = LayoutJob::single_section(text.to_owned(), format);
        job.wrap = TextWrapping { max_width: width, max_rows: rows, break_anywhere: rows == 1, ..Default::default() };
        self.painter().layout_job(job)
    }

    pub fn text_width(&self, text: &str, kind: TextKind) -> f32 {
        self.lay_out(text, kind, theme::TEXT, f32::INFINITY, 1).size().x
    }

    pub fn text(&self, at: Pos2, anchor: Align2, text: &str, kind: TextKind, color: Color32) -> Rect {
        let galley = self.lay_out(text, kind, color, f32::INFINITY, 1);
        let rect = anchor.anchor_size(at, galley.size());
        self.painter().galley(rect.min, galley, color);
        rect
    }

    /// Draws one line of text, cut short if it does not fit. Returns the area that it covers.
    pub fn text_in(&self, rect: Rect, align: Align2, text: &str, kind: TextKind, color: Color32) -> Rect {
        let galley = self.lay_out(text, kind, color, rect.width(), 1);
        let rect = align.align_size_within_rect(galley.size(), rect);
        self.painter().galley(rect.min, galley, color);
        rect
    }

    /// Works like [`Self::text_in`], but text that is too long is first set smaller, and then on two lines if `rect` is
    /// tall enough.
    pub fn text_fitted(&self, rect: Rect, align: Align2, text: &str, kind: TextKind, color: Color32) {
        let fits = |kind: TextKind| !self.lay_out(text, kind, color, rect.width(), 1).elided;
        let (kind, rows) = match [kind, TextKind::Tiny].into_iter().find(|&kind| fits(kind)) {
            Some(kind) => (kind, 1),
            None => (TextKind::Tiny, if rect.height() >= 20.0 { 2 } else { 1 }),
        };
        let mut job = LayoutJob::clone(&self.lay_out(text, kind, color, rect.width(), rows).job);
        job.halign = align.x();
        job.sections.iter_mut().for_each(|section| section.format.line_height = (rows > 1).then_some(10.0));
        let galley = self.painter().layout_job(job);
        let place = align.align_size_within_rect(galley.size(), rect).min - galley.rect.min.to_vec2();
        self.painter().galley(place, galley, color);
    }

    /// Draws as many lines of text as fit. Returns their height.
    pub fn paragraph(&self, rect: Rect, text: &str, kind: TextKind, color: Color32) -> f32 {
        let rows = (rect.height() / (kind.font().size * 1.25)) as usize;
        let galley = self.lay_out(text, kind, color, rect.width(), rows.max(1));
        let height = galley.size().y;
        self.painter().galley(rect.min, galley, color);
        height
    }

    pub fn card(&self, rect: Rect) {
        self.painter().rect(rect, 7.0, theme::PANEL, Stroke::new(1.0, theme::EDGE), StrokeKind::Inside);
    }

    pub fn panel(&self, rect: Rect, title: &str) -> Panel {
        self.card(rect);
        let mut body = rect.shrink2(vec2(GAP, 6.0));
        let header = body.cut_top(22.0, 6.0);
        Panel { header: self.heading(header, title), body }
    }

    /// Draws a heading at the left of `line`, and returns the rest of the line.
    pub fn heading(&self, line: Rect, title: &str) -> Rect {
        let at = pos2(line.left() + 3.0, line.center().y);
        let title = self.text(at, Align2::LEFT_CENTER, &title.to_uppercase(), TextKind::Heading, theme::TEXT);
        line.with_min_x(title.right() + 12.0)
    }

    /// Takes the next area in a popup, whose contents run from top to bottom.
    pub fn allocate(&mut self, width: f32, height: f32) -> Rect {
        self.ui.allocate_space(vec2(width, height)).1
    }

    /// Wraps a closure that draws on a `Canvas` as one that draws on a `Ui`, for egui's popups and scroll areas.
    pub fn nested<R>(&mut self, draw: impl FnOnce(&mut Canvas) -> R) -> impl FnOnce(&mut Ui) -> R {
        move |ui| draw(&mut Canvas { ui, model: self.model, widget_state: self.widget_state, accent: self.accent })
    }
}
