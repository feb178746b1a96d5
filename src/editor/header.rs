//! The top of the window: the pages, the preset, the history and the meter.

use std::f32::consts::TAU;

use egui::{Align2, Popup, Pos2, Rect, Role, Stroke, Vec2, pos2, vec2};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::model::catalogue::Collection;
use super::model::files::ImportKind;
use super::model::selection::Page;
use super::scale::DESIGN_SIZE;
use super::theme::{self, TextKind};
use super::variations;
use super::widgets::{ButtonStyle, Icon};
use crate::editor::pictures;
use crate::params::Choice;
use crate::params::voice::EngineKind;

const COMMAND: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
const MENU_WIDTH: f32 = 236.0;

pub fn draw(c: &mut Canvas, bar: Rect) {
    c.painter().rect_filled(bar, 0.0, theme::BAR);
    c.painter().hline(bar.x_range(), bar.bottom() - 0.5, Stroke::new(1.0, theme::EDGE));
    let mut rest = bar.shrink2(vec2(12.0, 0.0));
    logo(c, rest.cut_left(104.0, 0.0));
    for (page, name) in Page::TABS {
        let tab = rest.cut_left(c.text_width(name, TextKind::Strong) + 13.0, 0.0);
        if c.word_tab(tab, Role::Tab, name, c.model.shows(page)).clicked() {
            c.model.show_page(page);
        }
    }
    rest = rest.middle(28.0).with_min_x(rest.left() + 8.0);
    pictures::meter(c, rest.cut_right(104.0, 4.0));
    history(c, rest.cut_right(52.0, 0.0));
    variations::sides_button(c, rest.cut_right(34.0, 0.0));
    variations::mutation_button(c, rest.cut_right(28.0, 0.0));
    let menu =
        c.icon_button(rest.cut_right(28.0, 4.0), Icon::Menu, "Menu", "Files, the clipboard and the window's size.");
    Popup::menu(&menu).gap(4.0).show(c.nested(draw_menu));
    if c.button(rest.cut_right(46.0, 6.0), "Save", "Saves the sound among your presets.", ButtonStyle::Plain).clicked()
    {
        c.model.start_saving();
    }
    preset_bar(c, rest);
}

/// Draws the logo: a dot for each of the six engines, on the spiral that a sestina's six end words follow.
fn logo(c: &Canvas, rect: Rect) {
    let center = pos2(rect.left() + 13.0, rect.center().y + 0.5);
    let along =
        |progress: f32| -> Pos2 { center + Vec2::angled(TAU * (0.36 + 1.5 * progress)) * (12.0 - 9.0 * progress) };
    let spiral = (0..=60).map(|step| along(step as f32 / 60.0)).collect();
    c.painter().line(spiral, Stroke::new(1.1, theme::FAINT));
    for (&engine, progress) in EngineKind::ALL.iter().zip([0.0, 0.15, 0.31, 0.49, 0.7, 1.0]) {
        c.painter().circle(along(progress), 2.6, theme::accent(engine), Stroke::new(1.0, theme::BAR));
    }
    c.text(pos2(rect.left() + 34.0, rect.center().y), Align2::LEFT_CENTER, "Sestina", TextKind::Title, theme::TEXT);
}

