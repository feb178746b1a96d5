//! Reads the name of the bundles from `bundler.toml`, at the top of the project.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub const FILE: &str = "bundler.toml";

/// Returns the name that the file gives the `sestina` package: the `Sestina` of `Sestina.clap`.
pub fn read(path: &Path) -> Result<String> {
    let name = || parse(&fs::read_to_string(path)?);
    name().with_context(|| format!("reading the name of the bundles from {}", path.display()))
}

fn parse(text: &str) -> Result<String> {
    let packages: toml::Table = text.parse()?;
    let name = packages.get("sestina").and_then(|package| package.get("name")?.as_str());
    let name = name.context("it needs a [sestina] table with a name, such as name = \"Sestina\"")?;
    // The name goes into the paths of folders that are replaced, and into a property list.
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || matches!(c, ' ' | '-' | '_'));
    ensure!(
        is_plain && !name.trim().is_empty(),
        "the name \"{name}\" must be made of letters, digits, spaces, hyphens and underscores"
    );
    Ok(name.to_owned())
}

#[test]
fn a_missing_file_or_name_is_refused_with_its_cause() {
    assert_eq!(parse("[sestina]\nname = 'Other 2' # a remark").unwrap(), "Other 2");
    let missing = read(Path::new("nowhere/bundler.toml")).unwrap_err().to_string();
    assert!(missing.contains("nowhere/bundler.toml"), "{missing}");
    for (text, cause) in [
        ("", "needs a [sestina] table"),
        ("[sestina]\nname = 3", "needs a [sestina] table"),
        ("[sestina]\nname = ''", "must be made of"),
        ("[sestina]\nname = '../Sestina'", "must be made of"),
        ("[sestina", "line 1"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
