//! What the host has yet to be told. Any thread posts here, and each format collects on the thread that its spec names.
//!
//! It holds flags and no queue, so it cannot overflow however long the host takes, and nobody waits.

use std::sync::Mutex;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::SeqCst;

use super::id_set::IdSet;
use super::lock;
use crate::params::{Id, params};

/// A flag of a parameter's gesture: the user is holding the control.
const HELD: u8 = 1;
/// The parameter has a value that the host has not been told.
const EDITED: u8 = 2;
/// The host has been told that a gesture has begun, and not yet that it has ended.
const BEGUN: u8 = 4;
/// The control has been pressed since the host last collected, even if it has been let go again.
const PRESSED: u8 = 8;

#[derive(Clone, Copy)]
pub enum Notice {
    /// Something other than a parameter has changed, so the project needs saving.
    Dirty = 1,
    /// The number of voices has changed.
    Voices = 2,
    /// A macro has another name.
    ParameterNames = 4,
    /// Another list of programs has been chosen.
    ProgramNames = 8,
}

/// One step of a gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Begin,
    Value,
    End,
}

pub struct Outbox {
    notices: AtomicU8,
    gestures: Box<[AtomicU8]>,
    touched: IdSet,
    /// Parameters that a learned controller has moved. The host records the controller, so it must not record these
    /// too.
    pub moved: IdSet,
    /// Parameters that a preset has changed. The host is asked to read them again, which it takes neither as automation
    /// nor as a step of its undo.
    pub loaded: IdSet,
    /// Asks the host for a call in which the outbox can be emptied.
    wake_host: Mutex<Option<Box<dyn Fn() + Send>>>,
}

impl Outbox {
    pub fn new() -> Self {
        Self {
            notices: AtomicU8::new(0),
            gestures: params().all().map(|_| AtomicU8::new(0)).collect(),
            touched: IdSet::default(),
            moved: IdSet::default(),
            loaded: IdSet::default(),
            wake_host: Mutex::new(None),
        }
    }

    /// Sets the function that asks the host for a call. Once this returns, the earlier function is not running and
    /// never will.
    pub fn wake_host_with(&self, wake: Option<Box<dyn Fn() + Send>>) {
        *lock(&self.wake_host) = wake;
    }

    /// Asks the host for a call. The audio thread must not use this, and need not: its posts are collected at the end
    /// of its block.
    pub fn wake_host(&self) {
        if let Some(wake) = &*lock(&self.wake_host) {
            wake();
        }
    }

    pub fn post(&self, notice: Notice) {
        self.notices.fetch_or(notice as u8, SeqCst);
    }

    /// Whether the notice has been posted since it was last taken.
    pub fn take(&self, notice: Notice) -> bool {
        self.notices.fetch_and(!(notice as u8), SeqCst) & notice as u8 != 0
    }

    pub fn has(&self, notice: Notice) -> bool {
        self.notices.load(SeqCst) & notice as u8 != 0
    }

    /// Whether there is anything for the host's main thread.
    pub fn has_notices(&self) -> bool {
        self.notices.load(SeqCst) != 0 || !self.loaded.is_empty()
    }

    pub fn post_edit(&self, id: Id, edit: Edit) {
        let gesture = &self.gestures[id.index()];
        match edit {
            Edit::Begin => gesture.fetch_or(HELD | PRESSED, SeqCst),
            Edit::Value => gesture.fetch_or(EDITED, SeqCst),
            Edit::End => gesture.fetch_and(!HELD, SeqCst),
        };
        self.touched.insert(id);
    }

    pub fn is_held(&self, id: Id) -> bool {
        self.gestures[id.index()].load(SeqCst) & HELD != 0
    }

    pub fn has_edits(&self) -> bool {
        !self.touched.is_empty()
    }

    /// Gives the gestures in a legal order. Of a parameter's values since the last call, only the latest is told.
    pub fn take_edits(&self, mut tell: impl FnMut(Id, Edit)) {
        self.touched.drain(|id| {
            let gesture = &self.gestures[id.index()];
            let state = gesture.fetch_and(!(PRESSED | EDITED), SeqCst);
            // A press alone begins a gesture, because some hosts pick the lane to show by it.
            if state & (PRESSED | EDITED) != 0 && gesture.fetch_or(BEGUN, SeqCst) & BEGUN == 0 {
                tell(id, Edit::Begin);
            }
            if state & EDITED != 0 {
                tell(id, Edit::Value);
            }
            if state & HELD == 0 && gesture.fetch_and(!BEGUN, SeqCst) & BEGUN != 0 {
                tell(id, Edit::End);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_press_is_told_before_anything_moves_and_even_if_nothing_does() {
        let (id, outbox) = (params().main.level, Outbox::new());
        let told_after = |edits: &[Edit]| {
            edits.iter().for_each(|&edit| outbox.post_edit(id, edit));
            let mut told = Vec::new();
            outbox.take_edits(|_, edit| told.push(edit));
            told
        };
        for edits in [&[Edit::Begin][..], &[Edit::End], &[Edit::Begin, Edit::End], &[]] {
            assert_eq!(told_after(edits), edits);
        }
    }

    #[test]
    fn however_seldom_the_host_collects_each_gesture_is_whole_and_has_the_last_value() {
        let id = params().main.level;
        let mut random = fastrand::Rng::with_seed(1);
        for eagerness in [0.0, 0.1, 0.5, 1.0] {
            let outbox = Outbox::new();
            let mut told = Vec::new();
            for edit in [Edit::Begin, Edit::Value, Edit::Value, Edit::End].repeat(200) {
                outbox.post_edit(id, edit);
                if random.f32() < eagerness {
                    let before = told.len();
                    outbox.take_edits(|_, edit| told.push(edit));
                    assert!(edit != Edit::Value || told[before..].ends_with(&[Edit::Value]));
                }
            }
            outbox.take_edits(|_, edit| told.push(edit));
            told.dedup_by(|one, other| (*one, *other) == (Edit::Value, Edit::Value));
            assert!(!told.is_empty() && told.chunks(3).all(|gesture| gesture == [Edit::Begin, Edit::Value, Edit::End]));
        }
    }
}
