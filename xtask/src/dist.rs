//! Packs a release.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::bundle::Built;
use crate::files::files;
use crate::system::System;
use crate::{cargo, licences, macos};

pub fn run(built: &Built) -> Result<()> {
    let plan = &built.plan;
    let name = format!("sestina-{}-{}", plan.version, plan.triple);
    // The standalone app needs the editor, and on Linux the audio headers.
    let has_editor = !plan.options.iter().any(|option| option == "--no-default-features");
    let warn = |error: &anyhow::Error| eprintln!("warning: the archive will have no standalone app: {error}");
    let standalone = has_editor.then(|| plan.standalone().inspect_err(warn).ok()).flatten();
    let folder = built.target_folder.join("dist");
    fs::create_dir_all(&folder)?;
    let (draft, finished) = (folder.join("draft"), folder.join(format!("{name}.zip")));

    let mut archive = ZipWriter::new(File::create(&draft)?);
    let programs = [&built.clap, &built.vst3, &built.command].into_iter().chain(&standalone);
    let texts = ["README.md", "CHANGELOG.md", "LICENSE", "docs"].map(|path| (Path::new(path), 0o644));
    let mut glibc = None;
    for (path, mode) in programs.map(|path| (path.as_path(), 0o755)).chain(texts) {
        for (from, to) in files(path, &Path::new(&name).join(path.file_name().context("a file has a name")?))? {
            let bytes = fs::read(&from).with_context(|| format!("reading {}", from.display()))?;
            glibc = glibc.max(newest_glibc(&bytes));
            archive.start_file_from_path(to, SimpleFileOptions::default().unix_permissions(mode))?;
            archive.write_all(&bytes)?;
        }
    }
    // Both halves of a universal binary are made of the same crates.
    let triple = if plan.triple == macos::UNIVERSAL { macos::TARGETS[0] } else { &plan.triple };
    let features = match (has_editor, &standalone) {
        (false, _) => "--no-default-features",
        (true, None) => "--features=editor",
        (true, Some(_)) => "--features=standalone",
    };
    let metadata = cargo::metadata(&["--filter-platform", triple, features])?;
    let packages = metadata["packages"].as_array().context("Cargo lists no packages")?;
    archive.start_file(format!("{name}/THIRD-PARTY-LICENSES.txt"), SimpleFileOptions::default())?;
    archive.write_all(licences::notices(packages, triple, features)?.as_bytes())?;
    archive.finish()?;
    fs::rename(draft, &finished)?;
    println!("Packed {}", finished.display());
    if let Some(minor) = glibc.filter(|_| plan.system == System::Linux) {
        println!("It needs glibc 2.{minor} or later, as it was built here");
    }
    Ok(())
}

/// Returns the x of the highest symbol version GLIBC_2.x that a binary names.
fn newest_glibc(binary: &[u8]) -> Option<u32> {
    let versions = binary.split(|&byte| byte == 0).filter_map(|name| name.strip_prefix(b"GLIBC_2."));
    versions.filter_map(|version| str::from_utf8(version).ok()?.split('.').next()?.parse().ok()).max()
}

#[test]
fn glibc_versions_are_compared_as_numbers() {
    assert_eq!(newest_glibc(b"\0GLIBC_2.2.5\0GLIBC_2.34\0GLIBC_2.9\0GLIBC_PRIVATE\0"), Some(34));
    assert_eq!(newest_glibc(b"MZ\0"), None);
}

#[test]
fn packed_files_have_a_true_date() {
    let mut archive = ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("plugin", SimpleFileOptions::default()).unwrap();
    let date = archive.finish_into_readable().unwrap().by_index(0).unwrap().last_modified().unwrap();
    assert!(date.year() > 2020);
}
