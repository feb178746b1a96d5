//! Keeps the sample source supplied with what it should play: the patch's file, cut into frames as `sample.frame` says,
//! or the built-in table that `sample.table` names.

use std::sync::Arc;

use super::prepared::SourceData;
use super::voice::SampleSupply;
use crate::dsp::fade::DeclickFade;
use crate::engines::sample::{PreparedSample, SampleOrigin, prepared_table};
use crate::handoff::Preparer;
use crate::params::sample::{BuiltInTable, FrameLength, SampleMode};

/// One tick sends the worker at most three tasks: a request, freeing its last result, and freeing the sample that is
/// replaced.
const TASKS_OF_A_TICK: usize = 3;

pub struct SampleProvider {
    preparer: Preparer<SampleRequest, Arc<PreparedSample>, SourceData>,
    is_requested: bool,
    /// The worker's last result, until it plays or another is wanted.
    #[expect(clippy::redundant_allocation, reason = "the box is the worker's, and must go back to be freed")]
    delivered: Option<Box<Arc<PreparedSample>>>,
    dip: DeclickFade,
}

/// What the sample source should be playing in this tick, and how urgently.
#[derive(Clone, Copy)]
pub struct WantedSample<'a> {
    /// What came with the patch: its file, or the table that it named when it was loaded.
    pub loaded: Option<&'a Arc<PreparedSample>>,
    pub table: BuiltInTable,
    pub frame: FrameLength,
    pub mode: SampleMode,
    /// Whether a voice may begin to play it in this tick.
    pub is_needed: bool,
    /// Whether notes go on from the last tick.
    pub is_sounding: bool,
    /// Whether this is an offline bounce. The synth then waits for the worker, so that a table always arrives on the
    /// same sample.
    pub is_offline: bool,
}

/// What the worker is asked to make.
enum SampleRequest {
    Table(BuiltInTable),
    Cut(Arc<PreparedSample>, FrameLength),
}

impl<'a> WantedSample<'a> {
    fn file(&self) -> Option<&'a Arc<PreparedSample>> {
        self.loaded.filter(|prepared| matches!(prepared.origin, SampleOrigin::File(_)))
    }

    fn is_met_by(&self, prepared: &PreparedSample) -> bool {
        match self.file() {
            Some(file) => prepared.is_same_file_as(file) && prepared.origin == SampleOrigin::File(self.frame),
            None => prepared.origin == SampleOrigin::BuiltIn(self.table),
        }
    }

    fn request(&self) -> SampleRequest {
        self.file().map_or(SampleRequest::Table(self.table), |file| SampleRequest::Cut(file.clone(), self.frame))
    }
}

impl SampleProvider {
    pub fn new(rate: f32) -> Self {
        let prepare = |request| {
            Some(Box::new(match request {
                SampleRequest::Table(table) => prepared_table(table),
                SampleRequest::Cut(file, frame) => Arc::new(file.recut(frame)),
            }))
        };
        let preparer = Preparer::start("sestina-tables", 8 * TASKS_OF_A_TICK, prepare);
        Self { preparer, is_requested: false, delivered: None, dip: DeclickFade::new(rate) }
    }

    /// Runs once a tick. If `supply` does not hold what is wanted, this fetches it and swaps it in, with a fade if the
    /// old one is heard.
    pub fn follow(&mut self, wanted: WantedSample, supply: &mut SampleSupply) {
        let fits = |prepared: &Arc<PreparedSample>| wanted.is_met_by(prepared);
        let is_supplied = supply.prepared.as_ref().is_some_and(fits);
        let was_played = std::mem::take(&mut supply.is_played);
        let is_wanted = wanted.is_needed || was_played || wanted.loaded.is_some() || supply.prepared.is_some();
        // A change that nobody hears is not faded, so it makes no difference whether the table was there already.
        let is_heard = was_played && wanted.is_sounding;
        let mut is_leaving = false;
        if is_wanted && !is_supplied && self.has_room(wanted.is_offline) {
            let loaded = wanted.loaded.filter(|prepared| fits(prepared));
            if loaded.is_none() {
                while !self.fetch(wanted) && wanted.is_offline && self.has_room(true) && self.preparer.wait() {}
            }
            if let Some(next) = loaded.or(self.delivered.as_deref().filter(|prepared| fits(prepared))) {
                // Only the wavetable mode depends on how a file is cut into frames.
                let is_same_file = supply.prepared.as_ref().is_some_and(|old| old.is_same_file_as(next));
                let differs = !is_same_file || wanted.mode == SampleMode::Wavetable;
                is_leaving = differs && is_heard && !self.dip.is_down();
                if !is_leaving {
                    supply.serial = supply.serial.wrapping_add(differs.into());
                    if let Some(old) = supply.prepared.replace(next.clone()) {
                        self.preparer.free_part(SourceData { sample: Some(old), ..SourceData::default() });
                    }
                    self.delivered.take().into_iter().for_each(|delivered| self.preparer.free(delivered));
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

    /// Returns whether the wanted sample is ready, and otherwise requests it. Only one request is out at a time, so
    /// that a sweep through the tables cannot flood the worker.
    fn fetch(&mut self, wanted: WantedSample) -> bool {
        if let Some(result) = self.preparer.results.take() {
            self.is_requested = false;
            self.delivered = Some(result);
        }
        if self.delivered.as_ref().is_some_and(|prepared| wanted.is_met_by(prepared)) {
            return true;
        }
        if !std::mem::replace(&mut self.is_requested, true) {
            self.delivered.take().into_iter().for_each(|delivered| self.preparer.free(delivered));
            self.preparer.request(wanted.request());
        }
        false
    }
}
