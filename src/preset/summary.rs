//! Reads only what a list of presets shows, without decoding the embedded data.

use std::fmt;
use std::path::Path;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::sources::SourceSlot;
use super::{json, size_limit};
use crate::formats::{file, text};
use crate::params::{Id, params};
use crate::synth::patch::Patch;
use crate::synth::route::{ModSource, Route};

/// Only this much of a file is read at first. It holds the text and parameters of any preset that Sestina writes.
const START_BYTES: u64 = 32 * 1024;

#[derive(Default)]
pub struct Summary {
    pub name: Option<String>,
    pub category: Option<String>,
    pub author: Option<String>,
    pub description: Option<String>,
    /// Holds only the values and routes that decide which sources are heard.
    pub patch: Patch,
    has_params: bool,
}

#[derive(Deserialize)]
struct MatrixRow {
    source: String,
    via: Option<String>,
    target: String,
    amount: Option<Value>,
    #[serde(default)]
    muted: bool,
}

/// Finds the parameter of this name, if it helps to decide which sound sources are heard.
fn sound_source_parameter(name: &str) -> Option<Id> {
    let ids = params();
    let lists = [ids.main.engine.id, ids.main.input.id, ids.layer.engine.id];
    let decides = |id: &Id| {
        lists.contains(id) || SourceSlot::ALL.map(SourceSlot::level).contains(id) || ids.modulation.macros.contains(id)
    };
    ids.find(name).filter(decides)
}

fn value_of(id: Id, value: &Value) -> Option<f32> {
    let spec = params().spec(id);
    let given = match value {
        Value::String(text) => spec.parse(text),
        number => spec.parse(&number.to_string()),
    };
    given.map(|value| spec.clean(value))
}

impl Summary {
    /// Keeps what comes before any fault, so that a broken preset is still listed, and explains itself when loaded.
    pub fn of_text(text: &str) -> Self {
        let mut summary = Self::default();
        serde_json::Deserializer::from_str(&json::without_comments(json::without_fence(text)))
            .deserialize_map(&mut summary)
            .ok();
        summary
    }

    pub fn of_file(path: &Path) -> Self {
        let start = file::read_start(path, START_BYTES).unwrap_or_default();
        let is_whole = (start.len() as u64) < START_BYTES;
        let summary = Self::of_text(&text::decode(&start));
        if is_whole || (summary.name.is_some() && summary.has_params) {
            return summary;
        }
        file::read_text(path, size_limit()).map_or(summary, |text| Self::of_text(&text))
    }

    fn read_matrix(&mut self, rows: Vec<MatrixRow>) {
        for (slot, (row, &amount)) in rows.into_iter().zip(&params().modulation.amounts).enumerate() {
            let Some(target) = sound_source_parameter(&row.target).filter(|_| !row.muted) else { continue };
            let via = row.via.as_deref().and_then(ModSource::from_name);
            self.patch.routes[slot] = ModSource::from_name(&row.source).map(|source| Route { source, via, target });
            self.patch.values[amount] = row.amount.and_then(|given| value_of(amount, &given)).unwrap_or(0.0);
        }
    }
}

/// Reads into a patch the parameters that decide which sound sources are heard, and skips the others.
struct SoundSourceValues<'a>(&'a mut Patch);

impl<'de> DeserializeSeed<'de> for SoundSourceValues<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for SoundSourceValues<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("parameters")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(name) = map.next_key::<String>()? {
            match sound_source_parameter(&name) {
                Some(id) => self.0.values[id] = value_of(id, &map.next_value()?).unwrap_or(self.0.values[id]),
                None => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}

impl<'de> Visitor<'de> for &mut Summary {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a preset")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(field) = map.next_key::<String>()? {
            match field.as_str() {
                "name" => self.name = map.next_value()?,
                "category" => self.category = map.next_value()?,
                "author" => self.author = map.next_value()?,
                "description" => self.description = map.next_value()?,
                "params" => {
                    map.next_value_seed(SoundSourceValues(&mut self.patch))?;
                    self.has_params = true;
                }
                "matrix" => self.read_matrix(map.next_value::<Option<_>>()?.unwrap_or_default()),
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}
