//! Scanning the library, and loading, renaming, deleting and starring its presets. The file work is done in jobs.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Model;
use super::catalogue::{ListedPreset, Listing};
use super::comparison::{differing_parameters, is_same_apart_from_parameters, with_files_of};
use super::favourites;
use crate::preset::Preset;
use crate::preset::library::{Entry, Library, Origin};

/// The most presets of one name that are read in search of the one that a sound came from.
const MOST_NAMESAKES: usize = 16;

impl Model {
    /// Scans the library afresh, and looks up the present sound in it, so that the header can show whether it has
    /// changed.
    pub fn scan_library(&mut self) {
        self.was_closed = false;
        let scan = self.catalogue.start_scan();
        let library = self.catalogue.library.clone();
        self.jobs.start(
            move || Ok(Listing::scan(&library)),
            move |model, listing| {
                if listing.is_ok_and(|listing| model.catalogue.take_listing(scan, listing)) {
                    model.look_up_origin();
                }
            },
        );
    }

    /// The library's preset that the present sound came from, whether or not the sound has been edited since.
    pub fn library_preset(&self) -> Option<&ListedPreset> {
        self.catalogue.item(self.session.origin()?).filter(|item| item.entry.name == self.session.preset().name)
    }

    /// The row from which the arrow keys step.
    pub fn cursor(&self) -> Option<usize> {
        self.catalogue.cursor(self.library_preset().map(|item| &item.entry.origin))
    }

    /// Finds out which of the library's presets the sound came from, if that is not known. A host's project keeps only
    /// the name of a sound that may have been edited, so the most similar preset of that name is taken as its origin. A
    /// sound that was opened, pasted or imported counts as one of the library's only if it is identical.
    pub(super) fn look_up_origin(&mut self) {
        if self.session.origin().is_some() {
            return;
        }
        let sound = self.session.stored();
        let mut namesakes = Vec::from_iter(self.catalogue.namesakes(&sound.name).cloned());
        if namesakes.is_empty() {
            return;
        }
        // Among equally close presets, the last in the library is preferred, which puts the user's before the
        // factory's.
        namesakes.reverse();
        namesakes.sort_by_key(|entry| entry.description != sound.description);
        namesakes.truncate(MOST_NAMESAKES);
        let wanted = sound.clone();
        self.jobs.start(
            move || Ok(nearest(&wanted, namesakes)),
            move |model, found| {
                let is_still_wanted = Arc::ptr_eq(&sound, &model.session.stored());
                let Some((preset, origin)) = found.ok().flatten().filter(|_| is_still_wanted) else { return };
                if model.session.is_origin_unknown() {
                    model.session.compare_with(preset, origin);
                } else if differences(&sound, &preset) == 0 {
                    model.session.set_origin(origin);
                }
            },
        );
    }

    pub fn load_row(&mut self, row: usize) {
        let entry = self.catalogue.shown(row).entry.clone();
        let origin = entry.origin.clone();
        let load = self.catalogue.ask_for(entry.clone());
        self.jobs.start(
            move || entry.load().map_err(|error| error.to_string()),
            move |model, loaded| match loaded {
                _ if !model.catalogue.is_awaiting(load) => {}
                Ok(loaded) => model.load(loaded, Some(origin)),
                Err(error) => model.notices.error(error),
            },
        );
    }

    /// Loads the preset that is `rows` further down the list, wrapping round at the ends.
    pub fn step_preset(&mut self, rows: isize) {
        let count = self.catalogue.shown_count() as isize;
        if count > 0 {
            let row = self.cursor().map_or(if rows > 0 { 0 } else { -1 }, |from| from as isize + rows);
            self.load_row(row.rem_euclid(count) as usize);
        }
    }

