//! A few numbers that move when a waveform does.
//!
//! For each quarter of a sound, the fingerprint holds its level and its correlation with three fixed noises. A
//! correlation moves by about as much as the waveform does. The same numbers are taken of the sound's first difference,
//! in which the treble counts for more.

use std::fmt;

use crate::synth::testing::{Signal, decibels};

const PARTS: usize = 4;
const NOISES: u64 = 3;
/// Levels are stored in hundredths of a decibel, and correlations in thousandths.
const LEVEL_SCALE: f64 = 100.0;
const CORRELATION_SCALE: f64 = 1000.0;
/// The largest difference allowed in a stored number. It is 0.1 dB of level, or a difference in the waveform that is 40
/// dB down.
const TOLERANCE: f64 = 10.0;
/// What is 80 dB below full scale counts as silence.
const FLOOR: f64 = 1e-4;

#[derive(Clone)]
pub struct Fingerprint(Vec<i32>);

impl Fingerprint {
    pub fn of(sound: &[Signal; 2]) -> Self {
        let length = sound[0].samples.len() / PARTS;
        let mut numbers = Vec::new();
        for part in 0..PARTS {
            let sides = sound.each_ref().map(|side| &side.samples[part * length..][..length]);
            let treble = sides.iter().flat_map(|side| side.windows(2)).map(|pair| pair[1] - pair[0]);
            numbers.extend(summary(&sides.concat()));
            numbers.extend(summary(&Vec::from_iter(treble)));
        }
        Self(numbers)
    }

    /// Reads a fingerprint, or returns `None` if the text has no numbers.
    pub fn parse(text: &str) -> Option<Self> {
        let numbers: Vec<i32> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
        (!numbers.is_empty()).then_some(Self(numbers))
    }

    pub fn is_of_sound(&self) -> bool {
        f64::from(self.0[0]) > decibels(10.0 * FLOOR) * LEVEL_SCALE
    }

    /// Returns the largest difference between two fingerprints, as a multiple of the tolerance.
    pub fn distance(&self, other: &Self) -> f64 {
        assert_eq!(self.0.len(), other.0.len());
        self.0.iter().zip(&other.0).map(|(a, b)| f64::from((a - b).abs()) / TOLERANCE).fold(0.0, f64::max)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|number| write!(formatter, " {number}"))
    }
}

fn summary(samples: &[f64]) -> Vec<i32> {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    let count = samples.len() as f64;
    let size = (samples.iter().map(|sample| sample * sample).sum::<f64>() / count).sqrt().max(FLOOR);
    let mut numbers = vec![decibels(size) * LEVEL_SCALE];
    for noise in 0..NOISES {
        let sum: f64 = samples.iter().zip(noise << 32..).map(|(sample, counter)| sample * sign(counter)).sum();
        numbers.push(sum / (size * count.sqrt()) * CORRELATION_SCALE);
    }
    numbers.into_iter().map(|number| number.round() as i32).collect()
}

/// SplitMix64's top bit, written out so that no other code can move the stored numbers.
fn sign(counter: u64) -> f64 {
    let mut bits = counter.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    if bits >> 63 == 0 { 1.0 } else { -1.0 }
}
