//! The factory presets, which are built in, and the user's, which are files in a folder.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::sources::{self, SourceKind};
use super::summary::Summary;
use super::{Loaded, Preset};
use crate::formats::file::{self, FileError, Overwrite};
use crate::formats::text::{self, excerpt, suggestion};
use crate::params::params;
use crate::params::voice::EngineKind;

static FACTORY: Dir = include_dir!("$CARGO_MANIFEST_DIR/presets");

/// Where a preset is kept. No two entries have the same origin.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A built-in preset, with its path within `presets/`.
    Factory(&'static Path),
    User(PathBuf),
}

/// A preset as a list shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub category: String,
    pub author: String,
    pub description: String,
    /// The main engine, whether or not it is heard.
    pub engine: EngineKind,
    /// The sound sources that are heard or that feed the engine. The preset is listed under the first.
    pub sources: Vec<SourceKind>,
    pub origin: Origin,
}

impl Entry {
    fn new(summary: Summary, origin: Origin) -> Self {
        let path = match &origin {
            Origin::Factory(path) => *path,
            Origin::User(path) => path,
        };
        Self {
            engine: summary.patch.values.choice(params().main.engine),
            sources: sources::of(&summary.patch),
            name: summary.name.filter(|name| !name.trim().is_empty()).unwrap_or_else(|| file::stem(path)),
            category: summary.category.unwrap_or_default().trim().to_owned(),
            author: summary.author.unwrap_or_default(),
            description: summary.description.unwrap_or_default(),
            origin,
        }
    }

    /// Reads no more of the file than a list needs.
    pub fn of_file(path: PathBuf) -> Self {
        Self::new(Summary::of_file(&path), Origin::User(path))
    }

    pub fn load(&self) -> Result<Loaded, FileError> {
        match &self.origin {
            Origin::User(path) => Preset::read(path),
            Origin::Factory(path) => {
                Preset::from_file(path, FACTORY.get_file(path).map_or(&[], |file| file.contents()))
            }
        }
    }

    /// The sound source under which the preset is listed. A silent preset is listed under its engine.
    pub fn main_source(&self) -> SourceKind {
        self.sources.first().copied().unwrap_or(SourceKind::Engine(self.engine))
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name.trim().to_lowercase() == name.trim().to_lowercase()
    }
}

/// Lists the factory presets: Init first, and the rest by category and name.
pub fn factory() -> Vec<Entry> {
    let (mut entries, mut folders) = (Vec::new(), vec![&FACTORY]);
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files().filter(|file| is_preset(file.path())) {
            entries.push(Entry::new(Summary::of_text(&text::decode(file.contents())), Origin::Factory(file.path())));
        }
    }
    entries
        .sort_by_cached_key(|entry| (entry.name != "Init", entry.category.to_lowercase(), entry.name.to_lowercase()));
    entries
}

/// The names of the factory presets that a newcomer should hear first.
pub fn start_here() -> impl Iterator<Item = &'static str> {
    include_str!("../../presets/start-here.txt").lines()
}

#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    /// The caller should ask the user, and then save again with [`Overwrite::Yes`].
    #[error("you already have a preset called \"{0}\"")]
    Exists(String),
    #[error("a preset needs a name")]
    Nameless,
    #[error(transparent)]
    File(#[from] FileError),
}

/// The factory presets together with one folder of the user's. Every call looks at the disk afresh.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    /// The user's folder, which need not exist until something is saved.
    pub folder: PathBuf,
}

impl Library {
    /// The folder named by `SESTINA_PRESETS`, or else the platform's usual one.
    pub fn standard() -> Self {
        let named = std::env::var_os("SESTINA_PRESETS").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let usual = || match dirs::home_dir() {
            Some(home) if cfg!(target_os = "macos") => home.join("Library/Audio/Presets/Sestina"),
            _ => dirs::data_dir().unwrap_or_default().join("Sestina").join("Presets"),
        };
        Self { folder: named.unwrap_or_else(usual) }
    }

