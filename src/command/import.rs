//! `sestina import`.

use std::path::PathBuf;

use super::{Outcome, say, warn};
use crate::formats::file::Overwrite;
use crate::preset::dx7::{Bank, WriteError};
use crate::preset::library::Library;

#[derive(clap::Args)]
pub struct Import {
    /// A DX7 bank or single voice, or several in one file
    #[arg(value_name = "BANK.syx")]
    bank: PathBuf,
    /// The folder to write to [default: one named after the bank, among your presets]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Replace files of the same names
    #[arg(long)]
    force: bool,
}

impl Import {
    pub fn run(self) -> Outcome {
        let bank = Bank::read(&self.bank)?;
        bank.warnings.iter().for_each(warn);
        let folder = self.output.unwrap_or_else(|| bank.folder_in(&Library::standard()));
        match bank.write(&folder, if self.force { Overwrite::Yes } else { Overwrite::No }) {
            Ok(files) if files.len() == 1 => say(format_args!("Imported 1 voice into {}", folder.display())),
            Ok(files) => say(format_args!("Imported {} voices into {}", files.len(), folder.display())),
            Err(error @ WriteError::Exists(_)) => Err(format!("{error}; add --force to replace it").into()),
            Err(error) => Err(error.into()),
        }
    }
}
