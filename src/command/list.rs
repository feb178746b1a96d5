//! `sestina params` and `sestina presets`.

use serde_json::{Value, json};

use super::{CommandResult, print_line};
use crate::params::{Choice, Kind, Spec, params};
use crate::preset::library::{Entry, Library, Origin};
use crate::preset::setting::to_json;
use crate::synth::route::Route;

#[derive(clap::Args)]
pub struct ListArgs {
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
}

impl ListArgs {
    pub fn params(self) -> CommandResult {
        if self.json {
            let items = params().all().map(|(id, spec)| param_json(spec, Route::can_target(id)));
            return print_line(format_args!("{:#}", Value::from_iter(items)));
        }
        table(["ID", "INIT", "RANGE", "MEANING"], params().all().map(|(_, spec)| param_row(spec)))
    }

    pub fn presets(self) -> CommandResult {
        let entries = Library::standard().entries();
        if self.json {
            return print_line(format_args!("{:#}", Value::from_iter(entries.iter().map(preset_json))));
        }
        table(["NAME", "CATEGORY", "ENGINE", "FROM", "DESCRIPTION"], entries.into_iter().map(preset_row))
    }
}

fn param_json(spec: &Spec, is_target: bool) -> Value {
    let mut item = json!({
        "id": spec.id, "name": spec.name, "unit": spec.range.unit.symbol(), "default": to_json(spec, spec.default),
    });
    if let Kind::Choice { ids, .. } = spec.kind {
        item["choices"] = ids.into();
    } else {
        item["min"] = to_json(spec, spec.range.min);
        item["max"] = to_json(spec, spec.range.max);
        item["whole"] = (spec.kind == Kind::Whole).into();
    }
    item["target"] = is_target.into();
    item["help"] = spec.help.into();
    item
}

fn param_row(spec: &Spec) -> [String; 4] {
    let (default, range) = match spec.kind {
        Kind::Choice { ids, .. } => (ids[spec.default as usize].to_owned(), ids.join(" ")),
        _ => {
            let range = format!("{} to {} {}", spec.range.min, spec.range.max, spec.range.unit.symbol());
            (spec.default.to_string(), range)
        }
    };
    [spec.id.clone(), default, range, spec.help.to_owned()]
}

fn preset_json(entry: &Entry) -> Value {
    let file = match &entry.origin {
        Origin::Factory(_) => None,
        Origin::User(path) => Some(path.to_string_lossy()),
    };
    json!({
        "name": entry.name, "category": entry.category, "engine": entry.engine.id(),
        "author": entry.author, "description": entry.description, "file": file,
        "sources": Vec::from_iter(entry.sources.iter().map(|source| source.id())),
    })
}

fn preset_row(entry: Entry) -> [String; 5] {
    let from = if matches!(entry.origin, Origin::User(_)) { "user" } else { "factory" };
    let source = entry.main_source().id();
    [entry.name, entry.category, source.to_owned(), from.to_owned(), entry.description]
}

fn table<const N: usize>(titles: [&str; N], rows: impl Iterator<Item = [String; N]>) -> CommandResult {
    /// The most characters that a column is padded to. A longer cell pushes only the rest of its own row to the right.
    const WIDEST: usize = 28;
    let rows: Vec<_> = std::iter::once(titles.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count().min(WIDEST)).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        // Control characters in a preset's text must not reach the terminal, which would take them as commands.
        print_line(cells.join("  ").replace(char::is_control, " ").trim_end())
    })
}
