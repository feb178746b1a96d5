//! Parses JSON as people type it, which may have comments and repeated fields.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;

use json_comments::StripComments;
use serde::Deserializer;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::PresetError;
use crate::formats::text::{comma_advice, excerpt};

const MOST_REPEATS: usize = 100;
/// How many bytes of a line a message shows before the place of an error.
const CONTEXT_BYTES: usize = 30;

pub struct Document {
    /// The top-level fields. A repeated field has its last value.
    pub fields: Map<String, Value>,
    /// The path of each repeated field, such as `matrix.2.amount`. Lists count from 1.
    pub repeated: Vec<String>,
    pub has_comments: bool,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, PresetError> {
        let text = without_fence(text);
        // Stripping comments copies the text, which may hold a long impulse response, so plain JSON is tried first.
        Self::parse_plain(text).or_else(|error| match without_comments(text) {
            plain if plain == text => Err(error),
            plain => Ok(Self { has_comments: true, ..Self::parse_plain(&plain)? }),
        })
    }

    fn parse_plain(text: &str) -> Result<Self, PresetError> {
        if !text.trim_start().starts_with('{') {
            return Err(PresetError::Foreign);
        }
        let mut repeated = Vec::new();
        let mut reader = serde_json::Deserializer::from_str(text);
        let value = ValueBuilder { path: None, repeated: &mut repeated }.deserialize(&mut reader);
        match value.and_then(|value| reader.end().map(|()| value)) {
            Ok(Value::Object(fields)) => Ok(Self { fields, repeated, has_comments: false }),
            Ok(_) => Err(PresetError::Foreign),
            Err(error) => Err(PresetError::Broken(format!("{error}{}", context(text, &error)))),
        }
    }
}

/// Replaces the text's `//`, `/* */` and `#` comments with spaces. The text may be cut off anywhere.
pub fn without_comments(text: &str) -> Cow<'_, str> {
    let mut plain = Vec::new();
    // Text that ends inside a string gives an error, but only after every byte has been passed on.
    StripComments::new(text.as_bytes()).read_to_end(&mut plain).ok();
    // Line breaks inside comments are put back, so that errors name the right line.
    plain.iter_mut().zip(text.bytes()).filter(|(_, old)| *old == b'\n').for_each(|(new, old)| *new = old);
    String::from_utf8(plain).ok().filter(|plain| plain.len() == text.len()).map_or(text.into(), Cow::Owned)
}

/// Strips the fence of a Markdown code block, as text copied from a forum or a chat may have. The first line break
/// stays, so that errors name the right line.
pub fn without_fence(text: &str) -> &str {
    let inside = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    inside.map_or(text, |inside| inside.trim_start_matches(|c: char| c.is_ascii_alphanumeric()))
}

/// Returns the end of an error message. It quotes the line of the error, and gives advice if a number there has a
/// decimal comma.
fn context(text: &str, error: &serde_json::Error) -> String {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let advice = comma_advice(number_at(line, error.column()));
    let start = line.floor_char_boundary(error.column().saturating_sub(CONTEXT_BYTES));
    if line.trim().is_empty() { advice } else { format!(", near `{}`{advice}", excerpt(line[start..].trim())) }
}

/// The digits and commas around the place of an error.
fn number_at(line: &str, column: usize) -> &str {
    let (before, after) = line.split_at(line.floor_char_boundary(column));
    let is_part = |c: char| c.is_ascii_digit() || c == ',';
    line[before.trim_end_matches(is_part).len()..line.len() - after.trim_start_matches(is_part).len()].trim_matches(',')
}

/// The path from the top of the document to a value, as a linked list of field names and list positions.
struct JsonPath<'a> {
    parent: Option<&'a JsonPath<'a>>,
    step: &'a dyn fmt::Display,
}

impl fmt::Display for JsonPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(parent) = self.parent {
            write!(f, "{parent}.")?;
        }
        self.step.fmt(f)
    }
}

/// Builds a [`Value`], and records the repeated fields that `Value` alone would silently overwrite.
struct ValueBuilder<'a> {
    path: Option<&'a JsonPath<'a>>,
    repeated: &'a mut Vec<String>,
}

impl<'de> DeserializeSeed<'de> for ValueBuilder<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ValueBuilder<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        loop {
            let path = JsonPath { parent: self.path, step: &(items.len() + 1) };
            match list.next_element_seed(ValueBuilder { path: Some(&path), repeated: self.repeated })? {
                Some(item) => items.push(item),
                None => return Ok(items.into()),
            }
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some(name) = map.next_key::<String>()? {
            let path = JsonPath { parent: self.path, step: &name };
            let value = map.next_value_seed(ValueBuilder { path: Some(&path), repeated: self.repeated })?;
            if fields.contains_key(&name) && self.repeated.len() < MOST_REPEATS {
                self.repeated.push(excerpt(&path.to_string()));
            }
            fields.insert(name, value);
        }
        Ok(fields.into())
    }
}
