//! The picture and controls of each engine, and of the sample source.

mod additive;
mod algorithm;
mod chebyshev;
mod common;
mod fm;
mod iteration;
mod recording;
pub mod sample;
mod string;
mod summation;

use egui::Rect;

use super::canvas::Canvas;
use crate::params::voice::EngineKind;

pub fn draw(c: &mut Canvas, body: Rect, engine: EngineKind) {
    match engine {
        EngineKind::Fm => fm::draw(c, body),
        EngineKind::Dsf => summation::draw(c, body),
        EngineKind::String => string::draw(c, body),
        EngineKind::Additive => additive::draw(c, body),
        EngineKind::Iteration => iteration::draw(c, body),
        EngineKind::Chebyshev => chebyshev::draw(c, body),
    }
}
