//! All that the editor remembers that is no part of the sound.

use super::catalogue::Catalogue;
use super::engines::FmView;
use super::host::Waker;
use super::jobs::Jobs;
use super::keyboard::Keyboard;
use super::notices::Notices;
use super::pages::Page;
use super::pictures::{Output, ResponseView};
use super::save::SaveDialog;
use super::session::Session;
use super::widgets::Typing;
use crate::params::Id;
use crate::preset::library::Library;

/// Which of several like things each panel shows.
#[derive(Default)]
pub struct Chosen {
    pub page: Page,
    /// The page to which the browser closes.
    pub page_before: Page,
    /// Whether the browser has just opened, and its list is yet to take the focus.
    pub is_browser_new: bool,
    pub shows_layer: bool,
    pub shows_reshape: bool,
    pub filter: usize,
    pub envelope: usize,
    pub lfo: usize,
    pub function: usize,
    pub fm: FmView,
}

pub struct View {
    pub chosen: Chosen,
    /// Whether the focus was last moved with the keyboard, and so has to be shown.
    pub is_keyboard_led: bool,
    /// The parameter for which a controller was last asked, until the user has been told how that ended.
    pub learning: Option<Id>,
    pub typing: Option<Typing>,
    pub saving: Option<SaveDialog>,
    pub notices: Notices,
    pub keyboard: Keyboard,
    pub catalogue: Catalogue,
    pub output: Output,
    pub response: ResponseView,
    pub jobs: Jobs,
}

impl View {
    pub fn new(library: Library, waker: Waker) -> Self {
        Self {
            chosen: Chosen::default(),
            is_keyboard_led: false,
            learning: None,
            typing: None,
            saving: None,
            notices: Notices::default(),
            keyboard: Keyboard::default(),
            catalogue: Catalogue::new(library),
            output: Output::default(),
            response: ResponseView::default(),
            jobs: Jobs::new(waker),
        }
    }

    /// Forgets what belongs to one window.
    pub fn close(&mut self, session: &mut Session) {
        self.keyboard.let_go(session.host.as_mut());
        session.host.learn(None);
        self.learning = None;
        self.typing = None;
        self.notices = Notices::default();
    }
}
