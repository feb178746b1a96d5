//! The editor. It knows no plugin framework, only a [`Host`].

mod canvas;
mod catalogue;
mod engines;
mod files;
mod footer;
mod header;
pub mod host;
mod jobs;
mod keyboard;
mod keys;
mod layout;
mod notices;
mod pages;
mod pictures;
mod save;
pub mod scale;
mod session;
mod theme;
mod view;
mod widgets;

use egui::{Context, Event, Key, Ui, vec2};

use crate::params::params;
use crate::preset::library::Library;
use canvas::Canvas;
use host::Host;
pub use keys::KeysWanted;
use layout::Cut;
use session::Session;
use theme::GAP;
use view::View;

pub struct Editor {
    session: Session,
    view: View,
}

/// Prepares a new window's context, before its first frame.
pub fn install(context: &Context) {
    theme::install(context);
    context.add_plugin(scale::Magnifier::default());
}

impl Editor {
    pub fn new(host: Box<dyn Host>, library: Library) -> Self {
        Self { view: View::new(library, host.waker()), session: Session::new(host) }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (session, view) = (&mut self.session, &mut self.view);
        filter_input(ui, view);
        let restored = session.start_frame(ui.input(|input| input.time));
        let mut c = Canvas { ui, session, view, accent: theme::TEXT };
        if let Some(warnings) = restored {
            c.view.notices.warnings(&warnings);
            c.view.catalogue.forget_cursor();
            c.scan_library();
        }
        c.session.host.take_errors().into_iter().for_each(|error| c.view.notices.error(error));
        c.follow_learning();
        while let Some(outcome) = c.view.jobs.next_outcome() {
            c.session.finish();
            outcome(&mut c);
            c.session.finish();
            c.ui.ctx().request_repaint();
        }
        if c.ui.input(|input| input.pointer.any_pressed()) {
            c.session.finish();
        }
        c.listen();
        c.shortcuts();
        c.accent = theme::accent(c.choice(params().source.engine));

        let window = c.ui.ctx().content_rect();
        c.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut rest = window;
        let (header, footer) = (rest.cut_top(46.0, GAP), rest.cut_bottom(78.0, GAP));
        c.header(header);
        c.page(rest.shrink2(vec2(GAP, 0.0)));
        c.footer(footer);
        c.save_dialog();
        c.typing();
        c.notices(rest);

        let is_held = ui.input(|input| input.pointer.primary_down());
        if let Some(seconds) = self.session.end_frame(is_held) {
            ui.ctx().request_repaint_after_secs(seconds);
        }
    }

    pub fn keys_wanted(&self, context: &Context) -> KeysWanted {
        KeysWanted {
            is_typing: context.text_edit_focused(),
            has_focus: context.memory(|memory| memory.focused().is_some()) || context.any_popup_open(),
            plays_notes: self.view.keyboard.has_focus,
        }
    }

    /// Lets go of whatever is held when the window closes. The undo history stays for the next window.
    pub fn close(&mut self) {
        self.session.finish();
        self.view.close(&mut self.session);
    }
}

fn filter_input(ui: &Ui, view: &mut View) {
    let is_typing = ui.ctx().text_edit_focused();
    ui.input_mut(|input| {
        // egui would press the focused button.
        input.events.retain(|event| is_typing || !matches!(event, Event::Key { key: Key::Space, .. }));
        view.is_keyboard_led = (view.is_keyboard_led || input.key_pressed(Key::Tab)) && !input.pointer.any_pressed();
    });
}

#[cfg(test)]
mod tests;
