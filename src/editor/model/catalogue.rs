//! The library as the browser sees it: listed, searched, filtered and starred.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::formats::file::{self, FileError, MEGABYTE, Overwrite};
use crate::params::Choice;
use crate::params::voice::EngineKind;
use crate::preset::library::{Entry, Library, Origin, start_here};
use crate::preset::setup::Program;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Shelf {
    #[default]
    All,
    StartHere,
    Favourites,
    Factory,
    User,
    Deleted,
}

#[derive(Clone, Default, PartialEq)]
pub struct Filter {
    pub search: String,
    pub shelf: Shelf,
    pub category: Option<String>,
    pub engine: Option<EngineKind>,
}

pub struct Item {
    pub entry: Entry,
    /// What names it in the list of favourites, wherever the user's folder is.
    key: String,
    /// All that a search looks at, in lower case.
    words: String,
    pub is_deleted: bool,
}

impl Item {
    fn is_users(&self, name: &str) -> bool {
        self.entry.name == name && matches!(self.entry.origin, Origin::User(_)) && !self.is_deleted
    }

    fn program(&self) -> Program {
        Program { name: self.entry.name.clone(), key: self.key.clone() }
    }
}

#[derive(Default)]
pub(super) struct Listing {
    items: Vec<Item>,
    /// Each with how many presets it has.
    categories: Vec<(String, usize)>,
    favourites: BTreeSet<String>,
}

pub struct Catalogue {
    pub library: Library,
    listing: Listing,
    filter: Filter,
    /// The items that pass the filter.
    shown: Vec<usize>,
    /// The preset last asked for, which may still be loading or may have failed to.
    asked_for: Option<Entry>,
    /// Scans and loads are counted, so that a slow one cannot overtake a later one.
    scans: u64,
    loads: u64,
    /// Whether the list should scroll to the present preset.
    pub follows: bool,
    /// The name of a preset that has just been stored, which the next listing must show.
    pub(super) newest: Option<String>,
}

impl Listing {
    pub(super) fn scan(library: &Library) -> Self {
        let item = |entry: Entry, is_deleted: bool| {
            let key = library.key_of(&entry.origin);
            let path = Path::new(key.split_once('/').map_or("", |(_, path)| path));
            let folder = path.parent().unwrap_or(path).to_string_lossy();
            let words =
                [&entry.name, &entry.category, &entry.author, &entry.description, entry.engine.label(), &folder];
            Item { words: words.join("\n").to_lowercase(), key, entry, is_deleted }
        };
        let mut items: Vec<_> = library.entries().into_iter().map(|entry| item(entry, false)).collect();
        let mut categories = BTreeMap::new();
        for category in items.iter().map(|item| item.entry.category.trim()).filter(|category| !category.is_empty()) {
            categories.entry(category.to_lowercase()).or_insert_with(|| (category.to_owned(), 0)).1 += 1;
        }
        items.extend(library.deleted().into_iter().map(|entry| item(entry, true)));
        Self { items, categories: categories.into_values().collect(), favourites: read_favourites(&library.folder) }
    }
}

impl Catalogue {
    pub fn new(library: Library) -> Self {
        let (listing, filter) = Default::default();
        Self {
            library,
            listing,
            filter,
            shown: Vec::new(),
            asked_for: None,
            scans: 0,
            loads: 0,
            follows: false,
            newest: None,
        }
    }

    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    pub fn set_filter(&mut self, filter: Filter) {
        let search = filter.search.to_lowercase();
        let category = filter.category.as_deref().map(str::to_lowercase);
        let passes = |item: &Item| {
            self.is_on(filter.shelf, item)
                && filter.engine.is_none_or(|engine| engine == item.entry.engine)
                && search.split_whitespace().all(|word| item.words.contains(word))
                && category.as_ref().is_none_or(|category| *category == item.entry.category.trim().to_lowercase())
        };
        self.shown = (0..self.listing.items.len()).filter(|&index| passes(&self.listing.items[index])).collect();
        (self.filter, self.follows) = (filter, true);
    }

    pub fn is_on(&self, shelf: Shelf, item: &Item) -> bool {
        match shelf {
            Shelf::Deleted => item.is_deleted,
            _ if item.is_deleted => false,
            Shelf::All => true,
            Shelf::StartHere => self.is_on(Shelf::Factory, item) && start_here().any(|name| name == item.entry.name),
            Shelf::Favourites => self.listing.favourites.contains(&item.key),
            Shelf::Factory => matches!(item.entry.origin, Origin::Factory(_)),
            Shelf::User => matches!(item.entry.origin, Origin::User(_)),
        }
    }

