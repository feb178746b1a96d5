//! Adjusts all of a candidate's variables at once, by damped least squares after Levenberg and Marquardt.
//!
//! Each error is weighted by the inverse of its size, so that the steps lower the mean error and not the mean square.

use super::candidate::{Adjustable, Candidate, FIRST_DAMPING, Variable};
use super::evaluator::{Evaluator, VariantLevels};
use super::jacobian::{self, Jacobian};
use super::target::Target;
use super::workers::SearchJob;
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

pub fn descend(candidate: &mut Candidate, target: &Target, steps: usize, job: &SearchJob) {
    let mut evaluators: Vec<_> = jacobian::probes(candidate).iter().map(|_| Evaluator::new(target)).collect();
    let (evaluator, other_evaluators) = evaluators.split_first_mut().expect("one bank plays the candidate itself");
    let mut first = read_first(candidate, evaluator);
    candidate.damping = candidate.damping.min(FIRST_DAMPING);
    for _ in 0..steps {
        if job.is_cancelled() {
            return;
        }
        let later = other_evaluators.iter_mut().zip(jacobian::probes(candidate).into_iter().skip(1)).collect();
        let mut banks = vec![first];
        banks.extend(job.map(later, |(evaluator, probes)| jacobian::read(candidate, &probes, evaluator)));
        let equations = Equations::new(candidate, target, &banks);
        let before = candidate.cost;
        match (0..MOST_TRIES).find_map(|_| try_step(candidate, &equations, evaluator)) {
            Some(readings) if before - candidate.cost > LEAST_GAIN => first = readings,
            _ => return,
        }
    }
}

/// Plays the first bank and sets the candidate's cost. The other lanes measure slopes for the next step, in case there
/// is one.
fn read_first(candidate: &mut Candidate, evaluator: &mut Evaluator) -> VariantLevels {
    let readings = jacobian::read(candidate, &jacobian::probes(candidate)[0], evaluator);
    let penalties = penalties(&candidate.patch);
    candidate.cost = evaluator.target.cost(&readings.lane(0)) + dot(&penalties, &penalties) / 2.0;
    readings
}

/// Returns the penalties on the drawn functions, which count as errors. Each jump between points has one, so that the
/// functions stay gentle. So has each late point's height, so that the note's own sound is left when they end.
fn penalties(patch: &Patch) -> Vec<f32> {
    let drawn = patch.functions.iter().filter(|function| **function != Function::default());
    let penalties = |[from, to]: &[Point; 2]| [JUMP_WEIGHT * (to.value - from.value), LATE_WEIGHT * to.time * to.value];
    drawn.flat_map(|function| function.points().array_windows().flat_map(penalties)).collect()
}

/// Returns the derivative of each penalty with respect to a variable's normalized value.
fn penalty_slopes(patch: &Patch, variable: &Variable, before: &[f32]) -> Vec<f32> {
    if !matches!(variable.setting, Adjustable::Point { .. }) {
        return vec![0.0; before.len()];
    }
    let mut moved = patch.clone();
    let end = if variable.normalized(patch) < 0.5 { 1.0 } else { 0.0 };
    variable.set(&mut moved, variable.range.denormalize(end));
    penalties(&moved)
        .iter()
        .zip(before)
        .map(|(after, before)| (after - before) / (end - variable.normalized(patch)))
        .collect()
}

fn try_step(candidate: &mut Candidate, equations: &Equations, evaluator: &mut Evaluator) -> Option<VariantLevels> {
    let mut trial = candidate.clone();
    for (&index, step) in equations.variables.iter().zip(equations.solve(candidate.damping)) {
        let variable = candidate.variables[index];
        let normalized = variable.normalized(&candidate.patch) + (STRIDE * step).clamp(-LONGEST_STEP, LONGEST_STEP);
        variable.set(
            &mut trial.patch,
            variable.range.denormalize(normalized).clamp(variable.range.min, variable.range.max),
        );
    }
    let readings = read_first(&mut trial, evaluator);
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
    variables: Vec<usize>,
    /// The lower triangle of the matrix, row by row.
    products: Vec<Vec<f64>>,
    downhill: Vec<f64>,
}

impl Equations {
    fn new(candidate: &Candidate, target: &Target, banks: &[VariantLevels]) -> Self {
        let levels = banks[0].lane(0);
        let power_fractions = target.power_fractions(&levels);
        let errors = target.errors(&levels).enumerate().filter(|(_, error)| error.slope > 0.0);
        let (rows, mut residuals): (Vec<_>, Vec<_>) = errors
            .map(|(cell, error)| {
                let root = (error.weight / error.size()).sqrt();
                ((cell, root * error.slope), root * error.decibels)
            })
            .unzip();
        let penalties = penalties(&candidate.patch);
        residuals.extend(&penalties);

        let slopes = Jacobian::new(candidate, target, banks);
        let mut equations = Self { variables: Vec::new(), products: Vec::new(), downhill: Vec::new() };
        let mut columns = Vec::new();
        for (index, variable) in candidate.variables.iter().enumerate() {
            let slopes = slopes.of(variable);
            // Sounds are compared at equal power, so a variable's effect on the overall level is taken off.
            let overall = dot(&slopes, &power_fractions);
            let mut column: Vec<_> = rows.iter().map(|&(cell, weight)| weight * (slopes[cell] - overall)).collect();
            column.extend(penalty_slopes(&candidate.patch, variable, &penalties));
            let downhill = -dot(&column, &residuals);
            let headroom = if downhill > 0.0 {
                1.0 - variable.normalized(&candidate.patch)
            } else {
                variable.normalized(&candidate.patch)
            };
            if headroom > 1e-6 && downhill.is_normal() {
                columns.push(column);
                let column = &columns[columns.len() - 1];
                equations.products.push(columns.iter().map(|other| dot(column, other).into()).collect());
                equations.downhill.push(downhill.into());
                equations.variables.push(index);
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
