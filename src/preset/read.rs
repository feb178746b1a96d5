//! Reads a preset from JSON. Whatever can be used is kept, and each fault gets a warning.

use std::collections::HashSet;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::embedded::{self, Embedded};
use super::json::Document;
use super::{FORMAT, Loaded, Preset, PresetError, migration, setting};
use crate::formats::text::{excerpt, suggestion};
use crate::params::modulation::{MACROS, MATRIX_SLOTS};
use crate::params::{Id, Kind, Role, params};
use crate::synth::function::{Function, Point};

/// The top-level fields of a preset, apart from those of embedded data.
const FIELDS: &str = "format name category author description macros params matrix functions";
const MOST_WARNINGS: usize = 100;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a source, a target and an amount")]
struct MatrixRow {
    slot: Option<usize>,
    source: String,
    via: Option<String>,
    target: String,
    amount: Option<Value>,
    #[serde(default)]
    muted: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with points")]
struct Drawing {
    points: Vec<(f32, f32)>,
    #[serde(rename = "loop")]
    looped: Option<(usize, usize)>,
}

impl Preset {
    pub fn from_json(text: &str) -> Result<Loaded, PresetError> {
        let text = text.trim_start_matches('\u{feff}');
        if text.trim_start().is_empty() {
            return Err(PresetError::Empty);
        }
        let Document { fields: mut rest, repeated, has_comments } = Document::parse(text)?;
        let params = rest.shift_remove("params").filter(|params| !params.is_null());
        let mut loaded = Loaded { preset: Self::default(), warnings: Vec::new() };
        let format = rest.get("format").map(|format| format.as_f64().or_else(|| format.as_str()?.trim().parse().ok()));
        let format = match format {
            Some(Some(format)) if (1..=FORMAT).any(|known| known as f64 == format) => format as u64,
            Some(Some(format)) if format > FORMAT as f64 => return Err(PresetError::Newer(format.ceil() as u64)),
            None if params.is_some() => {
                loaded.warn("it names no format, so it is read as format 1".into());
                1
            }
            _ => return Err(PresetError::Foreign),
        };
        if has_comments {
            loaded.warn("its comments are skipped, and saving it does not keep them".into());
        }
        for field in repeated {
            loaded.warn(format!("{field} is given more than once, and the last value counts"));
        }
        let given = match params {
            Some(Value::Object(pairs)) => loaded.read_params(pairs),
            Some(_) => return Err(PresetError::Broken("\"params\" is not an object of ids and values".into())),
            None => HashSet::new(),
        };
        for (field, value) in rest.into_iter().filter(|(_, value)| !value.is_null()) {
            if let Err(cause) = loaded.read_field(&field, value) {
                loaded.warn(format!("\"{}\" is left out: {cause}", excerpt(&field)));
            }
        }
        migration::migrate(format, &given, &mut loaded.preset.patch);
        Ok(loaded)
    }
}

fn typed<T: DeserializeOwned>(value: Value) -> Result<T, String> {
    serde_json::from_value(value).map_err(shortened)
}

/// Shortens an error's message, which may quote a value of any length.
fn shortened(error: serde_json::Error) -> String {
    error.to_string().chars().take(200).collect()
}

fn list<T: DeserializeOwned>(value: Value, most: usize) -> Result<Vec<T>, String> {
    let items: Vec<T> = typed(value)?;
    if items.len() > most { Err(format!("it has {} entries, and {most} is the most", items.len())) } else { Ok(items) }
}

impl Loaded {
    fn warn(&mut self, warning: String) {
        match self.warnings.len() {
            ..MOST_WARNINGS => self.warnings.push(warning),
            MOST_WARNINGS => self.warnings.push("there are more faults than these".into()),
            _ => {}
        }
    }

    fn read_field(&mut self, field: &str, value: Value) -> Result<(), String> {
        let preset = &mut self.preset;
        match field {
            "format" => {}
            "name" => preset.name = typed(value)?,
            "category" => preset.category = typed(value)?,
            "author" => preset.author = typed(value)?,
            "description" => preset.description = typed(value)?,
            "macros" => {
                for (name, given) in preset.macro_names.iter_mut().zip(list::<Option<String>>(value, MACROS)?) {
                    *name = given.unwrap_or_default();
                }
            }
            "matrix" => self.read_matrix(typed(value)?),
            "functions" => {
                for (index, drawing) in list::<Value>(value, preset.patch.functions.len())?.into_iter().enumerate() {
                    match function(drawing) {
                        Ok(function) => self.preset.patch.functions[index] = function,
                        Err(cause) => self.warn(format!("function {} is left out: {cause}", index + 1)),
                    }
                }
            }
            _ => {
                let Some(embedded) = embedded::ALL.iter().find(|embedded| embedded.name == field) else {
                    let known = FIELDS.split(' ').chain(embedded::ALL.iter().map(|embedded| embedded.name));
                    return Err(format!("there is no such field{}", suggestion(field, known)));
                };
                self.read_embedded(embedded, value)?;
            }
        }
        Ok(())
    }

