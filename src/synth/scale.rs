//! Tunings in Scala's terms: a scale, and a mapping that lays it on the keyboard.

use serde::{Deserialize, Serialize};

use crate::dsp::pitch::{hertz_to_key_f64, key_to_hertz_f64};

/// Each key's pitch as a fractional MIDI note number, where 69 is 440 Hz. Keys without one are silent.
pub type KeyMap = [Option<f32>; 128];

/// The most degrees in a scale, and the most keys in a mapping's pattern.
pub const MOST_DEGREES: usize = 10_000;
/// About 0.2 Hz to 84 kHz. A key tuned beyond these is silent.
const PITCHES: std::ops::RangeInclusive<f64> = -64.0..=160.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Tuning {
    pub name: String,
    cents: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mapping: Option<Mapping>,
}

#[derive(Deserialize)]
struct Unchecked {
    #[serde(default)]
    name: String,
    cents: Vec<f64>,
    mapping: Option<Mapping>,
}

impl TryFrom<Unchecked> for Tuning {
    type Error = TuningError;

    fn try_from(Unchecked { name, cents, mapping }: Unchecked) -> Result<Self, TuningError> {
        Self::new(name, cents)?.with_mapping(mapping)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mapping {
    /// Keys outside these two keep their equal-tempered pitch.
    pub first_key: u8,
    pub last_key: u8,
    /// The key at which the pattern starts.
    pub middle_key: i16,
    pub reference_key: i16,
    pub reference_hertz: f64,
    /// The degree by whose interval each repeat of the pattern rises. 0 means the scale's last.
    pub octave_degree: i32,
    /// The degree of each key in the pattern, or `None` for a silent key. If empty, keys step through the scale.
    pub degrees: Vec<Option<i32>>,
}

impl Default for Mapping {
    fn default() -> Self {
        let reference_hertz = key_to_hertz_f64(60.0);
        let (middle_key, reference_key) = (60, 60);
        Self {
            first_key: 0,
            last_key: 127,
            middle_key,
            reference_key,
            reference_hertz,
            octave_degree: 0,
            degrees: vec![],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TuningError {
    #[error("a scale has 1 to {MOST_DEGREES} pitches, each within a million cents")]
    Scale,
    #[error("a mapping has at most {MOST_DEGREES} keys")]
    Pattern,
    #[error("the reference frequency must be above 0 Hz")]
    Frequency,
    #[error("the reference key, {0}, is one that the mapping leaves out")]
    Reference(i16),
}

impl Tuning {
    /// Makes a scale. `cents` gives the pitch of each degree above the first, which is 0. Its last entry is the
    /// interval at which the scale repeats.
    pub fn new(name: String, cents: Vec<f64>) -> Result<Self, TuningError> {
        let sound = (1..=MOST_DEGREES).contains(&cents.len()) && cents.iter().all(|cents| cents.abs() <= 1e6);
        sound.then_some(Self { name, cents, mapping: None }).ok_or(TuningError::Scale)
    }

    /// The scale that a mapping applies to when no other is loaded.
    pub fn equal_temperament(name: String) -> Self {
        Self { name, cents: (1..=12).map(|step| f64::from(step) * 100.0).collect(), mapping: None }
    }

    pub fn with_mapping(self, mapping: Option<Mapping>) -> Result<Self, TuningError> {
        match &mapping {
            Some(mapping) if mapping.degrees.len() > MOST_DEGREES => Err(TuningError::Pattern),
            Some(mapping) if !(f64::MIN_POSITIVE..=f64::MAX).contains(&mapping.reference_hertz) => {
                Err(TuningError::Frequency)
            }
            Some(mapping) if self.key_cents(mapping, mapping.reference_key).is_none() => {
                Err(TuningError::Reference(mapping.reference_key))
            }
            _ => Ok(Self { mapping, ..self }),
        }
    }

    /// Maps one degree to each key, with `degree` tuned to `hertz`, and the pitch nearest to middle C on that key. As
    /// an exception, the tenth degree of twelve stays on the A key if it is tuned near a concert A, such as 415 Hz.
    pub fn with_reference(self, degree: usize, hertz: f64) -> Result<Self, TuningError> {
        const MOST_STEPS: i32 = MOST_DEGREES as i32;
        let middle_c = Mapping::default();
        let degree = degree.min(self.cents.len() - 1) as i32;
        let wanted = self.degree_cents(degree) + 1200.0 * (middle_c.reference_hertz / hertz).log2();
        let miss = |steps: &i32| (self.degree_cents(degree - steps) - wanted).abs();
        let nearest = (-MOST_STEPS..=MOST_STEPS).min_by(|a, b| miss(a).total_cmp(&miss(b)).then(a.abs().cmp(&b.abs())));
        let is_concert_a = self.cents.len() == 12 && degree == 9 && (380.0..=480.0).contains(&hertz);
        let reference_key = middle_c.middle_key + if is_concert_a { 9 } else { nearest.unwrap_or(0) as i16 };
        let middle_key = reference_key - degree as i16;
        self.with_mapping(Some(Mapping { middle_key, reference_key, reference_hertz: hertz, ..middle_c }))
    }

    /// Returns every key's pitch, without allocating.
    pub fn key_map(&self) -> KeyMap {
        let plain = Mapping::default();
        let mapping = self.mapping.as_ref().unwrap_or(&plain);
        let reference_cents = self.key_cents(mapping, mapping.reference_key).unwrap_or_default();
        let origin = hertz_to_key_f64(mapping.reference_hertz) - reference_cents / 100.0;
        std::array::from_fn(|key| {
            if !(mapping.first_key..=mapping.last_key).contains(&(key as u8)) {
                return Some(key as f32);
            }
            let pitch = origin + self.key_cents(mapping, key as i16)? / 100.0;
            PITCHES.contains(&pitch).then_some(pitch as f32)
        })
    }

    fn key_cents(&self, mapping: &Mapping, key: i16) -> Option<f64> {
        let (steps, size) = (i32::from(key) - i32::from(mapping.middle_key), mapping.degrees.len() as i32);
        if size == 0 {
            return Some(self.degree_cents(steps));
        }
        let octave = if mapping.octave_degree == 0 { self.cents.len() as i32 } else { mapping.octave_degree };
        let degree = mapping.degrees[steps.rem_euclid(size) as usize]?;
        Some(self.degree_cents(degree) + f64::from(steps.div_euclid(size)) * self.degree_cents(octave))
    }

    fn degree_cents(&self, degree: i32) -> f64 {
        let count = self.cents.len();
        let step = (degree.rem_euclid(count as i32) as usize).checked_sub(1).map_or(0.0, |index| self.cents[index]);
        step + f64::from(degree.div_euclid(count as i32)) * self.cents[count - 1]
    }
}
