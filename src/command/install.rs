//! `sestina install` and `sestina uninstall`. They touch the two bundles and nothing else.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use walkdir::WalkDir;

use super::{Outcome, say};
use crate::formats::file::FileError;
use crate::formats::in_use::may_be_in_use;

const CLAP: &str = "Sestina.clap";
const VST3: &str = "Sestina.vst3";

#[derive(clap::Args)]
pub struct Install {
    /// The folder that holds Sestina.clap and Sestina.vst3 [default: the one that this command is in]
    #[arg(long, value_name = "FOLDER")]
    from: Option<PathBuf>,
    #[command(flatten)]
    folders: Folders,
}

#[derive(clap::Args)]
pub struct Folders {
    /// Use the plugin folders of all users, which takes an administrator
    #[arg(long)]
    system: bool,
    /// Use this folder for the CLAP plugin
    #[arg(long, value_name = "FOLDER")]
    clap_folder: Option<PathBuf>,
    /// Use this folder for the VST3 plugin
    #[arg(long, value_name = "FOLDER")]
    vst3_folder: Option<PathBuf>,
}

impl Install {
    pub fn run(self) -> Outcome {
        let from = self.from.map_or_else(own_folder, Ok)?;
        let places = self.folders.places()?;
        for (name, place) in &places {
            let bundle = from.join(name);
            if !bundle.exists() {
                let cause = "it is not there; unpack the whole archive, or name the bundles' folder with --from";
                return Err(FileError::new(&bundle, cause).into());
            }
            if same_file::is_same_file(&bundle, place).unwrap_or(false) && !place.is_symlink() {
                return Err(FileError::new(place, "it would replace itself").into());
            }
        }
        for (name, place) in &places {
            replace(&from.join(name), place).map_err(|error| refusal(place, error))?;
            say(format_args!("Installed {}", place.display()))?;
        }
        say("Restart your DAW, and have it scan for plugins.")
    }
}

impl Folders {
    pub fn uninstall(self) -> Outcome {
        for (_, place) in self.places()? {
            let was_there = set_aside(&place).map_err(|error| refusal(&place, error))?;
            // Windows keeps a library that a host has open. The next run takes it away.
            remove(&aside(&place)).ok();
            say(format_args!("{} {}", if was_there { "Removed" } else { "There was no" }, place.display()))?;
        }
        say("Your presets have been kept.")
    }

    /// Each bundle's name, and its path when installed.
    fn places(self) -> Outcome<[(&'static str, PathBuf); 2]> {
        let place = |given: Option<PathBuf>, format: &str, name| -> Outcome<_> {
            let folder = given.or_else(|| if self.system { system_folder(format) } else { user_folder(format) });
            let unknown = || format!("the {format} folder is not known; give --{}-folder", format.to_lowercase());
            Ok((name, folder.ok_or_else(unknown)?.join(name)))
        };
        Ok([place(self.clap_folder, "CLAP", CLAP)?, place(self.vst3_folder, "VST3", VST3)?])
    }
}

fn own_folder() -> io::Result<PathBuf> {
    let command = env::current_exe()?;
    // A link on the path leads to the archive. On Windows the long form would only clutter the messages.
    let command = if command.is_symlink() { command.canonicalize()? } else { command };
    Ok(command.with_file_name(""))
}

fn user_folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(windows) {
        dirs::data_local_dir()?.join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        dirs::home_dir()?.join(format!(".{}", format.to_lowercase()))
    })
}

fn system_folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(windows) {
        PathBuf::from(env::var_os("CommonProgramFiles")?).join(format)
    } else if cfg!(target_os = "macos") {
        Path::new("/Library/Audio/Plug-Ins").join(format)
    } else {
        Path::new("/usr/lib").join(format.to_lowercase())
    })
}

fn refusal(place: &Path, error: io::Error) -> FileError {
    if error.kind() == io::ErrorKind::PermissionDenied || may_be_in_use(&error) {
        FileError::new(place, format!("{error}; close any DAW, and for --system be an administrator"))
    } else {
        FileError::new(place, error)
    }
}

/// Copies beside the old bundle and then swaps, because writing into a library that a host has open crashes the host.
fn replace(bundle: &Path, place: &Path) -> io::Result<()> {
    let draft = place.with_added_extension("new");
    let swap = || {
        remove(&draft)?;
        copy(bundle, &draft)?;
        let had_old = set_aside(place)?;
        fs::rename(&draft, place).inspect_err(|_| {
            if had_old {
                fs::rename(aside(place), place).ok();
            }
        })
    };
    let outcome = swap();
    remove(&if outcome.is_ok() { aside(place) } else { draft }).ok();
    outcome
}

fn aside(place: &Path) -> PathBuf {
    place.with_added_extension("old")
}

/// Takes a bundle out of the hosts' sight in one step, and says whether there was one.
fn set_aside(place: &Path) -> io::Result<bool> {
    if place.symlink_metadata().is_err() {
        return Ok(false);
    }
    remove(&aside(place))?;
    fs::rename(place, aside(place)).map(|()| true)
}

/// A bundle is a file or a folder.
fn copy(bundle: &Path, to: &Path) -> io::Result<()> {
    // Listed first, in case the copy lies within it.
    let entries: Vec<_> = WalkDir::new(bundle).follow_links(true).into_iter().collect::<Result<_, _>>()?;
    for entry in entries.iter().filter(|entry| !entry.file_type().is_dir()) {
        let inner = entry.path().strip_prefix(bundle).unwrap_or(entry.path());
        let copy: PathBuf = to.iter().chain(inner).collect();
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(entry.path(), copy)?;
    }
    Ok(())
}

/// A link is removed, and not what it leads to.
fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path).or_else(|error| fs::remove_dir(path).map_err(|_| error)),
        Err(_) => Ok(()),
    }
}