    fn read_embedded(&mut self, embedded: &Embedded, value: Value) -> Result<(), String> {
        let mut unknown = Vec::new();
        let outcome = embedded.field.read(value, &mut self.preset.patch, &mut |path| unknown.push(path));
        for path in unknown.iter().take(MOST_WARNINGS + 1) {
            let part = path.rsplit('.').next().unwrap_or_default();
            let near = suggestion(part, embedded.optional_parts.iter().copied());
            self.warn(format!("\"{}.{}\" is left out: there is no such field{near}", embedded.name, excerpt(path)));
        }
        outcome.map_err(shortened)
    }

    /// Returns the parameters that were given.
    fn read_params(&mut self, pairs: Map<String, Value>) -> HashSet<Id> {
        let mut seen = HashSet::new();
        for (name, value) in pairs {
            // Looking for similar names to suggest is slow, and no more warnings would be shown.
            if self.warnings.len() > MOST_WARNINGS && params().find(&name).is_none() {
                continue;
            }
            match setting::parameter(&name) {
                Err(cause) => self.warn(cause),
                Ok(id) if params().spec(id).role == Role::Setup => {
                    self.warn(format!("{name} describes the player's controller, which a preset leaves alone"));
                }
                Ok(id) => {
                    if !seen.insert(id) {
                        self.warn(format!("{name} is given more than once, and the last value counts"));
                    }
                    self.read_value(id, &value);
                }
            }
        }
        seen
    }

    fn read_value(&mut self, id: Id, given: &Value) {
        let spec = params().spec(id);
        let value = match (given, spec.kind) {
            (Value::String(text), _) => spec.parse(text),
            (Value::Bool(on), Kind::Choice { .. }) => spec.parse(if *on { "on" } else { "off" }),
            (Value::Number(number), Kind::Choice { .. }) => number.as_f64().and_then(|n| spec.parse(&n.to_string())),
            (Value::Number(number), _) => number.as_f64().map(|number| number as f32),
            _ => None,
        };
        let used = value.map_or(spec.default, |value| spec.clean(value));
        self.preset.patch.values[id] = used;
        if value != Some(used) {
            self.warn(format!(
                "{}; {} is used",
                setting::refusal(spec, &given.to_string()),
                setting::to_json(spec, used)
            ));
        }
    }

    fn read_matrix(&mut self, rows: Vec<Value>) {
        let mut slot = 0;
        for (index, row) in rows.into_iter().enumerate().take(MOST_WARNINGS) {
            slot += 1;
            if let Err(cause) = self.read_row(row, &mut slot) {
                self.warn(format!("row {} of the matrix is left out: {cause}", index + 1));
            }
        }
    }

    /// A row without a slot of its own takes the one after the row before.
    fn read_row(&mut self, row: Value, slot: &mut usize) -> Result<(), String> {
        let row: MatrixRow = typed(row)?;
        let wanted = row.slot.unwrap_or(*slot);
        if !(1..=MATRIX_SLOTS).contains(&wanted) {
            return Err(format!("there is no slot {wanted}, only 1 to {MATRIX_SLOTS}"));
        }
        *slot = wanted;
        let (source, target) = (setting::source(&row.source)?, setting::parameter(&row.target)?);
        let via = row.via.as_deref().map(setting::source).transpose()?;
        match &mut self.preset.patch.routes[wanted - 1] {
            Some(_) => return Err(format!("slot {wanted} is taken")),
            free => *free = Some(setting::route(source, via, target)?),
        }
        self.preset.patch.muted[wanted - 1] = row.muted;
        if let Some(amount) = row.amount {
            let id = params().modulation.amounts[wanted - 1];
            let earlier = self.preset.patch.values[id];
            self.read_value(id, &amount);
            if earlier != params().spec(id).default && earlier != self.preset.patch.values[id] {
                self.warn(format!("mod{wanted}.amount is given in both \"params\" and the matrix, whose value counts"));
            }
        }
        Ok(())
    }
}

fn function(drawing: Value) -> Result<Function, String> {
    let Some(Drawing { points, looped }) = typed(drawing)? else { return Ok(Function::default()) };
    let points: Vec<_> = points.into_iter().map(|(time, value)| Point { time, value }).collect();
    // Files count points from 1. A 0 wraps to a point that no function has, and is refused as that.
    let looped = looped.map(|(from, to)| (from.wrapping_sub(1), to.wrapping_sub(1)));
    Function::new(&points, looped).map_err(|error| error.to_string())
}
