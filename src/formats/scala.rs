//! Scala's scale (`.scl`) and keyboard mapping (`.kbm`) files.

use std::ops::RangeInclusive;
use std::path::Path;

use super::file::{self, FileError, MEGABYTE};
use super::text::excerpt;
use crate::synth::scale::{MOST_DEGREES, Mapping, Tuning};

const LIMIT: u64 = MEGABYTE;

/// Reads a scale, with its first degree on middle C.
pub fn read_scale(path: &Path) -> Result<Tuning, FileError> {
    parse_scale(&file::read_text(path, LIMIT)?, file::stem(path)).map_err(|cause| FileError::new(path, cause))
}

/// Reads a mapping, and lays `scale` on the keyboard by it. Without a scale it maps equal temperament.
pub fn read_mapping(path: &Path, scale: Option<&Tuning>) -> Result<Tuning, FileError> {
    let scale = scale.cloned().unwrap_or_else(|| Tuning::equal_temperament(file::stem(path)));
    parse_mapping(&file::read_text(path, LIMIT)?, scale).map_err(|cause| FileError::new(path, cause))
}

#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn is_not(self, what: &str) -> String {
        format!("line {}: \"{}\" is not {what}", self.number, excerpt(self.text))
    }

    /// The number that begins the line. Any remark may follow, but nothing that looks like more of the number.
    fn figure(self) -> Option<String> {
        let text = self.text.replace('−', "-");
        let end = text.find(|c: char| !matches!(c, '0'..='9' | '.' | '-' | '+')).unwrap_or(text.len());
        let (figure, rest) = text.split_at(end);
        match rest.as_bytes() {
            [b',' | b':' | b'\\' | b'^' | b'*' | b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', ..] => None,
            _ => Some(figure.to_owned()),
        }
    }

    fn whole(self, range: RangeInclusive<i32>, what: &str) -> Result<i32, String> {
        let number = self.figure().and_then(|figure| figure.parse().ok()).filter(|number| range.contains(number));
        number.ok_or_else(|| self.is_not(&format!("{what}, from {} to {}", range.start(), range.end())))
    }

    /// With a full stop it is cents; otherwise a ratio, or a whole number that stands for one.
    fn cents(self) -> Option<f64> {
        let figure = self.figure()?;
        let divisor = self.text.get(figure.len()..).and_then(|rest| rest.trim_start().strip_prefix('/'));
        let divisor = divisor.filter(|rest| !rest.starts_with('/'));
        match divisor {
            None if figure.contains('.') => figure.parse().ok(),
            None => Some(1200.0 * octaves(&figure)?),
            Some(text) => Some(1200.0 * (octaves(&figure)? - octaves(&Line { text: text.trim(), ..self }.figure()?)?)),
        }
    }
}

/// The base-two logarithm of a positive whole number of any length.
fn octaves(digits: &str) -> Option<f64> {
    let digits = digits.trim_start_matches(['+', '0']);
    let (head, rest) = digits.split_at(digits.len().min(18));
    let head = head.parse::<u64>().ok().filter(|_| rest.bytes().all(|digit| digit.is_ascii_digit()))?;
    Some((head as f64).log2() + rest.len() as f64 * std::f64::consts::LOG2_10)
}

/// Every line but the comments.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim() }).filter(|l| !l.text.starts_with('!'))
}

pub(super) fn parse_scale(text: &str, name: String) -> Result<Tuning, String> {
    let starts_blank = lines(text).next().is_some_and(|line| line.text.is_empty());
    let filled: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
    let count_at = |index: usize| {
        let line = filled.get(index).ok_or("it ends before giving the number of pitches, so it is no Scala scale")?;
        line.whole(1..=MOST_DEGREES as i32, "a number of pitches").map(|count| count as usize)
    };
    // A blank first line is the description, unless the count shows that it only stands above one.
    let fits = |index: usize| count_at(index).is_ok_and(|count| index + 1 + count == filled.len());
    let start = usize::from(!starts_blank || (!fits(0) && fits(1)));
    let count = count_at(start)?;
    let pitch = |line: &Line| {
        let cents = line.cents().filter(|cents| cents.abs() <= 1e6);
        cents.ok_or_else(|| line.is_not("a pitch: write cents with a full stop, as 701.955, or a ratio, as 3/2"))
    };
    let cents = filled[start + 1..].iter().take(count).map(pitch).collect::<Result<Vec<_>, _>>()?;
    if cents.len() < count {
        return Err(format!("line {}: it promises {count} pitches, but has {}", filled[start].number, cents.len()));
    }
    Tuning::new(name, cents).map_err(|error| error.to_string())
}

pub(super) fn parse_mapping(text: &str, scale: Tuning) -> Result<Tuning, String> {
    const DEGREES: RangeInclusive<i32> = -1_000_000..=1_000_000;
    const ANY_KEY: RangeInclusive<i32> = -256..=255;
    let filled: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
    let Some(([size, first, last, middle, reference, hertz, octave], keys)) = filled.split_first_chunk() else {
        return Err(format!(
            "line {}: it ends before the seven values that begin a mapping",
            text.lines().count().max(1)
        ));
    };
    let size = size.whole(0..=MOST_DEGREES as i32, "a size of pattern")? as usize;
    let degree = |line: Option<&Line>| match line {
        Some(line) if !line.text.starts_with(['x', 'X']) => line.whole(DEGREES, "x or a degree").map(Some),
        _ => Ok(None),
    };
    let frequency = hertz.figure().and_then(|figure| figure.parse().ok()).filter(|&hertz: &f64| hertz > 0.0);
    let mapping = Mapping {
        first_key: first.whole(0..=127, "a first key")? as u8,
        last_key: last.whole(0..=255, "a last key")? as u8,
        middle_key: middle.whole(ANY_KEY, "a middle key")? as i16,
        reference_key: reference.whole(ANY_KEY, "a reference key")? as i16,
        reference_hertz: frequency.ok_or_else(|| hertz.is_not("a frequency, such as 440.0"))?,
        octave_degree: octave.whole(DEGREES, "a degree")?,
        degrees: (0..size).map(|key| degree(keys.get(key))).collect::<Result<_, _>>()?,
    };
    scale.with_mapping(Some(mapping)).map_err(|error| format!("line {}: {error}", reference.number))
}
