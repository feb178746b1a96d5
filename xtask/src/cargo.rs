//! Runs Cargo, and finds what it has built.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// Builds Sestina, and returns the files that Cargo made for that package. The profile is release unless the options
/// say otherwise.
pub fn build(options: &[String]) -> Result<Vec<PathBuf>> {
    let mut words = vec!["build", "--package=sestina", "--message-format=json-render-diagnostics"];
    words.extend(options.iter().map(String::as_str));
    if value_of("--profile", options).is_none() && !words.contains(&"--release") {
        words.push("--release");
    }
    let messages = output_of("cargo", &words)?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let own = messages.filter(|message| message["target"]["name"].as_str().is_some_and(|it| it.starts_with("sestina")));
    Ok(own.flat_map(|message| serde_json::from_value::<Vec<_>>(message["filenames"].clone())).flatten().collect())
}

pub fn value_of(flag: &str, options: &[String]) -> Option<String> {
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
