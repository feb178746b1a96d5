//! Runs the search in rounds. Many starting points are judged cheaply, and each later round keeps fewer candidates and
//! gives them more controls and more steps.

use std::collections::HashSet;

use super::candidate::{Candidate, rank};
use super::descent::descend;
use super::evaluator::Evaluator;
use super::evolution::{evolve, perturb};
use super::note::MeasuredNote;
use super::preprocess::RATE;
use super::recipe_input::RecipeInput;
use super::recipes;
use super::target::Target;
use super::voice;
use super::workers::{Cancelled, SearchJob, Workers};
use crate::params::voice::EngineKind;

/// All rounds but the last compare with a draft target: this much of the note, at the lowest of `DRAFT_RATES` that
/// holds its bandwidth.
const DRAFT_SECONDS: f32 = 1.5;
const DRAFT_RATES: [f32; 2] = [12_000.0, 24_000.0];
/// A draft that is shorter or at a lower rate is quicker to play, and multiplies the effort by up to this much.
const MOST_BONUS: f32 = 2.0;
/// Some starts for a struck note are compared with a snapshot of only this many seconds of its opening.
const OPENING: f32 = 0.15;
/// A candidate whose cost is below this is given no more controls.
const GOOD_ENOUGH: f32 = 0.04;
pub const MOST_MATCHES: usize = 4;

/// The work that one round does at an effort of 1.
struct Round {
    /// How many candidates take part, if each takes as long to play as one of FM.
    budget: f32,
    /// At least this many take part, however small the effort. Each engine's best are taken first.
    least: usize,
    steps: usize,
    /// The round's fraction of the total time, for reporting progress.
    time_fraction: f32,
}

const STARTS: Round = Round { budget: 48.0, least: 1, steps: 56, time_fraction: 0.14 };
const ENVELOPES: Round = Round { budget: 24.0, least: 2, steps: 4, time_fraction: 0.16 };
const NOISE: Round = Round { budget: 11.0, least: 2, steps: 5, time_fraction: 0.14 };
const FUNCTIONS: Round = Round { budget: 6.0, least: 2, steps: 6, time_fraction: 0.12 };
const HOPS: Round = Round { budget: 12.0, least: 1, steps: 4, time_fraction: 0.18 };
const POLISH: Round = Round { budget: 6.0, least: 2, steps: 6, time_fraction: 0.21 };
/// Basin hopping starts from this many of the best candidates, and spends a budget of about `HOPS_AT_ONCE` at a time.
const HOPPERS: usize = 2;
const HOPS_AT_ONCE: f32 = 4.0;

pub struct Search<'a> {
    input: RecipeInput<'a>,
    engines: &'a [EngineKind],
    effort: f32,
    draft: Target,
    whole: &'a Target,
}

impl<'a> Search<'a> {
    pub fn new(note: &'a MeasuredNote, whole: &'a Target, engines: &'a [EngineKind], effort: f32) -> Self {
        let bandwidth = whole.bandwidth();
        let rate = DRAFT_RATES[usize::from(bandwidth.max(2.0 * note.hertz) > DRAFT_RATES[0] / 3.0)];
        let draft = Target::new(note, rate, DRAFT_SECONDS);
        let bonus = (DRAFT_SECONDS * RATE / 2.0 / draft.samples() as f32).min(MOST_BONUS);
        Self { input: RecipeInput { note, bandwidth }, engines, effort: effort * bonus, draft, whole }
    }

    /// Returns the best few candidates. Each engine's best is kept before any engine's second best.
    pub fn run(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let note = self.input.note;
        let mut population = self.evolve_starts(workers)?;
        population = self.run_round(workers, &ENVELOPES, population, |_, _| ())?;
        population = self.run_round(workers, &NOISE, population, |candidate, _| {
            voice::add_filters(candidate, &self.input);
            voice::add_noise(candidate, &mut Evaluator::new(&self.draft));
        })?;
        population = self.run_round(workers, &FUNCTIONS, population, |candidate, _| {
            voice::add_vibrato(candidate, note);
            voice::add_functions(candidate, note);
        })?;
        let mut finalists = select(population, self.budget(&POLISH), POLISH.least);
        finalists.truncate(MOST_MATCHES);
        self.hop(workers, &mut finalists)?;

        rank(&mut finalists);
        workers.map(POLISH.time_fraction, finalists.into_iter().enumerate().collect(), |(place, mut candidate), job| {
            let steps = self.steps(&POLISH).div_ceil(if place < HOPPERS { 1 } else { 2 });
            descend(&mut candidate, self.whole, steps, job);
            candidate
        })
    }

    /// Most of any extra effort goes into more candidates, and the rest into more steps.
    fn budget(&self, round: &Round) -> f32 {
        round.budget * self.effort.powf(0.75)
    }

