//! Saving the sound among the user's presets.

use super::Model;
use crate::formats::file::Overwrite;
use crate::preset::Preset;
use crate::preset::library::SaveError;

pub struct SaveDialog {
    /// The name, category, author and description.
    pub words: [String; 4],
    pub stage: Stage,
}

#[derive(PartialEq)]
pub enum Stage {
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

impl Model {
    pub fn start_saving(&mut self) {
        let words = words_of(&mut self.session.preset().clone().without_words_of_init()).map(std::mem::take);
        self.saving = Some(SaveDialog { words, stage: Stage::Opening });
    }

    pub fn save(&mut self, words: &[String; 4], overwrite: Overwrite) {
        let mut preset = self.session.preset().clone();
        for (word, typed) in words_of(&mut preset).into_iter().zip(words) {
            typed.trim().clone_into(word);
        }
        let library = self.catalogue.library.clone();
        let write = move || match library.save(&preset, overwrite) {
            Ok(_) => Ok(Ok(preset)),
            Err(SaveError::Exists(name)) => Ok(Err(name)),
            Err(error) => Err(error.to_string()),
        };
        self.jobs.start(write, |model, written| match (written, &mut model.saving) {
            (Ok(Ok(preset)), _) => model.saved(preset),
            (Ok(Err(name)), Some(dialog)) => dialog.stage = Stage::Clash(name),
            (Err(error), Some(dialog)) => dialog.stage = Stage::Failed(error),
            (Ok(Err(_)), None) => {}
            (Err(error), None) => model.notices.error(error),
        });
    }

    fn saved(&mut self, mut preset: Preset) {
        self.saving = None;
        let name = preset.name.clone();
        self.notices.done(format!("Saved “{}”.", preset.name));
        self.session.edit(|edited| {
            words_of(edited).into_iter().zip(words_of(&mut preset)).for_each(|(word, saved)| word.clone_from(saved));
        });
        self.session.compare_with(preset);
        self.show_in_list(name);
        if self.waiting.is_some() {
            self.load_waiting();
        } else {
            self.catalogue.forget_cursor();
        }
    }
}
