//! The top of the window: the pages, the preset, the history and the meter.

use std::f32::consts::TAU;

use egui::{Align2, Event, Key, Modifiers, Popup, Pos2, Rect, Role, Stroke, Vec2, pos2, vec2};

use super::canvas::Canvas;
use super::catalogue::Shelf;
use super::files::Import;
use super::layout::Cut;
use super::pages::Page;
use super::scale::DESIGN_SIZE;
use super::theme::{self, Type};
use super::widgets::{Icon, Look};
use crate::params::Choice;
use crate::params::voice::EngineKind;
use crate::preset::Preset;

/// The letters of [`Canvas::shortcuts`].
pub const SHORTCUT_LETTERS: &str = "zysofcv";
const COMMAND: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
const MENU_WIDTH: f32 = 236.0;

impl Canvas<'_> {
    pub fn header(&mut self, bar: Rect) {
        self.painter().rect_filled(bar, 0.0, theme::BAR);
        self.painter().hline(bar.x_range(), bar.bottom() - 0.5, Stroke::new(1.0, theme::EDGE));
        let mut rest = bar.shrink2(vec2(12.0, 0.0));
        self.logo(rest.cut_left(112.0, 0.0));
        for (page, name) in Page::TABS {
            let tab = rest.cut_left(self.text_width(name, Type::Strong) + 24.0, 0.0);
            if self.word_tab(tab, Role::Tab, name, self.view.chosen.page == page).clicked() {
                self.turn_to(page);
            }
        }
        rest = rest.middle(28.0).with_min_x(rest.left() + 16.0);
        self.meter(rest.cut_right(132.0, 12.0));
        self.history(rest.cut_right(56.0, 8.0));
        let menu = self.icon_button(
            rest.cut_right(28.0, 4.0),
            Icon::Menu,
            "Menu",
            "Files, the clipboard and the window's size.",
        );
        Popup::menu(&menu).gap(4.0).show(self.nested(|c| c.menu()));
        if self.button(rest.cut_right(52.0, 6.0), "Save", "Saves the sound among your presets.", Look::Plain).clicked()
        {
            self.start_saving();
        }
        self.preset_bar(rest);
    }

    /// The six engines on a spiral, which is the figure that a sestina's six words follow.
    fn logo(&self, rect: Rect) {
        let center = pos2(rect.left() + 13.0, rect.center().y + 0.5);
        let along = |share: f32| -> Pos2 { center + Vec2::angled(TAU * (0.36 + 1.5 * share)) * (12.0 - 9.0 * share) };
        let spiral = (0..=60).map(|step| along(step as f32 / 60.0)).collect();
        self.painter().line(spiral, Stroke::new(1.1, theme::FAINT));
        for (&engine, share) in EngineKind::ALL.iter().zip([0.0, 0.15, 0.31, 0.49, 0.7, 1.0]) {
            self.painter().circle(along(share), 2.6, theme::accent(engine), Stroke::new(1.0, theme::BAR));
        }
        self.text(pos2(rect.left() + 34.0, rect.center().y), Align2::LEFT_CENTER, "Sestina", Type::Title, theme::TEXT);
    }

    fn preset_bar(&mut self, mut rect: Rect) {
        let is_browsing = self.view.chosen.page == Page::Browser;
        let edge = Stroke::new(1.0, if is_browsing { self.accent } else { theme::EDGE });
        self.painter().rect(rect, 6.0, theme::BACKGROUND, edge, egui::StrokeKind::Inside);
        rect = rect.shrink(2.0);
        let help = "Steps through the presets that the browser lists.";
        if self.icon_button(rect.cut_left(24.0, 0.0), Icon::Previous, "Previous preset", help).clicked() {
            self.step_preset(-1);
        }
        if self.icon_button(rect.cut_right(24.0, 0.0), Icon::Next, "Next preset", help).clicked() {
            self.step_preset(1);
        }
        let (name, catalogue) = (self.session.preset().name.clone(), &self.view.catalogue);
        let source = catalogue.source_of(&name);
        let source = source.map(|item| (item.entry.origin.clone(), catalogue.is_on(Shelf::Favourites, item)));
        let star = rect.cut_right(24.0, 0.0);
        if let Some((origin, is_filled)) = source
            && self
                .icon_button(star, Icon::Star { is_filled }, "Favourite", "Keeps it among your favourites.")
                .clicked()
        {
            self.toggle_favourite(&origin);
        }

        let response = self.clickable(rect, Role::Button, "Browse presets");
        let is_changed = self.session.is_changed();
        let state = if is_changed { format!("{name}, changed") } else { name.clone() };
        self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(state));
        let hint = if is_changed { "The dot means that the sound has changed since it was saved." } else { "" };
        self.tooltip(&response, "Browse presets", hint);
        let ink = if response.hovered() { self.accent } else { theme::TEXT };
        let line = rect.with_min_x(rect.left() + 24.0).shrink2(vec2(12.0, 0.0));
        let shown = self.text_in(
            line,
            Align2::CENTER_CENTER,
            if name.is_empty() { "Untitled" } else { &name },
            Type::Strong,
            ink,
        );
        if is_changed {
            self.painter().circle_filled(shown.right_center() + vec2(8.0, 0.0), 3.0, self.accent);
        }
        if response.clicked() {
            self.turn_to(if is_browsing { self.view.chosen.page_before } else { Page::Browser });
        }
    }

    fn history(&mut self, rect: Rect) {
        let [undo, redo] = rect.columns(0.0);
        let (undo_keys, redo_keys) = (format!("{COMMAND}+Z"), format!("{COMMAND}+Shift+Z"));
        if self.dimmed(!self.session.can_undo(), |c| c.icon_button(undo, Icon::Undo, "Undo", &undo_keys)).clicked() {
            self.undo();
        }
        if self.dimmed(!self.session.can_redo(), |c| c.icon_button(redo, Icon::Redo, "Redo", &redo_keys)).clicked() {
            self.redo();
        }
    }

    fn undo(&mut self) {
        self.view.catalogue.forget_cursor();
        self.session.undo();
    }

    fn redo(&mut self) {
        self.view.catalogue.forget_cursor();
        self.session.redo();
    }

    fn menu(&mut self) {
        let keys = |letter: &str| format!("{COMMAND}+{letter}");
        if self.command(MENU_WIDTH, "New sound", "") {
            self.view.catalogue.forget_cursor();
            self.session.load(&Preset::init());
        }
        if self.command(MENU_WIDTH, "Open a preset…", &keys("O")) {
            self.import(Import::Preset);
        }
        if self.command(MENU_WIDTH, "Save as…", &keys("S")) {
            self.start_saving();
        }
        if self.command(MENU_WIDTH, "Export to a file…", "") {
            self.export();
        }
        self.separator(MENU_WIDTH);
        if self.command(MENU_WIDTH, "Copy as text", &keys("C")) {
            self.copy();
        }
        if self.command(MENU_WIDTH, "Paste a preset", &keys("V")) {
            self.paste(None);
        }
        self.separator(MENU_WIDTH);
        let imports = [
            ("Import a DX7 bank…", Import::Bank),
            ("Analyse a recorded note…", Import::Note),
            ("Load an impulse response…", Import::Response),
            ("Load a Scala tuning…", Import::Scale),
        ];
        for (label, import) in imports {
            if self.command(MENU_WIDTH, label, "") {
                self.import(import);
            }
        }
        self.separator(MENU_WIDTH);
        let caption = self.allocate(MENU_WIDTH, 22.0).shrink2(vec2(9.0, 0.0));
        self.text_in(caption, Align2::LEFT_CENTER, "WINDOW SIZE", Type::Heading, theme::FAINT);
        let sizes = self.allocate(MENU_WIDTH, 24.0).columns::<5>(2.0);
        for (cell, percent) in sizes.into_iter().zip([75.0, 100.0, 125.0, 150.0, 200.0]) {
            if self.button(cell, &format!("{percent}%"), "", Look::Plain).clicked() {
                let size = DESIGN_SIZE * percent / 100.0 * self.session.host.density();
                self.session.host.resize(size);
            }
        }
    }

    pub fn shortcuts(&mut self) {
        let pressed = |c: &Self, modifiers, key| c.ui.input_mut(|input| input.consume_key(modifiers, key));
        if self.ui.ctx().text_edit_focused() || self.view.saving.is_some() {
            return;
        }
        if pressed(self, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(self, Modifiers::COMMAND, Key::Y) {
            self.redo();
        } else if pressed(self, Modifiers::COMMAND, Key::Z) {
            self.undo();
        } else if pressed(self, Modifiers::COMMAND, Key::S) {
            self.start_saving();
        } else if pressed(self, Modifiers::COMMAND, Key::O) {
            self.import(Import::Preset);
        } else if pressed(self, Modifiers::COMMAND, Key::F) {
            self.turn_to(Page::Browser);
            self.focus_search();
        } else if self.ui.input(|input| input.events.contains(&Event::Copy)) {
            self.copy();
        } else if pressed(self, Modifiers::COMMAND, Key::V) {
            // The window delivers what is pasted as if it were typed.
            let pasted = self.ui.input_mut(|input| {
                let texts = input.events.extract_if(.., |event| matches!(event, Event::Text(_) | Event::Paste(_)));
                texts.last()
            });
            self.paste(if let Some(Event::Text(text) | Event::Paste(text)) = pasted { Some(text) } else { None });
        }
    }
}
