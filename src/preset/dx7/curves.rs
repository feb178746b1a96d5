//! Converts the DX7's parameter numbers to physical units. Each formula is fitted to renders of Dexed that vary one
//! number.

use crate::engines::fm::{FALL_OCTAVES, MIDDLE_GROUP, RISE_TIME_CONSTANTS, SLOWEST_RATE};

/// One step of level, as a power of two. It is 0.75 dB.
const STEP: f64 = 1.0 / 8.0;
/// This factor scales the range 0 to 99 to the range 0 to 255.
const TO_BYTE: f64 = 2.578;

/// 2^x with straight lines between its whole powers, which is how the instrument's rates grow.
fn doubling(x: f64) -> f64 {
    x.floor().exp2() * (1.0 + x - x.floor())
}

/// How many steps below full a level of 0 to 99 is. The lowest twenty are further apart.
fn steps_down(level: u8) -> f64 {
    let level = f64::from(level);
    99.0 - level + (20.9 * (-level / 5.0).exp() + 0.37 * (20.0 - level).max(0.0)).round()
}

/// An operator's output level as an amplitude. Level 0 is silent unless it is `lifted`, which means that key scaling
/// raises it.
pub fn output_level(level: u8, lifted: bool) -> f64 {
    if level == 0 && !lifted { 0.0 } else { (-steps_down(level) * STEP).exp2() }
}

/// An envelope's level as an amplitude. It has half the resolution of an output level.
pub fn envelope_level(level: u8) -> f64 {
    if level == 0 { 0.0 } else { (-(steps_down(level) / 2.0).floor() * 2.0 * STEP).exp2() }
}

/// How many times the rates double in an octave, for a rate scaling of 0 to 7.
pub fn rate_scaling(scaling: u8) -> f64 {
    f64::from(scaling) / 8.0
}

/// The time in seconds of a stage of an operator's envelope at middle C. Stages count from 0.
pub fn stage_time(stage: usize, rate: u8, scaling: u8) -> f64 {
    let quarters = (f64::from(rate) * 0.6408).floor() + (rate_scaling(scaling) * f64::from(MIDDLE_GROUP)).floor();
    f64::from(if stage == 0 { RISE_TIME_CONSTANTS } else { FALL_OCTAVES })
        / (f64::from(SLOWEST_RATE) * doubling(quarters / 4.0))
}

/// The slope in dB an octave of a key scaling depth of 0 to 99.
pub fn key_slope(depth: u8) -> f64 {
    f64::from(depth) * 0.241_77
}

pub fn ratio(coarse: u8, fine: u8) -> f64 {
    f64::from(coarse).max(0.5) * (1.0 + f64::from(fine) / 100.0)
}

pub fn fixed_hertz(coarse: u8, fine: u8) -> f64 {
    10f64.powf(f64::from(coarse % 4) + f64::from(fine) / 100.0)
}

/// An operator's detuning, in cents at middle C. A fixed frequency can be detuned only upwards.
pub fn detune(detune: u8, fixed: bool) -> f64 {
    let steps = f64::from(detune) - 7.0;
    if fixed { steps.max(0.0) * 0.9624 } else { steps * 1.1968 }
}

pub fn tremolo(sensitivity: u8) -> f64 {
    [0.0, 0.259, 0.427, 1.0][usize::from(sensitivity)]
}

/// The feedback in radians. Three algorithms, numbered from 1 here, feed back from a carrier and get a quarter as much.
pub fn feedback(feedback: u8, algorithm: u8) -> f64 {
    let most = std::f64::consts::TAU * if matches!(algorithm, 4 | 6 | 32) { 0.25 } else { 1.0 };
    if feedback == 0 { 0.0 } else { most * (f64::from(feedback) - 7.0).exp2() }
}

/// A pitch envelope's level in semitones: straight in the middle, and bending out to four octaves at each end.
pub fn pitch_level(level: u8) -> f64 {
    let level = f64::from(level);
    let thirty_seconds = if level > 85.0 {
        let x = (level - 85.0) / 14.0;
        35.0 + 35.19 * x + 90.59 * x.powf(3.843) - 33.78 * x.powf(6.782)
    } else if level < 17.0 {
        let x = (17.0 - level) / 17.0;
        -33.0 - 31.95 * x - 88.42 * x.powf(4.039) + 25.37 * x.powf(7.302)
    } else {
        level - 50.0
    };
    thirty_seconds.round() * 12.0 / 32.0
}

/// The seconds that the pitch envelope takes for an octave.
pub fn pitch_time(rate: u8) -> f64 {
    const TERMS: [f64; 6] = [1073.507, -1995.667, 1473.634, -382.069, 82.546, 1.092];
    let rate = f64::from(rate);
    // The curve is straight at both ends.
    let speed = if (1.0..=26.0).contains(&rate) {
        (rate / 2.0).floor() + 2.0
    } else if rate < 96.0 {
        TERMS.iter().fold(0.0, |sum, term| sum * rate / 99.0 + term)
    } else {
        (232.0 + 11.0 * (rate - 96.0)).min(255.0)
    };
    1.0 / (speed.round() * 0.046_938)
}

pub fn lfo_hertz(speed: u8) -> f64 {
    let count = (f64::from(speed) * TO_BYTE).floor().max(1.0);
    0.064_56 * count * (1.0 + ((count - 160.0) / 4.0).floor().max(0.0) / 11.0)
}

/// The seconds of silence and then of fading in that an LFO delay of 0 to 99 gives.
pub fn lfo_delay(delay: u8) -> (f64, f64) {
    let speed = doubling(f64::from(99 - delay) / 16.0);
    if delay == 0 { (0.0, 0.0) } else { (2.664 / speed, 0.6713 / (speed / 4.0).floor().max(1.0)) }
}

/// An LFO depth of 0 to 99 as a fraction of the full depth.
pub fn lfo_depth(depth: u8) -> f64 {
    (f64::from(depth) * TO_BYTE).floor() / 255.0
}

/// The vibrato in semitones each way at full depth, for a sensitivity of 0 to 7.
pub fn vibrato(sensitivity: u8) -> f64 {
    let sensitivity = f64::from(sensitivity);
    if sensitivity < 3.0 { 0.467 * sensitivity } else { 11.906 * 0.6f64.powf(7.0 - sensitivity) }
}
