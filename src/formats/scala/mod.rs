//! Scala's scale (`.scl`) and keyboard mapping (`.kbm`) files, and the reference pitch of Ableton's `.ascl`.

use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use super::file::{self, FileError, MEGABYTE, Parsed};
use super::text::excerpt;
use crate::synth::scale::{MOST_DEGREES, Mapping, Tuning};

const LIMIT: u64 = MEGABYTE;
/// As a ratio, a whole number above this is more than four octaves, and was more likely meant as cents.
const HIGHEST_LIKELY_RATIO: f64 = 16.0;

/// Reads a scale, with its first degree on middle C unless it gives a reference pitch.
pub fn read_scale(path: &Path) -> Result<Parsed<Tuning>, FileError> {
    Parsed::from_file(path, parse_scale(&file::read_text(path, LIMIT)?, file::stem(path)))
}

/// Reads a mapping, and lays `scale` on the keyboard by it. Without a scale it maps equal temperament.
pub fn read_mapping(path: &Path, scale: Option<&Tuning>) -> Result<Parsed<Tuning>, FileError> {
    let scale = scale.cloned().unwrap_or_else(|| Tuning::equal_temperament(file::stem(path)));
    Parsed::from_file(path, parse_mapping(&file::read_text(path, LIMIT)?, scale))
}

#[derive(Clone, Copy)]
struct TextLine<'a> {
    number: usize,
    text: &'a str,
}

impl<'a> TextLine<'a> {
    fn is_not(self, what: &str) -> String {
        format!("line {}: \"{}\" is not {what}", self.number, excerpt(self.text))
    }

    /// Returns the number that begins the line. Any remark may follow, but nothing that looks like more of the number.
    fn figure(self) -> Option<String> {
        let text = self.text.replace('−', "-");
        let end = text.find(|c: char| !matches!(c, '0'..='9' | '.' | '-' | '+')).unwrap_or(text.len());
        let (figure, rest) = text.split_at(end);
        match rest.as_bytes() {
            [b',' | b':' | b'\\' | b'^' | b'*' | b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', ..] => None,
            _ => Some(figure.to_owned()),
        }
    }

    /// Returns what follows that number.
    fn rest(self) -> &'a str {
        self.text.trim_start_matches(|c| matches!(c, '0'..='9' | '.' | '-' | '+' | '−')).trim_start()
    }

    /// Returns what follows the slash of a ratio. Two slashes begin a remark.
    fn divisor(self) -> Option<&'a str> {
        self.rest().strip_prefix('/').filter(|rest| !rest.starts_with('/')).map(str::trim)
    }

    /// Parses the number, unless it is the numerator of a ratio.
    fn plain<T: FromStr>(self) -> Option<T> {
        let is_ratio = self.divisor().is_some_and(|divisor| divisor.starts_with(|c: char| c.is_ascii_digit()));
        self.figure().filter(|_| !is_ratio)?.parse().ok()
    }

    fn whole(self, range: RangeInclusive<i32>, what: &str) -> Result<i32, String> {
        let number = self.plain().filter(|number| range.contains(number));
        number.ok_or_else(|| self.is_not(&format!("{what}, from {} to {}", range.start(), range.end())))
    }

    /// Parses a pitch that has neither a full stop nor a slash.
    fn whole_pitch(self) -> Option<f64> {
        self.figure().filter(|figure| !figure.contains('.') && self.divisor().is_none())?.parse().ok()
    }

    /// Returns the pitch in cents. A number with a full stop is cents already, and any other is a ratio or a whole
    /// number that stands for one.
    fn cents(self) -> Option<f64> {
        let figure = self.figure()?;
        match self.divisor() {
            None if figure.contains('.') || self.is_whole_cents() => figure.parse().ok(),
            None => Some(1200.0 * octaves(&figure)?),
            Some(text) => Some(1200.0 * (octaves(&figure)? - octaves(&TextLine { text, ..self }.figure()?)?)),
        }
    }

    /// Whether a whole number is marked as cents. `400 cents` is, but `2 c` is the octave with the name of its note.
    fn is_whole_cents(self) -> bool {
        let is_no_ratio = |number: f64| !(1.0..=HIGHEST_LIKELY_RATIO).contains(&number);
        let word = self.rest().split(|c: char| c.is_whitespace() || c == '!').next().unwrap_or_default();
        let is_unit = ["¢", "ct", "cent", "cents"].iter().any(|unit| word.eq_ignore_ascii_case(unit));
        self.whole_pitch().is_some_and(|number| is_unit || (word == "c" && is_no_ratio(number)))
    }
}

