//! The course of the search: many starts are judged cheaply, and ever fewer are given more controls and more care.

use super::candidate::{Candidate, rank};
use super::descent::descend;
use super::evolution::{evolve, kick};
use super::meter::Meter;
use super::note::{self, Note};
use super::recipes::{self, Brief};
use super::target::Target;
use super::voice;
use super::workers::{Cancelled, Job, Workers};
use crate::params::voice::EngineKind;

/// All but the last round play this much of the note, at the lowest of these rates that holds it.
const DRAFT_SECONDS: f32 = 1.5;
const DRAFT_RATES: [f32; 2] = [12_000.0, 24_000.0];
/// A draft that is shorter or at a lower rate buys at most this many times more tries.
const MOST_BONUS: f32 = 2.0;
/// The still of a struck note's opening, in seconds.
const OPENING: f32 = 0.15;
/// A candidate that costs less than this is given no more parts.
const GOOD_ENOUGH: f32 = 0.04;
pub const MOST_OFFERS: usize = 4;

/// How many candidates take part at an effort of 1, how many steps each takes, and their share of the time.
struct Round {
    candidates: usize,
    steps: usize,
    share: f32,
}

const SCOUTING: Round = Round { candidates: 80, steps: 70, share: 0.14 };
const ENVELOPES: Round = Round { candidates: 40, steps: 5, share: 0.16 };
const NOISE: Round = Round { candidates: 18, steps: 6, share: 0.16 };
const FUNCTIONS: Round = Round { candidates: 10, steps: 8, share: 0.12 };
const HOPS: Round = Round { candidates: 24, steps: 5, share: 0.2 };
const POLISH: Round = Round { candidates: MOST_OFFERS, steps: 8, share: 0.17 };
/// Hops are made from this many of the best, and this many at a time.
const HOPPERS: usize = 3;
const HOPS_AT_ONCE: usize = 6;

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
        let bonus = (DRAFT_SECONDS * note::RATE / 2.0 / draft.samples() as f32).min(MOST_BONUS);
        Self { brief: Brief { note, reach }, engines, effort: effort * bonus, draft, whole }
    }

    /// The best few, each of another engine if there are several.
    pub fn run(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let note = self.brief.note;
        let mut field = self.scout(workers)?;
        field = self.play(workers, &ENVELOPES, field, 3, |_, _| ())?;
        field = self.play(workers, &NOISE, field, 1, |candidate, _| {
            voice::add_filters(candidate, &self.brief);
            voice::add_noise(candidate, &mut Meter::new(&self.draft));
        })?;
        field = self.play(workers, &FUNCTIONS, field, 1, |candidate, _| {
            voice::add_vibrato(candidate, note);
            voice::add_functions(candidate, note);
        })?;
        self.hop(workers, &mut field)?;

        let finalists = self.select(field, MOST_OFFERS.min(self.count(&POLISH).max(2)), 1);
        workers.map(POLISH.share, finalists, |mut candidate, job| {
            descend(&mut candidate, self.whole, self.steps(&POLISH), job);
            candidate
        })
    }

    fn count(&self, round: &Round) -> usize {
        (round.candidates as f32 * self.effort.powf(0.75)).ceil() as usize
    }

    fn steps(&self, round: &Round) -> usize {
        (round.steps as f32 * self.effort.powf(0.25)).ceil() as usize
    }

    /// Evolves each start towards a still of the note.
    fn scout(&self, workers: &mut Workers) -> Result<Vec<Candidate>, Cancelled> {
        let percents: usize = self.engines.iter().copied().map(recipes::percent_of_starts).sum();
        let starts_of = |&engine: &EngineKind| {
            let count = (self.count(&SCOUTING) * recipes::percent_of_starts(engine)).div_ceil(percents);
            (0..count).map(move |number| (engine, number))
        };
        let body = self.draft.still(DRAFT_SECONDS);
        let opening = self.draft.still(OPENING);
        workers.map(SCOUTING.share, self.engines.iter().flat_map(starts_of).collect(), |(engine, number), job| {
            let mut candidate = recipes::start(engine, &self.brief, number);
            let is_opening = !self.brief.note.is_held && (engine == EngineKind::String || job.random.bool());
            let mut meter = Meter::new(if is_opening { &opening } else { &body });
            evolve(&mut candidate, &mut meter, self.steps(&SCOUTING), job);
            // A start that was solved from the spectrum has nothing to evolve, and always goes on.
            let is_solved = candidate.genes.is_empty() && number < 8;
            candidate.cost = if is_solved { 0.0 } else { Meter::new(&self.draft).cost(&candidate.patch) };
            candidate
        })
    }

    /// Gives the best of the field more parts, and a descent.
    fn play(
        &self,
        workers: &mut Workers,
        round: &Round,
        field: Vec<Candidate>,
        of_each_engine: usize,
        extend: impl Fn(&mut Candidate, &mut Job) + Sync,
    ) -> Result<Vec<Candidate>, Cancelled> {
        let count = self.count(round).max(self.engines.len());
        workers.map(round.share, self.select(field, count, of_each_engine), |mut candidate, job| {
            if candidate.cost > GOOD_ENOUGH {
                extend(&mut candidate, job);
            }
            descend(&mut candidate, &self.draft, self.steps(round), job);
            candidate
        })
    }

    /// Knocks the best out of their minima, and keeps whatever comes down lower.
    fn hop(&self, workers: &mut Workers, field: &mut [Candidate]) -> Result<(), Cancelled> {
        let at_once = (HOPS_AT_ONCE as f32 * self.effort.powf(0.3)).ceil() as usize;
        let rounds = self.count(&HOPS).div_ceil(at_once);
        for _ in 0..rounds {
            rank(field);
            let parents = (0..at_once).map(|hop| hop % HOPPERS.min(field.len())).collect();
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

    /// The best `count`, in which each engine's first few take precedence.
    fn select(&self, mut field: Vec<Candidate>, count: usize, of_each_engine: usize) -> Vec<Candidate> {
        rank(&mut field);
        let place =
            |index: usize| field[..index].iter().filter(|other| other.engine() == field[index].engine()).count();
        let places: Vec<_> = (0..field.len()).map(place).collect();
        let mut placed: Vec<_> = places.into_iter().zip(field).collect();
        placed.sort_by_key(|(place, _)| (*place).min(of_each_engine));
        placed.into_iter().take(count).map(|(_, candidate)| candidate).collect()
    }
}
