//! Turns recorded notes into a patch for the additive engine, after Beauchamp.
//!
//! `note` takes one file through these steps. The pitch is found and followed, and a spectrum taken along it shows
//! where the partials lie. Each partial is heterodyned into tracks of amplitude and frequency. What the partials leave
//! is kept as a knock and as noise, and the tracks are reduced to line segments. `instrument` then puts the notes
//! together.

mod doubt;
mod ending;
mod error;
mod fundamental;
mod heterodyne;
mod inharmonic;
mod instrument;
mod knock;
mod limits;
mod lines;
mod math;
mod modes;
mod note;
mod partials;
mod pitch;
mod pitch_name;
mod reduce;
mod report;
mod request;
mod residual;
mod series;
mod sound;
mod spectrum;
#[cfg(test)]
pub mod tests;
mod timing;
mod track;
mod tuning;

pub use doubt::{Correction, Doubt};
pub use error::AnalysisError;
pub use instrument::{Analysis, resynthesise, resynthesise_all};
pub use limits::PITCHES;
#[cfg(feature = "editor")]
pub use note::find_pitch;
pub use pitch_name::{PitchName, parse_pitch};
pub use report::{NoteReport, Report};
pub use request::{AnalysisRequest, Ending, NoteFile};
