//! `sestina import`, which converts DX7 banks to presets.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::interrupt::Interrupt;
use super::progress::TerminalProgress;
use super::{CommandResult, print_line, warn};
use crate::preset::dx7::{self, Destination, Existing, WriteError};
use crate::preset::library::Library;

#[derive(clap::Args)]
pub struct Import {
    /// Files of DX7 banks or single voices, and folders or zips that hold them
    #[arg(value_name = "FILE|FOLDER|ZIP", required = true)]
    paths: Vec<PathBuf>,
    /// The folder to write to, in which several files of voices get a folder each [default: one named after the bank or
    /// the collection, among your presets]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Replace files of the same names
    #[arg(long)]
    force: bool,
}

impl Import {
    pub fn run(self) -> CommandResult {
        let import = dx7::Import::read(&self.paths)?;
        import.warnings.iter().for_each(warn);
        let library = Library::standard();
        let destination = self.output.as_deref().map_or(Destination::Library(&library), Destination::Folder);
        let existing = if self.force { Existing::Replace } else { Existing::Refuse };
        let progress = TerminalProgress::new(import.voice_count() as u64, "voices");
        let mut done = 0;
        let interrupt = Interrupt::catch()?;
        let written = import.write(destination, existing, &mut || {
            done += 1;
            progress.set_position(done);
            if interrupt.is_caught() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        drop(progress);
        match written {
            Ok(folder) => print_line(format_args!("Imported {} into {}", import.amount(), folder.display()))?,
            Err(error @ WriteError::Exists(_)) => return Err(format!("{error}; add --force to replace it").into()),
            Err(error @ WriteError::Stopped) => warn(error),
            Err(error) => return Err(error.into()),
        }
        interrupt.exit_if_caught()?;
        import.remarks().iter().try_for_each(print_line)
    }
}
