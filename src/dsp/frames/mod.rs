//! The effects' sample format. A frame has four channels: the sound's left and right, then the left and right of its
//! copy for the reverb.
//!
//! An effect processes the sound and the copy for the price of one, since the four channels fit in the narrowest
//! register.

mod filter;
mod frame;
mod line;
mod oversampler;

pub use filter::FrameFilter;
pub use frame::{
    AT_REST, Frame, FrameRamp, Frames, Quad, QuadLine, SIDES, SILENT_FRAMES, interleave, is_at_rest, quad, separate,
    swap_sides,
};
pub use line::FrameLine;
pub use oversampler::{MOST_FRAMES, Oversampler};
