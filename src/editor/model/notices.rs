//! Messages for the user.

use std::sync::{Arc, Weak};

use crate::engines::recording::Recording;

const MOST_NOTICES: usize = 3;
const MOST_WARNINGS: usize = 4;
/// How long the message about a finished job stays. Warnings and errors stay until they are dismissed.
const SECONDS_SHOWN: f64 = 6.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    Done,
    Warning,
    Error,
}

#[derive(Clone)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
    shown_at: Option<f64>,
    /// The recording that the message is about, if it is about one.
    subject: Option<Weak<Recording>>,
}

#[derive(Default)]
pub struct Notices(Vec<Notice>);

/// How the message about a synth that has failed begins.
const FAILURE: &str = "Sestina is silent after an internal error.";

impl Notices {
    pub fn done(&mut self, text: String) {
        self.add(Severity::Done, text);
    }

    /// Reports a finished job, in a message that is shown only while the sound has this recording.
    pub fn done_for_recording(&mut self, recording: Option<&Arc<Recording>>, text: String) {
        self.done(text);
        if let Some(notice) = self.0.last_mut() {
            notice.subject = recording.map(Arc::downgrade);
        }
    }

    /// Drops the messages about any other recording, as is needed after an undo.
    pub fn retain_for_recording(&mut self, recording: Option<&Arc<Recording>>) {
        let present = recording.map(Arc::as_ptr);
        self.0.retain(|notice| notice.subject.as_ref().is_none_or(|subject| Some(subject.as_ptr()) == present));
    }

    pub fn error(&mut self, text: String) {
        self.add(Severity::Error, text);
    }

    /// Shows an error for as long as the synth has a failure, even if it is dismissed.
    pub fn follow_failure(&mut self, cause: Option<&str>) {
        match cause {
            None => self.0.retain(|notice| !notice.text.starts_with(FAILURE)),
            Some(_) if self.0.iter().any(|notice| notice.text.starts_with(FAILURE)) => {}
            Some(cause) => self
                .error(format!("{FAILURE} Your sound is safe: save the project and open it again. The cause: {cause}")),
        }
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        let mut lines = warnings[..warnings.len().min(MOST_WARNINGS)].to_vec();
        if warnings.len() > MOST_WARNINGS {
            lines.push(format!("… and {} more.", warnings.len() - MOST_WARNINGS));
        }
        if !lines.is_empty() {
            self.add(Severity::Warning, lines.join("\n"));
        }
    }

    pub fn all(&self) -> &[Notice] {
        &self.0
    }

    pub fn dismiss(&mut self, text: &str) {
        self.0.retain(|notice| notice.text != text);
    }

    /// Drops the messages that have been shown for long enough. Returns the seconds until the next one expires.
    pub fn expire(&mut self, now: f64) -> Option<f64> {
        let left = |notice: &mut Notice| {
            (notice.severity == Severity::Done).then(|| *notice.shown_at.get_or_insert(now) + SECONDS_SHOWN - now)
        };
        self.0.retain_mut(|notice| left(notice).is_none_or(|left| left > 0.0));
        self.0.iter_mut().filter_map(left).reduce(f64::min)
    }

    fn add(&mut self, severity: Severity, text: String) {
        self.0.retain(|notice| matches!(notice.severity, Severity::Warning | Severity::Error) && notice.text != text);
        self.0.push(Notice { severity, text, shown_at: None, subject: None });
        self.0.drain(..self.0.len().saturating_sub(MOST_NOTICES));
    }
}
