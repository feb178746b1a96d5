//! Pictures that more than one page shows, or that are large enough for a file of their own.

pub mod effects;
mod envelope;
mod filter;
mod function;
mod lfo;
mod output;
mod response;
pub mod sample;

pub use envelope::{StageLayout, envelope, envelope_knobs, lay_out_stages, mark_note_position};
pub use filter::{filter_responses, has_gain};
pub use function::{FunctionEdit, change_function, function};
pub use lfo::{LfoWave, lfo, lfo_knobs, wave};
pub use output::{meter, scope, spectrum};
pub use response::response;
