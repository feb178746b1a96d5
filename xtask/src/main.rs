//! The project's own commands: `cargo xtask`.

mod bundle;
mod cargo;
mod demo;
mod dist;
mod files;
mod install;
mod licences;
mod macos;
mod screenshots;
mod system;

use std::path::Path;

use anyhow::{Result, bail};

const USAGE: &str = "Usage: cargo xtask COMMAND [options for cargo build, such as --no-default-features]

Commands:
  bundle       Build the command, and the CLAP and VST3 bundles in target/bundled
  demo         Bundle, then play a piece on twenty factory sounds into demo.wav
  install      Bundle, then copy both bundles to your plugin folders
  dist         Bundle, then pack the bundles, the programs, the manual and the licences in target/dist
  screenshots  Redraw the pictures of the editor in docs/images

On macOS, --universal builds for both processors, and SESTINA_SIGNING_IDENTITY names an identity to sign with.";

fn main() -> Result<()> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let words: Vec<String> = std::env::args().skip(1).collect();
    let (command, options) = words.split_first().map_or(("help", &[][..]), |(first, rest)| (first.as_str(), rest));
    match command {
        "bundle" => bundle::build(options).map(drop),
        "demo" => demo::run(&bundle::build(options)?),
        "install" => install::run(&bundle::build(options)?),
        "dist" => dist::run(&bundle::build(options)?),
        "screenshots" => screenshots::run(options),
        "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no command \"{command}\"\n\n{USAGE}"),
    }
}
