//! Writes a preset as JSON that is easy to read and to diff, with one parameter or route to a line.

use std::fmt::Display;

use serde::Serialize;

use super::setting::{number, to_json};
use super::{FORMAT, Preset, embedded};
use crate::params::{Role, params};
use crate::synth::function::Function;
use crate::synth::patch::Patch;

impl Preset {
    pub fn to_json(&self) -> String {
        let patch = &self.patch;
        let mut fields = vec![
            field("format", FORMAT),
            field("name", compact(&self.name)),
            field("category", compact(&self.category)),
            field("author", compact(&self.author)),
            field("description", compact(&self.description)),
        ];
        if let Some(last) = self.macro_names.iter().rposition(|name| !name.is_empty()) {
            fields.push(field("macros", inline(self.macro_names[..=last].iter().map(compact))));
        }
        fields.push(field("params", block('{', &changed_params(patch), '}')));
        if patch.routes.iter().any(Option::is_some) {
            fields.push(field("matrix", block('[', &matrix_rows(patch), ']')));
        }
        if let Some(last) = patch.functions.iter().rposition(|function| *function != Function::default()) {
            let drawings: Vec<_> = patch.functions[..=last].iter().map(drawing).collect();
            fields.push(field("functions", block('[', &drawings, ']')));
        }
        // The long fields come last, so that the library can list a preset from the start of its file.
        fields.extend(embedded::ALL.iter().filter_map(|data| Some(field(data.name, data.field.to_json(patch)?))));
        format!("{{\n  {}\n}}\n", fields.join(",\n  "))
    }
}

fn changed_params(patch: &Patch) -> Vec<String> {
    let in_matrix = |id| params().modulation.amounts.iter().zip(&patch.routes).any(|(&a, r)| a == id && r.is_some());
    params()
        .all()
        .filter(|&(id, spec)| {
            spec.role != Role::Setup && spec.clean(patch.values[id]) != spec.default && !in_matrix(id)
        })
        .map(|(id, spec)| field(&spec.id, to_json(spec, patch.values[id])))
        .collect()
}

fn matrix_rows(patch: &Patch) -> Vec<String> {
    let mut rows = Vec::new();
    for (index, (route, &amount)) in patch.routes.iter().zip(&params().modulation.amounts).enumerate() {
        let Some(route) = route else { continue };
        let follows_on = index == 0 || patch.routes[index - 1].is_some();
        rows.push(object([
            (!follows_on).then(|| field("slot", index + 1)),
            Some(field("source", compact(&route.source.name()))),
            route.via.map(|via| field("via", compact(&via.name()))),
            Some(field("target", compact(&params().spec(route.target).id))),
            Some(field("amount", to_json(params().spec(amount), patch.values[amount]))),
            patch.muted[index].then(|| field("muted", true)),
        ]));
    }
    rows
}

fn drawing(function: &Function) -> String {
    let points = function.points().iter().map(|point| format!("[{}, {}]", number(point.time), number(point.value)));
    let looped = function.looped().map(|(from, to)| field("loop", format!("[{}, {}]", from + 1, to + 1)));
    object([Some(field("points", inline(points))), looped])
}

fn field(name: &str, value: impl Display) -> String {
    format!("\"{name}\": {value}")
}

fn compact(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_else(|_| "null".into())
}

fn inline(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn object(fields: impl IntoIterator<Item = Option<String>>) -> String {
    format!("{{ {} }}", fields.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

fn block(open: char, lines: &[String], close: char) -> String {
    if lines.is_empty() {
        format!("{open}{close}")
    } else {
        format!("{open}\n    {}\n  {close}", lines.join(",\n    "))
    }
}