    /// Gives a user's preset and its file another name.
    pub fn rename_preset(&mut self, path: PathBuf, name: String) {
        let new_name = name.clone();
        let rename = move |library: &Library, path: &Path| {
            library.rename(path, &new_name).map_err(|error| format!("Not renamed: {error}."))
        };
        self.move_preset(path, rename, move |model, from, to| {
            if model.library_preset().is_some_and(|item| item.entry.origin == *from) {
                model.session.rename(&name);
                model.session.finish();
            }
            model.follow_in_programs(from, &Origin::User(to.clone()), name);
            model.show_in_list(to);
        });
    }

    pub fn delete_preset(&mut self, path: PathBuf, name: String) {
        self.move_preset(path, Library::delete, move |model, _, _| {
            model.notices.done(format!("“{name}” is now under Deleted, from where it can be restored."));
            model.scan_library();
        });
    }

    pub fn restore_preset(&mut self, path: PathBuf) {
        self.move_preset(path, Library::restore, |model, _, to| model.show_in_list(to));
    }

    /// Moves a preset's file with `work`, and updates the favourites and the sound's origin to its new path.
    fn move_preset<E: Display>(
        &mut self,
        path: PathBuf,
        work: impl FnOnce(&Library, &Path) -> Result<PathBuf, E> + Send + 'static,
        then: impl FnOnce(&mut Model, &Origin, PathBuf) + Send + 'static,
    ) {
        let library = self.catalogue.library.clone();
        let from = Origin::User(path.clone());
        let old_key = library.key_of(&from);
        let work = move || {
            let to = work(&library, &path).map_err(|error| error.to_string())?;
            let star = favourites::follow_move(&library.folder, &old_key, &library.key_of(&Origin::User(to.clone())));
            Ok((to, star))
        };
        self.jobs.start(work, move |model, outcome| match outcome {
            Ok((to, star)) => {
                then(model, &from, to.clone());
                model.session.follow_move(&from, &Origin::User(to));
                model.catalogue.forget_cursor();
                model.handle_result(star.map_err(|error| error.to_string()), |_, ()| {});
            }
            Err(error) => {
                model.notices.error(error);
                // Another instance may have moved it first.
                model.scan_library();
            }
        });
    }

    /// Updates this instance's list of programs after a preset has been renamed.
    fn follow_in_programs(&mut self, from: &Origin, to: &Origin, name: String) {
        let [old, new] = [from, to].map(|origin| self.catalogue.library.key_of(origin));
        let Some(mut list) = self.session.host.setup().programs else { return };
        let Some(index) = list.programs.iter().position(|program| program.key == old) else { return };
        let program = &mut Arc::make_mut(&mut list).programs[index];
        program.name = name;
        program.key = new;
        self.change_setup(|setup| setup.programs = Some(list));
    }

    pub fn show_file(&mut self, path: PathBuf) {
        let show = self.session.host.show_in_file_manager(path);
        self.jobs.start_detached(show, |model, shown| model.handle_result(shown, |_, ()| {}));
    }

    /// Lists the library afresh, and clears any search that would hide the preset in this file.
    pub(super) fn show_in_list(&mut self, path: PathBuf) {
        self.catalogue.newest = Some(Origin::User(path));
        self.scan_library();
    }

    pub fn toggle_favourite(&mut self, origin: &Origin) {
        let folder = self.catalogue.library.folder.clone();
        let pending = self.catalogue.toggle_favourite(origin);
        self.needs_frame = true;
        self.jobs.start(
            move || pending.write(&folder).map_err(|error| error.to_string()),
            |model, written| {
                if let Err(error) = written {
                    model.notices.error(error);
                    model.scan_library();
                }
            },
        );
    }
}

fn nearest(sound: &Preset, entries: Vec<Entry>) -> Option<(Preset, Origin)> {
    let loaded = entries.into_iter().filter_map(|entry| Some((entry.load().ok()?.preset, entry.origin)));
    loaded.min_by_key(|(preset, _)| differences(sound, preset))
}

/// The number of parameters in which two presets differ, plus one if they differ in anything else.
fn differences(sound: &Preset, stored: &Preset) -> usize {
    differing_parameters(sound, stored).count()
        + usize::from(!is_same_apart_from_parameters(sound, &with_files_of(stored.clone(), sound)))
}
