//! Builds the command and both bundles.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// Where a build has left its products.
pub struct Built {
    pub target_folder: PathBuf,
    pub command: PathBuf,
    pub clap: PathBuf,
    pub vst3: PathBuf,
    /// The target that it was built for.
    pub triple: String,
}

/// Takes options for `cargo build`. The profile is release unless they say otherwise.
pub fn build(options: &[String]) -> Result<Built> {
    // Other plugins of this framework are bundled by name, so the name may be given out of habit.
    let mut options = options.strip_prefix(&["sestina".to_owned()]).unwrap_or(options).to_vec();
    let (profile, cross) = (value_of("--profile", &options), value_of("--target", &options));
    if profile.is_none() && !options.contains(&"--release".to_owned()) {
        options.push("--release".into());
    }
    nice_plug_xtask::build(&["sestina".into()], &options)?;

    let metadata = metadata(&["--no-deps"])?;
    let target_folder = PathBuf::from(metadata["target_directory"].as_str().context("Cargo names no target folder")?);
    let profile_folder = profile.as_deref().map_or("release", |name| if name == "dev" { "debug" } else { name });
    let mut layout = vec![format!("--profile={profile_folder}")];
    layout.extend(cross.iter().map(|triple| format!("--target={triple}")));
    nice_plug_xtask::bundle(&target_folder, "sestina", &layout, false)?;

    // The bundler takes the command for a standalone app, and copies it under the plugin's name.
    let bundled = target_folder.join("bundled");
    for stray in ["Sestina", "Sestina.exe", "Sestina.app"] {
        remove(&bundled.join(stray))?;
    }
    let products = target_folder.join(cross.as_deref().unwrap_or_default()).join(profile_folder);
    let triple = cross.map_or_else(|| output_of("rustc", &["--print", "host-tuple"]), Ok)?;
    let command = products.join(if triple.contains("windows") { "sestina.exe" } else { "sestina" });
    Ok(Built { target_folder, command, clap: bundled.join("Sestina.clap"), vst3: bundled.join("Sestina.vst3"), triple })
}

fn value_of(flag: &str, options: &[String]) -> Option<String> {
    let mut words = options.iter().flat_map(|option| option.splitn(2, '='));
    words.find(|word| *word == flag).and_then(|_| words.next()).map(str::to_owned)
}

pub fn metadata(options: &[&str]) -> Result<Value> {
    Ok(serde_json::from_str(&output_of("cargo", &[&["metadata", "--format-version=1"], options].concat())?)?)
}

pub fn output_of(program: &str, words: &[&str]) -> Result<String> {
    let output = Command::new(program).args(words).stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("running {program}"))?;
    ensure!(output.status.success(), "{program} {} failed", words.join(" "));
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("removing {}", path.display()))
}

/// Every file at or under `path`, with the name that it has if `path` is renamed `name`.
pub fn files(path: &Path, name: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    if !path.is_dir() {
        return Ok(vec![(path.to_owned(), name.to_owned())]);
    }
    let mut found = Vec::new();
    for item in fs::read_dir(path)? {
        let item = item?;
        found.extend(files(&item.path(), &name.join(item.file_name()))?);
    }
    found.sort();
    Ok(found)
}