    fn steps(&self, round: &Round) -> usize {
        (round.steps as f32 * self.effort.powf(0.25)).ceil() as usize
    }

    /// Makes the starting candidates, and evolves each towards a snapshot of the note's spectrum.
    fn evolve_starts(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let percents: usize = self.engines.iter().copied().map(recipes::percent_of_starts).sum();
        let starts_of = |&engine: &EngineKind| {
            let budget = self.budget(&STARTS) * recipes::percent_of_starts(engine) as f32 / percents as f32;
            let starts = (0..).map(move |number| recipes::start(engine, &self.input, number));
            within_budget(starts, budget, STARTS.least, recipes::playing_time)
        };
        let body = self.draft.snapshot(self.input.note, DRAFT_SECONDS);
        let opening = self.draft.snapshot(self.input.note, OPENING);
        workers.map(STARTS.time_fraction, self.engines.iter().flat_map(starts_of).collect(), |mut candidate, job| {
            let is_opening =
                !self.input.note.is_held && (candidate.engine() == EngineKind::String || job.random.bool());
            let mut evaluator = Evaluator::new(if is_opening { &opening } else { &body });
            evolve(&mut candidate, &mut evaluator, self.steps(&STARTS), job);
            // A start that was solved from the spectrum has nothing to evolve, and always goes on.
            let is_solved = candidate.genes.is_empty();
            candidate.cost = if is_solved { 0.0 } else { Evaluator::new(&self.draft).cost(&candidate.patch) };
            candidate
        })
    }

    /// Selects the best candidates, gives them more controls with `extend`, and runs a descent on each.
    fn run_round(
        &self,
        workers: &mut Workers,
        round: &Round,
        population: Vec<Candidate>,
        extend: impl Fn(&mut Candidate, &mut SearchJob) + Sync,
    ) -> Result<Vec<Candidate>, Cancelled> {
        workers.map(round.time_fraction, select(population, self.budget(round), round.least), |mut candidate, job| {
            if candidate.cost > GOOD_ENOUGH {
                extend(&mut candidate, job);
            }
            descend(&mut candidate, &self.draft, self.steps(round), job);
            candidate
        })
    }

    /// Basin hopping: perturbs the best candidates, descends again, and keeps any result that has a lower cost.
    fn hop(&self, workers: &mut Workers, population: &mut [Candidate]) -> Result<(), Cancelled> {
        let rounds = (self.budget(&HOPS) / (HOPS_AT_ONCE * self.effort.powf(0.4))).round().max(1.0) as usize;
        for _ in 0..rounds {
            rank(population);
            let parents = (0..HOPPERS.min(population.len())).cycle();
            let budget = self.budget(&HOPS) / rounds as f32;
            let parents =
                within_budget(parents, budget, HOPS.least, |parent| recipes::playing_time(&population[*parent]));
            let children = workers.map(HOPS.time_fraction / rounds as f32, parents, |parent: usize, job| {
                let mut child = population[parent].clone();
                if child.cost > GOOD_ENOUGH {
                    self.disturb(&mut child, job);
                }
                descend(&mut child, &self.draft, self.steps(&HOPS), job);
                (parent, child)
            })?;
            for (parent, child) in children {
                if child.cost < population[parent].cost {
                    population[parent] = child;
                }
            }
        }
        Ok(())
    }

    fn disturb(&self, candidate: &mut Candidate, job: &mut SearchJob) {
        match job.random.u32(..6) {
            0 => {}
            1 => voice::recolor_noise(candidate, &mut job.random),
            3.. if !candidate.genes.is_empty() => perturb(candidate, &mut Evaluator::new(&self.draft), &mut job.random),
            _ => voice::move_second_filter(candidate, &self.input, &mut job.random),
        }
    }
}

/// Selects the best candidates that fit the budget, with each engine's best before any engine's second best.
fn select(mut population: Vec<Candidate>, budget: f32, least: usize) -> Vec<Candidate> {
    rank(&mut population);
    let mut seen = HashSet::new();
    let (firsts, others): (Vec<_>, Vec<_>) =
        population.into_iter().partition(|candidate| seen.insert(candidate.engine()));
    within_budget(firsts.into_iter().chain(others), budget, least, recipes::playing_time)
}

/// Takes items from the front until the budget is spent, but at least `least` of them.
fn within_budget<T>(
    items: impl Iterator<Item = T>,
    budget: f32,
    least: usize,
    playing_time: impl Fn(&T) -> f32,
) -> Vec<T> {
    let mut chosen = Vec::new();
    let mut spent = 0.0;
    for item in items {
        spent += playing_time(&item);
        if spent - playing_time(&item) / 2.0 > budget && chosen.len() >= least {
            break;
        }
        chosen.push(item);
    }
    chosen
}
