//! A progress bar on the terminal. It appears only after a moment, so quick work never shows it.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub struct TerminalProgress(ProgressBar);

impl TerminalProgress {
    pub fn new(total: u64, unit: &str) -> Self {
        let style = ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} to go"));
        let bar = ProgressBar::new(total).with_finish(ProgressFinish::AndClear);
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    pub fn set_position(&self, done: u64) {
        if self.0.elapsed() > Duration::from_millis(300) {
            self.0.set_position(done.min(self.0.length().unwrap_or(0)));
        }
    }
}
