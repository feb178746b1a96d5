//! Adjusts all of a candidate's variables at once, by damped least squares after Levenberg and Marquardt.
//!
//! Each error is weighted by the inverse of its size, so that the steps lower the mean error and not the mean square.

use super::candidate::{Candidate, FIRST_DAMPING, Knob, Setting};
use super::meter::{Meter, Readings};
use super::slopes::{self, Slopes};
use super::target::Target;
use super::workers::Job;
use crate::dsp::dot::dot;
use crate::synth::function::{Function, Point};
use crate::synth::patch::Patch;

/// The damping is multiplied by this after a step that succeeds, and by `STIFFENING` after one that fails.
const EASING: f32 = 0.35;
const STIFFENING: f32 = 5.0;
const LEAST_DAMPING: f32 = 0.02;
const MOST_TRIES: usize = 4;
/// Reweighted least squares falls short of the least mean error, so each step is lengthened by this factor.
const STRIDE: f32 = 1.4;
/// The most by which one step may change a variable's normalized value.
const LONGEST_STEP: f32 = 0.2;
/// The descent stops when a step gains less than this many decibels.
const LEAST_GAIN: f32 = 3e-4;
/// The weight of the penalty on a function's jumps. A jump of a quarter of its range must gain 0.02 dB to be
/// worthwhile.
const JUMP_WEIGHT: f32 = 0.4;
const LATE_WEIGHT: f32 = 0.5;

pub fn descend(candidate: &mut Candidate, target: &Target, steps: usize, job: &Job) {
    let mut meters: Vec<_> = slopes::probes(candidate).iter().map(|_| Meter::new(target)).collect();
    let (meter, other_meters) = meters.split_first_mut().expect("one bank plays the candidate itself");
    let mut first = read_first(candidate, meter);
    candidate.damping = candidate.damping.min(FIRST_DAMPING);
    for _ in 0..steps {
        if job.is_cancelled() {
            return;
        }
        let later = other_meters.iter_mut().zip(slopes::probes(candidate).into_iter().skip(1)).collect();
        let mut banks = vec![first];
        banks.extend(job.map(later, |(meter, probes)| slopes::read(candidate, &probes, meter)));
        let equations = Equations::new(candidate, target, &banks);
        let before = candidate.cost;
        match (0..MOST_TRIES).find_map(|_| try_step(candidate, &equations, meter)) {
            Some(readings) if before - candidate.cost > LEAST_GAIN => first = readings,
            _ => return,
        }
    }
}

/// Plays the first bank and sets the candidate's cost. The other lanes measure slopes for the next step, in case there
/// is one.
fn read_first(candidate: &mut Candidate, meter: &mut Meter) -> Readings {
    let readings = slopes::read(candidate, &slopes::probes(candidate)[0], meter);
    let strains = strains(&candidate.patch);
    candidate.cost = meter.target.cost(&readings.lane(0)) + dot(&strains, &strains) / 2.0;
    readings
}

/// Returns the penalties on the drawn functions, which count as errors. Each jump between points has one, so that the
/// functions stay gentle. So has each late point's height, so that the note's own sound is left when they end.
fn strains(patch: &Patch) -> Vec<f32> {
    let drawn = patch.functions.iter().filter(|function| **function != Function::default());
    let strains = |[from, to]: &[Point; 2]| [JUMP_WEIGHT * (to.value - from.value), LATE_WEIGHT * to.time * to.value];
    drawn.flat_map(|function| function.points().array_windows().flat_map(strains)).collect()
}

/// Returns the derivative of each penalty with respect to a variable's normalized value.
fn strain_slopes(patch: &Patch, knob: &Knob, before: &[f32]) -> Vec<f32> {
    if !matches!(knob.setting, Setting::Point { .. }) {
        return vec![0.0; before.len()];
    }
    let mut moved = patch.clone();
    let end = if knob.travel(patch) < 0.5 { 1.0 } else { 0.0 };
    knob.set(&mut moved, knob.range.value_at(end));
    strains(&moved).iter().zip(before).map(|(after, before)| (after - before) / (end - knob.travel(patch))).collect()
}

