//! The random search, which finds the settings whose effect is too rough for a descent: above all, FM's ratios.

use fastrand::Rng;

use super::candidate::Candidate;
use super::evaluator::Evaluator;
use super::workers::SearchJob;
use crate::dsp::lanes::{LANES, Lanes};
use crate::params::Id;

/// In this first fraction of the generations, every gene is drawn at random and not inherited.
const RANDOM_FRACTION: f32 = 0.15;
const MOST_MUTATIONS: u32 = 3;

/// Improves the candidate's genes. In each generation the parent competes with fifteen children, one in each lane.
pub fn evolve(candidate: &mut Candidate, evaluator: &mut Evaluator, generations: usize, job: &mut SearchJob) {
    for generation in 0..generations {
        if job.is_cancelled() || candidate.genes.is_empty() {
            return;
        }
        let genes = &candidate.genes;
        let mut varied = parent(candidate);
        for lane in 1..LANES {
            if (generation as f32) < RANDOM_FRACTION * generations as f32 {
                genes.iter().zip(&mut varied).for_each(|(gene, (_, values))| values[lane] = gene.draw(&mut job.random));
            } else {
                mutate(candidate, &mut varied, lane, &mut job.random);
            }
        }
        candidate.cost = evaluator.take_best(&mut candidate.patch, &varied);
    }
}

/// Redraws one gene and takes the best of sixteen tries, even if it is worse, to escape from a local minimum.
pub fn perturb(candidate: &mut Candidate, evaluator: &mut Evaluator, random: &mut Rng) {
    if candidate.genes.is_empty() {
        return;
    }
    let mut varied = parent(candidate);
    let index = random.u32(..candidate.genes.len() as u32) as usize;
    let before = varied[index].1[0];
    for lane in 0..LANES {
        mutate(candidate, &mut varied, lane, random);
        let mut draws = (0..LANES).map(|_| candidate.genes[index].draw(random));
        varied[index].1[lane] = draws.find(|value| *value != before).unwrap_or(before);
    }
    candidate.cost = evaluator.take_best(&mut candidate.patch, &varied);
}

fn parent(candidate: &Candidate) -> Vec<(Id, Lanes)> {
    candidate.genes.iter().map(|gene| (gene.id, Lanes([candidate.patch.values[gene.id]; LANES]))).collect()
}

fn mutate(candidate: &Candidate, varied: &mut [(Id, Lanes)], lane: usize, random: &mut Rng) {
    for _ in 0..random.u32(1..=MOST_MUTATIONS) {
        let index = random.u32(..varied.len() as u32) as usize;
        let value = &mut varied[index].1[lane];
        *value = candidate.genes[index].vary(*value, random);
    }
}
