//! Program change and bank select. The audio thread asks for a preset by its number, and the worker loads it.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};

use super::lock;
use crate::preset::setup::{PROGRAMS_IN_A_BANK, Program, ProgramList};
use crate::synth::controller::{BANK_SELECT, BANK_SELECT_FINE};

/// A request is one number: the program's place in the list in its low 16 bits, and a count of requests above those.
/// The count makes a second request for the same program differ from the first.
const COUNT: u32 = 1 << 16;

#[derive(Default)]
pub struct Programs {
    list: Mutex<Option<Arc<ProgramList>>>,
    length: AtomicUsize,
    asked: AtomicU32,
    served: AtomicU32,
}

impl Programs {
    pub fn list(&self) -> Option<Arc<ProgramList>> {
        lock(&self.list).clone()
    }

    pub fn set_list(&self, list: Option<Arc<ProgramList>>) {
        let mut slot = lock(&self.list);
        self.length.store(list.as_ref().map_or(0, |list| list.programs.len()), SeqCst);
        *slot = list;
    }

    /// Where the list has this program, if it is that long.
    pub fn place_of(&self, bank: Bank, number: u8) -> Option<usize> {
        let place = bank.number() * PROGRAMS_IN_A_BANK + usize::from(number);
        (place < self.length.load(SeqCst)).then_some(place)
    }

    /// Asks the worker for the program at this place. The audio thread may call it.
    pub fn ask_for(&self, place: usize) {
        let count = self.asked.load(SeqCst) / COUNT;
        self.asked.store((count + 1).wrapping_mul(COUNT) | place as u32, SeqCst);
    }

    pub fn is_pending(&self) -> bool {
        self.asked.load(SeqCst) != self.served.load(SeqCst)
    }

    pub fn cancel(&self) {
        self.served.store(self.asked.load(SeqCst), SeqCst);
    }

    /// Calls `load` with the program last asked for, if it has not been loaded yet.
    pub fn serve(&self, load: impl FnOnce(&Program)) {
        let asked = self.asked.load(SeqCst);
        if asked != self.served.load(SeqCst) {
            if let Some(program) = self.list().as_ref().and_then(|list| list.programs.get((asked % COUNT) as usize)) {
                load(program);
            }
            self.served.store(asked, SeqCst);
        }
    }
}

/// The last bank select.
#[derive(Clone, Copy, Default)]
pub struct Bank {
    coarse: u8,
    fine: u8,
}

impl Bank {
    pub fn follow(&mut self, controller: u8, byte: u8) {
        match controller {
            BANK_SELECT => self.coarse = byte,
            BANK_SELECT_FINE => self.fine = byte,
            _ => {}
        }
    }

    /// Some keyboards send the bank in the coarse byte and others in the fine one, so whichever is set counts.
    fn number(self) -> usize {
        usize::from(if self.fine == 0 { self.coarse } else { self.fine })
    }
}
