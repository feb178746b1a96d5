//! The library as the browser sees it: listed, searched, filtered and starred.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::favourites::{self, Favourites, PendingChanges};
use crate::preset::library::{Entry, Library, Origin, start_here};
use crate::preset::setup::Program;
use crate::preset::sources::SourceKind;

/// The parts of the library that the browser lists in its sidebar.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Collection {
    #[default]
    All,
    StartHere,
    Favourites,
    Factory,
    User,
    Deleted,
}

#[derive(Clone, Default, PartialEq)]
pub struct PresetFilter {
    pub search: String,
    pub collection: Collection,
    pub category: Option<String>,
    pub source: Option<SourceKind>,
}

pub struct ListedPreset {
    pub entry: Entry,
    /// The preset's key in the list of favourites, which does not depend on where the user's folder is.
    key: String,
    /// All the text that a search looks at, in lower case.
    search_text: String,
    /// The category in lower case, since presets may spell one category in several ways.
    category: String,
    pub is_deleted: bool,
}

impl ListedPreset {
    fn program(&self) -> Program {
        Program { name: self.entry.name.clone(), key: self.key.clone() }
    }
}

/// The result of one scan of the library.
#[derive(Default)]
pub(super) struct Listing {
    items: Vec<ListedPreset>,
    by_origin: HashMap<Origin, usize>,
    /// The spelling that is shown for each category, by its name in lower case.
    categories: BTreeMap<String, String>,
    favourites: BTreeSet<String>,
}

pub struct Catalogue {
    pub library: Library,
    listing: Listing,
    favourites: Favourites,
    filter: PresetFilter,
    /// The indices of the items that pass the filter. These are the rows of the list.
    shown: Vec<usize>,
    /// Each category, with the number of presets that the list would show if that category were chosen.
    category_counts: Vec<(String, usize)>,
    /// The preset last asked for, which may still be loading or may have failed to.
    asked_for: Option<Entry>,
    /// Scans and loads are counted, so that a slow one cannot overtake a later one.
    scans: u64,
    loads: u64,
    /// Whether the list should scroll to the present preset.
    pub should_scroll: bool,
    /// A preset that has just been stored, which the next listing must show.
    pub(super) newest: Option<Origin>,
}

impl Listing {
    pub(super) fn scan(library: &Library) -> Self {
        let item = |entry: Entry, is_deleted: bool| {
            let key = library.key_of(&entry.origin);
            let path = Path::new(key.split_once('/').map_or("", |(_, path)| path));
            let folder = path.parent().unwrap_or(path).to_string_lossy();
            let mut search_text =
                vec![entry.name.as_str(), &entry.category, &entry.author, &entry.description, &folder];
            search_text.extend(entry.sources.iter().map(|source| source.label()));
            let (search_text, category) = (search_text.join("\n").to_lowercase(), entry.category.to_lowercase());
            ListedPreset { search_text, category, key, entry, is_deleted }
        };
        let mut items: Vec<_> = library.entries().into_iter().map(|entry| item(entry, false)).collect();
        items.extend(library.deleted().into_iter().map(|entry| item(entry, true)));
        let mut categories = BTreeMap::new();
        for item in items.iter().filter(|item| !item.category.is_empty()) {
            categories.entry(item.category.clone()).or_insert_with(|| item.entry.category.clone());
        }
        let by_origin = items.iter().enumerate().map(|(index, item)| (item.entry.origin.clone(), index)).collect();
        Self { items, by_origin, categories, favourites: favourites::read(&library.folder) }
    }
}

impl Catalogue {
    pub fn new(library: Library) -> Self {
        let (listing, filter) = Default::default();
        Self {
            library,
            listing,
            favourites: Favourites::default(),
            filter,
            shown: Vec::new(),
            category_counts: Vec::new(),
            asked_for: None,
            scans: 0,
            loads: 0,
            should_scroll: false,
            newest: None,
        }
    }

    pub fn filter(&self) -> &PresetFilter {
        &self.filter
    }

    pub fn set_filter(&mut self, filter: PresetFilter) {
        self.filter = filter;
        self.should_scroll = true;
        self.apply_filter();
    }

