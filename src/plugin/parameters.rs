//! The framework's parameters, made from the table.
//!
//! A host knows a continuous parameter only as a fraction of its travel, and a fraction cannot hold every value: a
//! ratio of 2 would come back as 1.9999999, and beat. So the exact value is remembered beside its fraction.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nice_plug::prelude::*;

use crate::params::{Id, Kind, Role, Spec, Values, params};

enum Handle {
    Continuous(FloatParam),
    Stepped(IntParam),
}

pub struct Parameters {
    handles: Vec<Handle>,
    /// The bits of a fraction, above those of the value that it stands for.
    exact: Vec<AtomicU64>,
    changed: Arc<Changes>,
}

/// One bit for each parameter that the synth has yet to hear of.
struct Changes(Vec<AtomicU64>);

impl Changes {
    fn mark(&self, id: Id) {
        self.0[id.index() / 64].fetch_or(1 << (id.index() % 64), Ordering::Release);
    }
}

impl Parameters {
    pub fn new() -> Self {
        let changed = Arc::new(Changes((0..params().count().div_ceil(64)).map(|_| AtomicU64::new(0)).collect()));
        Self {
            handles: params().all().map(|(id, spec)| Handle::new(id, spec, changed.clone())).collect(),
            exact: params().all().map(|(_, spec)| AtomicU64::new(pair(spec, spec.default))).collect(),
            changed,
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

    /// Where the control stands, in plain units.
    pub fn value(&self, id: Id) -> f32 {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => self.value_at(id, param.unmodulated_plain_value()),
            Handle::Stepped(param) => param.unmodulated_plain_value() as f32,
        }
    }

    /// What the synth plays: the value with the host's modulation added.
    pub fn modulated(&self, id: Id) -> f32 {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => self.value_at(id, param.value()),
            Handle::Stepped(param) => param.value() as f32,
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

    /// From now on, the fraction at which the parameter has `value` reads as exactly that.
    pub fn remember(&self, id: Id, value: f32) {
        let pair = pair(params().spec(id), value);
        if self.exact[id.index()].swap(pair, Ordering::Relaxed) != pair {
            self.changed.mark(id);
        }
    }

    /// Calls `take` with each parameter that has changed since the last call, and its modulated value.
    pub fn take_changes(&self, mut take: impl FnMut(Id, f32)) {
        for (word, bits) in self.changed.0.iter().enumerate().filter(|(_, bits)| bits.load(Ordering::Relaxed) != 0) {
            let mut bits = bits.swap(0, Ordering::Acquire);
            while bits != 0 {
                if let Some(id) = params().at(word * 64 + bits.trailing_zeros() as usize) {
                    take(id, self.modulated(id));
                }
                bits &= bits - 1;
            }
        }
    }

    fn value_at(&self, id: Id, fraction: f32) -> f32 {
        let pair = self.exact[id.index()].load(Ordering::Relaxed);
        if (pair >> 32) as u32 == fraction.to_bits() {
            f32::from_bits(pair as u32)
        } else {
            simplest_value(params().spec(id), fraction)
        }
    }
}

/// Edits from the window. Each is passed to the host, and reads back only once the host has applied it.
#[cfg(feature = "editor")]
impl Parameters {
    pub fn begin(&self, setter: &ParamSetter, id: Id) {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => setter.begin_set_parameter(param),
            Handle::Stepped(param) => setter.begin_set_parameter(param),
        }
    }

    /// Takes plain units.
    pub fn set(&self, setter: &ParamSetter, id: Id, value: f32) {
        let spec = params().spec(id);
        self.remember(id, value);
        match &self.handles[id.index()] {
            Handle::Continuous(param) => setter.set_parameter(param, spec.fraction_of(value)),
            Handle::Stepped(param) => setter.set_parameter(param, spec.clean(value) as i32),
        }
    }

    pub fn end(&self, setter: &ParamSetter, id: Id) {
        match &self.handles[id.index()] {
            Handle::Continuous(param) => setter.end_set_parameter(param),
            Handle::Stepped(param) => setter.end_set_parameter(param),
        }
    }
}

impl Handle {
    fn new(id: Id, spec: &'static Spec, changed: Arc<Changes>) -> Self {
        let (is_per_note, number) = (spec.role == Role::Voice, id.index() as u32);
        if spec.kind == Kind::Real {
            let travel = FloatRange::Linear { min: 0.0, max: 1.0 };
            let param = FloatParam::new(&spec.name, spec.fraction_of(spec.default), travel)
                .with_value_to_string(Arc::new(|fraction| spec.show(simplest_value(spec, fraction))))
                .with_string_to_value(Arc::new(|text| Some(spec.fraction_of(spec.parse(text)?))))
                .with_callback(Arc::new(move |_| changed.mark(id)));
            Self::Continuous(if is_per_note { param.with_poly_modulation_id(number) } else { param })
        } else {
            let range = IntRange::Linear { min: spec.range.min as i32, max: spec.range.max as i32 };
            let param = IntParam::new(&spec.name, spec.default as i32, range)
                .with_value_to_string(Arc::new(|value| spec.show(value as f32)))
                .with_string_to_value(Arc::new(|text| Some(spec.clean(spec.parse(text)?) as i32)))
                .with_callback(Arc::new(move |_| changed.mark(id)));
            Self::Stepped(if is_per_note { param.with_poly_modulation_id(number) } else { param })
        }
    }
}

fn pair(spec: &Spec, value: f32) -> u64 {
    u64::from(spec.fraction_of(value).to_bits()) << 32 | u64::from(spec.clean(value).to_bits())
}

/// The number with the fewest digits that has this fraction, so that 440 typed into a host is 440.
fn simplest_value(spec: &Spec, fraction: f32) -> f32 {
    let value = f64::from(spec.value_at(fraction));
    // Only a rounding within the fraction's own coarseness is worth mapping back.
    let near = 1e-5 * value.abs() + 1e-6 * f64::from(spec.range.max - spec.range.min);
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6]
        .into_iter()
        .map(|scale| (value * scale).round() / scale + 0.0)
        .find(|&short| (short - value).abs() <= near && spec.fraction_of(short as f32) == fraction)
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
                let typed = spec.clean(format!("{:.2}", spec.value_at(random.f32())).parse().unwrap());
                if typed.abs() < 1000.0 {
                    assert_eq!(simplest_value(spec, spec.fraction_of(typed)), typed, "{}", spec.id);
                }
            }
        }
    }
}
