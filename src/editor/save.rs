//! The dialog that saves the sound among the user's presets, and the one that asks about unsaved changes.

use egui::{Align2, Color32, Key, Modal, Popup, Rect};

use super::canvas::Canvas;
use super::layout::RectCut;
use super::model::save::{SaveDialog, SaveStage};
use super::theme::{self, TextKind};
use super::widgets::ButtonStyle;
use crate::formats::file::Overwrite;

const WIDTH: f32 = 400.0;
const FIELD_HEIGHT: f32 = 28.0;
/// The most categories that the list shows, which is as many as fit in the window's height.
const MOST_CATEGORIES: usize = 24;

pub fn draw(c: &mut Canvas) {
    ask_about_unsaved_work(c);
    let Some(mut dialog) = c.model.saving.take() else { return };
    let context = c.ui.ctx().clone();
    let shown = modal(c, "save").show(&context, c.nested(|c| save_form(c, &mut dialog)));
    if shown.inner && !shown.should_close() {
        c.model.saving = Some(dialog);
    } else {
        c.model.cancel_saving();
        context.request_repaint();
    }
}

fn modal(c: &Canvas, name: &str) -> Modal {
    let frame = egui::Frame::popup(c.ui.style()).inner_margin(20).corner_radius(10);
    Modal::new(egui::Id::unique(name)).frame(frame).backdrop_color(Color32::from_black_alpha(160))
}

/// Asks what is to become of unsaved work, while another sound waits to be loaded.
fn ask_about_unsaved_work(c: &mut Canvas) {
    let Some(pending_load) = c.model.pending_load.as_ref().filter(|_| c.model.saving.is_none()) else { return };
    let question = format!(
        "“{}” has changes that are in no preset. Loading “{}” takes its place.",
        c.model.session.preset().name,
        pending_load.name
    );
    let context = c.ui.ctx().clone();
    let shown = modal(c, "unsaved").show(
        &context,
        c.nested(|c| {
            let mut rest = c.allocate(WIDTH, 124.0);
            c.text_in(
                rest.cut_top(24.0, 10.0),
                Align2::LEFT_CENTER,
                "Save your changes?",
                TextKind::Title,
                theme::TEXT,
            );
            let mut buttons = rest.cut_bottom(30.0, 6.0);
            c.area(rest, egui::Id::unique("question"), egui::Sense::hover(), egui::Role::Alert, &question);
            c.paragraph(rest, &question, TextKind::Body, theme::SOFT);
            if c.button(buttons.cut_right(110.0, 8.0), "Save first…", "", ButtonStyle::Primary).clicked() {
                c.model.save_before_loading();
            }
            if c.button(
                buttons.cut_right(84.0, 8.0),
                "Discard",
                "Undo can still bring them back, until the plugin is closed.",
                ButtonStyle::Plain,
            )
            .clicked()
            {
                c.model.finish_pending_load();
            }
            c.button(buttons.cut_right(84.0, 0.0), "Cancel", "", ButtonStyle::Plain).clicked()
        }),
    );
    if shown.inner || shown.should_close() {
        c.model.cancel_pending_load();
    }
    c.model.needs_frame |= c.model.pending_load.as_ref().is_none_or(|pending_load| pending_load.is_saving);
}

/// Draws the save dialog's contents, and returns whether the dialog stays open.
fn save_form(c: &mut Canvas, dialog: &mut SaveDialog) -> bool {
    let mut rest = c.allocate(WIDTH, 276.0);
    c.text_in(rest.cut_top(24.0, 14.0), Align2::LEFT_CENTER, "Save preset", TextKind::Title, theme::TEXT);
    let mut is_entered = false;
    let mut list_box = Rect::NOTHING;
    let fields = [("Name", ""), ("Category", "Pad, Bass, Keys…"), ("Author", ""), ("Description", "One line about it")];
    for ((name, hint), text) in fields.into_iter().zip(&mut dialog.metadata) {
        let mut line = rest.cut_top(FIELD_HEIGHT, 8.0);
        c.text_in(line.cut_left(82.0, 0.0), Align2::LEFT_CENTER, name, TextKind::Body, theme::SOFT);
        if name == "Category" {
            list_box = line.cut_right(78.0, 6.0);
        }
        let field = c.field(line, name, hint, 0.0, text);
        is_entered |= field.lost_focus() && c.ui.input(|input| input.key_pressed(Key::Enter));
        if field.changed() {
            dialog.stage = SaveStage::Editing;
        }
    }
    // The list is drawn after the fields, so that Tab goes from each field straight to the next.
    category_list(c, list_box, &mut dialog.metadata[1]);
    if dialog.stage == SaveStage::Opening && !c.ui.is_sizing_pass() {
        c.focus_field("Name", &dialog.metadata[0]);
        dialog.stage = SaveStage::Editing;
    }

    let mut buttons = rest.cut_bottom(30.0, 6.0);
    let (message, foreground) = match &dialog.stage {
        SaveStage::NameTaken(name) => {
            (format!("You already have a preset called “{name}”. Replace it?"), theme::WARNING)
        }
        SaveStage::Failed(error) => (format!("Not saved: {error}"), theme::ERROR),
        _ => (format!("It will be kept in {}", c.model.folder_for(&dialog.metadata[0]).display()), theme::FAINT),
    };
    c.area(rest, egui::Id::unique("message"), egui::Sense::hover(), egui::Role::Status, &message);
    c.paragraph(rest.with_min_y(rest.top() + 4.0), &message, TextKind::Label, foreground);
    let is_name_taken = matches!(dialog.stage, SaveStage::NameTaken(_));
    let label = if is_name_taken { "Replace" } else { "Save preset" };
    let is_pressed = c.button(buttons.cut_right(110.0, 8.0), label, "", ButtonStyle::Primary).clicked();
    // Pressing Enter twice must not replace a preset before the user has read the warning.
    if dialog.stage != SaveStage::Writing && (is_pressed || (is_entered && !is_name_taken)) {
        dialog.stage = SaveStage::Writing;
        c.model.save(&dialog.metadata, if is_name_taken { Overwrite::Yes } else { Overwrite::No });
    }
    !c.button(buttons.cut_right(84.0, 0.0), "Cancel", "", ButtonStyle::Plain).clicked()
}

fn category_list(c: &mut Canvas, rect: Rect, category: &mut String) {
    let response = c.list_box(rect, "Categories", Some("Choose"), "");
    Popup::menu(&response).gap(3.0).show(c.nested(|c| {
        for name in c.model.catalogue.categories().take(MOST_CATEGORIES).cloned().collect::<Vec<_>>() {
            if c.menu_command(150.0, &name, "") {
                *category = name;
            }
        }
    }));
}
