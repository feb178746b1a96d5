//! Starting points for FM: a few carriers with their modulators, after Horner, Beauchamp and Haken, or a sine on each
//! strong partial.

use std::f32::consts::PI;

use crate::engines::fm::Algorithm;
use crate::matching::candidate::{Candidate, from_zero, logarithmic};
use crate::matching::fm_pair::FmPair;
use crate::matching::note::MeasuredNote;
use crate::matching::recipe_input::{RecipeInput, whole_if_near};
use crate::matching::voice;
use crate::params::fm::{OPERATORS, Operator};
use crate::params::params;

/// The algorithms that are tried in turn. Three pairs come most often. The others are pairs beside sines, one modulator
/// for several carriers, and stacks.
const ALGORITHMS: [f32; 8] = [5.0, 29.0, 5.0, 22.0, 5.0, 7.0, 31.0, 28.0];
const ALL_CARRIERS: f32 = 32.0;
/// The modulators' velocity sensitivity, which makes soft notes duller.
const MODULATOR_VELOCITY: f32 = 0.25;
/// The amp envelope ends the note, so the operators' own releases are this many times slower.
const SLOWER_RELEASE: f32 = 4.0;

pub fn start(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    match (number, input.note.pair) {
        (0, Some(pair)) => one_pair(candidate, input.note, pair),
        (1, _) => sines(candidate, input),
        _ => network(candidate, input, ALGORITHMS[number % ALGORITHMS.len()]),
    }
}

fn one_pair(candidate: &mut Candidate, note: &MeasuredNote, pair: FmPair) {
    let [carrier, modulator, ..] = &params().engines.fm.operators;
    candidate.set(carrier.ratio, whole_if_near(pair.carrier / note.hertz));
    candidate.set(modulator.ratio, whole_if_near(pair.modulator / note.hertz));
    candidate.free(modulator.level, pair.index / (4.0 * PI), logarithmic(0.002, 1.0));
    candidate.set(modulator.velocity, MODULATOR_VELOCITY);
}

fn sines(candidate: &mut Candidate, input: &RecipeInput) {
    candidate.set(params().engines.fm.algorithm, ALL_CARRIERS);
    let mut partials = input.partials(OPERATORS);
    partials.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (operator, (ratio, amplitude)) in params().engines.fm.operators.iter().zip(partials) {
        candidate.set(operator.ratio, ratio);
        candidate.free(operator.level, 0.7 * amplitude, logarithmic(0.001, 1.0));
        envelope(candidate, input.note, operator, 3.0 / ratio.max(1.0).sqrt());
    }
}

fn network(candidate: &mut Candidate, input: &RecipeInput, algorithm: f32) {
    let ids = &params().engines.fm;
    candidate.set(ids.algorithm, algorithm);
    for (index, operator) in ids.operators.iter().enumerate() {
        if Algorithm::numbered(algorithm).is_carrier(index) {
            // The first carrier stays on the note's frequency, which keeps the pitch clear.
            if index > 0 {
                candidate.pick(operator.ratio, &input.ratios());
            }
            candidate.set(operator.level, 0.5);
            candidate.explore(operator.level, logarithmic(0.002, 1.0));
        } else {
            candidate.pick(operator.ratio, &input.spacings());
            candidate.set(operator.velocity, MODULATOR_VELOCITY);
            candidate.explore(operator.level, logarithmic(0.004, 1.0));
        }
        envelope(candidate, input.note, operator, 6.0);
    }
    // Above about 1.5 the feedback turns to noise.
    candidate.explore(ids.feedback, from_zero(1.5));
    voice::explore_filters(candidate, input);
}

/// A held note's operator rises and settles. A struck note's falls in two slopes, at first `slowness` times more slowly
/// than the note.
fn envelope(candidate: &mut Candidate, note: &MeasuredNote, operator: &Operator, slowness: f32) {
    let [rise, first_fall, last_fall, release] = operator.envelope.times;
    let [_, knee, sustain, end] = operator.envelope.levels;
    candidate.free(rise, note.attack / 8.0, logarithmic(0.001, note.seconds));
    if note.is_held {
        // If this were slower, the level would still be falling long after the part that was compared.
        candidate.free(last_fall, 3.0 * note.seconds, logarithmic(0.05, 4.0 * note.seconds));
        candidate.free(sustain, 0.85, logarithmic(0.15, 1.0));
    } else {
        let times = logarithmic(0.02, 200.0);
        candidate.free(first_fall, (slowness * note.decay).min(12.0), times);
        candidate.free(knee, 0.6, logarithmic(0.01, 0.95));
        candidate.free(last_fall, slowness * note.decay, times);
        candidate.set(sustain, 0.0);
    }
    candidate.set(release, SLOWER_RELEASE * note.release);
    candidate.set(end, 0.0);
}
