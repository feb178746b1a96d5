//! Saving the sound among the user's presets.

use std::path::PathBuf;

use super::Model;
use crate::formats::file::Overwrite;
use crate::preset::Preset;
use crate::preset::library::{Origin, SaveError};

pub struct SaveDialog {
    /// The name, category, author and description.
    pub metadata: [String; 4],
    pub stage: SaveStage,
}

#[derive(PartialEq)]
pub enum SaveStage {
    Opening,
    Editing,
    Writing,
    /// The user already has a preset of this name, and is asked whether to replace it.
    NameTaken(String),
    Failed(String),
}

fn metadata_of(preset: &mut Preset) -> [&mut String; 4] {
    [&mut preset.name, &mut preset.category, &mut preset.author, &mut preset.description]
}

impl Model {
    pub fn start_saving(&mut self) {
        let metadata = metadata_of(&mut self.session.preset().clone().without_init_metadata()).map(std::mem::take);
        self.saving = Some(SaveDialog { metadata, stage: SaveStage::Opening });
    }

    pub fn save(&mut self, metadata: &[String; 4], overwrite: Overwrite) {
        let mut preset = self.session.preset().clone();
        for (field, typed) in metadata_of(&mut preset).into_iter().zip(metadata) {
            typed.trim().clone_into(field);
        }
        let library = self.catalogue.library.clone();
        let own_file = self.own_file(&preset.name);
        let write = move || match library.save_from(own_file.as_deref(), &preset, overwrite) {
            Ok(path) => Ok(Ok((preset, path))),
            Err(SaveError::Exists(name)) => Ok(Err(name)),
            Err(error) => Err(error.to_string()),
        };
        self.jobs.start(write, |model, written| match (written, &mut model.saving) {
            (Ok(Ok((preset, path))), _) => model.saved(preset, path),
            (Ok(Err(name)), Some(dialog)) => dialog.stage = SaveStage::NameTaken(name),
            (Err(error), Some(dialog)) => dialog.stage = SaveStage::Failed(error),
            (Ok(Err(_)), None) => {}
            (Err(error), None) => model.notices.error(error),
        });
    }

    /// The user's file that the sound came from, if saving under this name would replace that file.
    fn own_file(&self, name: &str) -> Option<PathBuf> {
        let item = self.catalogue.item(self.session.origin()?).filter(|item| !item.is_deleted)?;
        match &item.entry.origin {
            Origin::User(path) if item.entry.is_called(name) => Some(path.clone()),
            _ => None,
        }
    }

    /// The folder in which the sound would be saved under this name.
    pub fn folder_for(&self, name: &str) -> PathBuf {
        let own_folder = self.own_file(name).and_then(|path| Some(path.parent()?.to_owned()));
        own_folder.unwrap_or_else(|| self.catalogue.library.folder.clone())
    }

    fn saved(&mut self, mut preset: Preset, path: PathBuf) {
        self.saving = None;
        self.notices.done(format!("Saved “{}”.", preset.name));
        self.session.edit(|edited| {
            metadata_of(edited)
                .into_iter()
                .zip(metadata_of(&mut preset))
                .for_each(|(field, saved)| field.clone_from(saved));
        });
        self.session.compare_with(preset, Origin::User(path.clone()));
        self.show_in_list(path);
        if self.pending_load.is_some() {
            self.finish_pending_load();
        } else {
            self.catalogue.forget_cursor();
        }
    }
}
