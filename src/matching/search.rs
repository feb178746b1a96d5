//! Runs the search in rounds. Many starting points are judged cheaply, and each later round keeps fewer candidates and
//! gives them more controls and more steps.

use std::collections::HashSet;

use super::candidate::{Candidate, rank};
use super::descent::descend;
use super::evolution::{evolve, kick};
use super::meter::Meter;
use super::note::Note;
use super::recipe_input::Brief;
use super::recipes;
use super::take::RATE;
use super::target::Target;
use super::voice;
use super::workers::{Cancelled, Job, Workers};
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
pub const MOST_OFFERS: usize = 4;

/// The work that one round does at an effort of 1.
struct Round {
    /// How many candidates take part, if each takes as long to play as one of FM.
    budget: f32,
    /// At least this many take part, however small the effort. Each engine's best are taken first.
    least: usize,
    steps: usize,
    /// The round's fraction of the total time, for reporting progress.
    share: f32,
}

const SCOUTING: Round = Round { budget: 48.0, least: 1, steps: 56, share: 0.14 };
const ENVELOPES: Round = Round { budget: 24.0, least: 2, steps: 4, share: 0.16 };
const NOISE: Round = Round { budget: 11.0, least: 2, steps: 5, share: 0.14 };
const FUNCTIONS: Round = Round { budget: 6.0, least: 2, steps: 6, share: 0.12 };
const HOPS: Round = Round { budget: 12.0, least: 1, steps: 4, share: 0.18 };
const POLISH: Round = Round { budget: 6.0, least: 2, steps: 6, share: 0.21 };
/// Basin hopping starts from this many of the best candidates, and spends a budget of about `HOPS_AT_ONCE` at a time.
const HOPPERS: usize = 2;
const HOPS_AT_ONCE: f32 = 4.0;

pub struct Search<'a> {
    brief: Brief<'a>,
    engines: &'a [EngineKind],
    effort: f32,
    draft: Target,
    whole: &'a Target,
}

impl<'a> Search<'a> {
    pub fn new(note: &'a Note, whole: &'a Target, engines: &'a [EngineKind], effort: f32) -> Self {
        let reach = whole.reach();
        let rate = DRAFT_RATES[usize::from(reach.max(2.0 * note.hertz) > DRAFT_RATES[0] / 3.0)];
        let draft = Target::new(note, rate, DRAFT_SECONDS);
        let bonus = (DRAFT_SECONDS * RATE / 2.0 / draft.samples() as f32).min(MOST_BONUS);
        Self { brief: Brief { note, reach }, engines, effort: effort * bonus, draft, whole }
    }

