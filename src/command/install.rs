//! `sestina install` and `sestina uninstall`. They touch the two bundles and nothing else.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::interrupt::Interrupt;
use super::{CommandResult, bundle, print_line};
use crate::formats::file::FileError;
use crate::formats::in_use::may_be_in_use;

const CLAP: &str = "Sestina.clap";
const VST3: &str = "Sestina.vst3";
/// The start of a staging folder's name. The bundles inside it are not named as plugins, so that no host scans them.
const STAGING_PREFIX: &str = ".sestina-install-";
const NEW: &str = "new";
const OLD: &str = "old";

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
    pub fn run(self) -> CommandResult {
        let from = self.from.map_or_else(own_folder, Ok)?;
        let destinations = self.folders.destinations()?;
        for (name, destination) in &destinations {
            let bundle = from.join(name);
            if !bundle.exists() {
                let cause = "it is not there; unpack the whole archive, or name the bundles' folder with --from";
                return Err(FileError::new(&bundle, cause).into());
            }
            if same_file::is_same_file(&bundle, destination).unwrap_or(false) && !destination.is_symlink() {
                return Err(FileError::new(destination, "it would replace itself").into());
            }
        }
        destinations.iter().try_for_each(|(name, _)| bundle::check(&from.join(name)))?;
        let interrupt = Interrupt::catch()?;
        let outcome = replace_all(&from, &destinations);
        interrupt.exit_if_caught()?;
        outcome?;
        for (_, destination) in &destinations {
            print_line(format_args!("Installed {}", destination.display()))?;
        }
        print_line("Restart your DAW, and have it scan for plugins.")
    }
}

impl Folders {
    pub fn uninstall(self) -> CommandResult {
        for (_, destination) in self.destinations()? {
            let was_there = exists(&destination);
            if was_there {
                Staging::beside(&destination)
                    .and_then(|staging| staging.take_old())
                    .map_err(|error| with_advice(&destination, error))?;
            }
            clear_leftovers(&destination);
            print_line(format_args!(
                "{} {}",
                if was_there { "Removed" } else { "There was no" },
                destination.display()
            ))?;
        }
        print_line("Your presets have been kept.")
    }

    /// Each bundle's name, and its path when installed.
    fn destinations(self) -> CommandResult<[(&'static str, PathBuf); 2]> {
        let destination = |given: Option<PathBuf>, format: &str, name| -> CommandResult<_> {
            let folder = given.or_else(|| if self.system { system_folder(format) } else { user_folder(format) });
            let unknown = || format!("the {format} folder is not known; give --{}-folder", format.to_lowercase());
            Ok((name, folder.ok_or_else(unknown)?.join(name)))
        };
        Ok([destination(self.clap_folder, "CLAP", CLAP)?, destination(self.vst3_folder, "VST3", VST3)?])
    }
}

fn own_folder() -> io::Result<PathBuf> {
    let command = env::current_exe()?;
    // If the command was run through a link, follow the link to the unpacked archive. Other paths are not made
    // canonical, because on Windows that form would clutter the messages.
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

fn with_advice(destination: &Path, error: io::Error) -> FileError {
    if error.kind() == io::ErrorKind::PermissionDenied || may_be_in_use(&error) {
        FileError::new(destination, format!("{error}; close any DAW, and for --system be an administrator"))
    } else {
        FileError::new(destination, error)
    }
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Replaces every bundle, or none.
fn replace_all(from: &Path, destinations: &[(&str, PathBuf)]) -> Result<(), FileError> {
    let mut staged = Vec::new();
    for (_, destination) in destinations {
        clear_leftovers(destination);
    }
    for (name, destination) in destinations {
        let staging = Staging::beside(destination).map_err(|error| with_advice(destination, error))?;
        copy(&from.join(name), &staging.path(NEW)).map_err(|error| with_advice(destination, error))?;
        staged.push(staging);
    }
    let failure = staged.iter().find_map(|staging| Some(with_advice(staging.destination, staging.swap().err()?)));
    if failure.is_some() {
        staged.into_iter().for_each(Staging::swap_back);
    }
    failure.map_or(Ok(()), Err)
}

/// A new folder beside an installed bundle, which is removed with all that it holds when this is dropped.
///
/// Bundles are moved in and out through it, because writing into a library that a host has open crashes the host.
struct Staging<'a> {
    destination: &'a Path,
    folder: TempDir,
}

impl<'a> Staging<'a> {
    fn beside(destination: &'a Path) -> io::Result<Self> {
        let plugins = destination.parent().unwrap_or(destination);
        fs::create_dir_all(plugins)?;
        Ok(Self { destination, folder: tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(plugins)? })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Moves the installed bundle into the staging folder in one step. A link is moved itself, and not what it leads
    /// to.
    fn take_old(&self) -> io::Result<()> {
        if exists(self.destination) { fs::rename(self.destination, self.path(OLD)) } else { Ok(()) }
    }

    fn swap(&self) -> io::Result<()> {
        self.take_old()?;
        fs::rename(self.path(NEW), self.destination)
    }

    /// Undoes as much of the swap as was done.
    fn swap_back(self) {
        if !exists(&self.path(NEW)) {
            fs::rename(self.destination, self.path(NEW)).ok();
        }
        if exists(&self.path(OLD)) && fs::rename(self.path(OLD), self.destination).is_err() {
            // Keep the staging folder, since it holds the only copy of the bundle that was installed before.
            _ = self.folder.keep();
        }
    }
}

/// Removes the staging folders of earlier runs. Windows cannot delete a library that a host has open, so a run may have
/// had to leave its folder behind.
fn clear_leftovers(destination: &Path) {
    let items = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    for item in items(destination.parent().unwrap_or(destination)) {
        let is_named_so = item.file_name().to_string_lossy().starts_with(STAGING_PREFIX);
        if is_named_so && items(&item.path()).all(|inner| inner.file_name() == NEW || inner.file_name() == OLD) {
            fs::remove_dir_all(item.path()).ok();
        }
    }
}

/// Copies a bundle, which may be a file or a folder.
fn copy(bundle: &Path, to: &Path) -> io::Result<()> {
    // The entries are listed before any is copied, in case the destination lies inside the bundle.
    let entries: Vec<_> = WalkDir::new(bundle).follow_links(true).into_iter().collect::<Result<_, _>>()?;
    for entry in entries.iter().filter(|entry| !entry.file_type().is_dir()) {
        let inner = entry.path().strip_prefix(bundle).unwrap_or(entry.path());
        let copy: PathBuf = to.iter().chain(inner).collect();
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(entry.path(), copy)?;
    }
    Ok(())
}

#[test]
fn the_bundles_are_looked_for_under_the_name_that_they_are_built_with() {
    use xtask::bundle_name;

    let name = bundle_name::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(bundle_name::FILE)).unwrap();
    assert_eq!([CLAP, VST3], [format!("{name}.clap"), format!("{name}.vst3")]);
}
