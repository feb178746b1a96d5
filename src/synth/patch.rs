//! A whole sound: the parameters, and all that is not a parameter.

use std::sync::Arc;

use super::direct_routes::DirectRoutes;
use super::function::Function;
use super::route::Route;
use super::scale::Tuning;
use crate::effects::reverb::Response;
use crate::engines::recording::Recording;
use crate::engines::sample::Sample;
use crate::params::Values;
use crate::params::modulation::{FUNCTIONS, MATRIX_SLOTS};

/// The default patch is the sound called Init.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub values: Values,
    /// Slot n's amount is the parameter `mod<n>.amount`.
    pub routes: [Option<Route>; MATRIX_SLOTS],
    /// A muted slot keeps its route and its amount, and does nothing.
    pub muted: [bool; MATRIX_SLOTS],
    pub functions: [Function; FUNCTIONS],
    /// A tuning from Scala files, which takes the place of the built-in one.
    pub tuning: Option<Arc<Tuning>>,
    pub response: Option<Arc<Response>>,
    pub recording: Option<Arc<Recording>>,
    pub sample: Option<Arc<Sample>>,
}

impl Patch {
    /// The routes, without those that are muted.
    pub fn live_routes(&self) -> [Option<Route>; MATRIX_SLOTS] {
        std::array::from_fn(|slot| self.routes[slot].filter(|_| !self.muted[slot]))
    }

    /// Returns the values with the direct routes applied. Those are the routes from macros to parameters that nothing
    /// else can modulate.
    pub fn directly_routed_values(&self) -> Values {
        DirectRoutes::among(&self.live_routes()).applied_to(&self.values)
    }
}
