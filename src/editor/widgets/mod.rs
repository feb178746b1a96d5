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

pub use button::{Look, Tab};
pub use icon::Icon;
pub use knob::{KNOB_HEIGHT, arc};
pub use list::ROW_HEIGHT;
pub use menu::Group;
pub use plot::{Axis, Grip, Plot};

/// The height of a button, a field or a list's box.
pub const LINE_HEIGHT: f32 = 22.0;
