//! The dialog that saves the sound among the user's presets.

use egui::{Align2, Color32, Key, Modal, Popup, Rect};

use super::canvas::Canvas;
use super::layout::Cut;
use super::theme::{self, Type};
use super::widgets::Look;
use crate::formats::file::Overwrite;
use crate::preset::Preset;
use crate::preset::library::SaveError;

const WIDTH: f32 = 400.0;
const FIELD_HEIGHT: f32 = 28.0;

pub struct SaveDialog {
    /// The name, category, author and description.
    words: [String; 4],
    stage: Stage,
}

#[derive(PartialEq)]
enum Stage {
    Opening,
    Editing,
    Writing,
    /// The user has a preset of this name.
    Clash(String),
    Failed(String),
}

fn words_of(preset: &mut Preset) -> [&mut String; 4] {
    [&mut preset.name, &mut preset.category, &mut preset.author, &mut preset.description]
}

impl Canvas<'_> {
    pub fn start_saving(&mut self) {
        let words = words_of(&mut self.session.preset().clone()).map(std::mem::take);
        self.view.saving = Some(SaveDialog { words, stage: Stage::Opening });
    }

    pub fn save_dialog(&mut self) {
        let Some(mut dialog) = self.view.saving.take() else { return };
        let context = self.ui.ctx().clone();
        let frame = egui::Frame::popup(self.ui.style()).inner_margin(20).corner_radius(10);
        let modal = Modal::new(egui::Id::unique("save")).frame(frame).backdrop_color(Color32::from_black_alpha(160));
        let shown = modal.show(&context, self.nested(|c| c.save_form(&mut dialog)));
        if shown.inner && !shown.should_close() {
            self.view.saving = Some(dialog);
        } else {
            context.request_repaint();
        }
    }

    /// Returns whether the dialog stays open.
    fn save_form(&mut self, dialog: &mut SaveDialog) -> bool {
        let mut rest = self.allocate(WIDTH, 276.0);
        self.text_in(rest.cut_top(24.0, 14.0), Align2::LEFT_CENTER, "Save preset", Type::Title, theme::TEXT);
        let mut is_entered = false;
        let fields =
            [("Name", ""), ("Category", "Pad, Bass, Keys…"), ("Author", ""), ("Description", "One line about it")];
        for ((name, hint), text) in fields.into_iter().zip(&mut dialog.words) {
            let mut line = rest.cut_top(FIELD_HEIGHT, 8.0);
            self.text_in(line.cut_left(82.0, 0.0), Align2::LEFT_CENTER, name, Type::Body, theme::SOFT);
            if name == "Category" {
                self.category_list(line.cut_right(78.0, 6.0), text);
            }
            let field = self.field(line, name, hint, 0.0, text);
            is_entered |= field.lost_focus() && self.ui.input(|input| input.key_pressed(Key::Enter));
            if field.changed() {
                dialog.stage = Stage::Editing;
            }
        }
        if dialog.stage == Stage::Opening && !self.ui.is_sizing_pass() {
            self.focus_field("Name", &dialog.words[0]);
            dialog.stage = Stage::Editing;
        }

        let mut buttons = rest.cut_bottom(30.0, 6.0);
        let (message, ink) = match &dialog.stage {
            Stage::Clash(name) => (format!("You already have a preset called “{name}”. Replace it?"), theme::WARNING),
            Stage::Failed(error) => (format!("Not saved: {error}"), theme::ERROR),
            _ => (format!("Your presets are kept in {}", self.view.catalogue.library.folder.display()), theme::FAINT),
        };
        self.area(rest, egui::Id::unique("message"), egui::Sense::hover(), egui::Role::Status, &message);
        self.paragraph(rest.with_min_y(rest.top() + 4.0), &message, Type::Label, ink);
        let is_clash = matches!(dialog.stage, Stage::Clash(_));
        let label = if is_clash { "Replace" } else { "Save preset" };
        let is_pressed = self.button(buttons.cut_right(110.0, 8.0), label, "", Look::Primary).clicked();
        // Enter pressed twice must not replace a preset unread.
        if dialog.stage != Stage::Writing && (is_pressed || (is_entered && !is_clash)) {
            dialog.stage = Stage::Writing;
            self.save(&dialog.words, if is_clash { Overwrite::Yes } else { Overwrite::No });
        }
        !self.button(buttons.cut_right(84.0, 0.0), "Cancel", "", Look::Plain).clicked()
    }

    fn category_list(&mut self, rect: Rect, category: &mut String) {
        let response = self.list_box(rect, "Categories", Some("Choose"), "");
        Popup::menu(&response).gap(3.0).show(self.nested(|c| {
            for (name, _) in c.view.catalogue.categories().iter().take(16).cloned().collect::<Vec<_>>() {
                if c.command(150.0, &name, "") {
                    *category = name;
                }
            }
        }));
    }

    fn save(&mut self, words: &[String; 4], overwrite: Overwrite) {
        let mut preset = self.session.preset().clone();
        for (word, typed) in words_of(&mut preset).into_iter().zip(words) {
            typed.trim().clone_into(word);
        }
        let library = self.view.catalogue.library.clone();
        let write = move || match library.save(&preset, overwrite) {
            Ok(_) => Ok(Ok(preset)),
            Err(SaveError::Exists(name)) => Ok(Err(name)),
            Err(error) => Err(error.to_string()),
        };
        self.view.jobs.start(write, |c, written| match (written, &mut c.view.saving) {
            (Ok(Ok(preset)), _) => c.saved(preset),
            (Ok(Err(name)), Some(dialog)) => dialog.stage = Stage::Clash(name),
            (Err(error), Some(dialog)) => dialog.stage = Stage::Failed(error),
            (Ok(Err(_)), None) => {}
            (Err(error), None) => c.view.notices.error(error),
        });
    }

    fn saved(&mut self, mut preset: Preset) {
        self.view.saving = None;
        self.view.notices.done(format!("Saved “{}”.", preset.name));
        self.session.edit(|edited| {
            words_of(edited).into_iter().zip(words_of(&mut preset)).for_each(|(word, saved)| word.clone_from(saved));
        });
        self.session.compare_with(preset);
        self.view.catalogue.forget_cursor();
        self.scan_library();
    }
}