/// The base-two logarithm of a positive whole number of any length.
fn octaves(digits: &str) -> Option<f64> {
    let digits = digits.trim_start_matches(['+', '0']);
    let (head, rest) = digits.split_at(digits.len().min(18));
    let head = head.parse::<u64>().ok().filter(|_| rest.bytes().all(|digit| digit.is_ascii_digit()))?;
    Some((head as f64).log2() + rest.len() as f64 * std::f64::consts::LOG2_10)
}

fn numbered(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    text.lines().zip(1..).map(|(text, number)| TextLine { number, text: text.trim() })
}

/// Returns every line but the comments.
fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    numbered(text).filter(|line| !line.text.starts_with('!'))
}

fn parse_scale(text: &str, name: String) -> Result<Parsed<Tuning>, String> {
    let starts_blank = lines(text).next().is_some_and(|line| line.text.is_empty());
    let filled: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
    let count_at = |index: usize| {
        let line = filled.get(index).ok_or("it ends before giving the number of pitches, so it is no Scala scale")?;
        line.whole(1..=MOST_DEGREES as i32, "a number of pitches").map(|count| count as usize)
    };
    let fits = |index: usize| count_at(index).is_ok_and(|count| index + 1 + count == filled.len());
    let opens_with_count = count_at(0).is_ok() && filled[0].rest().chars().next().is_none_or(|c| c == '!');
    let lacks_description = !starts_blank && opens_with_count && (count_at(1).is_err() || (fits(0) && !fits(1)));
    // A blank first line is the description, unless the count shows that it only stands above one.
    let is_blank_description = starts_blank && (fits(0) || (count_at(1).is_err() || opens_with_count) && !fits(1));
    let start = usize::from(!lacks_description && !is_blank_description);
    let count = count_at(start)?;
    let count_line = filled[start].number;
    let (pitches, surplus) = filled[start + 1..].split_at(count.min(filled.len() - start - 1));
    let pitch = |line: &TextLine| {
        let cents = line.cents().filter(|cents| cents.abs() <= 1e6);
        cents.ok_or_else(|| line.is_not("a pitch: write cents with a full stop, as 701.955, or a ratio, as 3/2"))
    };
    let cents = pitches.iter().map(pitch).collect::<Result<Vec<_>, _>>()?;
    if cents.len() < count {
        return Err(format!("line {count_line}: it promises {count} pitches, but has {}", cents.len()));
    }

    let mut warnings = whole_number_warnings(pitches);
    if lacks_description {
        warnings.push(format!("it has no line of description, so line {count_line} is read as the number of pitches"));
    }
    if let extra @ 1.. = surplus.iter().filter(|line| line.cents().is_some()).count() {
        let found = count + extra;
        warnings
            .push(format!("line {count_line}: it promises {count} pitches, but has {found}; the rest are left out"));
    }
    let tuning = Tuning::new(name, cents).map_err(|error| error.to_string())?;
    let tuning = follow_ableton(text, tuning, count, &mut warnings)?;
    Ok(Parsed { value: tuning, warnings })
}

/// Warns of pitches that may be cents without their full stop. One warning of each kind is enough.
fn whole_number_warnings(pitches: &[TextLine]) -> Vec<String> {
    let is_doubtful_ratio = |&(index, line): &(usize, &TextLine)| {
        let Some(number) = line.whole_pitch().filter(|_| !line.is_whole_cents()) else { return false };
        let is_next_harmonic = index > 0 && pitches[index - 1].whole_pitch() == Some(number - 1.0);
        let goes_on = line.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.');
        goes_on || (number > HIGHEST_LIKELY_RATIO && !is_next_harmonic)
    };
    let as_ratio = pitches.iter().enumerate().find(is_doubtful_ratio).map(|(_, line)| {
        let (number, text, figure) = (line.number, excerpt(line.text), excerpt(&line.figure().unwrap_or_default()));
        format!("line {number}: \"{text}\" is read as the ratio {figure}/1; cents need a full stop, as in 700.0")
    });
    let as_cents = pitches.iter().find(|line| line.is_whole_cents()).map(|line| {
        let text = excerpt(line.text);
        format!("line {}: \"{text}\" is read as cents, though Scala needs a full stop for that", line.number)
    });
    as_ratio.into_iter().chain(as_cents).collect()
}

