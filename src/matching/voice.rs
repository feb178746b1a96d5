//! Adds the parts of a voice that candidates of every engine have: envelopes, filters, noise, vibrato and drawn
//! functions.

use fastrand::Rng;

use super::candidate::{Adjustable, Candidate, from_zero, linear, logarithmic};
use super::controls::timbre_controls;
use super::evaluator::Evaluator;
use super::note::MeasuredNote;
use super::recipe_input::RecipeInput;
use crate::dsp::lanes::Lanes;
use crate::params::modulation::Envelope;
use crate::params::voice::{FilterType, NoiseColor};
use crate::params::{Id, Range, params};
use crate::synth::function::{Function, Point};
use crate::synth::route::ModSource;

/// A held note's envelopes take at most this many times the compared length to decay, so that they have settled.
const LONGEST_SETTLING: f32 = 2.5;
const HIGHEST_CUTOFF: f32 = 20_000.0;
const NOISE_COLORS: [NoiseColor; 4] = [NoiseColor::White, NoiseColor::Pink, NoiseColor::Brown, NoiseColor::Black];
const NOISE_LEVELS: [f32; 4] = [0.0002, 0.002, 0.008, 0.03];
const TRANSIENT_LEVELS: [f32; 4] = [0.0005, 0.01, 0.04, 0.15];
/// The indices of the two drawn functions.
pub const LOUDNESS: usize = 0;
pub const TIMBRE: usize = 1;
/// A function has this many points, times the square root of the seconds that it lasts.
const POINT_DENSITY: f32 = 10.0;
/// The functions' amounts in the matrix, which are normalized: 12.6 dB of the gain, and 1.1 octaves of the cutoff.
const LOUDNESS_AMOUNT: f32 = 0.15;
const CUTOFF_AMOUNT: f32 = 0.1;
const LEVEL_SWING: f32 = 2.0;
const LEVEL_FALL: f32 = 3.0;

/// Sets the amp envelope from the note, and lets the descent adjust it.
pub fn begin(candidate: &mut Candidate, input: &RecipeInput) {
    let note = input.note;
    let amp = &params().amp.envelope;
    candidate.set(amp.release, note.release);
    candidate.free(amp.attack, note.attack, logarithmic(0.001, note.seconds));
    candidate.free(amp.attack_curve, 0.1, linear(0.0, 1.0));
    if note.is_held {
        candidate.free(amp.decay, note.seconds, logarithmic(0.03, LONGEST_SETTLING * note.seconds));
        candidate.free(amp.sustain, 0.8, logarithmic(0.15, 1.0));
    } else {
        candidate.free(amp.decay, 1.3 * note.decay, logarithmic(0.05, 30.0));
        candidate.set(amp.sustain, 0.0);
    }
}

/// Sets up an envelope that moves the timbre, and lets the descent adjust it.
pub fn free_envelope(candidate: &mut Candidate, note: &MeasuredNote, ids: &Envelope) {
    candidate.free(ids.attack, note.attack, logarithmic(0.001, note.seconds));
    candidate.set(ids.release, 2.0 * note.release);
    if note.is_held {
        candidate.free(ids.decay, note.seconds, logarithmic(0.03, LONGEST_SETTLING * note.seconds));
        candidate.free(ids.sustain, 0.8, linear(0.0, 1.0));
    } else {
        candidate.free(ids.decay, note.seconds, logarithmic(0.02, 30.0));
        candidate.set(ids.sustain, 0.0);
    }
}

fn cutoffs(input: &RecipeInput) -> Range {
    logarithmic(0.7 * input.note.hertz, HIGHEST_CUTOFF)
}

fn formants(input: &RecipeInput) -> Range {
    logarithmic((0.3 * input.note.hertz).max(40.0), (1.2 * input.bandwidth).max(2.0 * input.note.hertz))
}

fn has_filters(candidate: &Candidate) -> bool {
    candidate.patch.values.choice(params().filters[0].response) != FilterType::Off
}

/// Adds a low-pass filter that an envelope opens, and a peak filter. Both start by doing next to nothing.
pub fn add_filters(candidate: &mut Candidate, input: &RecipeInput) {
    if has_filters(candidate) {
        return;
    }
    let [low_pass, peak] = &params().filters;
    candidate.choose(low_pass.response, FilterType::LowPass);
    candidate.free(low_pass.cutoff, 1.2 * input.bandwidth, cutoffs(input));
    candidate.free(low_pass.q, 0.707, logarithmic(0.3, 4.0));
    candidate.free(low_pass.env_amount, 2.0, linear(-24.0, 72.0));
    free_envelope(candidate, input.note, &low_pass.envelope);
    candidate.choose(peak.response, FilterType::Peak);
    candidate.free(peak.cutoff, formants(input).denormalize(0.6), formants(input));
    candidate.free(peak.q, 1.0, logarithmic(0.3, 5.0));
    candidate.free(peak.gain, 0.0, linear(-18.0, 18.0));
}

/// Adds the filters, and lets the random search choose their frequencies and the peak's gain.
pub fn explore_filters(candidate: &mut Candidate, input: &RecipeInput) {
    let [low_pass, peak] = &params().filters;
    add_filters(candidate, input);
    candidate.explore(low_pass.cutoff, cutoffs(input));
    candidate.explore(peak.cutoff, formants(input));
    candidate.explore(peak.gain, linear(-18.0, 18.0));
}

