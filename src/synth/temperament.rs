//! The built-in tunings.

use super::scale::KeyMap;
use crate::dsp::pitch::A_KEY;
use crate::params::playing::Temperament;
use crate::params::{Choice, Values, params};

/// The key that sounds the reference pitch in every built-in tuning.
const A: i32 = A_KEY as i32;

/// Five-limit just intonation.
const JUST: [(u16, u16); 12] =
    [(1, 1), (16, 15), (9, 8), (6, 5), (5, 4), (4, 3), (45, 32), (3, 2), (8, 5), (5, 3), (9, 5), (15, 8)];
/// Pure fifths from the flat second to the sharp fourth.
const PYTHAGOREAN: [(u16, u16); 12] = [
    (1, 1),
    (256, 243),
    (9, 8),
    (32, 27),
    (81, 64),
    (4, 3),
    (729, 512),
    (3, 2),
    (128, 81),
    (27, 16),
    (16, 9),
    (243, 128),
];

/// A key's pitch as a fractional MIDI note number, before the reference pitch moves it. `None` if it is silent.
pub fn key_pitch(key: u8, values: &Values, key_map: Option<&KeyMap>) -> Option<f32> {
    if let Some(key_map) = key_map {
        return key_map.get(usize::from(key)).copied().flatten().filter(|pitch| pitch.is_finite());
    }
    let ids = &params().tuning;
    let key = i32::from(key);
    let semitones = |key: i32, ratios: &[(u16, u16); 12]| {
        let above_root = key - values.choice(ids.root).index() as i32;
        let (top, bottom) = ratios[above_root.rem_euclid(12) as usize];
        12.0 * (f64::from(above_root.div_euclid(12)) + (f64::from(top) / f64::from(bottom)).log2())
    };
    let above_a = match values.choice(ids.system) {
        Temperament::Equal => f64::from(key - A) * 12.0 / f64::from(values[ids.divisions]),
        Temperament::Just => semitones(key, &JUST) - semitones(A, &JUST),
        Temperament::Pythagorean => semitones(key, &PYTHAGOREAN) - semitones(A, &PYTHAGOREAN),
    };
    (key < 128).then_some((f64::from(A) + above_a) as f32)
}