    /// Returns the best few candidates. Each engine's best is kept before any engine's second best.
    pub fn run(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let note = self.brief.note;
        let mut field = self.scout(workers)?;
        field = self.play(workers, &ENVELOPES, field, |_, _| ())?;
        field = self.play(workers, &NOISE, field, |candidate, _| {
            voice::add_filters(candidate, &self.brief);
            voice::add_noise(candidate, &mut Meter::new(&self.draft));
        })?;
        field = self.play(workers, &FUNCTIONS, field, |candidate, _| {
            voice::add_vibrato(candidate, note);
            voice::add_functions(candidate, note);
        })?;
        let mut finalists = select(field, self.budget(&POLISH), POLISH.least);
        finalists.truncate(MOST_OFFERS);
        self.hop(workers, &mut finalists)?;

        rank(&mut finalists);
        workers.map(POLISH.share, finalists.into_iter().enumerate().collect(), |(place, mut candidate), job| {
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
    fn scout(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let percents: usize = self.engines.iter().copied().map(recipes::percent_of_starts).sum();
        let starts_of = |&engine: &EngineKind| {
            let budget = self.budget(&SCOUTING) * recipes::percent_of_starts(engine) as f32 / percents as f32;
            let starts = (0..).map(move |number| recipes::start(engine, &self.brief, number));
            afford(starts, budget, SCOUTING.least, recipes::price)
        };
        let body = self.draft.still(self.brief.note, DRAFT_SECONDS);
        let opening = self.draft.still(self.brief.note, OPENING);
        workers.map(SCOUTING.share, self.engines.iter().flat_map(starts_of).collect(), |mut candidate, job| {
            let is_opening =
                !self.brief.note.is_held && (candidate.engine() == EngineKind::String || job.random.bool());
            let mut meter = Meter::new(if is_opening { &opening } else { &body });
            evolve(&mut candidate, &mut meter, self.steps(&SCOUTING), job);
            // A start that was solved from the spectrum has nothing to evolve, and always goes on.
            let is_solved = candidate.genes.is_empty();
            candidate.cost = if is_solved { 0.0 } else { Meter::new(&self.draft).cost(&candidate.patch) };
            candidate
        })
    }

    /// Selects the best candidates, gives them more controls with `extend`, and runs a descent on each.
    fn play(
        &self,
        workers: &mut Workers,
        round: &Round,
        field: Vec<Candidate>,
        extend: impl Fn(&mut Candidate, &mut Job) + Sync,
    ) -> Result<Vec<Candidate>, Cancelled> {
        workers.map(round.share, select(field, self.budget(round), round.least), |mut candidate, job| {
            if candidate.cost > GOOD_ENOUGH {
                extend(&mut candidate, job);
            }
            descend(&mut candidate, &self.draft, self.steps(round), job);
            candidate
        })
    }

    /// Basin hopping: perturbs the best candidates, descends again, and keeps any result that has a lower cost.
    fn hop(&self, workers: &mut Workers, field: &mut [Candidate]) -> Result<(), Cancelled> {
        let rounds = (self.budget(&HOPS) / (HOPS_AT_ONCE * self.effort.powf(0.4))).round().max(1.0) as usize;
        for _ in 0..rounds {
            rank(field);
            let parents = (0..HOPPERS.min(field.len())).cycle();
            let budget = self.budget(&HOPS) / rounds as f32;
            let parents = afford(parents, budget, HOPS.least, |parent| recipes::price(&field[*parent]));
            let children = workers.map(HOPS.share / rounds as f32, parents, |parent: usize, job| {
                let mut child = field[parent].clone();
                if child.cost > GOOD_ENOUGH {
                    self.disturb(&mut child, job);
                }
                descend(&mut child, &self.draft, self.steps(&HOPS), job);
                (parent, child)
            })?;
            for (parent, child) in children {
                if child.cost < field[parent].cost {
                    field[parent] = child;
                }
            }
        }
        Ok(())
    }

    fn disturb(&self, candidate: &mut Candidate, job: &mut Job) {
        match job.random.u32(..6) {
            0 => {}
            1 => voice::recolor_noise(candidate, &mut job.random),
            3.. if !candidate.genes.is_empty() => kick(candidate, &mut Meter::new(&self.draft), &mut job.random),
            _ => voice::move_second_filter(candidate, &self.brief, &mut job.random),
        }
    }
}

/// Selects the best candidates that fit the budget, with each engine's best before any engine's second best.
fn select(mut field: Vec<Candidate>, budget: f32, least: usize) -> Vec<Candidate> {
    rank(&mut field);
    let mut seen = HashSet::new();
    let (firsts, others): (Vec<_>, Vec<_>) = field.into_iter().partition(|candidate| seen.insert(candidate.engine()));
    afford(firsts.into_iter().chain(others), budget, least, recipes::price)
}

/// Takes items from the front until the budget is spent, but at least `least` of them.
fn afford<T>(items: impl Iterator<Item = T>, budget: f32, least: usize, price: impl Fn(&T) -> f32) -> Vec<T> {
    let mut bought = Vec::new();
    let mut spent = 0.0;
    for item in items {
        spent += price(&item);
        if spent - price(&item) / 2.0 > budget && bought.len() >= least {
            break;
        }
        bought.push(item);
    }
    bought
}
