//! The parts of a patch that are not parameters, and their way to the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use atomic_refcell::AtomicRefCell;

use super::function::Function;
use super::patch::Patch;
use super::route::Route;
use super::scale::KeyMap;
use crate::engines::recording::Playable;
use crate::params::modulation::MATRIX_SLOTS;

pub struct Design {
    pub routes: [Option<Route>; MATRIX_SLOTS],
    pub functions: [Function; 2],
    pub key_map: Option<KeyMap>,
    pub recording: Option<Arc<Playable>>,
}

impl Design {
    /// `playable` is the last design's recording. It is slow to make, and so is replaced only if the patch's differs.
    pub fn of(patch: &Patch, rate: f32, playable: &mut Option<Arc<Playable>>) -> Box<Self> {
        if playable.as_ref().map(|playable| &playable.recording) != patch.recording.as_ref() {
            *playable = patch.recording.clone().map(|recording| Arc::new(Playable::new(recording, rate)));
        }
        Box::new(Self {
            routes: patch.routes.map(|slot| slot.filter(|route| Route::can_target(route.target))),
            functions: patch.functions.clone(),
            key_map: patch.tuning.as_ref().map(|tuning| tuning.key_map()),
            recording: playable.clone(),
        })
    }
}

/// Holds the newest design until the audio thread swaps it for its own, and then the old one until it can be freed.
#[derive(Default)]
pub struct Mailbox {
    slot: AtomicRefCell<Option<Box<Design>>>,
    is_new: AtomicBool,
}

impl Mailbox {
    /// Not for the audio thread.
    pub fn post(&self, design: Box<Design>) {
        loop {
            // The audio thread holds the slot only for the length of a swap.
            if let Ok(mut slot) = self.slot.try_borrow_mut() {
                let old = slot.replace(design);
                self.is_new.store(true, Ordering::Release);
                drop(slot);
                return drop(old);
            }
            std::thread::yield_now();
        }
    }

    /// If there is a new design, calls `exchange` to swap it with the old. Never waits.
    pub fn collect(&self, exchange: impl FnOnce(&mut Box<Design>)) {
        if self.is_new.load(Ordering::Acquire)
            && let Ok(mut slot) = self.slot.try_borrow_mut()
            && let Some(design) = slot.as_mut()
        {
            exchange(design);
            self.is_new.store(false, Ordering::Release);
        }
    }
}
