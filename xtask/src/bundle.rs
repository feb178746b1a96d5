//! Builds the command and both bundles.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xtask::bundle_name;

use crate::files::remove;
use crate::system::System;
use crate::{cargo, macos};

/// Where a build has left its products.
pub struct Built {
    pub target_folder: PathBuf,
    pub command: PathBuf,
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub plan: BuildPlan,
}

/// What is built, and for what.
pub struct BuildPlan {
    /// The name of the bundles, without an extension.
    pub name: String,
    /// The options for `cargo build`.
    pub options: Vec<String>,
    /// The target triple as Rust names it, or [`macos::UNIVERSAL`].
    pub triple: String,
    pub system: System,
    pub version: String,
    /// Where the bundles go.
    pub folder: PathBuf,
}

/// Builds and bundles. It takes options for `cargo build`, and `--universal`.
pub fn build(options: &[String]) -> Result<Built> {
    let name = bundle_name::read(Path::new(bundle_name::FILE))?;
    let metadata = cargo::metadata(&["--no-deps"])?;
    let target_folder = PathBuf::from(metadata["target_directory"].as_str().context("Cargo names no target folder")?);
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let version = packages.find(|package| package["name"] == "sestina").and_then(|it| it["version"].as_str());
    let plan =
        BuildPlan::new(options, name, version.context("Sestina has no version")?, target_folder.join("bundled"))?;

    let products = cargo::build(&plan.options)?;
    let libraries = named(plan.system.library(), &products)?;
    let clap = plan.place(&libraries, &plan.system.clap(&plan.name))?;
    let vst3 = plan.place(&libraries, &plan.system.vst3(&plan.name, &plan.triple))?;
    let program = plan.system.program("sestina");
    let command = match &named(&program, &products)?[..] {
        // On macOS the command has to be signed, and perhaps made universal, and so is copied.
        [only] if plan.system != System::MacOs => only.clone(),
        several => plan.place(several, &program)?,
    };
    println!("Bundled {} and {}", clap.display(), vst3.display());
    Ok(Built { target_folder, command, clap, vst3, plan })
}

/// Finds the products with this file name. There is one for each processor that was built for.
fn named(name: &str, products: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let found: Vec<_> = products.iter().filter(|path| path.ends_with(name)).cloned().collect();
    (!found.is_empty()).then_some(found).with_context(|| format!("Cargo has built no {name}"))
}

impl BuildPlan {
    fn new(words: &[String], name: String, version: &str, folder: PathBuf) -> Result<Self> {
        // Other plugins of this framework are bundled by name, so the name may be given out of habit.
        let words = words.strip_prefix(&["sestina".to_owned()]).unwrap_or(words);
        let mut options: Vec<_> = words.iter().filter(|word| *word != "--universal").cloned().collect();
        let triple = if options.len() < words.len() {
            options.extend(macos::TARGETS.map(|target| format!("--target={target}")));
            macos::UNIVERSAL.to_owned()
        } else {
            let host = || cargo::output_of("rustc", &["--print", "host-tuple"]);
            cargo::value_of("--target", &options).map_or_else(host, Ok)?
        };
        Ok(Self { name, options, system: System::of(&triple)?, triple, version: version.to_owned(), folder })
    }

    /// Builds the standalone app. It is built separately, so that the plugins need none of its audio libraries.
    pub fn standalone(&self) -> Result<PathBuf> {
        let own = ["--features=standalone", "--bin=sestina-standalone"].map(String::from);
        let products = cargo::build(&[&self.options[..], &own].concat())?;
        self.place(&named(&self.system.program("sestina-standalone"), &products)?, &self.system.standalone(&self.name))
    }

    /// Makes a bundle whose binary is at `inner` in the folder of bundles, and returns it.
    fn place(&self, binaries: &[PathBuf], inner: &str) -> Result<PathBuf> {
        let bundle = self.folder.join(Path::new(inner).iter().next().context("a bundle has a name")?);
        let binary = self.folder.join(inner);
        // The old bundle is removed first. A host may have it open, and would crash if it were overwritten.
        remove(&bundle)?;
        fs::create_dir_all(binary.parent().context("a binary has a folder")?)?;
        match binaries {
            [only] => _ = fs::copy(only, &binary).with_context(|| format!("copying {}", only.display()))?,
            several => macos::join(several, &binary)?,
        }
        if self.system == System::MacOs {
            if bundle.is_dir() {
                macos::describe(&bundle, &self.name, &self.version)?;
            }
            macos::sign(&bundle)?;
        }
        Ok(bundle)
    }
}

#[test]
fn a_universal_build_is_for_both_processors() {
    let plan =
        BuildPlan::new(&["--universal".into(), "--locked".into()], "Sestina".into(), "1.0.0", PathBuf::new()).unwrap();
    assert_eq!(plan.options, ["--locked", "--target=aarch64-apple-darwin", "--target=x86_64-apple-darwin"]);
    assert_eq!(plan.system, System::MacOs);
}
