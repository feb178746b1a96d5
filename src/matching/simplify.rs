//! Makes a finished candidate easy to read and edit: it removes the parts that do nothing, and rounds the numbers.

use super::candidate::Candidate;
use super::controls;
use super::evaluator::Evaluator;
use super::voice::{LOUDNESS, TIMBRE};
use crate::params::{Id, Kind, Unit, params};
use crate::synth::function::{Function, Point};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};

/// A part is removed if that raises the cost by less than this many decibels.
const NEGLIGIBLE: f32 = 0.015;
/// A route is removed if it moves a level by less than this fraction of that level.
const LEAST_SWING: f32 = 0.03;
/// The loudest harmonic or carrier is raised towards this level.
const FULL_LEVEL: f32 = 0.7;
const DIGITS: usize = 3;
/// Frequency ratios keep more digits, since they set pitches.
const RATIO_DIGITS: usize = 5;
/// The transient's macro is left at least this high, so that it can be turned both ways.
const TRANSIENT_MACRO: f32 = 0.5;

pub fn simplify(candidate: Candidate, evaluator: &mut Evaluator) -> Patch {
    let levels = controls::levels(&candidate);
    let mut patch = candidate.patch;
    remove_idle_routes(&mut patch);
    let mut cost = evaluator.cost(&patch);
    let removals: [fn(&mut Patch); 7] = [
        |patch| remove_function(patch, TIMBRE),
        |patch| remove_function(patch, LOUDNESS),
        |patch| reset(patch, "tremolo."),
        remove_transient,
        |patch| {
            remove_transient(patch);
            reset(patch, "noise.");
        },
        |patch| reset(patch, "filter2."),
        |patch| {
            unroute(patch, |route| route.target == params().filters[0].cutoff);
            reset(patch, "filter1.");
        },
    ];
    for remove in removals {
        let mut simpler = patch.clone();
        remove(&mut simpler);
        if simpler != patch {
            let simpler_cost = evaluator.cost(&simpler);
            if simpler_cost < cost + NEGLIGIBLE {
                (patch, cost) = (simpler, simpler_cost);
            }
        }
    }
    // The search ignores the overall level, which may have sunk. An engine limits its power, so smaller boosts are
    // tried too.
    let shortfall = FULL_LEVEL / levels.iter().map(|id| patch.values[*id]).reduce(f32::max).unwrap_or(FULL_LEVEL);
    let factors = [shortfall, shortfall / 2.0, shortfall / 4.0].into_iter().filter(|factor| *factor > 1.2);
    let mut louder = factors.map(|factor| amplified(&patch, &levels, factor));
    let mut patch = louder.find(|louder| evaluator.cost(louder) < cost + NEGLIGIBLE).unwrap_or_else(|| patch.clone());
    centre_transient(&mut patch);
    patch
}

/// Returns the patch with the engine's levels, their modulation and the noise all multiplied by `factor`.
fn amplified(patch: &Patch, levels: &[Id], factor: f32) -> Patch {
    let ids = params();
    let slots = patch.routes.iter().zip(ids.modulation.amounts);
    let amounts = slots.filter(|(slot, _)| slot.is_some_and(|route| levels.contains(&route.target))).map(|(_, id)| id);
    let mut louder = patch.clone();
    for id in levels.iter().copied().chain(amounts).chain([ids.noise.level, ids.modulation.macros[0]]) {
        louder.values[id] = ids.spec(id).clean(factor * patch.values[id]);
    }
    louder
}

/// Resets the parameters whose ids start with `prefix` to their defaults.
fn reset(patch: &mut Patch, prefix: &str) {
    for (id, spec) in params().all().filter(|(_, spec)| spec.id.starts_with(prefix)) {
        patch.values[id] = spec.default;
    }
}

/// Removes routes from the matrix, and moves the remaining ones up to fill the slots.
fn unroute(patch: &mut Patch, is_removed: impl Fn(&Route) -> bool) {
    let amounts = params().modulation.amounts;
    let slots = patch.routes.iter().zip(amounts).filter_map(|(route, amount)| Some(((*route)?, patch.values[amount])));
    let mut kept = slots.filter(|(route, _)| !is_removed(route)).collect::<Vec<_>>().into_iter();
    for (slot, amount) in patch.routes.iter_mut().zip(amounts) {
        let next = kept.next();
        *slot = next.map(|(route, _)| route);
        patch.values[amount] = next.map_or(0.0, |(_, amount)| amount);
    }
}

/// Removes the routes by which the timbre's function hardly moves a level.
fn remove_idle_routes(patch: &mut Patch) {
    let swing = patch.functions[TIMBRE].points().iter().fold(0.0, |most: f32, point| most.max(point.value.abs()));
    let slots = patch.routes.iter().zip(params().modulation.amounts);
    let is_idle = |route: &Route, amount: f32| {
        let is_level = params().spec(route.target).range.max == 1.0;
        let is_timbre = route.source == ModSource::Function(TIMBRE as u8);
        is_timbre && is_level && swing * amount.abs() < LEAST_SWING * patch.values[route.target].abs()
    };
    let idle: Vec<_> = slots.filter_map(|(slot, id)| slot.filter(|route| is_idle(route, patch.values[id]))).collect();
    unroute(patch, |route| idle.contains(route));
}

fn remove_function(patch: &mut Patch, function: usize) {
    unroute(patch, |route| route.source == ModSource::Function(function as u8));
    reset(patch, &format!("function{}.", function + 1));
    patch.functions[function] = Function::default();
}

fn remove_transient(patch: &mut Patch) {
    unroute(patch, is_transient);
    reset(patch, "env1.");
    reset(patch, "macro1");
}

pub fn is_transient(route: &Route) -> bool {
    route.via == Some(ModSource::Macro(0))
}

fn centre_transient(patch: &mut Patch) {
    let ids = &params().modulation;
    if let Some(slot) = patch.routes.iter().position(|route| route.as_ref().is_some_and(is_transient)) {
        let transient = patch.values[ids.macros[0]];
        patch.values[ids.macros[0]] = transient.max(TRANSIENT_MACRO);
        patch.values[ids.amounts[slot]] = transient / transient.max(TRANSIENT_MACRO);
    }
}

pub fn round(patch: &mut Patch) {
    let is_ratio = |id: Id| params().spec(id).range.unit == Unit::Times;
    for (id, spec) in params().all().filter(|(_, spec)| spec.kind == Kind::Real) {
        if patch.values[id] != spec.default {
            patch.values[id] = spec.clean(rounded(patch.values[id], if is_ratio(id) { RATIO_DIGITS } else { DIGITS }));
        }
    }
    for function in &mut patch.functions {
        let round =
            |point: &Point| Point { time: rounded(point.time, DIGITS), value: (point.value * 1e3).round() / 1e3 };
        let points: Vec<_> = function.points().iter().map(round).collect();
        *function = Function::new(&points, None).expect("rounding keeps the points in order and in range");
    }
}

/// Rounds to this many significant digits.
fn rounded(value: f32, digits: usize) -> f32 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
