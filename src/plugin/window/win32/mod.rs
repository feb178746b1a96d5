//! Works round the window library's faults on Windows.

mod keys;
mod owner;
mod screen;

pub use keys::Watcher;
pub use owner::DialogOwner;
pub use screen::measure_screen;
