//! Has the built command install the built bundles.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bundle::Built;

pub fn run(built: &Built) -> Result<()> {
    let status = Command::new(&built.command).args(["install", "--from"]).arg(&built.plan.folder).status();
    ensure!(status.with_context(|| format!("running {}", built.command.display()))?.success(), "installing failed");
    Ok(())
}
