//! What macOS asks of a bundle: one binary for both processors, a property list, and a signature.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub const UNIVERSAL: &str = "universal-apple-darwin";
pub const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
const IDENTIFIER: &str = "sestina.synthesizer";

pub fn join(binaries: &[PathBuf], universal: &Path) -> Result<()> {
    run(Command::new("lipo").arg("-create").args(binaries).arg("-output").arg(universal))
}

pub fn describe(bundle: &Path, name: &str, version: &str) -> Result<()> {
    let kind = bundle.extension().context("a bundle has an extension")?.to_string_lossy();
    fs::write(bundle.join("Contents/PkgInfo"), format!("{}????", package_type(&kind)))?;
    Ok(fs::write(bundle.join("Contents/Info.plist"), property_list(&kind, name, version))?)
}

fn package_type(kind: &str) -> &'static str {
    if kind == "app" { "APPL" } else { "BNDL" }
}

/// Writes the `Info.plist`. Each kind of bundle has an identifier of its own, since a host may load both plugins.
fn property_list(kind: &str, name: &str, version: &str) -> String {
    let identifier = format!("{IDENTIFIER}.{kind}");
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", name),
        ("CFBundlePackageType", package_type(kind)),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ];
    let entries = entries.map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n")).concat();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{entries}  \
         <key>NSHighResolutionCapable</key><true/>\n</dict>\n</plist>\n"
    )
}

/// Signs with the identity in `SESTINA_SIGNING_IDENTITY`, or else ad hoc, since Apple Silicon runs no unsigned code.
pub fn sign(path: &Path) -> Result<()> {
    let identity = std::env::var("SESTINA_SIGNING_IDENTITY").unwrap_or_default();
    if identity.is_empty() && !cfg!(target_os = "macos") {
        eprintln!("warning: {} is not signed, since only macOS can do that", path.display());
        return Ok(());
    }
    run(Command::new("codesign").args(signing_options(&identity)).arg(path))
}

/// A timestamp and the hardened runtime are what notarising needs.
fn signing_options(identity: &str) -> Vec<&str> {
    match identity {
        "" => vec!["--force", "--sign", "-"],
        _ => vec!["--force", "--timestamp", "--options", "runtime", "--sign", identity],
    }
}

fn run(command: &mut Command) -> Result<()> {
    ensure!(command.status().with_context(|| format!("running {command:?}"))?.success(), "{command:?} failed");
    Ok(())
}

#[test]
fn a_bundle_has_our_identifier_and_version() {
    let list = property_list("vst3", "Other", "1.2.3");
    assert!(list.contains("<key>CFBundleExecutable</key><string>Other</string>"));
    assert!(list.contains("<key>CFBundleIdentifier</key><string>sestina.synthesizer.vst3</string>"));
    assert!(list.contains("<key>CFBundleShortVersionString</key><string>1.2.3</string>") && list.contains("BNDL"));
    assert!(property_list("app", "Other", "1.2.3").contains("APPL"));
}

#[test]
fn an_identity_is_one_word_however_it_is_spelt() {
    let identity = "Developer ID Application: Sestina (0123456789)";
    assert!(signing_options(identity).ends_with(&["--sign", identity]));
    assert!(signing_options("").ends_with(&["--sign", "-"]));
}
