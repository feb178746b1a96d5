//! The parameters' present values, which the host, the window and the audio thread all read and set.
//!
//! A host knows a continuous parameter only by its normalized value, from 0 to 1, which cannot hold every plain value:
//! a ratio of 2 would come back as 1.9999999, and beat. So the exact plain value is remembered beside the normalized
//! one.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use nice_plug::prelude::*;

use super::id_set::IdSet;
use crate::params::{Id, Kind, Role, Spec, Values, params};

/// Stands for no value. These are the bits of a NaN.
const NOT_PLAYED: u32 = u32::MAX;

enum Handle {
    Continuous(FloatParam),
    Stepped(IntParam),
}

/// Any thread may read and set them, and none waits.
pub struct Parameters {
    handles: Vec<Handle>,
    by_host_id: HashMap<u32, Id>,
    in_host_order: Vec<Id>,
    /// The bits of a normalized value in the high half, and of the exact plain value that it stands for in the low
    /// half.
    exact: Vec<AtomicU64>,
    /// The bits of the host's modulation, as a normalized offset. It is kept here because the framework would lose a
    /// change that is made while modulation holds a parameter at an end of its range.
    modulation: Vec<AtomicU32>,
    /// The bits of the normalized value that automation or a controller has set since the last program change, if any
    /// has.
    played: Vec<AtomicU32>,
    /// The parameters that have changed since the synth last took them.
    changed: IdSet,
}

/// The number under which hosts store a parameter's automation: the framework's hash of its id.
pub fn host_id(id: Id) -> u32 {
    let hash = params().spec(id).id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    hash & !(1 << 31)
}

impl Parameters {
    pub fn new() -> Self {
        Self {
            handles: params().all().map(|(id, spec)| Handle::new(id, spec)).collect(),
            by_host_id: params().all().map(|(id, _)| (host_id(id), id)).collect(),
            in_host_order: params().in_host_order().into_iter().map(|(id, _)| id).collect(),
            exact: params().all().map(|(_, spec)| AtomicU64::new(pair(spec, spec.default))).collect(),
            modulation: params().all().map(|_| AtomicU32::new(0)).collect(),
            played: params().all().map(|_| AtomicU32::new(NOT_PLAYED)).collect(),
            changed: IdSet::default(),
        }
    }

    pub fn find(&self, host_id: u32) -> Option<Id> {
        self.by_host_id.get(&host_id).copied()
    }

    /// The parameter at this place in the host's list.
    pub fn at_place(&self, place: usize) -> Option<Id> {
        self.in_host_order.get(place).copied()
    }

