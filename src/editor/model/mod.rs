//! All that the editor keeps and does: the sound and its history, the library, and work in the background.
//!
//! Nothing here draws. The pages read it, and call it when the user acts.

mod analysis;
pub mod automation;
pub mod catalogue;
mod comparison;
mod depth;
mod favourites;
pub mod files;
pub mod jobs;
pub mod keyboard;
mod library;
pub mod loading;
mod matching;
mod mutation;
pub mod notices;
mod outlines;
pub mod output;
mod routes;
mod sample;
pub mod save;
pub mod selection;
pub mod session;
pub mod setup;

use std::fmt::Display;

use super::host::Host;
use crate::params::Id;
use crate::preset::library::Library;
use catalogue::Catalogue;
use jobs::Jobs;
use keyboard::ScreenKeyboard;
use loading::PendingLoad;
use matching::Matching;
use mutation::Mutation;
use notices::Notices;
use outlines::Outlines;
use output::OutputMonitor;
use save::SaveDialog;
use selection::{Page, Selection};
use session::Session;

pub struct Model {
    pub session: Session,
    pub catalogue: Catalogue,
    pub jobs: Jobs<Self>,
    pub selection: Selection,
    pub notices: Notices,
    pub analyses: analysis::Analyses,
    pub keyboard: ScreenKeyboard,
    pub output: OutputMonitor,
    pub outlines: Outlines,
    pub matching: Matching,
    pub mutation: Mutation,
    pub saving: Option<SaveDialog>,
    pub pending_load: Option<PendingLoad>,
    /// The parameter for which MIDI learn was last started. It is kept until the user has been told the result.
    pub learning: Option<Id>,
    /// Text to put on the clipboard at the end of this frame.
    pub copied: Option<String>,
    /// Whether what was drawn earlier in this frame is out of date.
    pub needs_frame: bool,
    /// Whether the window has closed since the library was last listed.
    was_closed: bool,
}

impl Model {
    pub fn new(host: Box<dyn Host>, library: Library) -> Self {
        Self {
            jobs: Jobs::new(host.waker()),
            session: Session::new(host),
            catalogue: Catalogue::new(library),
            selection: Selection::default(),
            notices: Notices::default(),
            analyses: analysis::Analyses::default(),
            keyboard: ScreenKeyboard::default(),
            output: OutputMonitor::default(),
            outlines: Outlines::default(),
            matching: Matching::default(),
            mutation: Mutation::default(),
            saving: None,
            pending_load: None,
            learning: None,
            copied: None,
            needs_frame: false,
            was_closed: false,
        }
    }

    /// Catches up with the host, and with the jobs that have finished. `now` is in seconds.
    pub fn start_frame(&mut self, now: f64) {
        if let Some(warnings) = self.session.start_frame(now) {
            self.notices.warnings(&warnings);
            self.catalogue.forget_cursor();
            self.scan_library();
        }
        if self.was_closed {
            self.scan_library();
        }
        self.session.host.take_errors().into_iter().for_each(|error| self.notices.error(error));
        self.follow_learning();
        while let Some(complete) = self.jobs.next_completion() {
            self.session.finish();
            complete(self);
            self.session.finish();
            self.needs_frame = true;
        }
        self.show_audible_source();
        self.session.host.read_snapshot(&mut self.output.snapshot);
        self.notices.follow_failure(self.output.snapshot.failure.as_deref());
        self.session.live_values.clear();
        self.session.live_values.extend(self.output.snapshot.status.values.iter().copied());
    }

    /// Ends open gestures and held notes, and forgets what belongs to one window. The undo history stays for the next.
    pub fn close(&mut self) {
        self.session.finish();
        self.keyboard.release_all(self.session.host.as_mut());
        self.learn(None);
        self.stop_matching();
        self.cancel_pending_load();
        self.notices = Notices::default();
        self.was_closed = true;
    }

    pub fn shows(&self, page: Page) -> bool {
        self.selection.page == page && !self.matching.is_shown
    }

    pub fn show_page(&mut self, page: Page) {
        self.matching.is_shown = false;
        let before = std::mem::replace(&mut self.selection.page, page);
        if page == Page::Browser && before != page {
            self.selection.page_before = before;
            self.selection.is_browser_new = true;
            self.scan_library();
        }
        self.needs_frame = true;
    }

    pub fn undo(&mut self) {
        self.catalogue.forget_cursor();
        self.session.undo();
    }

    pub fn redo(&mut self) {
        self.catalogue.forget_cursor();
        self.session.redo();
    }

    /// Passes a job's result to `take`, or shows its error to the user.
    fn handle_result<T>(&mut self, result: Result<T, String>, take: impl FnOnce(&mut Self, T)) {
        match result {
            Ok(value) => take(self, value),
            Err(error) => self.notices.error(error),
        }
    }

    /// Runs `work` in a job, and then passes its result to `take` or shows its error to the user.
    fn in_background<T: Send + 'static, E: Display>(
        &mut self,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
        take: impl FnOnce(&mut Model, T) + Send + 'static,
    ) {
        self.jobs
            .start(|| work().map_err(|error| error.to_string()), |model, result| model.handle_result(result, take));
    }
}
