//! The controls, as methods of [`Canvas`](super::canvas::Canvas).

mod automate;
mod bars;
mod button;
mod control;
mod field;
mod icon;
mod knob;
mod learn;
mod legacy;
mod list;
mod menu;
mod modulate;
mod plot;
mod slider;

pub use button::{ButtonStyle, Tab};
pub use icon::Icon;
pub use knob::{KNOB_HEIGHT, arc};
pub use list::ROW_HEIGHT;
pub use menu::MenuGroup;
pub use plot::{Axis, HandleStyle, Plot};

/// The height of a button, a field or a list's box.
pub const LINE_HEIGHT: f32 = 22.0;
