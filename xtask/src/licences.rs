//! The licence notices of everything that is compiled into a release.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::cargo::output_of;
use crate::files::files;

/// Returns the text of the notices. It takes the packages of `cargo metadata`, and the option that chose the features.
pub fn notices(packages: &[Value], triple: &str, features: &str) -> Result<String> {
    let tree =
        ["tree", "--package=sestina", "--edges=normal,no-proc-macro", "--prefix=none", "--target", triple, features];
    let linked = output_of("cargo", &tree)?;
    let mut out = String::from(
        "Sestina is built with Rust's standard library (MIT OR Apache-2.0) and the libraries below, all unmodified.\n\
         The source of each is at https://crates.io/crates/NAME/VERSION. Their licence texts follow the list;\n\
         one that ships no text of its own is under the standard text of the licence named.\n\n",
    );
    let mut texts = BTreeMap::<String, Vec<String>>::new();
    for package in packages {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if !linked.lines().any(|line| line.trim_end_matches(" (*)") == title) {
            continue;
        }
        let authors: Vec<_> = package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
        writeln!(out, "{title}\n    {}", field("license"))?;
        for line in [&authors.join(", "), field("repository")].into_iter().filter(|line| !line.is_empty()) {
            writeln!(out, "    {line}")?;
        }
        let folder = Path::new(field("manifest_path")).parent().context("a manifest has a folder")?;
        for (path, _) in files(folder, Path::new(""))?.into_iter().filter(|(_, name)| is_notice(name)) {
            texts.entry(String::from_utf8_lossy(&fs::read(path)?).trim().to_owned()).or_default().push(title.clone());
        }
    }
    for (path, _) in files(Path::new("src"), Path::new(""))?.into_iter().filter(|(_, name)| is_notice(name)) {
        texts.entry(fs::read_to_string(&path)?).or_default().push(path.display().to_string());
    }
    for (text, owners) in texts {
        writeln!(out, "\n{0}\n{1}\n{0}\n\n{text}", "=".repeat(79), owners.join("\n"))?;
    }
    Ok(out)
}

/// Whether a file is a licence notice. Fonts keep theirs beside them, under names of their own.
fn is_notice(path: &Path) -> bool {
    let path = path.to_string_lossy().to_lowercase();
    let is_named_so = ["licen", "copying", "copyright", "notice", "ofl."].iter().any(|word| path.contains(word));
    (is_named_so && !path.ends_with(".rs")) || (path.contains("fonts") && path.ends_with(".txt"))
}
