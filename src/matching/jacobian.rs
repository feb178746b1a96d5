//! The Jacobian of the descent: how each variable moves each cell of the spectrogram.
//!
//! A parameter's slope is measured, by nudging it in a lane of its own. Those of harmonics and of drawn functions are
//! worked out from the measured ones, and cost no lanes.

use super::bands::WINDOW_SECONDS;
use super::candidate::{Adjustable, Candidate, Variable};
use super::evaluator::{Evaluator, VariantLevels};
use super::target::Target;
use crate::dsp::lanes::{LANES, Lanes};
use crate::params::{Id, params};
use crate::synth::function::Point;
use crate::synth::route::ModSource;

/// A parameter's normalized value is changed by this much to measure its slope.
const NUDGE: f32 = 0.003;
/// A Hann window spreads a partial's power over three bins.
const LEAKAGE: [(f32, f32); 3] = [(-1.0, 1.0 / 6.0), (0.0, 2.0 / 3.0), (1.0, 1.0 / 6.0)];
/// A little of a harmonic's power is also counted in cells that hold no harmonic. If those cells seemed to depend on
/// none, the descent would try to move them by turning all the harmonics down.
const SPILL: f32 = 1e-4;

/// A parameter, and the value to which it is nudged.
#[derive(Clone, Copy)]
pub struct Probe {
    id: Id,
    value: f32,
}

/// Returns the probes for each bank of sixteen lanes. The first bank's first lane has none, and plays the candidate as
/// it is.
pub fn probes(candidate: &Candidate) -> Vec<Vec<Option<Probe>>> {
    let patch = &candidate.patch;
    let mut probes = vec![None];
    for variable in &candidate.variables {
        if let Adjustable::Parameter(id) = variable.setting {
            probes.push(Some(Probe { id, value: variable.range.denormalize(nudged(variable.normalized(patch))) }));
        }
    }
    if candidate.variables.iter().any(|variable| matches!(variable.setting, Adjustable::Harmonic(..))) {
        let id = params().main.level;
        probes.push(Some(Probe { id, value: patch.values[id] * (1.0 - NUDGE) }));
    }
    for route in patch.routes.iter().flatten().filter(|route| matches!(route.source, ModSource::Function(_))) {
        let id = route.target;
        let is_known = id == params().amp.gain || harmonic_number(candidate, id).is_some();
        if !is_known && !probes.iter().flatten().any(|probe| probe.id == id) {
            let range = params().spec(id).range;
            probes.push(Some(Probe { id, value: range.denormalize(nudged(range.normalize(patch.values[id]))) }));
        }
    }
    probes.chunks(LANES).map(<[_]>::to_vec).collect()
}

fn nudged(normalized: f32) -> f32 {
    if normalized < 0.5 { normalized + NUDGE } else { normalized - NUDGE }
}

fn harmonic_number(candidate: &Candidate, id: Id) -> Option<usize> {
    candidate.variables.iter().find_map(|variable| match variable.setting {
        Adjustable::Harmonic(harmonic, number) if harmonic == id => Some(number),
        _ => None,
    })
}

/// Plays one bank's probes.
pub fn read(candidate: &Candidate, probes: &[Option<Probe>], evaluator: &mut Evaluator) -> VariantLevels {
    let row = |(lane, probe): (usize, &Option<Probe>)| {
        let Probe { id, value } = (*probe)?;
        let mut values = Lanes([candidate.patch.values[id]; LANES]);
        values[lane] = value;
        Some((id, values))
    };
    let varied: Vec<_> = probes.iter().enumerate().filter_map(row).collect();
    evaluator.read(&candidate.patch, &varied, probes.len())
}

/// The slopes of a candidate's spectrogram, worked out from the spectrograms of its probes.
pub struct Jacobian<'a> {
    candidate: &'a Candidate,
    target: &'a Target,
    /// For each probe, every cell's change in decibels.
    changes: Vec<(Probe, Vec<f32>)>,
    /// The power that the harmonics put in each cell, before the filters.
    harmonic_powers: Vec<f32>,
}

