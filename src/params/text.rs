//! Formats parameter values for display, and parses the values that people type.

use super::{Kind, Spec, Unit};

const SIGNIFICANT_DIGITS: i32 = 4;
/// The significant digits of a figure that must fit in a small space.
pub const ROUGH_DIGITS: i32 = 3;
const MOST_DECIMALS: i32 = 4;

impl Spec {
    /// Formats the value with its unit, such as `1.2 kHz`, `35 ms` or `Low-pass`.
    pub fn show(&self, value: f32) -> String {
        let value = self.clean(value);
        if let Kind::Choice { labels, .. } = self.kind {
            return labels[value as usize].to_owned();
        }
        self.range.unit.show(value, SIGNIFICANT_DIGITS)
    }

    /// Reads a choice's id or label, or a number with or without its unit. The result may be out of range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = text.trim();
        if let Kind::Choice { ids, labels } = self.kind {
            let find = |names: &[&str]| names.iter().position(|name| name.eq_ignore_ascii_case(text));
            return find(ids).or_else(|| find(labels)).map(|index| index as f32);
        }
        self.range.unit.parse(text)
    }

    /// Like [`Self::parse`], for text that is typed over the value `shown`. A bare number is taken to be in the unit in
    /// which that value is displayed.
    pub fn parse_as_shown(&self, text: &str, shown: f32) -> Option<f32> {
        if let Kind::Choice { .. } = self.kind {
            return self.parse(text);
        }
        self.range.unit.parse_as_shown(text, shown, SIGNIFICANT_DIGITS, self.range.max)
    }
}

impl Unit {
    /// Formats a value to three significant digits, for a figure that must fit in a small space.
    pub fn show_roughly(self, value: f32) -> String {
        self.show(value, ROUGH_DIGITS)
    }

    fn show(self, value: f32, digits: i32) -> String {
        let (number, symbol) = self.number_and_symbol(value, digits);
        format!("{number} {symbol}").trim_end().to_owned()
    }

    fn number_and_symbol(self, value: f32, digits: i32) -> (f64, &'static str) {
        // The value is rounded before the unit is picked, so that 999.99 Hz reads as 1 kHz and parses back to the same
        // text.
        let coarse = rounded(value.into(), digits);
        match self {
            Self::Seconds if coarse < 1.0 => (rounded(f64::from(value) * 1000.0, digits), "ms"),
            Self::Hertz if coarse.abs() >= 1000.0 => (rounded(coarse / 1000.0, digits), "kHz"),
            unit => (coarse, unit.symbol()),
        }
    }

    fn parse(self, text: &str) -> Option<f32> {
        let (number, suffix) = text.split_at(text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1);
        let scale = match (self, suffix.trim().to_lowercase().as_str()) {
            (_, "") | (Unit::Degrees, "°") | (Unit::Cents, "cents") | (Unit::Semitones, "semitones") => 1.0,
            (Unit::Seconds, "ms") => 1e-3,
            (Unit::Hertz, "k" | "khz") => 1e3,
            (Unit::Plain, "%") => 1e-2,
            (unit, suffix) if unit.symbol().eq_ignore_ascii_case(suffix) => 1.0,
            _ => return None,
        };
        let value = (number.parse::<f64>().ok()? * scale) as f32;
        value.is_finite().then_some(value)
    }

    /// Parses text that is typed over the value `shown`, which is displayed with `digits` significant digits. A bare
    /// number is in the displayed unit, unless that takes it past `most` and the smaller unit does not. So 200 typed
    /// over 16 kHz means 200 Hz.
    pub fn parse_as_shown(self, text: &str, shown: f32, digits: i32, most: f32) -> Option<f32> {
        let text = text.trim();
        if text.parse::<f64>().is_err() {
            return self.parse(text);
        }
        let read_in = |symbol: &str| self.parse(&format!("{text} {symbol}"));
        let (_, on_show) = self.number_and_symbol(shown, digits);
        let smaller = if self == Self::Seconds { "ms" } else { self.symbol() };
        let fitting = [on_show, smaller].into_iter().filter_map(read_in).find(|value| value.abs() <= most);
        fitting.or_else(|| read_in(on_show))
    }
}

fn rounded(value: f64, digits: i32) -> f64 {
    let whole_digits = value.abs().max(1e-9).log10().floor() as i32 + 1;
    let scale = 10f64.powi((digits - whole_digits).clamp(0, MOST_DECIMALS));
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}
