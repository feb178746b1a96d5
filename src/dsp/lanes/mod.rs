//! Sixteen numbers side by side, and the choice of instructions to run them with.
//!
//! A kernel that is generic over [`Simd`] works on sixteen lanes: one AVX-512 register, two of AVX2, four of SSE2 or
//! NEON. One that is generic over [`Span`] can also run the first eight alone. Everything that a kernel calls must be
//! `#[inline(always)]`, closures included, or `outlined!`; anything else is compiled without the chosen instructions.

mod across;
mod set;
mod span;
mod storage;
mod vectors;
mod width;

pub use across::{sum_four, sum_lanes, sum_rows, transpose, transpose_four};
pub use fearless_simd::prelude::*;
pub use set::LaneSet;
pub use span::{Half, LANES, Span};
pub use storage::{Block, Lanes, SILENT_BLOCK, copy, silence, splat};
pub use vectors::{Floats, Ints, Mask, Operand};
pub use width::Width;
#[cfg(any(feature = "editor", test))]
pub(crate) use width::map_lanes;
pub(crate) use width::{outlined, spanned, vectorized};
