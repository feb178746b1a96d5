//! The one way by which data reaches the audio thread, which may not allocate, free or wait.
//!
//! Another thread prepares a value and posts it to a [`Mailbox`], from which the audio thread takes it. When the audio
//! thread itself needs new data, it asks a [`Preparer`], whose [`Worker`] thread builds the data and frees the old.

mod mailbox;
mod preparer;
#[cfg(test)]
mod tests;
mod worker;

pub use mailbox::Mailbox;
pub use preparer::Preparer;
pub use worker::Worker;
