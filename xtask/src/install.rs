//! Copies the bundles to where hosts look for one user's plugins.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{Built, files, remove};

pub fn run(built: &Built) -> Result<()> {
    for (bundle, format) in [(&built.clap, "CLAP"), (&built.vst3, "VST3")] {
        let folder = plugin_folder(format).context("there is no home folder to install into")?;
        let installed = folder.join(bundle.file_name().context("a bundle has a name")?);
        replace(bundle, &installed).with_context(|| format!("installing {}", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

fn plugin_folder(format: &str) -> Option<PathBuf> {
    Some(if cfg!(windows) {
        dirs::data_local_dir()?.join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        dirs::home_dir()?.join(format!(".{}", format.to_lowercase()))
    })
}

/// Copies beside the old bundle and then swaps, because writing into a library that a host has open crashes the host.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let draft = installed.with_added_extension("new");
    remove(&draft)?;
    for (from, to) in files(bundle, &draft)? {
        fs::create_dir_all(to.parent().context("a file has a folder")?)?;
        fs::copy(from, to)?;
    }
    remove(installed)?;
    Ok(fs::rename(draft, installed)?)
}