fn try_step(candidate: &mut Candidate, equations: &Equations, meter: &mut Meter) -> Option<Readings> {
    let mut trial = candidate.clone();
    for (&index, step) in equations.knobs.iter().zip(equations.solve(candidate.damping)) {
        let knob = candidate.knobs[index];
        let travel = knob.travel(&candidate.patch) + (STRIDE * step).clamp(-LONGEST_STEP, LONGEST_STEP);
        knob.set(&mut trial.patch, knob.range.value_at(travel).clamp(knob.range.min, knob.range.max));
    }
    let readings = read_first(&mut trial, meter);
    if trial.cost < candidate.cost {
        *candidate = Candidate { damping: (trial.damping * EASING).max(LEAST_DAMPING), ..trial };
        Some(readings)
    } else {
        candidate.damping *= STIFFENING;
        None
    }
}

/// The normal equations of one step.
struct Equations {
    /// The indices of the candidate's variables that are free to move.
    knobs: Vec<usize>,
    /// The lower triangle of the matrix, row by row.
    products: Vec<Vec<f64>>,
    downhill: Vec<f64>,
}

impl Equations {
    fn new(candidate: &Candidate, target: &Target, banks: &[Readings]) -> Self {
        let levels = banks[0].lane(0);
        let shares = target.shares(&levels);
        let errors = target.errors(&levels).enumerate().filter(|(_, error)| error.slope > 0.0);
        let (rows, mut residuals): (Vec<_>, Vec<_>) = errors
            .map(|(cell, error)| {
                let root = (error.weight / error.size()).sqrt();
                ((cell, root * error.slope), root * error.decibels)
            })
            .unzip();
        let strains = strains(&candidate.patch);
        residuals.extend(&strains);

        let slopes = Slopes::new(candidate, target, banks);
        let mut equations = Self { knobs: Vec::new(), products: Vec::new(), downhill: Vec::new() };
        let mut columns = Vec::new();
        for (index, knob) in candidate.knobs.iter().enumerate() {
            let slopes = slopes.of(knob);
            // Sounds are compared at equal power, so a variable's effect on the overall level is taken off.
            let overall = dot(&slopes, &shares);
            let mut column: Vec<_> = rows.iter().map(|&(cell, weight)| weight * (slopes[cell] - overall)).collect();
            column.extend(strain_slopes(&candidate.patch, knob, &strains));
            let downhill = -dot(&column, &residuals);
            let room = if downhill > 0.0 { 1.0 - knob.travel(&candidate.patch) } else { knob.travel(&candidate.patch) };
            if room > 1e-6 && downhill.is_normal() {
                columns.push(column);
                let column = &columns[columns.len() - 1];
                equations.products.push(columns.iter().map(|other| dot(column, other).into()).collect());
                equations.downhill.push(downhill.into());
                equations.knobs.push(index);
            }
        }
        equations
    }

    /// Returns each variable's step, by Cholesky factorisation.
    fn solve(&self, damping: f32) -> Vec<f32> {
        let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut factor: Vec<Vec<f64>> = Vec::new();
        let mut steps = Vec::new();
        for (products, downhill) in self.products.iter().zip(&self.downhill) {
            let mut row = Vec::with_capacity(products.len());
            for (product, above) in products.iter().zip(&factor) {
                row.push((product - inner(&row, above)) / above[row.len()]);
            }
            // The products were rounded to single precision, so the diagonal is raised slightly to make up for it.
            let diagonal = ((products[row.len()] * 1.0001 - inner(&row, &row)).max(0.0) + f64::from(damping)).sqrt();
            steps.push((downhill - inner(&row, &steps)) / diagonal);
            row.push(diagonal);
            factor.push(row);
        }
        for (index, row) in factor.iter().enumerate().rev() {
            let step = steps[index] / row[index];
            steps[..index].iter_mut().zip(row).for_each(|(earlier, entry)| *earlier -= entry * step);
            steps[index] = step;
        }
        steps.iter().map(|&step| if step.is_finite() { step as f32 } else { 0.0 }).collect()
    }
}
