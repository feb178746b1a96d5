//! Preset files and the library of them.
