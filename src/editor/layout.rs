//! Layout by cutting strips off a rectangle, which shrinks to what is left.

use egui::{Rect, pos2, vec2};

pub trait RectCut: Sized {
    /// Each `cut_` method removes a strip from one side and returns it. A further `gap` is removed and left empty.
    fn cut_left(&mut self, width: f32, gap: f32) -> Self;
    fn cut_right(&mut self, width: f32, gap: f32) -> Self;
    fn cut_top(&mut self, height: f32, gap: f32) -> Self;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Self;

    /// One of `count` equal columns.
    fn column(self, index: usize, count: usize, gap: f32) -> Self;
    fn row(self, index: usize, count: usize, gap: f32) -> Self;

    /// A strip of this height through the middle.
    fn middle(self, height: f32) -> Self;

    fn columns<const N: usize>(self, gap: f32) -> [Self; N]
    where
        Self: Copy,
    {
        std::array::from_fn(|index| self.column(index, N, gap))
    }

    fn rows<const N: usize>(self, gap: f32) -> [Self; N]
    where
        Self: Copy,
    {
        std::array::from_fn(|index| self.row(index, N, gap))
    }
}

impl RectCut for Rect {
    fn cut_left(&mut self, width: f32, gap: f32) -> Self {
        let strip = self.with_max_x(self.min.x + width.round());
        self.min.x = strip.max.x + gap;
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Self {
        let strip = self.with_min_x(self.max.x - width.round());
        self.max.x = strip.min.x - gap;
        strip
    }

    fn cut_top(&mut self, height: f32, gap: f32) -> Self {
        let strip = self.with_max_y(self.min.y + height.round());
        self.min.y = strip.max.y + gap;
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Self {
        let strip = self.with_min_y(self.max.y - height.round());
        self.max.y = strip.min.y - gap;
        strip
    }

    fn column(self, index: usize, count: usize, gap: f32) -> Self {
        let edge = |index: usize| self.min.x + (self.width() + gap) * index as f32 / count as f32;
        Rect::from_min_max(pos2(edge(index), self.min.y), pos2(edge(index + 1) - gap, self.max.y))
    }

    fn row(self, index: usize, count: usize, gap: f32) -> Self {
        let edge = |index: usize| self.min.y + (self.height() + gap) * index as f32 / count as f32;
        Rect::from_min_max(pos2(self.min.x, edge(index)), pos2(self.max.x, edge(index + 1) - gap))
    }

    fn middle(self, height: f32) -> Self {
        Rect::from_center_size(self.center(), vec2(self.width(), height))
    }
}
