//! A cache of the curves that take too long to compute for every frame: FM envelopes and the reverb's response.

use super::Model;
use super::selection::FmPart;
use crate::effects::reverb::{self, ResponseSpec};
use crate::engines::fm::{self, operator_outline, pitch_outline};
use crate::params::Values;

const RESPONSE_COLUMNS: usize = 520;

/// Each outline is kept with the settings that it was computed from, to tell when it is out of date.
#[derive(Default)]
pub struct Outlines {
    fm: Option<(FmPart, Values, fm::Outline)>,
    response: Option<(ResponseSpec, reverb::ResponseOutline)>,
    /// Whether a job is computing the response. Only one runs at a time, however fast a knob turns.
    is_working: bool,
}

impl Outlines {
    /// The last outline of the reverb's response. It may lag behind the sound: see [`Model::refresh_response_outline`].
    pub fn response(&self) -> Option<&reverb::ResponseOutline> {
        self.response.as_ref().map(|(_, outline)| outline)
    }
}

impl Model {
    pub fn fm_outline(&mut self, part: FmPart) -> fm::Outline {
        let values = self.session.modulated_values();
        self.outlines.fm.take_if(|(drawn, from, _)| *drawn != part || *from != values);
        let trace = || match part {
            FmPart::Operator(operator) => operator_outline(&values, operator),
            _ => pitch_outline(&values),
        };
        self.outlines.fm.get_or_insert_with(|| (part, values.clone(), trace())).2.clone()
    }

    pub fn refresh_response_outline(&mut self) {
        let patch = self.session.patch();
        let spec = ResponseSpec::of(&patch.values, self.output.snapshot.tempo, patch.response.as_ref());
        if !self.outlines.is_working && self.outlines.response.as_ref().is_none_or(|(drawn, _)| *drawn != spec) {
            self.outlines.is_working = true;
            self.in_background(
                move || Ok::<_, String>((spec.outline(RESPONSE_COLUMNS), spec)),
                |model, (outline, spec)| {
                    model.outlines.response = Some((spec, outline));
                    model.outlines.is_working = false;
                },
            );
        }
    }
}
