//! Scrolling lists that may have thousands of rows.

use egui::{Rect, ScrollArea, UiBuilder};

use crate::editor::canvas::Canvas;

pub const ROW_HEIGHT: f32 = 26.0;

impl Canvas<'_> {
    /// Draws a scrolling list, calling `draw` only for the rows in view. Returns how far it is scrolled.
    pub fn rows(
        &mut self,
        rect: Rect,
        area: ScrollArea,
        count: usize,
        mut draw: impl FnMut(&mut Canvas, Rect, usize),
    ) -> f32 {
        let mut ui = self.ui.new_child(UiBuilder::new().max_rect(rect));
        let shown = area.auto_shrink(false).show_rows(&mut ui, ROW_HEIGHT, count, |ui, rows| {
            self.nested(|c| {
                for row in rows {
                    let rect = c.allocate(c.ui.available_width(), ROW_HEIGHT);
                    draw(c, rect, row);
                }
            })(ui);
        });
        shown.state.clamped_offset().y
    }
}
