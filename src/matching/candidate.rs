//! A candidate is a patch that the search is trying, with a list of what the search may change in it.

use fastrand::Rng;

use crate::params::voice::EngineKind;
use crate::params::{Choice, ChoiceId, Id, Range, Unit, params};
use crate::synth::function::Function;
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};

/// The damping with which a descent starts.
pub const FIRST_DAMPING: f32 = 5.0;

pub fn linear(min: f32, max: f32) -> Range {
    Range::linear(min, max, Unit::Plain)
}

pub fn logarithmic(min: f32, max: f32) -> Range {
    Range::logarithmic(min, max, Unit::Plain)
}

/// Returns a range that starts at zero and is finest there.
pub fn from_zero(max: f32) -> Range {
    Range::power(0.0, max, 3, Unit::Plain)
}

/// Something in a patch that the descent can adjust.
#[derive(Clone, Copy, PartialEq)]
pub enum Adjustable {
    /// A parameter. Its effect is measured by playing it, slightly changed, in a lane of its own.
    Parameter(Id),
    /// The amplitude of the harmonic with this number. Its effect is computed from that of the engine's level.
    Harmonic(Id, usize),
    /// The height of a point of a drawn function. Its effect is computed from those of the function's targets.
    Point { function: usize, index: usize },
    /// The amount of a slot of the matrix, whose source is a function.
    Amount { slot: usize },
}

/// A setting that the descent adjusts, and the range within which it may do so.
#[derive(Clone, Copy)]
pub struct Variable {
    pub setting: Adjustable,
    pub range: Range,
}

impl Variable {
    pub fn value(&self, patch: &Patch) -> f32 {
        match self.setting {
            Adjustable::Parameter(id) | Adjustable::Harmonic(id, _) => patch.values[id],
            Adjustable::Amount { slot } => patch.values[params().modulation.amounts[slot]],
            Adjustable::Point { function, index } => patch.functions[function].points()[index].value,
        }
    }

    /// Returns the value as a position in its range, from 0 to 1.
    pub fn normalized(&self, patch: &Patch) -> f32 {
        self.range.normalize(self.value(patch))
    }

    pub fn set(&self, patch: &mut Patch, value: f32) {
        match self.setting {
            Adjustable::Parameter(id) | Adjustable::Harmonic(id, _) => {
                patch.values[id] = params().spec(id).clean(value)
            }
            Adjustable::Amount { slot } => patch.values[params().modulation.amounts[slot]] = value,
            Adjustable::Point { function, index } => {
                let mut points = patch.functions[function].points().to_vec();
                points[index].value = value;
                patch.functions[function] = Function::new(&points, None).expect("a point's range is a function's");
            }
        }
    }
}

/// A parameter that is searched by trying random values, since its effect is too rough for the descent.
#[derive(Clone)]
pub struct Gene {
    pub id: Id,
    pub values: GeneValues,
}

/// The values that a gene may take: one of a list, or any in a range.
#[derive(Clone)]
pub enum GeneValues {
    Among(Vec<f32>),
    Within(Range),
}

impl Gene {
    pub fn draw(&self, random: &mut Rng) -> f32 {
        match &self.values {
            GeneValues::Among(values) => values[random.u32(..values.len() as u32) as usize],
            GeneValues::Within(range) => range.denormalize(random.f32()),
        }
    }

    /// Mutates a value. Within a range, most steps are short and a few cross the whole range.
    pub fn vary(&self, value: f32, random: &mut Rng) -> f32 {
        match &self.values {
            GeneValues::Among(_) => self.draw(random),
            GeneValues::Within(range) => {
                let step = (random.f32() - random.f32()) * (-5.0 * random.f32()).exp2();
                range.denormalize(range.normalize(value) + step)
            }
        }
    }
}

#[derive(Clone)]
pub struct Candidate {
    pub patch: Patch,
    pub variables: Vec<Variable>,
    pub genes: Vec<Gene>,
    /// The cost against the target with which the candidate was last compared. Lower is better.
    pub cost: f32,
    pub damping: f32,
}

impl Candidate {
    pub fn new(engine: EngineKind) -> Self {
        let mut patch = Patch::default();
        patch.values.choose(params().main.engine, engine);
        Self { patch, variables: Vec::new(), genes: Vec::new(), cost: f32::INFINITY, damping: FIRST_DAMPING }
    }

    pub fn engine(&self) -> EngineKind {
        self.patch.values.choice(params().main.engine)
    }

    pub fn set(&mut self, id: Id, value: f32) {
        self.patch.values[id] = params().spec(id).clean(value);
    }

    pub fn choose<T: Choice>(&mut self, choice: ChoiceId<T>, option: T) {
        self.patch.values.choose(choice, option);
    }

    /// Sets a parameter, and lets the descent adjust it within `range`.
    pub fn free(&mut self, id: Id, value: f32, range: Range) {
        self.add_variable(Adjustable::Parameter(id), value, range);
    }

    /// Sets a setting and lets the descent adjust it, replacing any earlier variable for the same setting.
    pub fn add_variable(&mut self, setting: Adjustable, value: f32, range: Range) {
        let variable = Variable { setting, range };
        variable.set(&mut self.patch, value.clamp(range.min, range.max));
        self.variables.retain(|other| other.setting != setting);
        self.variables.push(variable);
    }

    /// Lets a parameter be searched at random first, and then adjusted by the descent.
    pub fn explore(&mut self, id: Id, range: Range) {
        self.free(id, self.patch.values[id], range);
        self.genes.push(Gene { id, values: GeneValues::Within(range) });
    }

    /// Lets the random search choose a parameter from these values. One that is listed twice is tried twice as often.
    pub fn pick(&mut self, id: Id, values: &[f32]) {
        self.set(id, values[0]);
        self.genes.push(Gene { id, values: GeneValues::Among(values.to_vec()) });
    }

    /// Adds a route in the first free slot of the matrix, and returns that slot.
    pub fn route(&mut self, source: ModSource, via: Option<ModSource>, target: Id, amount: f32) -> usize {
        let slot = self.patch.routes.iter().position(Option::is_none).expect("a match uses few of the slots");
        self.patch.routes[slot] = Some(Route { source, via, target });
        self.patch.values[params().modulation.amounts[slot]] = amount;
        slot
    }
}

/// Sorts the candidates with the lowest cost first. Equal ones keep their order.
pub fn rank(candidates: &mut [Candidate]) {
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
}