/// Ableton's directives are comments such as `! @ABL REFERENCE_PITCH 3 9 440.0`. A second `!` turns one off.
fn follow_ableton(text: &str, mut tuning: Tuning, count: usize, warnings: &mut Vec<String>) -> Result<Tuning, String> {
    let directives = numbered(text).filter_map(|line| {
        let words = line.text.strip_prefix('!')?.trim_start().strip_prefix("@ABL")?;
        Some((line, words.split_whitespace().collect::<Vec<_>>()))
    });
    let mut reference: Option<(TextLine, usize, f64)> = None;
    let mut ignored = None;
    for (line, words) in directives {
        match words[..] {
            ["REFERENCE_PITCH", ..] => {
                ignored = ignored.or(reference.map(|(earlier, ..)| earlier));
                let degree = words.get(2).and_then(|word| word.parse().ok()).filter(|&degree: &usize| degree < count);
                let hertz = words.get(3).and_then(|word| word.parse().ok()).filter(|hertz| (0.1..=1e5).contains(hertz));
                let what =
                    format!("a reference pitch: give an octave, a degree below {count} and a frequency, as 440.0");
                let (degree, hertz) = degree.zip(hertz).ok_or_else(|| line.is_not(&what))?;
                reference = Some((line, degree, hertz));
            }
            // These directives only describe the scale, and do not change its tuning.
            ["NOTE_NAMES" | "SOURCE" | "LINK", ..] => {}
            _ => ignored = ignored.or(Some(line)),
        }
    }
    warnings.extend(
        ignored.map(|line: TextLine| format!("line {}: \"{}\" is not followed", line.number, excerpt(line.text))),
    );
    if let Some((line, degree, hertz)) = reference {
        tuning = tuning.with_reference(degree, hertz).map_err(|error| format!("line {}: {error}", line.number))?;
    }
    Ok(tuning)
}

fn parse_mapping(text: &str, scale: Tuning) -> Result<Parsed<Tuning>, String> {
    const DEGREES: RangeInclusive<i32> = -1_000_000..=1_000_000;
    const ANY_KEY: RangeInclusive<i32> = -256..=255;
    let filled: Vec<_> = lines(text).filter(|line| !line.text.is_empty()).collect();
    let Some(([size_line, first, last, middle, reference, hertz, octave], keys)) = filled.split_first_chunk() else {
        return Err(format!(
            "line {}: it ends before the seven values that begin a mapping",
            text.lines().count().max(1)
        ));
    };
    let size = size_line.whole(0..=MOST_DEGREES as i32, "a size of pattern")? as usize;
    let degree = |line: Option<&TextLine>| match line {
        Some(line) if !line.text.starts_with(['x', 'X']) => line.whole(DEGREES, "x or a degree").map(Some),
        _ => Ok(None),
    };
    let frequency = hertz.plain().filter(|&hertz: &f64| hertz > 0.0);
    let mapping = Mapping {
        first_key: first.whole(0..=127, "a first key")? as u8,
        last_key: last.whole(0..=255, "a last key")? as u8,
        middle_key: middle.whole(ANY_KEY, "a middle key")? as i16,
        reference_key: reference.whole(ANY_KEY, "a reference key")? as i16,
        reference_hertz: frequency.ok_or_else(|| hertz.is_not("a frequency, such as 440.0"))?,
        octave_degree: octave.whole(DEGREES, "a degree")?,
        degrees: (0..size).map(|key| degree(keys.get(key))).collect::<Result<_, _>>()?,
    };

    let mut warnings = Vec::new();
    let found = keys.iter().filter(|line| degree(Some(line)).is_ok()).count();
    if found != size {
        let rest = if found < size { "silent" } else { "left out" };
        let number = size_line.number;
        warnings.push(format!("line {number}: it promises {size} keys, but has {found}; the rest are {rest}"));
    }
    if mapping.first_key > mapping.last_key {
        warnings.push(format!("line {}: its last key is below its first, so no key is retuned", last.number));
    }
    let tuning = scale.with_mapping(Some(mapping)).map_err(|error| format!("line {}: {error}", reference.number))?;
    Ok(Parsed { value: tuning, warnings })
}

#[cfg(test)]
mod tests;
