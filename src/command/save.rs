//! `sestina save`, which writes a sound and its embedded files as one preset file.

use std::fs;
use std::path::{Path, PathBuf};

use super::output::OutputKind;
use super::sound::SoundArgs;
use super::{CommandResult, warn};
use crate::formats::file::{self, FileError, Inputs, Overwrite};
use crate::params::{Role, params};
use crate::preset::Preset;
use crate::preset::library::Library;

#[derive(clap::Args)]
pub struct Save {
    /// The preset file to write
    #[arg(short, long, value_name = "OUT.json")]
    output: PathBuf,
    /// Replace the file even if it is in your preset folder
    #[arg(long)]
    force: bool,
    /// The preset's name [default: that of --preset, or else of the file]
    #[arg(long)]
    name: Option<String>,
    /// Its category, such as Bass or Pad
    #[arg(long)]
    category: Option<String>,
    /// Who made it
    #[arg(long)]
    author: Option<String>,
    /// A line about it
    #[arg(long)]
    description: Option<String>,
    #[command(flatten)]
    sound: SoundArgs,
}

impl Save {
    pub fn run(self) -> CommandResult {
        // The file of `--preset` is not protected from being overwritten, so that a preset can be updated in place.
        Inputs::from_iter(self.sound.files()).refuse_as_output(&self.output)?;
        OutputKind::Preset.check_name(&self.output)?;
        let mut preset = self.sound.load(&self.sound.base_preset()?)?;
        if !self.sound.starts_from_preset() {
            (preset.name, preset.category, preset.description) = (file::stem(&self.output), "".into(), "".into());
        }
        preset.name = self.name.unwrap_or(preset.name);
        preset.category = self.category.unwrap_or(preset.category);
        preset.author = self.author.unwrap_or(preset.author);
        preset.description = self.description.unwrap_or(preset.description);
        for (id, spec) in params().all() {
            if spec.role == Role::Setup && preset.patch.values[id] != spec.default {
                warn(format_args!("{} describes your controller, and is not saved in a preset", spec.id));
            }
        }
        write(&preset, &self.output, self.force)
    }
}

/// Writes the preset, replacing any file at `path`. A file in the user's preset folder is replaced only with `force`.
pub fn write(preset: &Preset, path: &Path, force: bool) -> CommandResult {
    if !force && is_user_preset(path) {
        return Err(FileError::new(path, "it is one of your presets; add --force to replace it").into());
    }
    Ok(preset.write(path, Overwrite::Yes)?)
}

pub fn is_user_preset(path: &Path) -> bool {
    let (path, folder) = (fs::canonicalize(path), fs::canonicalize(Library::standard().folder));
    path.is_ok_and(|path| folder.is_ok_and(|folder| path.starts_with(folder)))
}