fn preset_bar(c: &mut Canvas, mut rect: Rect) {
    let is_browsing = c.model.shows(Page::Browser);
    let edge = Stroke::new(1.0, if is_browsing { c.accent } else { theme::EDGE });
    c.painter().rect(rect, 6.0, theme::BACKGROUND, edge, egui::StrokeKind::Inside);
    rect = rect.shrink(2.0);
    let help = "Steps through the presets that the browser lists.";
    if c.icon_button(rect.cut_left(24.0, 0.0), Icon::Previous, "Previous preset", help).clicked() {
        c.model.step_preset(-1);
    }
    if c.icon_button(rect.cut_right(24.0, 0.0), Icon::Next, "Next preset", help).clicked() {
        c.model.step_preset(1);
    }
    let (name, catalogue) = (c.model.session.preset().name.clone(), &c.model.catalogue);
    let listed = c.model.library_preset().filter(|item| !item.is_deleted);
    let listed = listed.map(|item| (item.entry.origin.clone(), catalogue.is_in(Collection::Favourites, item)));
    let star = rect.cut_right(24.0, 0.0);
    if let Some((origin, is_filled)) = listed
        && c.icon_button(star, Icon::Star { is_filled }, "Favourite", "Keeps it among your favourites.").clicked()
    {
        c.model.toggle_favourite(&origin);
    }

    let response = c.clickable(rect, Role::Button, "Browse presets");
    let is_changed = c.model.session.is_changed();
    let state = if is_changed { format!("{name}, changed") } else { name.clone() };
    c.ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(state));
    let hint = if is_changed { "The dot means that the sound has changed since it was saved." } else { "" };
    c.tooltip(&response, "Browse presets", hint);
    let foreground = if response.hovered() { c.accent } else { theme::TEXT };
    let line = rect.with_max_x(rect.right() - 8.0);
    let shown = c.text_in(
        line,
        Align2::CENTER_CENTER,
        if name.is_empty() { "Untitled" } else { &name },
        TextKind::Strong,
        foreground,
    );
    if is_changed {
        c.painter().circle_filled(shown.right_center() + vec2(7.0, 0.0), 3.0, c.accent);
    }
    if response.clicked() {
        c.model.show_page(if is_browsing { c.model.selection.page_before } else { Page::Browser });
    }
}

fn history(c: &mut Canvas, rect: Rect) {
    let [undo, redo] = rect.columns(0.0);
    let (undo_keys, redo_keys) = (format!("{COMMAND}+Z"), format!("{COMMAND}+Shift+Z"));
    if c.dimmed(!c.model.session.can_undo(), |c| c.icon_button(undo, Icon::Undo, "Undo", &undo_keys)).clicked() {
        c.model.undo();
    }
    if c.dimmed(!c.model.session.can_redo(), |c| c.icon_button(redo, Icon::Redo, "Redo", &redo_keys)).clicked() {
        c.model.redo();
    }
}

fn draw_menu(c: &mut Canvas) {
    let keys = |letter: &str| format!("{COMMAND}+{letter}");
    variations::starting_points(c, MENU_WIDTH);
    c.separator(MENU_WIDTH);
    if c.menu_command(MENU_WIDTH, "Open a preset…", &keys("O")) {
        c.model.import(ImportKind::Preset);
    }
    if c.menu_command(MENU_WIDTH, "Save as…", &keys("S")) {
        c.model.start_saving();
    }
    if c.menu_command(MENU_WIDTH, "Export to a file…", "") {
        c.model.export();
    }
    c.separator(MENU_WIDTH);
    if c.menu_command(MENU_WIDTH, "Copy as text", &keys("C")) {
        c.model.copy();
    }
    if c.menu_command(MENU_WIDTH, "Paste a preset", &keys("V")) {
        c.model.paste(None);
    }
    c.separator(MENU_WIDTH);
    if c.menu_command(MENU_WIDTH, "Analyse a recorded note…", "") {
        c.model.choose_notes();
    }
    if c.menu_command(MENU_WIDTH, "Match a recorded note…", "") {
        c.model.open_matching();
    }
    let imports = [
        ("Load a sample…", ImportKind::SAMPLE),
        ("Import a DX7 bank…", ImportKind::Bank),
        ("Load an impulse response…", ImportKind::RESPONSE),
        ("Load a Scala tuning…", ImportKind::SCALE),
    ];
    for (label, import) in imports {
        if c.menu_command(MENU_WIDTH, label, "") {
            c.model.import(import);
        }
    }
    c.separator(MENU_WIDTH);
    let caption = c.allocate(MENU_WIDTH, 22.0).shrink2(vec2(9.0, 0.0));
    c.text_in(caption, Align2::LEFT_CENTER, "WINDOW SIZE", TextKind::Heading, theme::FAINT);
    let sizes = c.allocate(MENU_WIDTH, 24.0).columns::<5>(2.0);
    for (cell, percent) in sizes.into_iter().zip([75.0, 100.0, 125.0, 150.0, 200.0]) {
        if c.button(cell, &format!("{percent}%"), "", ButtonStyle::Plain).clicked() {
            let size = DESIGN_SIZE * percent / 100.0 * c.model.session.host.density();
            c.model.session.host.resize(size);
        }
    }
}
