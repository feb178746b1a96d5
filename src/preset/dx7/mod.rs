//! DX7 import: each voice of a file becomes an ordinary preset for the FM engine.

mod bank;
mod convert;
mod curves;
mod import;
mod store;

pub use import::{EXTENSIONS, Import};
pub use store::{Destination, Existing, WriteError};

#[cfg(test)]
mod import_tests;
#[cfg(test)]
mod tests;
