//! Shows and reads a route's amount as a depth: how far the source, at its maximum, moves the target, in the target's
//! own unit.

use super::session::Session;
use crate::params::{Id, ROUGH_DIGITS, Spec, Taper, Unit, params};
use crate::synth::route::Route;

/// Converts between one route's amount, from -1 to 1, and its depth.
struct Depth {
    route: Route,
    target: &'static Spec,
    /// The target's value before the route moves it.
    from: f32,
}

impl Depth {
    /// The number of octaves that the target's range spans, if its taper is logarithmic. A route moves such a target by
    /// the same ratio from any value, so its depth is given in octaves for a frequency and as a factor otherwise.
    fn range_in_octaves(&self) -> Option<f32> {
        let range = self.target.range;
        (range.taper == Taper::Logarithmic).then(|| (range.max / range.min).log2())
    }

    fn is_in_octaves(&self) -> bool {
        self.range_in_octaves().is_some() && self.target.range.unit == Unit::Hertz
    }

    /// The depth that an amount gives: in octaves, as a factor, or in the target's unit.
    fn of(&self, amount: f32) -> f32 {
        let range = self.target.range;
        match self.range_in_octaves() {
            Some(octaves) if self.is_in_octaves() => amount * octaves,
            Some(octaves) => (amount * octaves).exp2(),
            None if range.taper == Taper::Linear => amount * (range.max - range.min),
            None => range.denormalize(range.normalize(self.from) + amount) - self.from,
        }
    }

    fn amount_for(&self, depth: f32) -> f32 {
        let range = self.target.range;
        match self.range_in_octaves() {
            Some(octaves) if self.is_in_octaves() => depth / octaves,
            Some(octaves) => depth.max(1e-9).log2() / octaves,
            None if range.taper == Taper::Linear => depth / (range.max - range.min),
            None => range.normalize(self.from + depth) - range.normalize(self.from),
        }
    }

    fn show(&self, amount: f32) -> String {
        let depth = self.of(amount);
        let sign = match (self.route.is_bipolar(), amount < 0.0) {
            (true, false) => "±",
            (true, true) => "∓",
            (false, false) => "+",
            (false, true) => "−",
        };
        match self.range_in_octaves() {
            Some(_) if self.is_in_octaves() => format!("{sign}{} oct", Unit::Plain.show_roughly(depth.abs())),
            Some(_) => format!("× {}", Unit::Plain.show_roughly(depth)),
            None => format!("{sign}{}", self.target.range.unit.show_roughly(depth.abs())),
        }
    }

    /// Reads a typed depth, and returns the amount for it. `amount` is the present one, whose displayed unit applies to
    /// a bare number.
    fn parse(&self, text: &str, amount: f32) -> Option<f32> {
        let text = text.trim().trim_start_matches(['×', 'x', '±']).replace(['−', '∓'], "-");
        let depth = match self.range_in_octaves() {
            Some(_) => text
                .trim_end_matches("octaves")
                .trim_end_matches("oct")
                .trim_end_matches('x')
                .trim()
                .parse()
                .ok()
                .filter(|depth: &f32| depth.is_finite())?,
            None => {
                let range = self.target.range;
                range.unit.parse_as_shown(&text, self.of(amount).abs(), ROUGH_DIGITS, range.max - range.min)?
            }
        };
        Some(self.amount_for(depth))
    }
}

impl Session {
    /// Returns `None` unless the parameter is the amount of a slot that is in use.
    fn depth(&self, id: Id) -> Option<Depth> {
        let slot = params().modulation.amounts.iter().position(|amount| *amount == id)?;
        let route = self.patch().routes[slot]?;
        let is_automation = self.automation_of(route.target).is_some_and(|automation| automation.slot == slot);
        let from = if is_automation { self.patch().values[route.target] } else { self.value(route.target) };
        Some(Depth { route, target: params().spec(route.target), from })
    }

    /// A parameter's value as the editor shows it.
    pub fn show(&self, id: Id) -> String {
        self.depth(id).map_or_else(|| params().spec(id).show(self.value(id)), |depth| depth.show(self.value(id)))
    }

    /// Reads what [`Self::show`] writes. A route's amount may also be typed as a percentage of its target's range.
    pub fn parse(&self, id: Id, text: &str) -> Option<f32> {
        match self.depth(id).filter(|_| !text.ends_with('%')) {
            Some(depth) => depth.parse(text, self.value(id)),
            None => params().spec(id).parse_as_shown(text, self.value(id)),
        }
    }

    /// Rounds a route's amount so that its depth is a whole number of octaves or of the target's unit. Returns `None`
    /// for any other parameter, and where whole units would be too coarse.
    pub fn snapped_amount(&self, id: Id, amount: f32) -> Option<f32> {
        let depth = self
            .depth(id)
            .filter(|depth| depth.is_in_octaves() || depth.range_in_octaves().is_none() && depth.of(1.0) > 4.0)?;
        Some(depth.amount_for(depth.of(amount).round()))
    }
}