    /// The factory presets, then the user's.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = factory();
        entries.extend(self.user());
        entries
    }

    /// The presets in the folder and all below it, in the order of their paths, which keeps a bank in its order.
    pub fn user(&self) -> Vec<Entry> {
        let (mut paths, mut folders, mut visited) = (Vec::new(), vec![self.folder.clone()], HashSet::new());
        while let Some(folder) = folders.pop() {
            // Symbolic links may form a loop, so each folder is visited only once.
            if !fs::canonicalize(&folder).is_ok_and(|real| visited.insert(real)) {
                continue;
            }
            for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|item| item.path()) {
                if is_preset(&path) && path.is_file() {
                    paths.push(path);
                } else if !is_hidden(&path) && path.is_dir() {
                    folders.push(path);
                }
            }
        }
        paths.sort_by_cached_key(|path| (path.to_string_lossy().to_lowercase(), path.clone()));
        paths.into_iter().map(Entry::of_file).collect()
    }

    /// Finds a preset by name, in any letter case. A factory preset wins, so that its name means one sound everywhere.
    pub fn find(&self, name: &str) -> Result<Entry, String> {
        let among = |entries: &[Entry]| entries.iter().find(|entry| entry.is_called(name)).cloned();
        let factory = factory();
        among(&factory).map(Ok).unwrap_or_else(|| {
            let user = self.user();
            among(&user).ok_or_else(|| {
                let near = suggestion(name, factory.iter().chain(&user).map(|entry| &entry.name));
                format!("there is no preset called \"{}\"{near}", excerpt(name))
            })
        })
    }

    /// Saves a preset that may have been loaded from the user's file `own_file`. If that file still holds a preset of
    /// this name, it is the one that is replaced, whichever sub-folder it is in.
    pub fn save_from(
        &self,
        own_file: Option<&Path>,
        preset: &Preset,
        overwrite: Overwrite,
    ) -> Result<PathBuf, SaveError> {
        let Some(path) = own_file.filter(|path| path.is_file()) else { return self.save(preset, overwrite) };
        let entry = Entry::of_file(path.to_owned());
        if !entry.is_called(&preset.name) {
            return self.save(preset, overwrite);
        }
        if overwrite == Overwrite::No {
            return Err(SaveError::Exists(entry.name));
        }
        preset.write(path, overwrite)?;
        Ok(path.to_owned())
    }

    /// Saves a user preset under its name, and returns its file.
    pub fn save(&self, preset: &Preset, overwrite: Overwrite) -> Result<PathBuf, SaveError> {
        if preset.name.trim().is_empty() {
            return Err(SaveError::Nameless);
        }
        fs::create_dir_all(&self.folder).map_err(|error| FileError::io(&self.folder, error))?;
        // Sub-folders hold collections, whose presets are not replaced by one that happens to share a name.
        let namesake = self.user().into_iter().find_map(|entry| match &entry.origin {
            Origin::User(path) if path.parent() == Some(&self.folder) && entry.is_called(&preset.name) => {
                Some((path.clone(), entry.name))
            }
            _ => None,
        });
        let (path, overwrite) = match namesake {
            Some((_, name)) if overwrite == Overwrite::No => return Err(SaveError::Exists(name)),
            Some((path, _)) => (path, Overwrite::Yes),
            None => (unused_path(&self.folder, &safe_stem(&preset.name)), Overwrite::No),
        };
        preset.write(&path, overwrite)?;
        Ok(path)
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether the path is named as a preset file is.
pub fn is_preset(path: &Path) -> bool {
    !is_hidden(path) && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

/// `stem.json` in the folder, or `stem 2.json` and so on if that is taken.
pub fn unused_path(folder: &Path, stem: &str) -> PathBuf {
    let mut path = folder.join(format!("{stem}.json"));
    for number in 2_u64.. {
        if path.symlink_metadata().is_err() {
            break;
        }
        path = folder.join(format!("{stem} {number}.json"));
    }
    path
}

/// A file name, without extension, that resembles `name` and is harmless on every platform.
pub fn safe_stem(name: &str) -> String {
    const MOST_BYTES: usize = 120;
    let name = name.replace(|c: char| c.is_control() || r#"<>:"/\|?*"#.contains(c), "_");
    let stem = name[..name.floor_char_boundary(MOST_BYTES)].trim_matches(|c: char| c == '.' || c.is_whitespace());
    let first = stem.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_windows_device = matches!(first.as_str(), "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || ["COM", "LPT"].iter().any(|port| first.starts_with(port) && first.chars().skip(3).all(char::is_numeric));
    if stem.is_empty() || is_windows_device { format!("_{stem}") } else { stem.to_owned() }
}
