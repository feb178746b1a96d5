//! Turns the voices of one DX7 file into presets, each with a name and a file name of its own.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::convert;
use crate::formats::file;
use crate::formats::sysex::Dx7Voice;
use crate::preset::Preset;
use crate::preset::library::safe_stem;

/// The voices of one file.
#[derive(Clone, Debug, PartialEq)]
pub struct Dx7Bank {
    /// The file's path, which may lead into a zip.
    pub(super) path: PathBuf,
    /// The voices in the file's order. There is at least one.
    pub(super) voices: Vec<Dx7Voice>,
}

impl Dx7Bank {
    /// The file's name, without its extension.
    pub fn name(&self) -> String {
        file::stem(&self.path)
    }

    /// Converts each voice to a preset. No two of the presets have the same name.
    pub fn presets(&self) -> impl Iterator<Item = Preset> {
        let bank = self.name();
        (1..).zip(&self.voices).zip(distinct_names(&self.voices)).map(move |((number, voice), name)| Preset {
            name,
            category: "DX7".to_owned(),
            description: format!("Voice {number} of {bank}."),
            patch: convert::patch(voice),
            ..Preset::default()
        })
    }

    /// Returns a file name for each preset, numbered so that the files sort in the bank's order.
    pub(super) fn file_names(&self) -> impl Iterator<Item = String> {
        let digits = self.voices.len().to_string().len().max(2);
        let file_name = move |(number, name)| safe_stem(&format!("{number:0digits$} {name}")) + ".json";
        (1_usize..).zip(distinct_names(&self.voices)).map(file_name)
    }
}

/// Gives each voice a name of its own. A voice without a name is called by its number, and a repeated name gets a
/// count, as in `BRASS (2)`.
fn distinct_names(voices: &[Dx7Voice]) -> impl Iterator<Item = String> {
    let (mut taken, mut counts) = (HashSet::new(), HashMap::new());
    (1..).zip(voices).map(move |(number, voice)| {
        let own = if voice.name.is_empty() { format!("Voice {number}") } else { voice.name.clone() };
        let (count, mut name) = (counts.entry(own.to_lowercase()).or_insert(1), own.clone());
        while !taken.insert(name.to_lowercase()) {
            *count += 1;
            name = format!("{own} ({count})");
        }
        name
    })
}
