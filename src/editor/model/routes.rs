//! What the matrix does to the sound's parameters, and changing its routes.

use super::session::Session;
use crate::params::{Id, Values, params};
use crate::synth::route::{ModSource, Route};

/// The amount with which a new route starts, which is enough to be heard at once.
const FIRST_AMOUNT: f32 = 0.25;

impl Session {
    pub fn routes_to(&self, id: Id) -> impl Iterator<Item = (usize, Route)> {
        let routes = self.patch().routes.iter().enumerate();
        routes.filter_map(move |(slot, route)| Some((slot, route.filter(|route| route.target == id)?)))
    }

    /// The routes to a parameter, without that of a macro that automates it. The control itself shows that one.
    pub fn modulations_of(&self, id: Id) -> impl Iterator<Item = (usize, Route)> {
        let automating = self.automation_of(id).map(|automation| automation.slot);
        self.routes_to(id).filter(move |(slot, _)| Some(*slot) != automating)
    }

    /// How far the matrix can move the parameter's normalized value down and up, or `None` if nothing modulates it.
    pub fn modulation_range(&self, id: Id) -> Option<(f32, f32)> {
        let ranges = self.modulations_of(id).map(|(slot, route)| {
            let amount = self.live_amount(slot);
            if route.is_bipolar() { (-amount.abs(), amount.abs()) } else { (amount.min(0.0), amount.max(0.0)) }
        });
        ranges.reduce(|sum, range| (sum.0 + range.0, sum.1 + range.1))
    }

    /// A slot's amount, or 0 while it is muted.
    pub fn live_amount(&self, slot: usize) -> f32 {
        if self.patch().muted[slot] { 0.0 } else { self.value(params().modulation.amounts[slot]) }
    }

    /// The parameter's value after modulation, in the newest voice. In silence only the macros are applied, since they
    /// are the same for any note.
    pub fn modulated_value(&self, id: Id) -> f32 {
        if let Some((_, value)) = self.live_values.iter().rfind(|(live, _)| *live == id) {
            return *value;
        }
        let modulation = &params().modulation;
        let level = |source| {
            if let ModSource::Macro(index) = source { self.value(modulation.macros[usize::from(index)]) } else { 0.0 }
        };
        let offset_of =
            |(slot, route): (usize, Route)| self.live_amount(slot) * level(route.source) * route.via.map_or(1.0, level);
        let (spec, offset) = (params().spec(id), self.modulations_of(id).map(offset_of).sum::<f32>());
        if offset == 0.0 { self.value(id) } else { spec.denormalize(spec.normalize(self.value(id)) + offset) }
    }

    pub fn modulated_values(&self) -> Values {
        let mut values = self.values().clone();
        let routed = self.patch().routes.iter().flatten().map(|route| route.target);
        for id in routed.chain(self.live_values.iter().map(|(id, _)| *id)) {
            values[id] = self.modulated_value(id);
        }
        values
    }

    /// Whether the parameter is at 0, and nothing can move it.
    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == 0.0 && self.modulation_range(id).is_none()
    }

    /// The names of the parameters that a source modulates, directly or by scaling another source.
    pub fn targets_of(&self, source: ModSource) -> Vec<&'static str> {
        let routes = self.patch().routes.iter().flatten();
        let routes = routes.filter(|route| route.source == source || route.via == Some(source));
        routes.map(|route| params().spec(route.target).name.as_str()).collect()
    }

    /// A source's name, which for a macro is the one that the preset gives it.
    pub fn source_label(&self, source: ModSource) -> String {
        match source {
            ModSource::Macro(index) => self.macro_name(index.into()),
            _ => source.label(),
        }
    }

    /// Fills, changes or empties a slot of the matrix. A new route starts with some depth.
    pub fn set_route(&mut self, slot: usize, route: Option<Route>) {
        let amount = params().modulation.amounts[slot];
        if route.is_none() {
            self.set(amount, 0.0);
        } else if self.patch().routes[slot].is_none() && self.value(amount) == 0.0 {
            // The route moves its target upwards, unless the target is already near its maximum.
            let is_high = route.is_some_and(|route| {
                params().spec(route.target).normalize(self.value(route.target)) > 1.0 - FIRST_AMOUNT / 2.0
            });
            self.set(amount, if is_high { -FIRST_AMOUNT } else { FIRST_AMOUNT });
        }
        self.edit(|preset| {
            preset.patch.routes[slot] = route;
            preset.patch.muted[slot] &= route.is_some();
        });
    }

    /// Routes a source to a target, unless that route exists. Returns false if the matrix is full.
    pub fn connect(&mut self, source: ModSource, target: Id) -> bool {
        let route = Some(Route { source, via: None, target });
        let routes = &self.patch().routes;
        let slot = routes.iter().position(|other| *other == route).or_else(|| routes.iter().position(Option::is_none));
        slot.inspect(|&slot| self.set_route(slot, route)).is_some()
    }

    pub fn toggle_mute(&mut self, slot: usize) {
        self.edit(|preset| preset.patch.muted[slot] ^= true);
    }
}
