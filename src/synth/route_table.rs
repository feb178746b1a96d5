//! The routes of a patch that apply to the voices, or to the effects, gathered for the audio thread.

use arrayvec::ArrayVec;

use super::route::{ModSource, Route};
use crate::params::modulation::{FUNCTIONS, MATRIX_LFOS, MATRIX_SLOTS, SOURCE_ENVELOPES};
use crate::params::{Id, params};

#[derive(Clone, Default)]
pub struct RouteTable {
    /// Each route, with the index of its slot.
    pub routes: ArrayVec<(usize, Route), MATRIX_SLOTS>,
    /// Which envelopes, LFOs and functions the routes use, so that the others can be skipped.
    pub envelopes: [bool; SOURCE_ENVELOPES],
    pub lfos: [bool; MATRIX_LFOS],
    pub functions: [bool; FUNCTIONS],
}

impl RouteTable {
    pub fn of_voices(slots: &[Option<Route>; MATRIX_SLOTS]) -> Self {
        Self::of(slots, Route::is_per_voice)
    }

    /// Gathers the routes to effects, and the routes that modulate their sources. Returns `None` if nothing is routed
    /// to an effect.
    pub fn of_effects(slots: &[Option<Route>; MATRIX_SLOTS]) -> Option<Self> {
        let is_effect = |id: Id| params().spec(id).is_effect_target;
        let is_needed = slots.iter().flatten().any(|route| is_effect(route.target));
        is_needed.then(|| Self::of(slots, |id| is_effect(id) || Route::is_per_voice(id) && shapes_a_source(id)))
    }

    fn of(slots: &[Option<Route>; MATRIX_SLOTS], is_wanted: impl Fn(Id) -> bool) -> Self {
        let mut route_table = Self::default();
        for (slot, route) in slots.iter().enumerate() {
            let Some(route) = route.filter(|route| is_wanted(route.target)) else { continue };
            route_table.routes.push((slot, route));
            for source in route.sources() {
                match source {
                    ModSource::Envelope(index) => route_table.envelopes[usize::from(index) % SOURCE_ENVELOPES] = true,
                    ModSource::Lfo(index) => route_table.lfos[usize::from(index) % MATRIX_LFOS] = true,
                    ModSource::Function(index) => route_table.functions[usize::from(index) % FUNCTIONS] = true,
                    _ => {}
                }
            }
        }
        route_table
    }
}

fn shapes_a_source(id: Id) -> bool {
    let ids = &params().modulation;
    let envelopes = params().source_envelopes().into_iter().map(|envelope| envelope.attack);
    let mut members = envelopes.chain(ids.lfos.iter().map(|lfo| lfo.rate)).chain(ids.function_times).chain(ids.macros);
    members.any(|member| params().spec(member).section == params().spec(id).section)
}
