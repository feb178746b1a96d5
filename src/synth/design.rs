//! The parts of a patch that are not parameters, and their way to the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use atomic_refcell::AtomicRefCell;

use super::function::Function;
use super::keyboard::Routed;
use super::knobs::Knobs;
use super::patch::Patch;
use super::route::Route;
use super::scale::KeyMap;
use crate::engines::recording::Playable;
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Values, params};

#[derive(Clone)]
pub struct Design {
    /// Counts the designs that a loader has made.
    pub serial: u64,
    /// Only in a whole new sound.
    pub values: Option<Values>,
    pub routes: [Option<Route>; MATRIX_SLOTS],
    pub routed: Routed,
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
            serial: 0,
            values: None,
            routed: Routed::by(&patch.routes),
            routes: patch.routes.map(|slot| slot.filter(|route| Route::can_target(route.target))),
            functions: patch.functions.clone(),
            key_map: patch.tuning.as_ref().map(|tuning| tuning.key_map()),
            recording: playable.clone(),
        })
    }
}

/// Whole sounds have a mailbox of their own, so that no later edit can displace or delay their values.
#[derive(Default)]
pub struct Mailboxes {
    pub sounds: Mailbox,
    pub edits: Mailbox,
}

/// How a design takes over, from the gentlest way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    AtOnce,
    /// While the voices are dipped.
    Structural,
    /// While the whole output is dipped, with every value, and with the held notes started again.
    Sound,
}

/// The audio thread's designs. Replaced ones go back through the mailboxes, so that it frees none.
pub struct Designs {
    pub playing: Box<Design>,
    /// The next design while there is a `change`, and otherwise an old one.
    spare: Box<Design>,
    pub change: Option<Change>,
    mailboxes: Arc<Mailboxes>,
}

impl Designs {
    pub fn new(design: Box<Design>, mailboxes: Arc<Mailboxes>) -> Self {
        Self { spare: design.clone(), playing: design, change: None, mailboxes }
    }

    pub fn newest(&self) -> &Design {
        if self.change.is_some() { &self.spare } else { &self.playing }
    }

    #[inline]
    pub fn has_mail(&self) -> bool {
        self.mailboxes.sounds.is_new() || self.mailboxes.edits.is_new()
    }

    /// Takes what has been posted, and sets the knobs to a new sound's values.
    pub fn collect(&mut self, knobs: &mut Knobs) {
        for mailbox in [&self.mailboxes.sounds, &self.mailboxes.edits] {
            mailbox.collect(|new| {
                let newest = if self.change.is_some() { &self.spare } else { &self.playing };
                let is_latest = new.serial > newest.serial;
                let has_new_values = new.values.as_ref().is_some_and(|values| knobs.set_sound(values));
                if is_latest {
                    std::mem::swap(&mut self.spare, new);
                    let would_jump = would_jump(&self.playing, &self.spare, knobs);
                    self.change = self.change.max(Some(if would_jump { Change::Structural } else { Change::AtOnce }));
                }
                if has_new_values && self.change.is_some() {
                    self.change = Some(Change::Sound);
                }
            });
        }
    }

    pub fn take_over(&mut self) {
        if self.change.take().is_some() {
            std::mem::swap(&mut self.playing, &mut self.spare);
        }
    }
}

fn would_jump(old: &Design, new: &Design, knobs: &Knobs) -> bool {
    let slots = old.routes.iter().zip(&new.routes).zip(params().modulation.amounts);
    let is_rewired = slots.into_iter().any(|((old, new), amount)| old != new && knobs.values[amount] != 0.0);
    is_rewired || old.recording.as_ref().map(Arc::as_ptr) != new.recording.as_ref().map(Arc::as_ptr)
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

    #[inline]
    fn is_new(&self) -> bool {
        self.is_new.load(Ordering::Acquire)
    }

    /// If there is a new design, calls `exchange` to swap it with the old. Never waits.
    fn collect(&self, exchange: impl FnOnce(&mut Box<Design>)) {
        if self.is_new()
            && let Ok(mut slot) = self.slot.try_borrow_mut()
            && let Some(design) = slot.as_mut()
        {
            exchange(design);
            self.is_new.store(false, Ordering::Release);
        }
    }
}
