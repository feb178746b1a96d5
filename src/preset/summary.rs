//! What a list of presets shows, read without decoding the sound.

use std::fmt;
use std::path::Path;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{json, size_limit};
use crate::formats::{file, text};
use crate::params::{Choice, params, voice::EngineKind};

/// More than the words and parameters of any preset that Sestina writes.
const START_BYTES: u64 = 32 * 1024;

#[derive(Default)]
pub struct Summary {
    pub name: Option<String>,
    pub category: Option<String>,
    pub author: Option<String>,
    pub description: Option<String>,
    params: Option<EngineOnly>,
}

#[derive(Deserialize)]
struct EngineOnly {
    engine: Option<String>,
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
        if is_whole || (summary.name.is_some() && summary.params.is_some()) {
            return summary;
        }
        file::read_text(path, size_limit()).map_or(summary, |text| Self::of_text(&text))
    }

    pub fn engine(&self) -> EngineKind {
        let spec = params().spec(params().source.engine.id);
        let given = self.params.as_ref().and_then(|params| spec.parse(params.engine.as_ref()?));
        EngineKind::from_value(given.unwrap_or(spec.default))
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
                "params" => self.params = map.next_value()?,
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}