impl<'a> Jacobian<'a> {
    pub fn new(candidate: &'a Candidate, target: &'a Target, banks: &[VariantLevels]) -> Self {
        let plain = banks[0].lane(0);
        let mut changes = Vec::new();
        for (probes, readings) in probes(candidate).into_iter().zip(banks) {
            for (lane, probe) in probes.into_iter().enumerate() {
                let change = || readings.lane(lane).iter().zip(&plain).map(|(level, plain)| level - plain).collect();
                changes.extend(probe.map(|probe| (probe, change())));
            }
        }
        let mut slopes = Self { candidate, target, changes, harmonic_powers: Vec::new() };
        let mut powers = vec![f32::MIN_POSITIVE; plain.len()];
        for variable in &candidate.variables {
            if let Adjustable::Harmonic(id, number) = variable.setting {
                let parts = slopes.harmonic_parts(id, number);
                powers
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(power, (amplitude, weight))| *power += amplitude * amplitude * weight);
            }
        }
        slopes.harmonic_powers = powers;
        slopes
    }

    /// Returns each cell's slope, in decibels for a change of 1 in the variable's normalized value.
    pub fn of(&self, variable: &Variable) -> Vec<f32> {
        let patch = &self.candidate.patch;
        let normalized = variable.normalized(patch);
        let value_slope = (variable.range.denormalize(nudged(normalized)) - variable.range.denormalize(normalized))
            / (nudged(normalized) - normalized);
        let mut slopes = vec![0.0; self.harmonic_powers.len()];
        match variable.setting {
            Adjustable::Parameter(id) => self.add_measured(id, nudged(normalized) - normalized, |_| 1.0, &mut slopes),
            Adjustable::Harmonic(id, _) => self.add(id, |_| value_slope / width(id), &mut slopes),
            Adjustable::Amount { slot } => {
                if let Some(route) = patch.routes[slot] {
                    self.add(route.target, |time| value_slope * self.source_at(route.source, time), &mut slopes);
                }
            }
            Adjustable::Point { function, index } => {
                let mut lone = patch.functions[function].points().to_vec();
                lone.iter_mut().enumerate().for_each(|(at, point)| point.value = f32::from(at == index));
                for (source, target, amount) in self.routes() {
                    if source == ModSource::Function(function as u8) {
                        self.add(
                            target,
                            |time| value_slope * amount * self.drawn_at(function, &lone, time),
                            &mut slopes,
                        );
                    }
                }
            }
        }
        slopes
    }

    fn routes(&self) -> impl Iterator<Item = (ModSource, Id, f32)> {
        let patch = &self.candidate.patch;
        let slots = patch.routes.iter().zip(params().modulation.amounts);
        slots.filter_map(|(route, amount)| route.map(|route| (route.source, route.target, patch.values[amount])))
    }

    /// Adds the slopes with respect to a parameter's own normalized value. Each frame's are multiplied by `factor` at
    /// its time.
    fn add(&self, id: Id, factor: impl Fn(f32) -> f32, slopes: &mut [f32]) {
        let count = self.target.bands.count();
        if id == params().amp.gain {
            for (frame, time) in slopes.chunks_mut(count).zip(&self.target.times) {
                let slope = width(id) * factor(*time);
                frame.iter_mut().for_each(|cell| *cell += slope);
            }
        } else if let Some(number) = harmonic_number(self.candidate, id) {
            // The engine's level shows how much of each cell is tone, and not noise.
            let mut tone = vec![0.0; slopes.len()];
            self.add_measured(params().main.level, -NUDGE, factor, &mut tone);
            let cells = slopes.iter_mut().zip(tone).zip(&self.harmonic_powers).zip(self.harmonic_parts(id, number));
            for (((slope, tone), power), (amplitude, weight)) in cells {
                *slope += tone * width(id) * amplitude * weight / power;
            }
        } else if let Some((probe, _)) = self.changes.iter().find(|(probe, _)| probe.id == id) {
            let range = params().spec(id).range;
            let step = range.normalize(probe.value) - range.normalize(self.candidate.patch.values[id]);
            self.add_measured(id, step, factor, slopes);
        }
    }

    fn add_measured(&self, id: Id, step: f32, factor: impl Fn(f32) -> f32, slopes: &mut [f32]) {
        let Some((_, change)) = self.changes.iter().find(|(probe, _)| probe.id == id && step != 0.0) else { return };
        let count = self.target.bands.count();
        for ((frame, change), time) in slopes.chunks_mut(count).zip(change.chunks(count)).zip(&self.target.times) {
            let factor = factor(*time) / step;
            frame.iter_mut().zip(change).for_each(|(slope, change)| *slope += change * factor);
        }
    }

    /// Returns, for each cell, a harmonic's amplitude at that time and the fraction of its power that goes to that
    /// band.
    fn harmonic_parts(&self, id: Id, number: usize) -> Vec<(f32, f32)> {
        let hertz = number as f32 * self.target.hertz;
        let scale = self.target.bands.scale;
        let weight = |band| {
            LEAKAGE.iter().map(|(bins, leakage)| leakage * scale.weight(band, hertz + bins / WINDOW_SECONDS)).sum()
        };
        let mut weights: Vec<f32> = (0..scale.count).map(weight).collect();
        weights.resize(self.target.bands.count(), 0.0);
        for (weight, middle) in weights.iter_mut().zip(&self.target.bands.middles) {
            *weight += SPILL / (1.0 + ((hertz - middle) / self.target.hertz).powi(4));
        }
        let routes: Vec<_> = self.routes().filter(|(_, target, _)| *target == id).collect();
        let amplitude = |time: f32| {
            let moved: f32 = routes.iter().map(|(source, _, amount)| amount * self.source_at(*source, time)).sum();
            params().spec(id).clean(self.candidate.patch.values[id] + moved * width(id))
        };
        let amplitudes = self.target.times.iter().map(|time| amplitude(*time));
        amplitudes.flat_map(|amplitude| weights.iter().map(move |weight| (amplitude, *weight))).collect()
    }

    fn source_at(&self, source: ModSource, time: f32) -> f32 {
        let ModSource::Function(function) = source else { return 0.0 };
        self.drawn_at(function.into(), self.candidate.patch.functions[usize::from(function)].points(), time)
    }

    fn drawn_at(&self, function: usize, points: &[Point], time: f32) -> f32 {
        let time = time / self.candidate.patch.values[params().modulation.function_times[function]];
        let rise = |[from, to]: &[Point; 2]| {
            (to.value - from.value) * ((time - from.time) / (to.time - from.time)).clamp(0.0, 1.0)
        };
        points[0].value + points.array_windows().map(rise).sum::<f32>()
    }
}

/// Returns the width of a parameter's range, which must be linear.
fn width(id: Id) -> f32 {
    let range = params().spec(id).range;
    range.max - range.min
}