    fn apply_filter(&mut self) {
        let search = self.filter.search.to_lowercase();
        let passes_but_for_category = |item: &ListedPreset| {
            self.is_in(self.filter.collection, item)
                && self.filter.source.is_none_or(|source| item.entry.sources.contains(&source))
                && search.split_whitespace().all(|word| item.search_text.contains(word))
        };
        let chosen = self.filter.category.as_deref().map(str::to_lowercase);
        // The chosen category stays in view even when it has no presets, so that the user sees why the list is empty.
        let mut counts = BTreeMap::from_iter(chosen.as_deref().map(|category| (category, 0)));
        let mut shown = Vec::new();
        for (index, item) in self.listing.items.iter().enumerate().filter(|(_, item)| passes_but_for_category(item)) {
            *counts.entry(item.category.as_str()).or_default() += 1;
            if chosen.as_ref().is_none_or(|category| *category == item.category) {
                shown.push(index);
            }
        }
        counts.remove("");
        let spelled = |category: &str| match &self.filter.category {
            Some(spelling) if chosen.as_deref() == Some(category) => spelling.clone(),
            _ => self.listing.categories[category].clone(),
        };
        self.category_counts = counts.into_iter().map(|(category, count)| (spelled(category), count)).collect();
        self.shown = shown;
    }

    pub fn is_in(&self, collection: Collection, item: &ListedPreset) -> bool {
        match collection {
            Collection::Deleted => item.is_deleted,
            _ if item.is_deleted => false,
            Collection::All => true,
            Collection::StartHere => {
                self.is_in(Collection::Factory, item) && start_here().any(|name| name == item.entry.name)
            }
            Collection::Favourites => self.favourites.contains(&item.key),
            Collection::Factory => matches!(item.entry.origin, Origin::Factory(_)),
            Collection::User => matches!(item.entry.origin, Origin::User(_)),
        }
    }

    pub fn categories(&self) -> impl Iterator<Item = &String> {
        self.listing.categories.values()
    }

    pub fn category_counts(&self) -> &[(String, usize)] {
        &self.category_counts
    }

    pub fn shown_count(&self) -> usize {
        self.shown.len()
    }

    pub fn shown(&self, row: usize) -> &ListedPreset {
        &self.listing.items[self.shown[row]]
    }

    pub fn programs_in(&self, collection: Collection) -> Vec<Program> {
        self.listing.items.iter().filter(|item| self.is_in(collection, item)).map(ListedPreset::program).collect()
    }

    pub fn shown_programs(&self) -> Vec<Program> {
        (0..self.shown_count()).map(|row| self.shown(row).program()).collect()
    }

    pub fn item(&self, origin: &Origin) -> Option<&ListedPreset> {
        self.listing.by_origin.get(origin).map(|&index| &self.listing.items[index])
    }

    pub(super) fn namesakes(&self, name: &str) -> impl Iterator<Item = &Entry> {
        let items = self.listing.items.iter().filter(move |item| item.entry.name == name && !item.is_deleted);
        items.map(|item| &item.entry)
    }

    /// The row from which the arrow keys step, given where the present sound came from.
    pub(super) fn cursor(&self, present: Option<&Origin>) -> Option<usize> {
        self.row_of(self.asked_for.as_ref().map(|entry| &entry.origin).or(present)?)
    }

    fn row_of(&self, origin: &Origin) -> Option<usize> {
        self.shown.binary_search(self.listing.by_origin.get(origin)?).ok()
    }

    /// Forgets the preset that was last asked for. Call this when the sound is replaced from outside the list, so that
    /// a load that is still under way does not overwrite the new sound.
    pub fn forget_cursor(&mut self) {
        self.asked_for = None;
        self.loads += 1;
    }

    /// Returns the number of a new scan, for [`Self::take_listing`].
    pub(super) fn start_scan(&mut self) -> u64 {
        self.favourites.start_reading();
        self.scans += 1;
        self.scans
    }

    /// Adopts a scan's result, unless a later scan has been started. Returns whether the result was adopted.
    pub(super) fn take_listing(&mut self, scan: u64, mut listing: Listing) -> bool {
        if scan != self.scans {
            return false;
        }
        self.favourites.take_reading(std::mem::take(&mut listing.favourites));
        // A list that has not changed stays where the user has scrolled it.
        self.should_scroll |= listing.items.len() != self.listing.items.len() || self.newest.is_some();
        self.listing = listing;
        self.apply_filter();
        if self.newest.take().is_some_and(|origin| self.row_of(&origin).is_none()) {
            self.set_filter(PresetFilter::default());
        }
        true
    }

    /// Moves the cursor to the entry, and returns the number of its load, for [`Self::is_awaiting`].
    pub(super) fn ask_for(&mut self, entry: Entry) -> u64 {
        self.asked_for = Some(entry);
        self.should_scroll = true;
        self.loads += 1;
        self.loads
    }

    pub(super) fn is_awaiting(&self, load: u64) -> bool {
        load == self.loads
    }

    pub(super) fn toggle_favourite(&mut self, origin: &Origin) -> PendingChanges {
        let pending = self.favourites.toggle(self.library.key_of(origin));
        self.apply_filter();
        pending
    }
}
