//! Packs a release.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::bundle::{Built, files, metadata};
use crate::licences;

pub fn run(built: &Built) -> Result<()> {
    let metadata = metadata(&["--filter-platform", &built.triple])?;
    let packages = metadata["packages"].as_array().context("Cargo lists no packages")?;
    let version = packages.iter().find(|package| package["name"] == "sestina").and_then(|it| it["version"].as_str());
    let name = format!("sestina-{}-{}", version.context("Sestina has no version")?, built.triple);
    let folder = built.target_folder.join("dist");
    fs::create_dir_all(&folder)?;
    let (draft, finished) = (folder.join("draft"), folder.join(format!("{name}.zip")));

    let mut archive = ZipWriter::new(File::create(&draft)?);
    let programs = [&built.clap, &built.vst3, &built.command].map(|path| (path.as_path(), 0o755));
    let texts = ["README.md", "LICENSE", "docs"].map(|path| (Path::new(path), 0o644));
    for (path, mode) in programs.into_iter().chain(texts) {
        for (from, to) in files(path, &Path::new(&name).join(path.file_name().context("a file has a name")?))? {
            archive.start_file_from_path(to, SimpleFileOptions::default().unix_permissions(mode))?;
            archive.write_all(&fs::read(&from).with_context(|| format!("reading {}", from.display()))?)?;
        }
    }
    archive.start_file(format!("{name}/THIRD-PARTY-LICENSES.txt"), SimpleFileOptions::default())?;
    archive.write_all(licences::notices(packages, &built.triple)?.as_bytes())?;
    archive.finish()?;
    fs::rename(draft, &finished)?;
    println!("Packed {}", finished.display());
    Ok(())
}
