//! What fills the middle of the window.

mod browser;
mod matrix;
mod midi;
mod modulation;
mod playing;
mod reverb;
mod sound;

use egui::Rect;

use super::canvas::Canvas;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Page {
    #[default]
    Sound,
    Modulation,
    Playing,
    Reverb,
    Browser,
    Midi,
}

impl Page {
    pub const TABS: [(Self, &str); 6] = [
        (Self::Sound, "Sound"),
        (Self::Modulation, "Modulation"),
        (Self::Playing, "Playing"),
        (Self::Reverb, "Reverb"),
        (Self::Browser, "Presets"),
        (Self::Midi, "MIDI"),
    ];
}

impl Canvas<'_> {
    pub fn page(&mut self, rect: Rect) {
        match self.view.chosen.page {
            Page::Sound => self.sound_page(rect),
            Page::Modulation => self.modulation_page(rect),
            Page::Playing => self.playing_page(rect),
            Page::Reverb => self.reverb_page(rect),
            Page::Browser => self.browser(rect),
            Page::Midi => self.midi_page(rect),
        }
    }

    pub fn turn_to(&mut self, page: Page) {
        let before = std::mem::replace(&mut self.view.chosen.page, page);
        if page == Page::Browser && before != page {
            self.view.chosen.page_before = before;
            self.scan_library();
            self.view.chosen.is_browser_new = true;
        }
        self.ui.ctx().request_repaint();
    }
}
