//! Listing the library and loading from it, in jobs.

use std::path::PathBuf;

use super::Model;
use super::catalogue::{Listing, move_favourite, store_favourite};
use crate::preset::library::Origin;

impl Model {
    /// Lists the library afresh, and looks up the present sound in it for the changed mark.
    pub fn scan_library(&mut self) {
        let scan = self.catalogue.start_scan();
        let library = self.catalogue.library.clone();
        self.jobs.start(
            move || Ok(Listing::scan(&library)),
            move |model, listing| {
                let is_taken = listing.is_ok_and(|listing| model.catalogue.take_listing(scan, listing));
                if is_taken && model.session.is_source_unknown() {
                    model.look_up_source();
                }
            },
        );
    }

    fn look_up_source(&mut self) {
        let Some(item) = self.catalogue.source_of(&self.session.preset().name) else { return };
        let entry = item.entry.clone();
        self.jobs.start(
            move || entry.load().map_err(|error| error.to_string()),
            |model, loaded| {
                if let Some(loaded) = loaded.ok().filter(|_| model.session.is_source_unknown()) {
                    model.session.compare_with(loaded.preset);
                }
            },
        );
    }

    pub fn load_row(&mut self, row: usize) {
        let entry = self.catalogue.shown(row).entry.clone();
        let load = self.catalogue.ask_for(entry.clone());
        self.jobs.start(
            move || entry.load().map_err(|error| error.to_string()),
            move |model, loaded| match loaded {
                _ if !model.catalogue.is_awaiting(load) => {}
                Ok(loaded) => model.load(loaded),
                Err(error) => model.notices.error(error),
            },
        );
    }

    /// Loads the preset so many rows on, going round at the ends of the list.
    pub fn step_preset(&mut self, rows: isize) {
        let count = self.catalogue.shown_count() as isize;
        if count > 0 {
            let from = self.catalogue.cursor(&self.session.preset().name);
            let row = from.map_or(if rows > 0 { 0 } else { -1 }, |from| from as isize + rows);
            self.load_row(row.rem_euclid(count) as usize);
        }
    }

    /// Gives a user's preset and its file another name.
    pub fn rename_preset(&mut self, path: PathBuf, name: String) {
        let library = self.catalogue.library.clone();
        let old_name = self.session.preset().name.clone();
        let rename = move || {
            let renamed = library.rename(&path, &name).map_err(|error| format!("Not renamed: {error}."))?;
            let [old, new] = [path, renamed].map(|path| library.key_of(&Origin::User(path)));
            move_favourite(&library.folder, &old, new).map_err(|error| error.to_string())?;
            Ok::<_, String>(name)
        };
        self.in_background(rename, move |model, name| {
            if model.session.preset().name == old_name {
                model.session.rename(&name);
            }
            model.catalogue.forget_cursor();
            model.show_in_list(name);
        });
    }

    pub fn delete_preset(&mut self, path: PathBuf, name: String) {
        let library = self.catalogue.library.clone();
        self.in_background(
            move || library.delete(&path),
            move |model, ()| {
                model.notices.done(format!("“{name}” is now under Deleted, from where it can be restored."));
                model.catalogue.forget_cursor();
                model.scan_library();
            },
        );
    }

    pub fn restore_preset(&mut self, path: PathBuf, name: String) {
        let library = self.catalogue.library.clone();
        self.in_background(
            move || library.restore(&path),
            move |model, ()| {
                model.catalogue.forget_cursor();
                model.show_in_list(name);
            },
        );
    }

    pub fn show_file(&mut self, path: PathBuf) {
        let show = self.session.host.show_in_file_manager(path);
        self.jobs.spawn(show, |model, shown| model.report(shown, |_, ()| {}));
    }

    /// Lists the library afresh, and clears any search that would hide the preset of this name.
    pub(super) fn show_in_list(&mut self, name: String) {
        self.catalogue.newest = Some(name);
        self.scan_library();
    }

    pub fn toggle_favourite(&mut self, origin: &Origin) {
        let key = self.catalogue.library.key_of(origin);
        let folder = self.catalogue.library.folder.clone();
        let is_favourite = self.catalogue.toggle_favourite(&key);
        self.in_background(move || store_favourite(&folder, key, is_favourite), |_, ()| {});
    }
}
