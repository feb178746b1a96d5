//! What fills the middle of the window.

mod arpeggiator;
mod browser;
mod effects;
mod matrix;
mod midi;
mod modulation;
mod playing;
mod reverb;
mod sound;

use egui::Rect;

use super::canvas::Canvas;
use super::model::selection::Page;
pub use browser::focus_search;

pub fn draw(c: &mut Canvas, rect: Rect) {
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
}
