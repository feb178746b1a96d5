//! Works round the window library's faults on Windows.

mod keys;
mod owner;
mod screen;

pub use keys::KeyForwarder;
pub use owner::DialogOwner;
pub use screen::measure_screen;
