//! The `sestina` command.

mod bundle;
mod import;
mod install;
mod interrupt;
mod list;
mod matching;
mod notes;
mod output;
mod progress;
mod render;
mod resynth;
mod save;
mod sound;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::formats::file::Parsed;
use crate::formats::guard;

/// The result of a command. The error may be of any type, so long as its text names the file or value and the cause.
type CommandResult<T = ()> = Result<T, Box<dyn std::error::Error>>;

const EXAMPLES: &str = "Examples:
  sestina presets
  sestina render --set engine=string --note 48,55,64 --hold 2 -o chord.wav
  sestina render --preset mine.json --midi song.mid -o song.wav
  sestina save --set engine=additive --scl just.scl -o mine.json";

/// Sestina, a synthesizer with six engines. This command plays the same sounds as the plugin, into files.
#[derive(Parser)]
#[command(name = "sestina", version, after_help = EXAMPLES, max_term_width = 110)]
enum Command {
    /// Play notes or a MIDI file into a WAV file
    Render(render::Render),
    /// Write a sound as one preset file, with its tuning and response inside
    Save(save::Save),
    /// Turn each voice of DX7 banks into a preset
    Import(import::Import),
    /// Turn one recorded note, or several, into a preset that plays across the keyboard
    Resynth(resynth::Resynth),
    /// Find settings of an engine that sound like a recording of one note
    Match(matching::Match),
    /// List every parameter, with its range and its value under Init
    Params(list::ListArgs),
    /// List the factory presets and your own
    Presets(list::ListArgs),
    /// Copy the CLAP and VST3 plugins from beside this command to your plugin folders
    Install(install::Install),
    /// Take the plugins out of your plugin folders again. Your presets stay
    Uninstall(install::Folders),
}

/// Runs the `sestina` command on this process's arguments.
pub fn run_command() -> ExitCode {
    guard::silence_guarded_panics();
    let outcome = match Command::parse() {
        Command::Render(render) => render.run(),
        Command::Save(save) => save.run(),
        Command::Import(import) => import.run(),
        Command::Resynth(resynth) => resynth.run(),
        Command::Match(matching) => matching.run(),
        Command::Params(listing) => listing.params(),
        Command::Presets(listing) => listing.presets(),
        Command::Install(install) => install.run(),
        Command::Uninstall(folders) => folders.uninstall(),
    };
    outcome.map_or_else(
        |error| {
            writeln!(io::stderr(), "error: {error}").ok();
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn warn(warning: impl Display) {
    writeln!(io::stderr(), "warning: {warning}").ok();
}

/// Prints a file's warnings, and passes on what was read from it.
fn print_warnings<T>(parsed: Parsed<T>) -> T {
    parsed.warnings.iter().for_each(warn);
    parsed.value
}

/// Prints a line on standard output. A pipe that its reader has closed, as `head` does, is not an error.
fn print_line(text: impl Display) -> CommandResult {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("standard output: {error}").into()),
        _ => Ok(()),
    }
}
