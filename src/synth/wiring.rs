//! The routes of a patch, sorted for whoever follows them on the audio thread.

use arrayvec::ArrayVec;

use super::route::{Route, Source};
use crate::params::modulation::{FUNCTIONS, MATRIX_LFOS, MATRIX_SLOTS, SOURCE_ENVELOPES};
use crate::params::{Id, params};

#[derive(Clone, Default)]
pub struct Wiring {
    /// Each with its slot.
    pub routes: ArrayVec<(usize, Route), MATRIX_SLOTS>,
    /// Which of each kind of moving source are used.
    pub envelopes: [bool; SOURCE_ENVELOPES],
    pub lfos: [bool; MATRIX_LFOS],
    pub functions: [bool; FUNCTIONS],
}

impl Wiring {
    pub fn of_voices(slots: &[Option<Route>; MATRIX_SLOTS]) -> Self {
        Self::of(slots, Route::is_per_voice)
    }

    /// With the routes that shape their sources. `None` if nothing is routed to an effect.
    pub fn of_effects(slots: &[Option<Route>; MATRIX_SLOTS]) -> Option<Self> {
        let is_effect = |id: Id| params().spec(id).is_effect_target;
        let is_needed = slots.iter().flatten().any(|route| is_effect(route.target));
        is_needed.then(|| Self::of(slots, |id| is_effect(id) || Route::is_per_voice(id) && shapes_a_source(id)))
    }

    fn of(slots: &[Option<Route>; MATRIX_SLOTS], is_wanted: impl Fn(Id) -> bool) -> Self {
        let mut wiring = Self::default();
        for (slot, route) in slots.iter().enumerate() {
            let Some(route) = route.filter(|route| is_wanted(route.target)) else { continue };
            wiring.routes.push((slot, route));
            for source in route.sources() {
                match source {
                    Source::Envelope(index) => wiring.envelopes[usize::from(index) % SOURCE_ENVELOPES] = true,
                    Source::Lfo(index) => wiring.lfos[usize::from(index) % MATRIX_LFOS] = true,
                    Source::Function(index) => wiring.functions[usize::from(index) % FUNCTIONS] = true,
                    _ => {}
                }
            }
        }
        wiring
    }
}

fn shapes_a_source(id: Id) -> bool {
    let ids = &params().modulation;
    let envelopes = params().source_envelopes().into_iter().map(|envelope| envelope.attack);
    let mut members = envelopes.chain(ids.lfos.iter().map(|lfo| lfo.rate)).chain(ids.function_times).chain(ids.macros);
    members.any(|member| params().spec(member).section == params().spec(id).section)
}