/// Adds the filters with other settings for each `number`. This suits engines whose own spectrum can make up for any
/// filter.
pub fn vary_filters(candidate: &mut Candidate, input: &RecipeInput, number: usize) {
    let low_pass = &params().filters[0];
    add_filters(candidate, input);
    let semitones = [12.0, 24.0, 36.0][number / 2 % 3];
    candidate.free(low_pass.cutoff, input.bandwidth * (-semitones / 12.0_f32).exp2(), cutoffs(input));
    candidate.set(low_pass.env_amount, semitones);
    move_second_filter(candidate, input, &mut Rng::with_seed(number as u64));
}

/// Gives the second filter a random response and frequency, from which the descent may find it a better use.
pub fn move_second_filter(candidate: &mut Candidate, input: &RecipeInput, random: &mut Rng) {
    const RESPONSES: [FilterType; 4] =
        [FilterType::Peak, FilterType::Peak, FilterType::LowShelf, FilterType::HighShelf];
    let ids = &params().filters[1];
    add_filters(candidate, input);
    candidate.choose(ids.response, RESPONSES[random.u32(..4) as usize]);
    candidate.set(ids.cutoff, formants(input).denormalize(random.f32()));
    candidate.set(ids.q, 1.0);
    candidate.set(ids.gain, if random.bool() { 2.0 } else { -2.0 });
}

/// Adds steady noise for breath or bow, and a burst of it for the transient at the start, in the colour that fits best.
pub fn add_noise(candidate: &mut Candidate, evaluator: &mut Evaluator) {
    let ids = params();
    let burst = &ids.modulation.envelopes[0];
    // A slot's amount is the same in every lane, so a macro scales it.
    let transient = ids.modulation.macros[0];
    if candidate.patch.routes.iter().flatten().all(|route| route.target != ids.noise.level) {
        candidate.route(ModSource::Envelope(0), Some(ModSource::Macro(0)), ids.noise.level, 1.0);
        candidate.set(burst.sustain, 0.0);
        candidate.free(burst.decay, 0.4, logarithmic(0.02, 4.0));
        candidate.free(ids.noise.level, 0.0, logarithmic(1e-4, 0.5));
        candidate.free(transient, 0.0, logarithmic(1e-4, 1.0));
    }
    let varied = [
        (ids.noise.level, Lanes(std::array::from_fn(|lane| NOISE_LEVELS[lane % 4]))),
        (transient, Lanes(std::array::from_fn(|lane| TRANSIENT_LEVELS[lane / 4]))),
    ];
    let tries = NOISE_COLORS.map(|color| {
        let mut patch = candidate.patch.clone();
        patch.values.choose(ids.noise.color, color);
        (evaluator.take_best(&mut patch, &varied), patch)
    });
    if let Some(best) = tries.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        (candidate.cost, candidate.patch) = best;
    }
}

pub fn recolor_noise(candidate: &mut Candidate, random: &mut Rng) {
    candidate.choose(params().noise.color, NOISE_COLORS[random.u32(..4) as usize]);
}

/// Adds the note's own vibrato, with a tremolo at the same rate.
pub fn add_vibrato(candidate: &mut Candidate, note: &MeasuredNote) {
    let Some(vibrato) = note.vibrato else { return };
    let ids = params();
    candidate.set(ids.vibrato.depth, vibrato.depth);
    for lfo in [&ids.vibrato.lfo, &ids.tremolo.lfo] {
        candidate.set(lfo.rate, vibrato.hertz);
        candidate.set(lfo.phase, vibrato.phase);
    }
    candidate.set(ids.vibrato.lfo.fade, note.attack);
    candidate.free(ids.tremolo.depth, 0.2, from_zero(6.0));
    candidate.free(ids.tremolo.lfo.phase, vibrato.phase, Range::ANGLE);
}

/// Adds two drawn functions for what the envelopes cannot follow: one for the loudness, and one for the timbre.
pub fn add_functions(candidate: &mut Candidate, note: &MeasuredNote) {
    let ids = params();
    let last = (POINT_DENSITY * note.seconds.sqrt()) as usize;
    // The points are closest in the attack.
    let point = |index: usize| Point { time: (index as f32 / last as f32).powf(1.7), value: 0.0 };
    let points: Vec<_> = (0..=last).map(point).collect();
    for function in [LOUDNESS, TIMBRE] {
        candidate.patch.functions[function] = Function::new(&points, None).expect("the points are in order");
        candidate.set(ids.modulation.function_times[function], note.seconds);
        // The last point stays at 0, so that a long note ends up at the parameters' own values.
        for index in 0..last {
            candidate.add_variable(Adjustable::Point { function, index }, 0.0, linear(-1.0, 1.0));
        }
    }
    candidate.route(ModSource::Function(LOUDNESS as u8), None, ids.amp.gain, LOUDNESS_AMOUNT);
    let mut controls = timbre_controls(candidate);
    if has_filters(candidate) {
        controls.push((ids.filters[0].cutoff, CUTOFF_AMOUNT));
    }
    for (id, amount) in controls {
        let slot = candidate.route(ModSource::Function(TIMBRE as u8), None, id, amount);
        let most = if amount == 0.0 { level_swing(candidate, id) } else { 3.0 * amount };
        candidate.add_variable(Adjustable::Amount { slot }, amount, linear(-most, most));
    }
}

/// Returns how far a function may move a level, which is a multiple of that level. It also keeps the descent from
/// lowering the level far, or the function would take it over.
fn level_swing(candidate: &mut Candidate, id: Id) -> f32 {
    let level = candidate.patch.values[id];
    for variable in &mut candidate.variables {
        if matches!(variable.setting, Adjustable::Parameter(own) | Adjustable::Harmonic(own, _) if own == id) {
            variable.range.min = variable.range.min.max(level / LEVEL_FALL);
        }
    }
    (LEVEL_SWING * level).clamp(0.002, 0.5)
}
