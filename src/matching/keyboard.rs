//! Makes a patch that was fitted on one key play evenly on all keys, and as loud as other presets. The timbre on the
//! fitted key does not change.

use super::bands::to_decibels;
use super::note::MeasuredNote;
use super::preprocess::RATE;
use crate::dsp::lanes::Lanes;
use crate::engines::fm::Algorithm;
use crate::params::params;
use crate::params::voice::{EngineKind, FilterType};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};
use crate::synth::variants::{VariantPlayer, Variants};

/// The amounts of key tracking that are tried, the most natural first. At 1 the sound is only transposed, which is even
/// but shrill.
const TRACKINGS: [f32; 3] = [0.5, 0.75, 1.0];
/// With no tracking, FM's indices fall by this many decibels with each octave up, which keeps the bandwidth.
const INDEX_SLOPE: f32 = -6.0;
/// The level is compared on keys from C2 to C6, and may differ among them by `MOST_SPREAD` decibels.
const LOWEST_KEY: f32 = 36.0;
const HIGHEST_KEY: f32 = 84.0;
const MOST_SPREAD: f32 = 4.0;
/// This lane plays the note's own key. The lanes below it play keys that are spread over the keyboard.
const OWN: usize = 9;
/// The matrix's key source reaches 1 this many semitones above middle C.
const KEY_SOURCE_SPAN: f32 = 60.0;
/// The steepest tilt of level along the keyboard that is corrected, in decibels a semitone.
const MOST_TILT: f32 = 0.4;
/// The level that a held note is given, in dBFS. It is that of the Init preset.
const HELD_LEVEL: f32 = -21.0;
/// The limit on the level of any note's loudest stretch, in dBFS.
const LOUDEST: f32 = -17.0;
/// The limit on any note's largest sample, in dBFS.
const HIGHEST_PEAK: f32 = -6.0;
const STRETCH_SECONDS: f32 = 0.1;

pub fn balance(patch: &mut Patch, note: &MeasuredNote) {
    let mut player = VariantPlayer::new(RATE);
    let mut best = (f32::INFINITY, patch.clone());
    for tracking in TRACKINGS {
        let mut tracked = patch.clone();
        track(&mut tracked, note.key, tracking);
        let excesses = excesses(&mut player, &tracked, note);
        let unevenness = even_out(&mut tracked, excesses, note.key);
        if unevenness < best.0 {
            best = (unevenness, tracked);
        }
        if unevenness < MOST_SPREAD {
            break;
        }
    }
    *patch = best.1;
}

fn key_of(lane: usize) -> f32 {
    LOWEST_KEY + (HIGHEST_KEY - LOWEST_KEY) * lane as f32 / (OWN - 1) as f32
}

/// Makes the filters and FM's indices follow the keyboard, leaving them as they are on `key`.
fn track(patch: &mut Patch, key: f32, tracking: f32) {
    let values = &mut patch.values;
    let octaves = (key - 60.0) / 12.0;
    for ids in &params().filters {
        if values.choice(ids.response) == FilterType::Off {
            continue;
        }
        // The cutoff is given for middle C, and must stay in its range there, with an octave to spare for the matrix.
        let range = params().spec(ids.cutoff).range;
        let cutoff = values[ids.cutoff];
        let headroom = if octaves < 0.0 { range.max / cutoff } else { cutoff / range.min };
        let tracking = tracking.min((headroom.log2() - 1.0).max(0.0) / octaves.abs().max(1e-3));
        values[ids.key_track] = tracking;
        values[ids.cutoff] = cutoff * (-tracking * octaves).exp2();
    }
    let ids = &params().engines.fm;
    if values.choice(params().main.engine) == EngineKind::Fm && tracking < 1.0 {
        let algorithm = Algorithm::numbered(values[ids.algorithm]);
        for (index, operator) in ids.operators.iter().enumerate() {
            if !algorithm.is_carrier(index) && values[operator.level] > 0.0 {
                values[operator.break_point] = key.ceil();
                values[operator.right.depth] = INDEX_SLOPE * (1.0 - tracking);
            }
        }
    }
}

