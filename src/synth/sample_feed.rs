//! Keeps the sample source supplied with the patch's file, cut as a parameter says, or with the built-in table that one
//! names.

use std::sync::Arc;

use super::prepared::SourceData;
use super::voice::SampleSupply;
use crate::dsp::fade::Dip;
use crate::engines::sample::{Material, Origin, built_in_material};
use crate::handoff::Preparer;
use crate::params::sample::{BuiltInTable, FrameLength, SampleMode};

/// All that one tick can give the worker: a request, its last result, and the material that is replaced.
const TASKS_OF_A_TICK: usize = 3;

pub struct SampleFeed {
    preparer: Preparer<Request, Arc<Material>, SourceData>,
    is_requested: bool,
    /// The worker's last result, until it plays or another is wanted.
    #[expect(clippy::redundant_allocation, reason = "the box is the worker's, and must go back to be freed")]
    prepared: Option<Box<Arc<Material>>>,
    dip: Dip,
}

/// What should be playing.
#[derive(Clone, Copy)]
pub struct Wish<'a> {
    /// What came with the patch: its file, or the table that it named when it was loaded.
    pub loaded: Option<&'a Arc<Material>>,
    pub table: BuiltInTable,
    pub frame: FrameLength,
    pub mode: SampleMode,
    /// Whether a voice may begin to play it in this tick.
    pub is_needed: bool,
    /// Whether notes go on from the last tick.
    pub is_sounding: bool,
    /// In a bounce it waits for a table, which so always comes on the same sample.
    pub is_offline: bool,
}

/// What the worker is asked to make.
enum Request {
    Table(BuiltInTable),
    Cut(Arc<Material>, FrameLength),
}

impl<'a> Wish<'a> {
    fn file(&self) -> Option<&'a Arc<Material>> {
        self.loaded.filter(|material| matches!(material.origin, Origin::File(_)))
    }

    fn is_met_by(&self, material: &Material) -> bool {
        match self.file() {
            Some(file) => material.has_tape_of(file) && material.origin == Origin::File(self.frame),
            None => material.origin == Origin::BuiltIn(self.table),
        }
    }

    fn request(&self) -> Request {
        self.file().map_or(Request::Table(self.table), |file| Request::Cut(file.clone(), self.frame))
    }
}

impl SampleFeed {
    pub fn new(rate: f32) -> Self {
        let prepare = |request| {
            Some(Box::new(match request {
                Request::Table(table) => built_in_material(table),
                Request::Cut(file, frame) => Arc::new(file.recut(frame)),
            }))
        };
        let preparer = Preparer::start("sestina-tables", 8 * TASKS_OF_A_TICK, prepare);
        Self { preparer, is_requested: false, prepared: None, dip: Dip::new(rate) }
    }

    /// Moves on by a tick.
    pub fn follow(&mut self, wish: Wish, supply: &mut SampleSupply) {
        let fits = |material: &Arc<Material>| wish.is_met_by(material);
        let is_supplied = supply.material.as_ref().is_some_and(fits);
        let was_played = std::mem::take(&mut supply.is_played);
        let is_wanted = wish.is_needed || was_played || wish.loaded.is_some() || supply.material.is_some();
        // A change that nobody hears is not faded, so it makes no difference whether the table was there already.
        let is_heard = was_played && wish.is_sounding;
        let mut is_leaving = false;
        if is_wanted && !is_supplied && self.has_room(wish.is_offline) {
            let loaded = wish.loaded.filter(|material| fits(material));
            if loaded.is_none() {
                while !self.fetch(wish) && wish.is_offline && self.has_room(true) && self.preparer.wait() {}
            }
            if let Some(next) = loaded.or(self.prepared.as_deref().filter(|material| fits(material))) {
                // The other modes do not hear how a file is cut.
                let is_same_file = supply.material.as_ref().is_some_and(|old| old.has_tape_of(next));
                let differs = !is_same_file || wish.mode == SampleMode::Wavetable;
                is_leaving = differs && is_heard && !self.dip.is_down();
                if !is_leaving {
                    supply.serial = supply.serial.wrapping_add(differs.into());
                    if let Some(old) = supply.material.replace(next.clone()) {
                        self.preparer.free_part(SourceData { sample: Some(old), ..SourceData::default() });
                    }
                    self.prepared.take().into_iter().for_each(|prepared| self.preparer.free(prepared));
                }
            }
        }
        match (is_leaving, is_heard) {
            (true, _) => self.dip.lower(),
            (false, true) => self.dip.raise(),
            (false, false) => self.dip.open(),
        }
        supply.gain = self.dip.gain();
    }

    /// Has the worker free files that no patch plays any more. If it is too busy, they go with their patch later.
    pub fn free(&mut self, unused: &mut SourceData) {
        if !unused.is_empty() && self.preparer.has_room_for(1 + TASKS_OF_A_TICK) {
            self.preparer.free_part(std::mem::take(unused));
        }
    }

    fn has_room(&self, may_wait: bool) -> bool {
        while !self.preparer.has_room_for(TASKS_OF_A_TICK) && may_wait && self.preparer.wait() {}
        self.preparer.has_room_for(TASKS_OF_A_TICK)
    }

    /// Whether what is wished for is ready. It asks for one at a time, so that a sweep through the list cannot bury the worker.
    fn fetch(&mut self, wish: Wish) -> bool {
        if let Some(result) = self.preparer.results.take() {
            self.is_requested = false;
            self.prepared = Some(result);
        }
        if self.prepared.as_ref().is_some_and(|material| wish.is_met_by(material)) {
            return true;
        }
        if !std::mem::replace(&mut self.is_requested, true) {
            self.prepared.take().into_iter().for_each(|prepared| self.preparer.free(prepared));
            self.preparer.request(wish.request());
        }
        false
    }
}
