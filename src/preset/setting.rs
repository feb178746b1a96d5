//! Looks up parameters and modulation sources by name, and explains to the user why a name or a value is refused.

use crate::formats::text::{comma_advice, excerpt, suggestion};
use crate::params::{Id, Kind, Spec, params};
use crate::synth::route::{ModSource, Route};

pub fn parameter(name: &str) -> Result<Id, String> {
    params().find(&name.trim().to_lowercase()).ok_or_else(|| {
        format!("there is no parameter \"{}\"{}", excerpt(name), suggestion(name, params().all().map(|(_, s)| &s.id)))
    })
}

pub fn source(name: &str) -> Result<ModSource, String> {
    ModSource::from_name(name.trim()).ok_or_else(|| {
        format!("there is no source \"{}\"{}", excerpt(name), suggestion(name, ModSource::all().map(ModSource::name)))
    })
}

pub fn route(source: ModSource, via: Option<ModSource>, target: Id) -> Result<Route, String> {
    let route = Route { source, via, target };
    if route.is_possible() {
        return Ok(route);
    }
    let exception = if Route::can_macro_target(target) { ", except by a macro alone" } else { "" };
    Err(format!("the matrix cannot move {}{exception}", params().spec(target).id))
}

/// Says that the parameter cannot take the value, and what it can take.
pub fn refusal(spec: &Spec, value: &str) -> String {
    let span = format!("from {} to {} {}", spec.range.min, spec.range.max, spec.range.unit.symbol());
    let wanted = match spec.kind {
        Kind::Real => format!("a number {span}"),
        Kind::Whole => format!("a whole number {span}"),
        Kind::Choice { ids, .. } => format!("one of {}", ids.join(", ")),
    };
    format!("{} cannot be {}: it takes {}{}", spec.id, excerpt(value), wanted.trim_end(), comma_advice(value))
}

/// The value as presets and listings give it: a choice's id, or the shortest number that reads back exactly.
pub fn to_json(spec: &Spec, value: f32) -> serde_json::Value {
    let value = spec.clean(value);
    match spec.kind {
        Kind::Choice { ids, .. } => ids[value as usize].into(),
        _ => number(value),
    }
}

pub(super) fn number(value: f32) -> serde_json::Value {
    if value.fract() == 0.0 { (value as i64).into() } else { value.to_string().parse::<f64>().unwrap_or(0.0).into() }
}
