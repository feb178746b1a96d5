//! The `sestina` command.