    pub fn categories(&self) -> &[(String, usize)] {
        &self.listing.categories
    }

    pub fn shown_count(&self) -> usize {
        self.shown.len()
    }

    pub fn shown(&self, row: usize) -> &Item {
        &self.listing.items[self.shown[row]]
    }

    pub fn programs_on(&self, shelf: Shelf) -> Vec<Program> {
        self.listing.items.iter().filter(|item| self.is_on(shelf, item)).map(Item::program).collect()
    }

    pub fn shown_programs(&self) -> Vec<Program> {
        (0..self.shown_count()).map(|row| self.shown(row).program()).collect()
    }

    /// The item that the sound of this name came from. The name alone is all that a host's project keeps.
    pub fn source_of(&self, name: &str) -> Option<&Item> {
        let mut namesakes = self.listing.items.iter().filter(|item| item.entry.name == name);
        let asked_for = self.asked_for.as_ref().map(|entry| &entry.origin);
        namesakes
            .clone()
            .find(|item| Some(&item.entry.origin) == asked_for)
            .or_else(|| namesakes.rfind(|item| !item.is_deleted))
    }

    /// The row from which the arrow keys step.
    pub fn cursor(&self, name: &str) -> Option<usize> {
        let origin = &self.asked_for.as_ref().or(self.source_of(name).map(|item| &item.entry))?.origin;
        (0..self.shown.len()).find(|&row| self.shown(row).entry.origin == *origin)
    }

    /// Called when the sound is replaced from outside the list, so that no load under way lands on top of it.
    pub fn forget_cursor(&mut self) {
        self.asked_for = None;
        self.loads += 1;
    }

    /// Returns the number of a new scan, for [`Self::take_listing`].
    pub(super) fn start_scan(&mut self) -> u64 {
        self.scans += 1;
        self.scans
    }

    /// Returns whether it was the latest scan's.
    pub(super) fn take_listing(&mut self, scan: u64, listing: Listing) -> bool {
        if scan == self.scans {
            self.listing = listing;
            self.set_filter(self.filter.clone());
            if self
                .newest
                .take()
                .is_some_and(|name| !(0..self.shown_count()).any(|row| self.shown(row).is_users(&name)))
            {
                self.set_filter(Filter::default());
            }
        }
        scan == self.scans
    }

    /// Moves the cursor to the entry, and returns the number of its load, for [`Self::is_awaiting`].
    pub(super) fn ask_for(&mut self, entry: Entry) -> u64 {
        self.asked_for = Some(entry);
        self.follows = true;
        self.loads += 1;
        self.loads
    }

    pub(super) fn is_awaiting(&self, load: u64) -> bool {
        load == self.loads
    }

    /// Returns whether the key is now a favourite.
    pub(super) fn toggle_favourite(&mut self, key: &str) -> bool {
        !self.listing.favourites.remove(key) && self.listing.favourites.insert(key.to_owned())
    }
}

/// One key a line.
fn favourites_file(folder: &Path) -> PathBuf {
    folder.join("favourites.txt")
}

fn read_favourites(folder: &Path) -> BTreeSet<String> {
    file::read_text(&favourites_file(folder), 16 * MEGABYTE).unwrap_or_default().lines().map(str::to_owned).collect()
}

/// Keeps a preset among the favourites under its new key.
pub(super) fn move_favourite(folder: &Path, old: &str, new: String) -> Result<(), FileError> {
    if old != new && read_favourites(folder).contains(old) {
        store_favourite(folder, new, true)?;
        store_favourite(folder, old.to_owned(), false)?;
    }
    Ok(())
}

/// Reads the file afresh, since another instance may have added to it.
pub(super) fn store_favourite(folder: &Path, key: String, is_favourite: bool) -> Result<(), FileError> {
    static FILE: Mutex<()> = Mutex::new(());
    let _alone = FILE.lock().unwrap_or_else(PoisonError::into_inner);
    let mut favourites = read_favourites(folder);
    favourites.remove(&key);
    favourites.extend(is_favourite.then_some(key));
    std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, error))?;
    let text: String = favourites.into_iter().map(|key| key + "\n").collect();
    file::write(&favourites_file(folder), text.as_bytes(), Overwrite::Yes)
}
