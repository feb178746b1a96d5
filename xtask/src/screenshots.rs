//! Redraws the manual's pictures of the editor.

use std::process::Command;

use anyhow::{Result, ensure};

/// The editor is private to the library, so the drawing is done by one of its tests.
pub fn run(options: &[String]) -> Result<()> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["test", "--lib"]).args(options).args(["--", "--ignored", "editor::tests::screenshots"]);
    ensure!(cargo.status()?.success(), "the screenshots could not be drawn");
    println!("The manual's pictures are in docs/images, and further views are in target/screenshots.");
    Ok(())
}
