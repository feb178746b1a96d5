//! The editor. It knows no plugin framework, only a [`Host`].
//!
//! Imports run one way: the bars and `pages`, then `engines`, `pictures`, `widgets`, `canvas`, and last `model`.

mod canvas;
mod engines;
mod footer;
mod header;
pub mod host;
mod keyboard;
mod keys;
mod layout;
mod matching;
mod model;
mod notices;
mod pacing;
mod pages;
mod pictures;
mod save;
pub mod scale;
mod shortcuts;
mod system_fonts;
mod theme;
mod units;
mod variations;
mod widget_state;
mod widgets;

use egui::{Context, Event, Key, Ui, vec2};

use crate::params::params;
use crate::preset::library::Library;
use canvas::Canvas;
use host::Host;
pub use keys::KeysWanted;
use layout::RectCut;
use model::Model;
use model::selection::Page;
use theme::GAP;
use widget_state::WidgetState;

pub struct Editor {
    model: Model,
    widget_state: WidgetState,
}

/// Prepares a new window's context, before its first frame.
pub fn install(context: &Context) {
    theme::install(context);
    context.add_plugin(pacing::Pacer::default());
    context.add_plugin(scale::Magnifier::default());
}

/// Fills the window in the place of an editor that has panicked.
pub fn show_failure(ui: &mut Ui, cause: &str) {
    let window = ui.ctx().content_rect();
    let text = format!(
        "The editor has stopped after an internal error: {cause}\n\nYour sound is unchanged, plays on and is saved with \
         the project. Close this window and open it again."
    );
    let galley = ui.painter().layout(text, egui::FontId::proportional(16.0), theme::TEXT, 0.6 * window.width());
    ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
    ui.painter().galley(window.center() - galley.size() / 2.0, galley, theme::TEXT);
}

impl Editor {
    pub fn new(host: Box<dyn Host>, library: Library) -> Self {
        Self { model: Model::new(host, library), widget_state: WidgetState::default() }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let Self { model, widget_state } = self;
        filter_input(ui, widget_state);
        model.start_frame(ui.input(|input| input.time));
        if ui.input(|input| input.pointer.any_pressed()) {
            model.session.finish();
        }
        // The library may have been changed from another window meanwhile.
        if ui.input(|input| input.events.contains(&Event::WindowFocused(true))) && model.shows(Page::Browser) {
            model.scan_library();
        }
        if model.output.update(ui.input(|input| input.unstable_dt)) {
            // Ask the host for the next frame, so that it sets the frame rate. A timer of egui's would add frames in
            // between.
            model.session.host.waker()();
        }
        let accent = theme::accent(model.session.values().choice(params().main.engine));
        draw(&mut Canvas { ui, model, widget_state, accent });

        if let Some(text) = model.copied.take() {
            ui.ctx().copy_text(text);
        }
        if std::mem::take(&mut model.needs_frame) {
            ui.ctx().request_repaint();
        }
        if let Some(seconds) = model.session.end_frame(ui.input(|input| input.pointer.primary_down())) {
            ui.ctx().request_repaint_after_secs(seconds);
        }
    }

    pub fn keys_wanted(&self, context: &Context) -> KeysWanted {
        KeysWanted {
            is_typing: context.text_edit_focused(),
            has_focus: context.memory(|memory| memory.focused().is_some()) || context.any_popup_open(),
            plays_notes: self.model.keyboard.plays_letters,
        }
    }

    /// Ends open gestures and held notes when the window closes. The undo history stays for the next window.
    pub fn close(&mut self) {
        self.model.close();
        self.widget_state.typing = None;
    }
}

fn draw(c: &mut Canvas) {
    c.leave_field();
    shortcuts::handle(c);
    let mut rest = c.ui.ctx().content_rect();
    c.painter().rect_filled(rest, 0.0, theme::BACKGROUND);
    let top = rest.cut_top(46.0, GAP);
    let foot = rest.cut_bottom(78.0, GAP);
    header::draw(c, top);
    let page = rest.shrink2(vec2(GAP, 0.0));
    if c.model.matching.is_shown {
        matching::draw(c, page);
    } else {
        pages::draw(c, page);
    }
    footer::draw(c, foot);
    let notice_count = c.model.notices.all().len();
    c.follow_source_drag();
    save::draw(c);
    c.draw_open_field();
    // The footer is already drawn, so a message that was added after it needs another frame.
    c.model.needs_frame |= c.model.notices.all().len() != notice_count;
}

fn filter_input(ui: &Ui, widget_state: &mut WidgetState) {
    let is_typing = ui.ctx().text_edit_focused();
    ui.input_mut(|input| {
        // Drop the space bar unless text is being typed, since egui would press the focused button with it.
        input.events.retain(|event| is_typing || !matches!(event, Event::Key { key: Key::Space, .. }));
        widget_state.is_using_keyboard =
            (widget_state.is_using_keyboard || input.key_pressed(Key::Tab)) && !input.pointer.any_pressed();
    });
}

#[cfg(test)]
mod tests;