/// How many decibels too loud a key is. `level` compares its loudness with the level wanted, and `worst` is the most by
/// which it exceeds any of the limits.
#[derive(Clone, Copy)]
struct Excess {
    level: f32,
    worst: f32,
}

fn excesses(player: &mut VariantPlayer, patch: &Patch, note: &MeasuredNote) -> [Excess; OWN + 1] {
    let keys = &std::array::from_fn::<_, { OWN + 1 }, _>(|lane| if lane == OWN { note.key } else { key_of(lane) });
    let stretch = (STRETCH_SECONDS * RATE) as usize;
    let seconds = if note.is_held { note.seconds + 0.5 } else { note.attack + 3.0 * STRETCH_SECONDS };
    let mut sound = Vec::new();
    player.play(&Variants { patch, keys, varied: &[] }, (seconds * RATE) as usize, &mut sound);
    let powers = |samples: &[Lanes]| {
        let mut sums = Lanes::ZERO;
        samples.iter().for_each(|sample| sums.0.iter_mut().zip(sample.0).for_each(|(sum, x)| *sum += x * x));
        Lanes(sums.0.map(|sum| sum / samples.len() as f32))
    };
    let stretches: Vec<_> = sound.chunks_exact(stretch).map(powers).collect();
    let held = powers(&sound[sound.len().saturating_sub(5 * stretch)..]);
    std::array::from_fn(|lane| {
        let loudest = to_decibels(stretches.iter().map(|powers| powers[lane]).fold(0.0, f32::max)) - LOUDEST;
        let peak = to_decibels(sound.iter().map(|sample| sample[lane] * sample[lane]).fold(0.0, f32::max));
        let level = if note.is_held { to_decibels(held[lane]) - HELD_LEVEL } else { loudest };
        Excess { level, worst: level.max(loudest).max(peak - HIGHEST_PEAK) }
    })
}

/// Sets the gain, with a tilt along the keyboard if that is needed. Returns the remaining spread of levels, in
/// decibels.
fn even_out(patch: &mut Patch, excesses: [Excess; OWN + 1], key: f32) -> f32 {
    let ids = params();
    let spread_with = |tilt: f32| {
        let levels = (0..OWN).map(|lane| excesses[lane].level - tilt * key_of(lane));
        levels.clone().fold(f32::MIN, f32::max) - levels.fold(f32::MAX, f32::min)
    };
    let range = ids.spec(ids.amp.gain).range;
    let mut tilt = 0.0;
    if let Some(slot) = patch.routes.iter().position(Option::is_none).filter(|_| spread_with(0.0) > MOST_SPREAD / 2.0) {
        let offsets = (0..OWN).map(|lane| key_of(lane) - (LOWEST_KEY + HIGHEST_KEY) / 2.0);
        let slope = offsets.clone().zip(excesses).map(|(offset, excess)| offset * excess.level).sum::<f32>();
        tilt = (slope / offsets.map(|offset| offset * offset).sum::<f32>()).clamp(-MOST_TILT, MOST_TILT);
        patch.routes[slot] = Some(Route { source: ModSource::Key, via: None, target: ids.amp.gain });
        patch.values[ids.modulation.amounts[slot]] = -tilt * KEY_SOURCE_SPAN / (range.max - range.min);
    }
    let tilted = |lane: usize, key: f32| excesses[lane].worst - tilt * (key - 60.0);
    let loudest = (0..OWN).map(|lane| tilted(lane, key_of(lane))).fold(f32::MIN, f32::max);
    let gain = -tilted(OWN, key).max(loudest - MOST_SPREAD);
    // The voice's gain is kept far enough from its limits for the matrix to move it, and the master gain does the rest.
    let slots = patch.routes.iter().zip(ids.modulation.amounts);
    let swings = slots.filter(|(slot, _)| slot.is_some_and(|route| route.target == ids.amp.gain));
    let swing = swings.map(|(_, amount)| patch.values[amount].abs()).sum::<f32>().min(0.4);
    let own = gain.clamp(range.denormalize(swing), range.denormalize(1.0 - swing));
    patch.values[ids.amp.gain] = own;
    patch.values[ids.main.master_gain] = ids.spec(ids.main.master_gain).clean(gain - own);
    spread_with(tilt)
}