    /// A normalized value as text, in plain units.
    pub fn show(&self, id: Id, normalized: f32) -> String {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => param.normalized_value_to_string(normalized, true),
            Handle::Stepped(param) => param.normalized_value_to_string(normalized, true),
        }
    }

    /// The normalized value that a typed text stands for.
    pub fn parse(&self, id: Id, text: &str) -> Option<f32> {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => param.string_to_normalized_value(text),
            Handle::Stepped(param) => param.string_to_normalized_value(text),
        }
    }

    pub fn pointer(&self, id: Id) -> ParamPtr {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => param.as_ptr(),
            Handle::Stepped(param) => param.as_ptr(),
        }
    }

    pub fn continuous(&self, id: Id) -> Option<&FloatParam> {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => Some(param),
            Handle::Stepped(_) => None,
        }
    }

    /// The parameter's normalized value, without modulation.
    pub fn normalized(&self, id: Id) -> f32 {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => param.value(),
            Handle::Stepped(param) => param.modulated_normalized_value(),
        }
    }

    /// The parameter's plain value, without modulation.
    pub fn value(&self, id: Id) -> f32 {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => self.value_at(id, param.value()),
            Handle::Stepped(param) => param.value() as f32,
        }
    }

    /// The host's modulation as a normalized offset, limited so that the parameter stays within its range.
    pub fn modulation(&self, id: Id) -> f32 {
        let (asked, normalized) = (f32::from_bits(self.modulation[id.index()].load(Relaxed)), self.normalized(id));
        asked.max(-normalized).min(1.0 - normalized)
    }

    /// What the synth plays: the value with the host's modulation added.
    pub fn modulated(&self, id: Id) -> f32 {
        match self.modulation(id) {
            0.0 => self.value(id),
            offset => params().spec(id).denormalize(self.normalized(id) + offset),
        }
    }

    pub fn values(&self) -> Values {
        self.gather(Self::value)
    }

    pub fn modulated_values(&self) -> Values {
        self.gather(Self::modulated)
    }

    fn gather(&self, read: fn(&Self, Id) -> f32) -> Values {
        let mut values = Values::default();
        params().all().for_each(|(id, _)| values[id] = read(self, id));
        values
    }

    /// Sets a plain value, which is read back exactly.
    pub fn set(&self, id: Id, value: f32) {
        self.remember(id, value);
        self.set_normalized(id, params().spec(id).normalize(value));
    }

    pub fn set_normalized(&self, id: Id, normalized: f32) {
        if !normalized.is_nan() {
            // SAFETY: the pointer leads into `self`. The framework reserves this call for whoever speaks to the host.
            unsafe { self.pointer(id)._internal_set_normalized_value(normalized.clamp(0.0, 1.0)) };
            self.changed.insert(id);
        }
    }

    /// Sets a normalized value that comes from automation or a controller, and so must outlast a program that is
    /// loading.
    pub fn play_normalized(&self, id: Id, normalized: f32) {
        self.played[id.index()].store(normalized.to_bits(), SeqCst);
        fence(SeqCst);
        self.set_normalized(id, normalized);
    }

    /// For the moment of a program change, which replaces all that was played before it.
    pub fn forget_played_values(&self) {
        self.played.iter().for_each(|played| played.store(NOT_PLAYED, Relaxed));
    }

    /// Sets again what has been played since the program change, now that the program has overwritten it.
    pub fn repeat_played_values(&self) {
        for (id, _) in params().all() {
            let mut repeated = NOT_PLAYED;
            // The audio thread may play a newer value meanwhile, which this must not overwrite for good.
            loop {
                fence(SeqCst);
                let played = self.played[id.index()].load(SeqCst);
                if played == repeated {
                    break;
                }
                self.set_normalized(id, f32::from_bits(played));
                repeated = played;
            }
        }
    }

    pub fn modulate(&self, id: Id, offset: f32) {
        if offset.is_finite() {
            self.modulation[id.index()].store(offset.to_bits(), Relaxed);
            self.changed.insert(id);
        }
    }

    /// From now on, the normalized form of `value` reads back as exactly `value`.
    pub fn remember(&self, id: Id, value: f32) {
        self.exact[id.index()].store(pair(params().spec(id), value), Relaxed);
        self.changed.insert(id);
    }

    /// The exact value that a continuous parameter had before a lane took it elsewhere, and has when the lane returns.
    pub fn displaced_value(&self, id: Id) -> Option<f32> {
        let remembered = f32::from_bits(self.exact[id.index()].load(Relaxed) as u32);
        (params().spec(id).kind == Kind::Real && remembered != self.value(id)).then_some(remembered)
    }

    /// Calls `take` with each parameter that has changed since the last call.
    pub fn take_changes(&self, take: impl FnMut(Id)) {
        self.changed.drain(take);
    }

    fn value_at(&self, id: Id, normalized: f32) -> f32 {
        let pair = self.exact[id.index()].load(Relaxed);
        if (pair >> 32) as u32 == normalized.to_bits() {
            f32::from_bits(pair as u32)
        } else {
            simplest_value(params().spec(id), normalized)
        }
    }
}

impl Handle {
    fn new(id: Id, spec: &'static Spec) -> Self {
        let (is_per_note, number) = (spec.role == Role::Voice, id.index() as u32);
        if spec.kind == Kind::Real {
            let range = FloatRange::Linear { min: 0.0, max: 1.0 };
            let param = FloatParam::new(&spec.name, spec.normalize(spec.default), range)
                .with_value_to_string(Arc::new(|normalized| spec.show(simplest_value(spec, normalized))))
                .with_string_to_value(Arc::new(|text| Some(spec.normalize(spec.parse(text)?))));
            Self::Continuous(if is_per_note { param.with_poly_modulation_id(number) } else { param })
        } else {
            let range = IntRange::Linear { min: spec.range.min as i32, max: spec.range.max as i32 };
            let param = IntParam::new(&spec.name, spec.default as i32, range)
                .with_value_to_string(Arc::new(|value| spec.show(value as f32)))
                .with_string_to_value(Arc::new(|text| Some(spec.clean(spec.parse(text)?) as i32)));
            Self::Stepped(if is_per_note { param.with_poly_modulation_id(number) } else { param })
        }
    }
}

fn pair(spec: &Spec, value: f32) -> u64 {
    u64::from(spec.normalize(value).to_bits()) << 32 | u64::from(spec.clean(value).to_bits())
}

/// The plain value with the fewest digits that has this normalized value, so that 440 typed into a host is 440.
fn simplest_value(spec: &Spec, normalized: f32) -> f32 {
    let value = f64::from(spec.denormalize(normalized));
    // A candidate is worth normalizing only if it is within the rounding error of a normalized value.
    let near = 1e-5 * value.abs() + 1e-6 * f64::from(spec.range.max - spec.range.min);
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6]
        .into_iter()
        .map(|scale| (value * scale).round() / scale + 0.0)
        .find(|&short| (short - value).abs() <= near && spec.normalize(short as f32) == normalized)
        .map_or(value as f32, |short| spec.clean(short as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_typed_into_a_host_comes_back_as_typed() {
        let mut random = fastrand::Rng::with_seed(1);
        for (_, spec) in params().all().filter(|(_, spec)| spec.kind == Kind::Real) {
            for _ in 0..50 {
                let typed = spec.clean(format!("{:.2}", spec.denormalize(random.f32())).parse().unwrap());
                if typed.abs() < 1000.0 {
                    assert_eq!(simplest_value(spec, spec.normalize(typed)), typed, "{}", spec.id);
                }
            }
        }
    }
}
