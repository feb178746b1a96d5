//! Which controller turns which parameter, and whether it is an endless encoder.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::params::{Id, params};
use crate::preset::setup::{Encoding, can_be_learned};

const NONE: usize = usize::MAX;

/// Any thread may use it, and none waits.
pub struct Bindings {
    targets: [AtomicUsize; 128],
    /// Each encoder's place in [`Encoding::ALL`].
    encodings: [AtomicUsize; 128],
    /// The parameter that the next controller to move will turn.
    learning: AtomicUsize,
    /// The controller that has just been learned, until it is known whether it is an encoder.
    undecided: AtomicUsize,
    /// Whether a controller's messages have changed any of this.
    is_changed: AtomicBool,
    pub soft_takeover: AtomicBool,
}

impl Bindings {
    pub fn new() -> Self {
        Self {
            targets: [const { AtomicUsize::new(NONE) }; 128],
            encodings: [const { AtomicUsize::new(NONE) }; 128],
            learning: AtomicUsize::new(NONE),
            undecided: AtomicUsize::new(NONE),
            is_changed: AtomicBool::new(false),
            soft_takeover: AtomicBool::new(false),
        }
    }

    pub(super) fn target(&self, controller: u8) -> Option<Id> {
        params().at(self.targets.get(usize::from(controller))?.load(SeqCst))
    }

    /// `None` unless the controller is a learned encoder.
    pub(super) fn encoding(&self, controller: u8) -> Option<Encoding> {
        self.target(controller)?;
        Encoding::ALL.get(self.encodings[usize::from(controller)].load(SeqCst)).copied()
    }

    pub fn all(&self) -> BTreeMap<u8, Id> {
        (0..128).filter_map(|controller| Some((controller, self.target(controller)?))).collect()
    }

    pub fn encoders(&self) -> BTreeMap<u8, Encoding> {
        (0..128).filter_map(|controller| Some((controller, self.encoding(controller)?))).collect()
    }

    pub fn replace(&self, targets: &BTreeMap<u8, Id>, encoders: &BTreeMap<u8, Encoding>) {
        self.undecided.store(NONE, SeqCst);
        for (controller, target) in (0..).zip(&self.targets) {
            self.set_encoding(controller, encoders.get(&controller).copied());
            target.store(targets.get(&controller).map_or(NONE, |id| id.index()), SeqCst);
        }
    }

    fn set_encoding(&self, controller: u8, encoding: Option<Encoding>) {
        let place = Encoding::ALL.iter().position(|each| Some(*each) == encoding);
        self.encodings[usize::from(controller)].store(place.unwrap_or(NONE), SeqCst);
    }

    pub fn learning(&self) -> Option<Id> {
        params().at(self.learning.load(SeqCst))
    }

    pub fn learn(&self, id: Option<Id>) {
        self.learning.store(id.map_or(NONE, Id::index), SeqCst);
    }

    /// Gives the controller to the parameter that is waiting for one, in place of any other. Returns whether one was.
    pub(super) fn capture(&self, controller: u8) -> bool {
        if self.learning().is_none() || !can_be_learned(controller) {
            return false;
        }
        let index = self.learning.swap(NONE, SeqCst);
        for target in &self.targets {
            target.compare_exchange(index, NONE, SeqCst, SeqCst).ok();
        }
        self.set_encoding(controller, None);
        self.targets[usize::from(controller)].store(index, SeqCst);
        self.undecided.store(controller.into(), SeqCst);
        self.is_changed.store(true, SeqCst);
        true
    }

    pub(super) fn is_undecided(&self, controller: u8) -> bool {
        self.undecided.load(SeqCst) == usize::from(controller)
    }

    /// Says what the controller that has just been learned has turned out to be.
    pub(super) fn decide(&self, controller: u8, encoding: Option<Encoding>) {
        self.set_encoding(controller, encoding);
        self.undecided.store(NONE, SeqCst);
        self.is_changed.fetch_or(encoding.is_some(), SeqCst);
    }

    /// Whether a controller has been learned, or found to be an encoder, since the last call.
    pub fn take_is_changed(&self) -> bool {
        self.is_changed.load(SeqCst) && self.is_changed.swap(false, SeqCst)
    }
}
