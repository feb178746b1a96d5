//! Preset keys, such as `factory/bass/dub-bass.json`. A key names a preset of the library wherever the user's folder
//! is, so a project can store it.

use std::path::{Component, Path};

use super::library::{Library, Origin, factory};
use super::{Loaded, Preset};
use crate::formats::file::FileError;

const FACTORY: &str = "factory/";
const USER: &str = "user/";

impl Library {
    pub fn key_of(&self, origin: &Origin) -> String {
        let (kind, path) = match origin {
            Origin::Factory(path) => (FACTORY, *path),
            Origin::User(path) => (USER, path.strip_prefix(&self.folder).unwrap_or(path)),
        };
        format!("{kind}{}", path.to_string_lossy().replace('\\', "/"))
    }

    pub fn load_key(&self, key: &str) -> Result<Loaded, FileError> {
        // A key may come from someone else's project, so it must not lead out of the folder.
        let stays_inside = |path: &&Path| path.components().all(|part| matches!(part, Component::Normal(_)));
        if let Some(path) = key.strip_prefix(USER).map(Path::new).filter(stays_inside) {
            return Preset::read(&self.folder.join(path));
        }
        let entry = factory().into_iter().find(|entry| self.key_of(&entry.origin) == key);
        entry.ok_or_else(|| FileError::new(Path::new(key), "the library has no such preset"))?.load()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::file::Overwrite;

    #[test]
    fn a_key_finds_its_preset_and_nothing_outside_the_library() {
        let top = tempfile::tempdir().unwrap();
        let library = Library { folder: top.path().join("Presets") };
        let mine = Preset { name: "Glöckchen".into(), ..Preset::default() };
        library.save(&mine, Overwrite::No).unwrap();
        for entry in [library.entries().remove(7), library.entries().pop().unwrap()] {
            assert_eq!(library.load_key(&library.key_of(&entry.origin)).unwrap().preset.name, entry.name);
        }
        let outside = top.path().join("outside.json");
        mine.write(&outside, Overwrite::No).unwrap();
        for key in ["user/../outside.json".to_owned(), format!("user/{}", outside.display()), "factory/none".into()] {
            assert!(library.load_key(&key).is_err(), "{key}");
        }
    }
}
