//! The pages, of which one at a time fills the window between the header and the footer.

mod arpeggiator;
mod browser;
mod effects;
mod matrix;
mod midi;
mod modulation;
mod playing;
mod reverb;
mod sound;
mod strip;

use egui::Rect;

use super::canvas::Canvas;
use super::layout::RectCut;
use super::model::selection::Page;
pub use browser::focus_search;

pub fn draw(c: &mut Canvas, mut rect: Rect) {
    let has_strip = matches!(c.model.selection.page, Page::Sound | Page::Effects | Page::Reverb);
    let strip = has_strip.then(|| rect.cut_bottom(strip::HEIGHT, 6.0));
    match c.model.selection.page {
        Page::Sound => sound::draw(c, rect),
        Page::Modulation => modulation::draw(c, rect),
        Page::Playing => playing::draw(c, rect),
        Page::Arpeggiator => arpeggiator::draw(c, rect),
        Page::Effects => effects::draw(c, rect),
        Page::Reverb => reverb::draw(c, rect),
        Page::Browser => browser::draw(c, rect),
        Page::Midi => midi::draw(c, rect),
    }
    strip.into_iter().for_each(|rect| strip::draw(c, rect));
}
